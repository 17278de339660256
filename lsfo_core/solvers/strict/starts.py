"""Where searches begin: greedy centres, random ones, and the user's own."""

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.anchors import greedy_filter


def greedy_start(problem: Problem, rng: Generator) -> Indices:
    """Return the anchors of the tightest greedy pass that needs at most k, filled up to k.

    With true fair radii and centres free to take any row, the factor is at most 2, so at γ ≥ 2
    this start is feasible.
    """
    X, radii, n_open = problem.X, problem.radii, problem.k - problem.n_fixed
    rows = np.delete(np.arange(len(X)), problem.costliest(radii))
    to_fixed = np.full(len(X), np.inf)
    if problem.n_fixed:
        to_fixed = np.sqrt(nearest(X, problem.candidates[: problem.n_fixed])[1])
    anchors, low, high = rows[:0], 0.0, 4.0
    for _ in range(7):
        factor = (low + high) / 2
        reach = problem.space.chords(factor * radii)
        found = rows[to_fixed[rows] > reach[rows]]
        if len(found):
            found = greedy_filter(X, radii, reach, limit=n_open, rows=found)
        if len(found) <= n_open:
            anchors, high = found, factor
        else:
            low = factor
    return completed(problem, problem.nearest_candidate[anchors], rng)


def completed(problem: Problem, candidates: Indices, rng: Generator) -> Indices:
    """Return k centres: the fixed ones, the distinct ``candidates``, and then random ones."""
    chosen = np.r_[np.arange(problem.n_fixed), candidates].astype(np.int64)
    chosen = distinct_rows(problem.candidates, chosen, problem.k)[0]
    return find.fill_centers(problem, chosen, np.arange(len(problem.X)), rng)


def with_fixed(problem: Problem, points: Floats) -> Floats:
    """Put the fixed centres first, each in place of the nearest of k points."""
    fixed = problem.candidates[: problem.n_fixed]
    for position in range(len(fixed)):
        points = np.delete(points, nearest(fixed[position : position + 1], points)[0][0], axis=0)
    return np.vstack([fixed, points])


def on_candidates(problem: Problem, points: Floats, rng: Generator) -> Indices:
    """Return k centres on the candidates nearest to k points."""
    others = with_fixed(problem, points)[problem.n_fixed :]
    return completed(problem, nearest(others, problem.candidates)[0], rng)
