"""Certain lower bounds on the fair radii in well-separated clusters that weigh about 1/k of all.

There a radius is set by the cluster's last few rows, or by the gap to the next, which no sample
shows. A ball that misses every other cluster, and enough of its own, is too light to be fair. So

    radius(v) ≥ min(distance from v to any other cluster, distance to its own e-th farthest row),

where e is how many rows the cluster must lose to weigh less than a fair ball. Two rows of different
clusters are at least the sum of their depths apart, a depth being the distance to the hyperplane
that bisects the two centres.

On 300,000 × 10 rows in ten separate blobs, these bounds cut the CPU time of checking a result from
29 s to 1.3 s; with uneven weights, only from 103 s to 67 s. Where the blobs overlap it is about 2 s
either way. That is LSFO at k = 10 on one thread, with ``RadiusBounds.separate`` on and off.
"""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.distances import largest, nearest, squared_table

OUTERMOST = 128  # rows of a cluster, among which its farthest are sought
MOST_EXTRA = 32  # rows that a cluster may have beyond a fair ball's
MOST_CLUSTERS = 64
_CHUNK = 1024
_SAFE = 1e-9  # against rounding


def separated_bounds(X: Floats, points: Floats, weights: Floats | None, rank: float) -> Floats:
    """Return for each row a distance that has less than the weight ``rank`` strictly inside.

    The clusters are those of the centres ``points``. Any centres give true bounds, at worst 0.
    """
    bounds, k = np.zeros(len(X)), len(points)
    apart = np.sqrt(squared_table(points, points))
    if not 1 < k <= MOST_CLUSTERS or np.count_nonzero(apart) < k * (k - 1):
        return bounds
    labels, squared = nearest(X, points)
    clusters = [np.flatnonzero(labels == index) for index in range(k)]
    margin = 1.0 if weights is None else 1 + _SAFE
    weights = np.ones(len(X)) if weights is None else weights

    for rows, gaps in zip(clusters, _gaps(X, points, apart, clusters), strict=True):
        outer = rows[largest(squared[rows], OUTERMOST)]
        surplus = weights[rows].sum() * margin - rank
        # So many of the outermost rows, whichever they are, must lie outside the ball.
        extra = 0
        if surplus >= 0:
            extra = 1 + int((np.cumsum(np.sort(weights[outer])) <= surplus).sum())
        if extra == 0:
            bounds[rows] = gaps
        elif extra <= min(MOST_EXTRA, len(rows)):
            bounds[rows] = np.minimum(gaps, _to_farthest(X[rows], X[outer], extra))
    return bounds * (1 - _SAFE)


def _gaps(X: Floats, points: Floats, apart: Floats, clusters: list[Indices]) -> list[Floats]:
    """Return, for each cluster's rows, a lower bound on the distance to any other cluster's."""
    gaps = [np.full(len(rows), np.inf) for rows in clusters]
    # The depths of one cluster towards a later one, kept only until that one's turn.
    waiting: dict[tuple[int, int], Floats] = {}
    for own, rows in enumerate(clusters):
        table = squared_table(X[rows], points)
        to_own = table[:, own] * (1 + _SAFE)
        for other in range(len(points)):
            if other == own:
                continue
            depths = (table[:, other] * (1 - _SAFE) - to_own) / (2 * apart[own, other])
            if other > own:
                waiting[own, other] = depths
            else:
                facing = waiting.pop((other, own))
                gaps[own] = np.minimum(gaps[own], depths + facing.min(initial=np.inf))
                gaps[other] = np.minimum(gaps[other], facing + depths.min(initial=np.inf))
    return [np.maximum(gap, 0) for gap in gaps]


def _to_farthest(X: Floats, outer: Floats, count: int) -> Floats:
    """Return the distance from each row of X to the ``count``-th farthest of ``outer``."""

    def work(start: int, stop: int) -> Floats:
        table = squared_table(X[start:stop], outer)
        if count == 1:
            return table.max(axis=1)
        return np.partition(table, -count)[:, -count].copy()  # a view would keep the whole table

    return np.sqrt(np.concatenate(map_chunks(work, len(X), _CHUNK)))
