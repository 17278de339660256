"""Sampling candidates for swaps: stratified, by cost (k-means++), and near the clusters' means.

The samplers return rows. ``unoccupied`` and ``fill_centers`` turn rows into candidates, which are
positions in ``problem.candidates``.
"""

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
    bounds = np.arange(size + 1) * len(rows) // size
    return rows[bounds[:-1] + (rng.random(size) * np.diff(bounds)).astype(np.int64)]


def weighted_sample(rows: Indices, weights: Floats, count: int, rng: Generator) -> Indices:
    """Draw rows with probability in proportion to their weights: D² sampling, given distances."""
    running = np.cumsum(weights)
    if not len(rows) or running[-1] <= 0:
        return no_indices()
    return rows[np.searchsorted(running, (1 - rng.random(count)) * running[-1])]


def fill_centers(problem: Problem, centers: Indices, rows: Indices, rng: Generator) -> Indices:
    """Bring ``centers`` up to k by k-means++ seeding, with the candidates nearest ``rows``."""
    candidates, k = problem.candidates, problem.k
    pool = stratified_sample(rows, SCREEN_ROWS, rng)
    if len(pool) < len(rows):
        pool = np.union1d(pool, distinct_rows(problem.X, rows, k)[0])
    pool_candidates, weights = problem.nearest_candidate[pool], problem.row_weights[pool]
    sample = candidates[pool_candidates]
    chosen = list(centers) or [pool_candidates[rng.integers(len(pool))]]
    squared = np.full(len(pool), np.inf)
    for count in range(k):
        if count == len(chosen):
            chosen += list(
                weighted_sample(pool_candidates, weights * problem.costs(squared), 1, rng)
            )
        if count == len(chosen):  # every row has its nearest site; any others will do
            return distinct_rows(candidates, np.append(chosen, np.arange(len(candidates))), k)[0]
        np.minimum(squared, squared_to(sample, candidates[chosen[count]]), out=squared)
    return np.array(chosen, dtype=np.int64)


def near_means(assignment: Assignment, rows: Indices, per_cluster: int) -> Indices:
    """Return a few of ``rows`` near the mean of each cluster, the nearest among them.

    Under squared distances the row nearest its mean is a cluster's best centre.
    """
    X, labels, points = assignment.X, assignment.nearest.center_index, assignment.points
    weights = assignment.problem.row_weights
    parts = map_chunks(
        lambda a, b: _offset_sums(X, weights, labels, points, rows[a:b]),
        len(rows),
        assignment.chunk,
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
    X, labels = assignment.X, assignment.nearest.center_index
    parts = map_chunks(
        lambda a, b: _nearest_in_parts(X, labels, targets, rows[a:b], per_cluster),
        len(rows),
        assignment.chunk,
    )
    best, least = parts[0]
    for found, squared in parts[1:]:
        best, least = np.where(squared < least, found, best), np.minimum(squared, least)
    return best[best >= 0]


def unoccupied(assignment: Assignment, *groups: Indices) -> Indices:
    """Return the candidates nearest some rows, without repeats and without present centres."""
    candidates = np.sort(assignment.problem.nearest_candidate[np.concatenate(groups)])
    return candidates[
        ~assignment.on_a_center(candidates) & (candidates != np.append(candidates[1:], -1))
    ]


@kernel
def _offset_sums(
    X: Floats, weights: Floats, labels: CenterIndices, points: Floats, rows: Indices
) -> Floats:
    """Return, per cluster, its rows' weighted offsets from its centre, then their weight."""
    n_features = X.shape[1]
    sums = np.zeros((len(points), n_features + 1))
    for position in range(len(rows)):
        row = np.uint64(rows[position])
        center_index = np.uint64(labels[row])
        for j in range(n_features):
            sums[center_index, j] += weights[row] * (X[row, j] - points[center_index, j])
        sums[center_index, n_features] += weights[row]
    return sums


@kernel
def _nearest_in_parts(
    X: Floats, labels: CenterIndices, targets: Floats, rows: Indices, per_cluster: int
) -> tuple[Indices, Floats]:
    """Return the nearest row per (cluster, part), or -1, and its squared distance."""
    best, least = (
        np.empty(len(targets) * per_cluster, dtype=np.int64),
        np.empty(len(targets) * per_cluster),
    )
    for place in range(len(best)):
        best[place], least[place] = -1, np.inf
    part = 0
    for row in rows:
        center_index = labels[np.uint64(row)]
        squared, place = (
            squared_between(X, row, targets, center_index),
            center_index * per_cluster + part,
        )
        if squared < least[place]:
            best[place], least[place] = row, squared
        part = part + 1 if part + 1 < per_cluster else 0
    return best, least
