"""Sure lower bounds on the fair radii in clusters that stand apart and weigh about 1/k of all.

There a radius is set by the cluster's last few rows, or by the gap to the next, which no sample
shows. A ball that misses every other cluster, and enough of its own, is too light to be fair.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.distances import largest, nearest, squared_table

OUTERMOST = 128  # rows of a cluster, among which its farthest are sought
MOST_EXTRA = 32  # rows that a cluster may have beyond a fair ball's
MOST_CLUSTERS = 64
_CHUNK = 1024
_SAFE = 1e-9  # against rounding


def island_bounds(X: Floats, points: Floats, weights: Floats | None, rank: float) -> Floats:
    """Return for each row a distance that has less than the weight ``rank`` strictly inside."""
    bounds, k = np.zeros(len(X)), len(points)
    apart = np.sqrt(squared_table(points, points))
    if not 1 < k <= MOST_CLUSTERS or np.count_nonzero(apart) < k * (k - 1):
        return bounds
    labels, squared = nearest(X, points)
    clusters = [np.flatnonzero(labels == slot) for slot in range(k)]
    np.fill_diagonal(apart, np.inf)

    mass = np.ones(len(X)) if weights is None else weights
    shores = np.array(
        [
            _depths(X[rows], points, apart[slot], slot).min(axis=0, initial=np.inf)
            for slot, rows in enumerate(clusters)
        ]
    )
    np.fill_diagonal(shores, np.inf)
    for slot, rows in enumerate(clusters):
        outer = rows[largest(squared[rows], OUTERMOST)]
        # So many of the outermost rows, whichever they are, must lie outside the ball.
        surplus = mass[rows].sum() * (1 + _SAFE * (weights is not None)) - rank
        extra = 0 if surplus < 0 else 1 + int((np.cumsum(np.sort(mass[outer])) <= surplus).sum())
        if not len(rows) or extra > min(MOST_EXTRA, len(rows)):
            continue
        edge = _Edge(points, apart[slot], shores[:, slot], slot, X[outer], extra)
        bounds[rows] = np.concatenate(map_chunks(partial(edge.bounds, X[rows]), len(rows), _CHUNK))
    return bounds * (1 - _SAFE)


class _Edge(NamedTuple):
    """What surrounds one cluster."""

    points: Floats
    apart: Floats  # from its centre to each other
    shores: Floats  # how far each other cluster's rows stay from their common border
    slot: int
    outer: Floats  # its outermost rows
    extra: int  # how many of them a light ball must miss

    def bounds(self, X: Floats, start: int, stop: int) -> Floats:
        """Return the bounds of some of the cluster's rows."""
        depths = _depths(X[start:stop], self.points, self.apart, self.slot)
        least = np.maximum((depths + self.shores).min(axis=1), 0)
        if not self.extra:
            return least
        table = squared_table(X[start:stop], self.outer)
        far = (
            table.max(axis=1)
            if self.extra == 1
            else np.partition(table, -self.extra)[:, -self.extra]
        )
        return np.minimum(least, np.sqrt(far))


def _depths(X: Floats, points: Floats, apart: Floats, slot: int) -> Floats:
    """Return how far some of a cluster's rows lie from its border with each other cluster."""
    table = squared_table(X, points)
    return (table * (1 - _SAFE) - table[:, [slot]] * (1 + _SAFE)) / (2 * apart)
