"""Each row's nearest and second-nearest centre, kept up to date through swaps, in float64."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Kinds, Mask
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.geometry.distances import (
    BLOCK,
    block_distances,
    fill_block,
    new_block,
    squared_between,
    squared_four,
    two_nearest,
)
from lsfo_core.geometry.distances import nearest as nearest_of
from lsfo_core.geometry.kth_neighbor import select_top
from lsfo_core.geometry.space import cost_of
from lsfo_core.model.budget import LEEWAY, kept_sum
from lsfo_core.model.problem import Centers, Problem

CenterIndices = NDArray[np.int16]


class Nearest(NamedTuple):
    """Per row, the two nearest centres and the squared distances to them."""

    center_index: CenterIndices
    first: Floats
    second_index: CenterIndices  # with one centre, that centre
    second: Floats  # with one centre, infinite


class Assignment:
    """k centres and the rows that they serve. With it, one pass over the rows prices a swap."""

    def __init__(self, problem: Problem, centers: Centers) -> None:
        X, n = problem.X, len(problem.X)
        self.problem, self.X, self.points = problem, X, problem.at(centers).copy()
        # Each centre's spot, or -1.
        self.centers = centers.astype(np.int64) if centers.ndim == 1 else np.full(len(centers), -1)
        self.nearest = Nearest(
            np.empty(n, np.int16), np.empty(n), np.empty(n, np.int16), np.empty(n)
        )
        self.chunk = 2 * chunk_size(X.shape[1] + 4)
        self._tried = -1  # the spot whose distances `_to_tried` holds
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

    def after_swap(self, slot: int, spot: int) -> Floats:
        """Return what ``squared`` would be if ``spot`` took ``slot``. The array is reused."""
        self._measure(spot)
        map_chunks(
            lambda a, b: _merge(self.nearest, slot, self._to_tried, self._after, a, b),
            len(self.X),
            chunk_size(2),
        )
        return self._after

    def least_after_drops(
        self, kinds: Kinds, slots: Indices, rows: Indices, m: float, most: float
    ) -> Floats:
        """Bound each swap's cost from below, if ``most`` kept weight of the m farthest may leave.

        Only for rows as centres.
        """
        problem, near = self.problem, self.nearest
        X, least, order = self.X, np.empty(len(rows)), np.argsort(rows)
        paid = near._replace(first=problem.costs(near.first), second=problem.costs(near.second))
        terms = (
            problem.row_weights,
            problem.weights is not None,
            problem.form,
            float(m),
            float(most),
        )

        def bound(start: int, stop: int) -> None:
            some, work = order[start:stop], np.empty((4, len(X)))
            _least_after_drops(X, paid, kinds, slots, rows, some, *terms, work, least)

        map_chunks(bound, len(rows), 8 * chunk_size(X.size))
        return least

    def swap(self, slot: int, spot: int) -> None:
        """Move the centre in ``slot`` to ``spot``."""
        self._measure(spot)
        self.centers[slot], self.points[slot] = spot, self.problem.candidates[spot]
        map_chunks(
            lambda a, b: _update(self.X, self.points, self.nearest, slot, self._to_tried, a, b),
            len(self.X),
            self.chunk,
        )

    def on_a_center(self, spots: Indices) -> Mask:
        """Return whether a centre already stands at each spot."""
        if self.problem.candidates is self.X:
            return self.squared[spots] == 0
        return nearest_of(self.problem.candidates[spots], self.points)[1] == 0

    def _measure(self, spot: int) -> None:
        if spot != self._tried:
            self._tried, X, spots = spot, self.X, self.problem.candidates
            map_chunks(
                lambda a, b: _distances(X, spots, spot, self._to_tried, a, b), len(X), self.chunk
            )


@kernel
def _assign(X: Floats, points: Floats, nearest: Nearest, start: int, stop: int) -> None:
    """Assign rows from scratch."""
    slot, first, second_slot, second = nearest
    block, least, which = new_block(X.shape[1]), np.empty((2, BLOCK)), np.empty((2, BLOCK))
    sums = block[-1]
    for begin in range(start, stop, BLOCK):
        size = min(BLOCK, stop - begin)
        fill_block(X, begin, size, block)
        for i in range(BLOCK):
            least[0, i], least[1, i], which[0, i], which[1, i] = np.inf, np.inf, 0, 0
        for point in range(len(points)):
            block_distances(block, points, point)
            for i in range(BLOCK):
                new, near, far, own, other = (
                    sums[i],
                    least[0, i],
                    least[1, i],
                    which[0, i],
                    which[1, i],
                )
                wins = new < near
                further, loser = near if wins else new, own if wins else float(point)
                least[0, i], which[0, i] = new if wins else near, float(point) if wins else own
                least[1, i], which[1, i] = (
                    further if further < far else far,
                    loser if further < far else other,
                )
        for i in range(size):
            row = np.uint64(begin + i)
            slot[row], first[row] = which[0, i], least[0, i]
            second_slot[row], second[row] = which[1, i], least[1, i]


@kernel
def _distances(X: Floats, spots: Floats, spot: int, out: Floats, start: int, stop: int) -> None:
    """Write the squared distances to one spot."""
    whole = stop - (stop - start) % 4
    for i in range(start, whole, 4):
        out[i], out[i + 1], out[i + 2], out[i + 3] = squared_four(spots, spot, X, i)
    for i in range(whole, stop):
        out[i] = squared_between(X, i, spots, spot)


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
    paid: Nearest,
    kinds: Kinds,
    slots: Indices,
    rows: Indices,
    swaps: Indices,
    weights: Floats,
    weighted: bool,
    form: int,
    m: float,
    most: float,
    work: Floats,
    least: Floats,
) -> None:
    """Fill ``least`` for some swaps, of which those that bring in one row should be adjacent."""
    n, measured, edge, heaviest = len(X), -1, 0.0, m * LEEWAY
    listed, new, after = work[:2], work[2], work[3]
    for swap in swaps:
        if rows[swap] != measured:
            measured = rows[swap]
            _distances(X, X, measured, new, 0, n)
            for i in range(n if form else 0):
                new[i] = cost_of(new[i], form)
        _merge(paid, slots[swap], new, after, 0, n)
        whole, gone = kept_sum(after, weights, kinds), 0.0
        if most:
            for floor in (0.7 * edge, 0.0):  # the last swap's edge is a good guess at this one's
                size = 0
                for i in range(n):
                    if after[i] >= floor and weights[i] <= heaviest:
                        listed[0, size], listed[1, size], size = after[i], weights[i], size + 1
                total = listed[1, :size].sum()
                if total >= m:
                    break
            edge = select_top(listed, size, total, m)
            size, total, old = 0, 0.0, 0.0
            for i in range(n):
                if after[i] >= edge and weights[i] <= heaviest:
                    if kinds[i]:
                        old += weights[i] * (after[i] > edge)
                    else:
                        listed[0, size], listed[1, size], size = after[i], weights[i], size + 1
                        total += weights[i]
            # Where a heavy row does not fit, light ones from below the edge may take its place.
            leaving = min(most, m - old if weighted else total) * LEEWAY
            # The sum of the largest is the excess over the least of them, plus so much of it.
            cut = max(edge, select_top(listed, size, total, leaving))
            gone = leaving * cut
            for i in range(n):
                if after[i] > cut and not kinds[i] and weights[i] <= heaviest:
                    gone += (after[i] - cut) * weights[i]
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
                slot[i], first[i], second_slot[i], second[i] = two_nearest(X, i, points)
            continue
        # The two nearest are the moved centre and the nearest of the others.
        other_slot = second_slot[i] if was_first else slot[i]
        other = second[i] if was_first else first[i]
        wins = new[i] < other
        slot[i] = moved if wins else other_slot
        second_slot[i] = other_slot if wins else moved
        first[i], second[i] = min(new[i], other), max(new[i], other)
