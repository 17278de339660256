"""Swapping centres downhill on data of any size, 64 rows at a time."""
