"""The local searches: the paper's three algorithms and the strict solver."""
