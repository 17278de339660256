"""Many solves: the curve, sweeps, comparisons and the paper's tables."""
