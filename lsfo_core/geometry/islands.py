"""Sure lower bounds on the fair radii in clusters that stand apart and hold about n/k rows.

There a radius is set by the cluster's last few rows, or by the gap to the next, which no sample
shows. A ball that misses every other cluster, and enough of its own, is too light to be fair.
"""

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.geometry.distances import largest, nearest, squared_table

OUTERMOST = 256  # rows of a cluster, among which its farthest are sought
MOST_EXTRA = 32  # rows that a cluster may have beyond a fair ball's
MOST_CLUSTERS = 64
_CHUNK = 16_384
_SAFE = 1e-9  # against rounding


def island_bounds(X: Floats, points: Floats, rank: int) -> Floats:
    """Return for each row a distance that holds fewer than ``rank`` rows strictly inside it."""
    bounds, k = np.zeros(len(X)), len(points)
    apart = np.sqrt(squared_table(points, points))
    if not 1 < k <= MOST_CLUSTERS or np.count_nonzero(apart) < k * (k - 1):
        return bounds
    labels, squared = nearest(X, points)
    clusters = [np.flatnonzero(labels == slot) for slot in range(k)]
    np.fill_diagonal(apart, np.inf)

    def depths(slot: int) -> Floats:
        """Return how far a cluster's rows lie from its border with each other cluster."""
        table = squared_table(X[clusters[slot]], points)
        return (table * (1 - _SAFE) - table[:, [slot]] * (1 + _SAFE)) / (2 * apart[slot])

    shores = np.array([depths(slot).min(axis=0, initial=np.inf) for slot in range(k)])
    np.fill_diagonal(shores, np.inf)
    for slot, rows in enumerate(clusters):
        extra = len(rows) - rank + 1  # so many of its own rows must lie outside the ball
        if not len(rows) or extra > min(MOST_EXTRA, len(rows)):
            continue
        bounds[rows] = np.maximum((depths(slot) + shores[:, slot]).min(axis=1), 0)
        outer = X[rows[largest(squared[rows], OUTERMOST)]]
        for start in range(0, len(rows) if extra > 0 else 0, _CHUNK):
            some = rows[start : start + _CHUNK]
            table = squared_table(X[some], outer)
            far = table.max(axis=1) if extra == 1 else np.partition(table, -extra)[:, -extra]
            bounds[some] = np.minimum(bounds[some], np.sqrt(far))
    return bounds * (1 - _SAFE)
