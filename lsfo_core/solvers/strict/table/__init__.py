"""The search on small data: all costs stored, and one compiled loop of swaps."""
