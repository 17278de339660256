"""Seeding: the centres that join the anchors. The paper's theorem allows any.

Small data gets k-means++. Single swaps cannot leave every poor arrangement, so large data first
gets random swap (Fränti) with Lloyd's steps on a small weighted summary of the rows, and the search
starts from the rows nearest the best centres found.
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
SAMPLE, CELL_ROWS = 16_384, 32  # the summary: a sample, as the means of groups of neighbours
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
    finalists = _random_swaps(*_cells(sample, weights), k, trials, rng)[:FINALISTS]
    points = min(finalists, key=lambda points: _run_lloyd(sample, weights, points, 2).sum())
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


def _random_swaps(
    cells: Floats, weights: Floats, k: int, trials: int, rng: Generator
) -> list[Floats]:
    """Move one point of the best so far to a D²-sampled cell, and run Lloyd. Best first."""
    everyone = np.arange(len(cells))
    best = cells[weighted_sample(everyone, weights, k, rng)]
    costs = _run_lloyd(cells, weights, best, STEPS)
    found = {costs.sum(): best}
    for center_index in np.resize(rng.permutation(k), trials):
        points = best.copy()
        for cell in weighted_sample(everyone, costs, 1, rng):
            points[center_index] = cells[cell]
        new_costs = _run_lloyd(cells, weights, points, STEPS)
        found[new_costs.sum()] = points
        if new_costs.sum() < costs.sum():
            best, costs = points, new_costs
    return [found[cost] for cost in sorted(found)]


def _run_lloyd(rows: Floats, weights: Floats, points: Floats, steps: int) -> Floats:
    """Move ``points`` by Lloyd's steps, and return each row's cost before the last."""
    costs = np.empty(len(rows))
    _lloyd(rows, weights, points, steps, np.empty((len(points), rows.shape[1] + 1)), costs)
    return costs


@allocation_free
def _lloyd(
    rows: Floats, weights: Floats, points: Floats, steps: int, sums: Floats, costs: Floats
) -> None:
    """Move each point to the mean of its rows. ``sums`` gets their moments, then their weight."""
    n_features, last_cost = rows.shape[1], np.inf
    for _step in range(steps):
        sums[:], cost = 0.0, 0.0
        for i in range(len(rows)):
            center_index, squared, _, _ = two_nearest(rows, i, points)
            costs[i] = weights[i] * squared
            cost += costs[i]
            for j in range(n_features):
                sums[center_index, j] += weights[i] * rows[i, j]
            sums[center_index, n_features] += weights[i]
        for center_index in range(len(points)):
            if sums[center_index, n_features]:
                for j in range(n_features):
                    points[center_index, j] = sums[center_index, j] / sums[center_index, n_features]
        if cost >= last_cost:
            return
        last_cost = cost
