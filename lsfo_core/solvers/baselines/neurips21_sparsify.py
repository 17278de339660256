"""Negahbani and Chakrabarty (2021), sparsified: the LP on rows that stand for their neighbours."""

import time
from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.lp import MAX_LP_ROWS, Infeasible, round_opening, solve_lp
from lsfo_core.solvers.baselines.sampling import fit_on_sample
from lsfo_core.solvers.swaps.anchors import greedy_filter

FACTORS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
WANTED_ROWS = 1000


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Open at most k rows. Where even the largest factor thins too little, take a sample."""
    X, radii, k = problem.X, problem.space.chords(problem.radii), problem.k
    deadline = time.monotonic() + settings.time_limit
    factor, few = representatives(X, radii, progress)
    if len(few) > MAX_LP_ROWS:
        return fit_on_sample(fit, problem, settings, MAX_LP_ROWS, progress)
    owner, squared = nearest(X, X[few])
    mass = problem.row_weights / problem.row_weights.mean()
    weights = np.bincount(owner, mass, len(few)).astype(np.float64)
    try:
        lp = solve_lp(
            X[few], radii[few], k, weights, time_limit=settings.time_limit, progress=progress
        )
    except Infeasible:
        # Thinning took rows out of the balls. Each has a representative within 2·factor·δ.
        wider, left = (1 + 2 * factor) * radii[few], deadline - time.monotonic()
        lp = solve_lp(X[few], wider, k, weights, time_limit=left, progress=progress)
    opening = np.zeros(len(X))
    opening[few] = lp.opening
    centers = round_opening(X, radii, lp.costs[owner] + squared, opening, k, progress, mass)
    return replace(score(problem, centers, problem.all_kept()), notices=lp.notices)


def representatives(X: Floats, radii: Floats, progress: Progress) -> tuple[float, Indices]:
    """Filter at the least factor that leaves a small LP, or else at the largest."""
    for factor in FACTORS:
        limit = MAX_LP_ROWS if factor == FACTORS[-1] else WANTED_ROWS
        few = greedy_filter(X, radii, factor, limit=limit, progress=progress)
        if len(few) <= limit:
            break
    return factor, few
