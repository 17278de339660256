"""The centres that join the anchors. The paper draws them at random, and its theorem allows any.

Swaps of one centre cannot leave every poor arrangement. So on large data several arrangements are
tried first on a small stand-in for the rows, and the search starts from the rows nearest the best.
"""

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import allocation_free
from lsfo_core.geometry.distances import nearest, two_nearest
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.tiling import compact_order
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.swaps.candidates import fill_centers, stratified_sample, weighted_sample

LARGE = 10_000  # rows; up to here, D² sampling alone
SAMPLE, CELL_ROWS = 16_384, 32  # the stand-in: a sample, as the means of groups of neighbours
TRIALS, TRIAL_WORK = 48, 3000  # fewer trials once k·d times their number passes this
STEPS = 15  # of Lloyd's, at most, in each trial
FINALISTS = 4  # arrangements that are then judged on the rows


def first_centers(problem: Problem, anchors: Indices, kept: Indices, rng: Generator) -> Indices:
    """Return k different kept rows, the anchors first."""
    X, k = problem.X, problem.k
    trials = min(TRIALS, TRIAL_WORK // (k * X.shape[1]))
    if len(kept) <= LARGE or trials < k or len(anchors) == k:
        return fill_centers(problem, anchors, kept, rng)
    rows = stratified_sample(kept, SAMPLE, rng)
    sample, weights = X[rows], problem.row_weights[rows]
    finalists = _arrangements(*_cells(sample, weights), k, trials, rng)[:FINALISTS]
    points = min(finalists, key=lambda points: _settle(sample, weights, points, 2).sum())
    for anchor in anchors:  # each stands in for the point nearest to it
        points = np.delete(points, nearest(X[[anchor]], points)[0], axis=0)
    chosen = np.append(anchors, rows[nearest(points, sample)[0]])
    return fill_centers(problem, distinct_rows(X, chosen, k)[0], kept, rng)


def warm_up() -> None:
    """Compile the kernel that only large data reaches."""
    _cells(np.eye(2), np.ones(2))


def _cells(rows: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the weight of each group of neighbouring rows."""
    cells = rows[compact_order(rows, CELL_ROWS)[::CELL_ROWS]]
    own = nearest(rows, cells)[0]
    totals = np.bincount(own, weights, len(cells)).astype(np.float64)
    sums = np.column_stack([np.bincount(own, weights * column, len(cells)) for column in rows.T])
    return np.divide(sums, totals[:, None], out=cells, where=totals[:, None] > 0), totals


def _arrangements(
    cells: Floats, weights: Floats, k: int, trials: int, rng: Generator
) -> list[Floats]:
    """Move one point of the best so far to a D²-sampled cell, and settle. Best come first."""
    everyone = np.arange(len(cells))
    best = cells[weighted_sample(everyone, weights, k, rng)]
    paid = _settle(cells, weights, best, STEPS)
    found = {paid.sum(): best}
    for slot in np.resize(rng.permutation(k), trials):
        points = best.copy()
        for cell in weighted_sample(everyone, paid, 1, rng):
            points[slot] = cells[cell]
        now_paid = _settle(cells, weights, points, STEPS)
        found[now_paid.sum()] = points
        if now_paid.sum() < paid.sum():
            best, paid = points, now_paid
    return [found[cost] for cost in sorted(found)]


def _settle(rows: Floats, weights: Floats, points: Floats, steps: int) -> Floats:
    """Move ``points`` by Lloyd's steps, and return what each row paid before the last."""
    paid = np.empty(len(rows))
    _lloyd(rows, weights, points, steps, np.empty((len(points), rows.shape[1] + 1)), paid)
    return paid


@allocation_free
def _lloyd(
    rows: Floats, weights: Floats, points: Floats, steps: int, sums: Floats, paid: Floats
) -> None:
    """Move each point to the mean of its rows. ``sums`` gets their moments, then their weight."""
    n_features, last_cost = rows.shape[1], np.inf
    for _step in range(steps):
        sums[:], cost = 0.0, 0.0
        for i in range(len(rows)):
            slot, squared, _, _ = two_nearest(rows, i, points)
            paid[i] = weights[i] * squared
            cost += paid[i]
            for j in range(n_features):
                sums[slot, j] += weights[i] * rows[i, j]
            sums[slot, n_features] += weights[i]
        for slot in range(len(points)):
            for j in range(n_features if sums[slot, n_features] else 0):
                points[slot, j] = sums[slot, j] / sums[slot, n_features]
        if cost >= last_cost:
            return
        last_cost = cost
