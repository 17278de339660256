"""Where searches begin: greedy centres, the user's own, and smaller problems."""

from dataclasses import replace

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
    X, radii, room = problem.X, problem.radii, problem.k - problem.n_fixed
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
            found = greedy_filter(X, radii, reach, limit=room, rows=found)
        anchors, low, high = (found, low, factor) if len(found) <= room else (anchors, factor, high)
    return completed(problem, problem.nearest_candidate[anchors], rng)


def completed(problem: Problem, spots: Indices, rng: Generator) -> Indices:
    """Return k centres: the fixed ones, then those of ``spots`` that differ, then random ones."""
    chosen = np.r_[np.arange(problem.n_fixed), spots].astype(np.int64)
    chosen = distinct_rows(problem.candidates, chosen, problem.k)[0]
    return find.fill_centers(problem, chosen, np.arange(len(problem.X)), rng)


def with_fixed(problem: Problem, points: Floats) -> Floats:
    """Put the fixed centres first, each in place of the nearest of k points."""
    fixed = problem.candidates[: problem.n_fixed]
    for position in range(len(fixed)):
        points = np.delete(points, nearest(fixed[position : position + 1], points)[0][0], axis=0)
    return np.vstack([fixed, points])


def on_spots(problem: Problem, points: Floats, rng: Generator) -> Indices:
    """Return k centres on the spots nearest to k points."""
    others = with_fixed(problem, points)[problem.n_fixed :]
    return completed(problem, nearest(others, problem.candidates)[0], rng)


def sample(problem: Problem, size: int, rng: Generator) -> tuple[Indices, Problem]:
    """Return the same problem on about ``size`` rows, after the position of each of its spots.

    Rows are spread evenly, by weight, along the fair radii, so that sparse rows get their share.
    """
    order, n_fixed = problem.by_radius, problem.n_fixed
    distinct, _ = distinct_rows(problem.X, np.arange(len(problem.X)), problem.k)
    if problem.weights is None and problem.data.protected is None:
        rows = np.union1d(find.stratified_sample(order, size, rng), distinct)
        smaller = problem.on_rows(rows)
    else:
        odds = problem.row_weights / problem.row_weights.sum()
        if (protected := problem.data.protected) is not None:  # a single one can decide
            odds = 0.9 * odds + 0.1 * protected / protected.sum()
        odds = np.minimum(size * odds, 1)
        odds[distinct] = 1
        passed = np.floor(np.cumsum(odds[order]) + rng.random())
        rows = np.union1d(order[np.diff(passed, prepend=0) > 0], distinct)
        smaller = problem.on_rows(rows)
        terms = replace(smaller.data, weights=problem.row_weights[rows] / odds[rows])
        smaller = replace(smaller, data=terms, m=problem.m)
    if problem.data.sites is not None:
        return np.arange(len(problem.candidates)), smaller
    return np.r_[np.arange(n_fixed), rows + n_fixed], smaller
