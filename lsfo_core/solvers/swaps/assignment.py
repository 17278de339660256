"""Each row's nearest and second-nearest centre, kept up to date through swaps, in float64."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.ranking import select

Slots = NDArray[np.int16]


class Nearest(NamedTuple):
    """Per row, the two nearest centres and the squared distances to them."""

    slot: Slots
    first: Floats
    second_slot: Slots  # with one centre, that centre
    second: Floats  # with one centre, infinite


class Assignment:
    """k centres and the rows that they serve. With it, one pass over the rows prices a swap."""

    def __init__(self, X: Floats, centers: Indices) -> None:
        n = len(X)
        self.X = X
        self.centers = centers.astype(np.int64)
        self.points = X[self.centers]
        self.nearest = Nearest(
            np.empty(n, np.int16), np.empty(n), np.empty(n, np.int16), np.empty(n)
        )
        self.chunk = 2 * chunk_size(X.shape[1] + 4)
        self._tried = -1  # the row whose distances `_to_tried` holds
        self._to_tried, self._after = np.empty(n), np.empty(n)
        map_chunks(
            lambda a, b: _assign(X, self.points, self.nearest, a, b),
            n,
            chunk_size(self.points.size),
        )

    @property
    def squared(self) -> Floats:
        """The squared distance from each row to its nearest centre."""
        return self.nearest.first

    def after_swap(self, slot: int, row: int) -> Floats:
        """Return what ``squared`` would be if ``row`` took ``slot``. The array is reused."""
        self._measure(row)
        map_chunks(
            lambda a, b: _merge(self.nearest, slot, self._to_tried, self._after, a, b),
            len(self.X),
            chunk_size(2),
        )
        return self._after

    def least_after_drops(
        self, kinds: Kinds, slots: Indices, rows: Indices, m: int, most: int
    ) -> Floats:
        """Bound each swap's cost from below, if ``most`` kept rows of the m farthest may leave."""
        X, least, order = self.X, np.empty(len(rows)), np.argsort(rows)

        def bound(start: int, stop: int) -> None:
            some, work = order[start:stop], np.empty((4, len(X)))
            _least_after_drops(X, self.nearest, kinds, slots, rows, some, m, most, work, least)

        map_chunks(bound, len(rows), 8 * chunk_size(X.size))
        return least

    def swap(self, slot: int, row: int) -> None:
        """Move the centre in ``slot`` to ``row``."""
        self._measure(row)
        self.centers[slot], self.points[slot] = row, self.X[row]
        map_chunks(
            lambda a, b: _update(self.X, self.points, self.nearest, slot, self._to_tried, a, b),
            len(self.X),
            self.chunk,
        )

    def _measure(self, row: int) -> None:
        if row != self._tried:
            self._tried = row
            map_chunks(
                lambda a, b: _distances(self.X, row, self._to_tried, a, b), len(self.X), self.chunk
            )


@kernel
def kept_cost(squared: Floats, kinds: Kinds) -> float:
    """Add up the squared distances of kept rows, in four running sums so that they overlap."""
    a = b = c = d = 0.0
    whole = len(squared) - len(squared) % 4
    for quad in range(whole // 4):
        a += squared[4 * quad] * (kinds[4 * quad] == 0)
        b += squared[4 * quad + 1] * (kinds[4 * quad + 1] == 0)
        c += squared[4 * quad + 2] * (kinds[4 * quad + 2] == 0)
        d += squared[4 * quad + 3] * (kinds[4 * quad + 3] == 0)
    for i in range(whole, len(squared)):
        a += squared[i] * (kinds[i] == 0)
    return (a + b) + (c + d)


@inlined
def _two_nearest(X: Floats, i: int, points: Floats) -> tuple[int, float, int, float]:
    """Search all centres for the two nearest to row i."""
    slot, first, second_slot, second = 0, np.inf, 0, np.inf
    for j in range(len(points)):
        distance = squared_between(X, i, points, j)
        loser = slot if distance < first else j
        slot = j if distance < first else slot
        further = max(distance, first)
        first = min(distance, first)
        second_slot = loser if further < second else second_slot
        second = min(further, second)
    return slot, first, second_slot, second


@kernel
def _assign(X: Floats, points: Floats, nearest: Nearest, start: int, stop: int) -> None:
    """Assign rows from scratch."""
    slot, first, second_slot, second = nearest
    for i in range(np.uint64(start), np.uint64(stop)):
        slot[i], first[i], second_slot[i], second[i] = _two_nearest(X, i, points)


@kernel
def _distances(X: Floats, row: int, out: Floats, start: int, stop: int) -> None:
    """Write the squared distances to one row."""
    for i in range(np.uint64(start), np.uint64(stop)):
        out[i] = squared_between(X, i, X, row)


@kernel
def _merge(nearest: Nearest, gone: int, new: Floats, out: Floats, start: int, stop: int) -> None:
    """Write each row's least squared distance, without slot ``gone`` and with a new centre."""
    slot, first, _, second = nearest
    for i in range(np.uint64(start), np.uint64(stop)):
        stays, falls_back = first[i], second[i]
        out[i] = min(new[i], falls_back if slot[i] == gone else stays)


@kernel
def _least_after_drops(
    X: Floats,
    nearest: Nearest,
    kinds: Kinds,
    slots: Indices,
    rows: Indices,
    swaps: Indices,
    m: int,
    most: int,
    work: Floats,
    least: Floats,
) -> None:
    """Fill ``least`` for some swaps, of which those that bring in one row should be adjacent."""
    n, measured, edge = len(X), -1, 0.0
    listed, new, after = work[:2], work[2], work[3]
    listed[1] = 1.0
    for swap in swaps:
        if rows[swap] != measured:
            measured = rows[swap]
            _distances(X, measured, new, 0, n)
        _merge(nearest, slots[swap], new, after, 0, n)
        whole, gone = kept_cost(after, kinds), 0.0
        if most:
            for floor in (0.7 * edge, 0.0):  # the last swap's edge is a good guess at this one's
                size = 0
                for i in range(n):
                    listed[0, size] = after[i]
                    size += after[i] >= floor
                if size >= m:
                    break
            edge, size = select(listed, size, size - m + 1), 0
            for i in range(n):
                listed[0, size] = after[i]
                size += (after[i] >= edge) & (kinds[i] == 0)
            # The sum of the `most` largest is the excess over the least of them, plus `most` of it.
            cut = select(listed, size, size - most + 1) if size > most else 0.0
            gone = most * cut
            for i in range(n):
                gone += (after[i] - cut) * ((after[i] >= max(edge, cut)) & (kinds[i] == 0))
        least[swap] = whole * (1 - 1e-9) - gone


@kernel
def _update(
    X: Floats, points: Floats, nearest: Nearest, moved: int, new: Floats, start: int, stop: int
) -> None:
    """Account for the centre in slot ``moved`` now being at squared distances ``new``."""
    slot, first, second_slot, second = nearest
    for i in range(np.uint64(start), np.uint64(stop)):
        was_first, was_second = slot[i] == moved, second_slot[i] == moved
        if new[i] > second[i]:
            if was_first | was_second:  # the third nearest may now be second, and is not known
                slot[i], first[i], second_slot[i], second[i] = _two_nearest(X, i, points)
            continue
        # The two nearest are the moved centre and the nearest of the others.
        other_slot = second_slot[i] if was_first else slot[i]
        other = second[i] if was_first else first[i]
        wins = new[i] < other
        slot[i] = moved if wins else other_slot
        second_slot[i] = other_slot if wins else moved
        first[i], second[i] = min(new[i], other), max(new[i], other)
