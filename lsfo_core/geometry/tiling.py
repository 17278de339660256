"""The k-d tree order of points, in which each run of consecutive ones has a small bounding box."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import allocation_free, inlined
from lsfo_core.geometry.distances import as_matrix

_PROBES = 16  # points that choose the feature along which a span is cut


def compact_order(points: Floats, block: int, rows: Indices | None = None) -> Indices:
    """Order the points, or the positions in ``rows``, as a k-d tree would.

    Cuts fall between whole blocks, and where they can between runs of 2, 4, 8 ... blocks.
    """
    rows = np.arange(len(points)) if rows is None else rows
    order, keys = np.arange(len(rows)), np.empty(len(rows))
    _cut(as_matrix(points), rows, block, order, keys)
    return order


@allocation_free
def _cut(points: Floats, rows: Indices, block: int, order: Indices, keys: Floats) -> None:
    """Halve ever shorter spans of ``order``, each along its widest feature."""
    half = block
    while 2 * half < len(order):
        half *= 2
    while half >= block:
        for start in range(0, len(order) - half, 2 * half):
            stop = min(start + 2 * half, len(order))
            feature = _widest(points, rows, order, start, stop)
            for i in range(start, stop):
                keys[i] = points[rows[order[i]], feature]
            _partition(keys, order, start, stop - 1, start + half)
        half //= 2


@inlined
def _widest(points: Floats, rows: Indices, order: Indices, start: int, stop: int) -> int:
    step, widest, most = (stop - start) // _PROBES + 1, 0, 0.0
    for j in range(points.shape[1]):
        spread = 0.0
        for i in range(start + step, stop, step):
            spread += abs(points[rows[order[i]], j] - points[rows[order[(start + i) // 2]], j])
        if spread > most:
            widest, most = j, spread
    return widest


@inlined
def _partition(keys: Floats, order: Indices, first: int, last: int, place: int) -> None:
    """Reorder both arrays so that no key before ``place`` exceeds any after it (Hoare)."""
    while first < last:
        pivot, i, j = keys[place], first, last
        while i <= j:
            while keys[i] < pivot:
                i += 1
            while keys[j] > pivot:
                j -= 1
            if i <= j:
                keys[i], keys[j], order[i], order[j] = keys[j], keys[i], order[j], order[i]
                i, j = i + 1, j - 1
        if j < place:
            first = i
        if place < i:
            last = j
