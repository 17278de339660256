"""More candidates for free centres on a small table: the minimax centres of a few rows each.

Lloyd's steps keep rows with their nearest centre, so under tight limits they seldom find which rows
must share one. But the fairest centre of a cluster is set by at most d + 1 of its rows (Helly's
theorem), and swaps can choose among such points.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from lsfo_core.geometry.distances import squared_table
from lsfo_core.model.problem import Problem

MAX_ROWS = 4  # in a set, or fewer where that would make more than MAX_SETS
MAX_SETS = 2500  # pairs up to 70 rows, triples up to 23
STEPS = 100


def on_minimax_centers(problem: Problem) -> Problem | None:
    """Return the problem with those points as its sites, or None if even pairs are too many."""
    (n, d), X = problem.X.shape, problem.X
    sizes = range(2, min(d + 1, MAX_ROWS) + 1)
    size = max((s for s in sizes if math.comb(n + s - 1, s) <= MAX_SETS), default=0)
    if not size:
        return None
    sets = np.array(list(itertools.combinations_with_replacement(range(n), size)))
    table = squared_table(X, X)
    unit = float(table.max()) or 1.0
    between = table[sets[:, :, None], sets[:, None, :]] / unit
    radii = np.clip(problem.space.chords(problem.radii) / unit**0.5, 1e-12, 1e12)[sets]
    shares = 1 / radii / (1 / radii).sum(axis=1, keepdims=True)
    for _ in range(STEPS):  # Lawson's iteration: shares grow by the fairness ratio
        sums = np.einsum("sij,sj->si", between, shares)
        squared = sums - (sums * shares).sum(axis=1, keepdims=True) / 2
        shares *= np.sqrt(np.maximum(squared, 1e-60)) / radii
        shares /= shares.sum(axis=1, keepdims=True)
    points = X[sets[:, 0]] + sum(
        shares[:, [j]] * (X[sets[:, j]] - X[sets[:, 0]]) for j in range(1, size)
    )
    sites = np.unique(np.vstack([problem.given, problem.space.restore(points)]), axis=0)
    return replace(problem, free=False, data=replace(problem.data, sites=sites))
