"""The engine for data of any size: local search on blocks of 64 rows, with no stored costs."""
