"""Where to look for a better centre."""

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats, Indices, no_indices
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.distances import squared_between, squared_to
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.swaps.assignment import Assignment, CenterIndices

SCREEN_ROWS = 65_536  # a sampled search screens on at most this many rows


def stratified_sample(rows: Indices, size: int, rng: Generator) -> Indices:
    """Return ``rows``, or if there are more than ``size``, one at random from each of that many
    equal runs."""
    if len(rows) <= size:
        return rows
    edges = np.arange(size + 1) * len(rows) // size
    return rows[edges[:-1] + (rng.random(size) * np.diff(edges)).astype(np.int64)]


def weighted_sample(rows: Indices, weights: Floats, count: int, rng: Generator) -> Indices:
    """Draw rows with probability in proportion to their weights: D² sampling, given distances."""
    running = np.cumsum(weights)
    if not len(rows) or running[-1] <= 0:
        return no_indices()
    return rows[np.searchsorted(running, (1 - rng.random(count)) * running[-1])]


def fill_centers(problem: Problem, centers: Indices, rows: Indices, rng: Generator) -> Indices:
    """Bring ``centers`` up to k with the spots of ``rows``, drawn by what those rows pay."""
    spots, k = problem.candidates, problem.k
    pool = stratified_sample(rows, SCREEN_ROWS, rng)
    if len(pool) < len(rows):
        pool = np.union1d(pool, distinct_rows(problem.X, rows, k)[0])
    offered, weights = problem.nearest_candidate[pool], problem.row_weights[pool]
    sample, chosen = spots[offered], list(centers) or [offered[rng.integers(len(pool))]]
    squared = np.full(len(pool), np.inf)
    for count in range(k):
        if count == len(chosen):
            chosen += list(weighted_sample(offered, weights * problem.costs(squared), 1, rng))
        if count == len(chosen):  # every row has its nearest site; any others will do
            return distinct_rows(spots, np.append(chosen, np.arange(len(spots))), k)[0]
        np.minimum(squared, squared_to(sample, spots[chosen[count]]), out=squared)
    return np.array(chosen, dtype=np.int64)


def near_means(assignment: Assignment, rows: Indices, per_cluster: int) -> Indices:
    """Return a few of ``rows`` near the mean of each cluster, the nearest among them.

    Under squared distances the row nearest its mean is a cluster's best centre.
    """
    X, slots, points = assignment.X, assignment.nearest.center_index, assignment.points
    weights = assignment.problem.row_weights
    parts = map_chunks(
        lambda a, b: _offset_sums(X, weights, slots, points, rows[a:b]), len(rows), assignment.chunk
    )
    sums = np.sum(parts, axis=0)
    means = points + sums[:, :-1] / np.where(sums[:, -1:] > 0, sums[:, -1:], 1)
    return near_targets(assignment, rows, means, per_cluster)


def near_targets(
    assignment: Assignment, rows: Indices, targets: Floats, per_cluster: int
) -> Indices:
    """Return up to ``per_cluster`` rows near each cluster's target point, the nearest among them.

    ``rows`` are split round-robin into that many parts, and each part gives its nearest.
    """
    X, slots = assignment.X, assignment.nearest.center_index
    parts = map_chunks(
        lambda a, b: _nearest_in_hands(X, slots, targets, rows[a:b], per_cluster),
        len(rows),
        assignment.chunk,
    )
    best, least = parts[0]
    for found, squared in parts[1:]:
        best, least = np.where(squared < least, found, best), np.minimum(squared, least)
    return best[best >= 0]


def unoccupied(assignment: Assignment, *groups: Indices) -> Indices:
    """Return the spots of groups of rows, without repeats and without any that has a centre."""
    spots = np.sort(assignment.problem.nearest_candidate[np.concatenate(groups)])
    return spots[~assignment.on_a_center(spots) & (spots != np.append(spots[1:], -1))]


@kernel
def _offset_sums(
    X: Floats, weights: Floats, slots: CenterIndices, points: Floats, rows: Indices
) -> Floats:
    """Return, per cluster, its rows' weighted offsets from its centre, then their weight."""
    n_features = X.shape[1]
    sums = np.zeros((len(points), n_features + 1))
    for position in range(len(rows)):
        row = np.uint64(rows[position])
        slot = np.uint64(slots[row])
        for j in range(n_features):
            sums[slot, j] += weights[row] * (X[row, j] - points[slot, j])
        sums[slot, n_features] += weights[row]
    return sums


@kernel
def _nearest_in_hands(
    X: Floats, slots: CenterIndices, targets: Floats, rows: Indices, per_cluster: int
) -> tuple[Indices, Floats]:
    """Return the nearest row per (cluster, hand), or -1, and its squared distance."""
    best, least = (
        np.empty(len(targets) * per_cluster, dtype=np.int64),
        np.empty(len(targets) * per_cluster),
    )
    for place in range(len(best)):
        best[place], least[place] = -1, np.inf
    hand = 0
    for row in rows:
        slot = slots[np.uint64(row)]
        squared, place = squared_between(X, row, targets, slot), slot * per_cluster + hand
        if squared < least[place]:
            best[place], least[place] = row, squared
        hand = hand + 1 if hand + 1 < per_cluster else 0
    return best, least
