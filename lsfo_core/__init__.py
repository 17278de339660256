"""Individually fair clustering with outliers."""
