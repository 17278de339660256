"""Each row's nearest and second-nearest centre, kept up to date through swaps, in float64.

This is the cache of fast interchange (Whitaker). With d₁ and d₂ the distances to those two centres,
a swap leaves a row at min(d₂, d(candidate)) if its own centre goes, and else at
min(d₁, d(candidate)). After any swaps, the distances equal those of a fresh assignment.
"""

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
    """Per row, the two nearest centres and the squared distances to them. Shapes (n,)."""

    center_index: CenterIndices
    first: Floats
    second_index: CenterIndices  # with one centre, that centre
    second: Floats  # with one centre, infinite


class Assignment:
    """k centres and the rows that they serve. With it, one pass over the rows costs a swap."""

    def __init__(self, problem: Problem, centers: Centers) -> None:
        X, n = problem.X, len(problem.X)
        self.problem, self.X, self.points = problem, X, problem.at(centers).copy()
        # Each centre's candidate, or -1.
        self.centers = centers.astype(np.int64) if centers.ndim == 1 else np.full(len(centers), -1)
        self.nearest = Nearest(
            np.empty(n, np.int16), np.empty(n), np.empty(n, np.int16), np.empty(n)
        )
        self.chunk = 2 * chunk_size(X.shape[1] + 4)
        self._measured = -1  # the candidate whose distances `_to_measured` holds
        self._to_measured, self._after = np.empty(n), np.empty(n)
        map_chunks(
            lambda a, b: _assign(X, self.points, self.nearest, a, b),
            n,
            chunk_size(self.points.size),
        )

    @property
    def squared(self) -> Floats:
        """The squared distance from each row to its nearest centre."""
        return self.nearest.first

    def after_swap(self, center_index: int, candidate: int) -> Floats:
        """Return what ``squared`` would be after a swap. The array is reused."""
        self._measure(candidate)
        map_chunks(
            lambda a, b: _merge(self.nearest, center_index, self._to_measured, self._after, a, b),
            len(self.X),
            chunk_size(2),
        )
        return self._after

    def least_after_drops(
        self, kinds: Kinds, center_indices: Indices, rows: Indices, m: float, most: float
    ) -> Floats:
        """Bound each swap's cost from below, if ``most`` kept weight of the m farthest may leave.

        Only for rows as centres.
        """
        problem, near = self.problem, self.nearest
        X, least, order = self.X, np.empty(len(rows)), np.argsort(rows)
        costs = near._replace(first=problem.costs(near.first), second=problem.costs(near.second))
        terms = (
            problem.row_weights,
            problem.weights is not None,
            problem.form,
            float(m),
            float(most),
        )

        def bound(start: int, stop: int) -> None:
            some, work = order[start:stop], np.empty((4, len(X)))
            _least_after_drops(X, costs, kinds, center_indices, rows, some, *terms, work, least)

        map_chunks(bound, len(rows), 8 * chunk_size(X.size))
        return least

    def swap(self, center_index: int, candidate: int) -> None:
        """Replace a centre by a candidate."""
        self._measure(candidate)
        self.centers[center_index], self.points[center_index] = (
            candidate,
            self.problem.candidates[candidate],
        )
        map_chunks(
            lambda a, b: _update(
                self.X, self.points, self.nearest, center_index, self._to_measured, a, b
            ),
            len(self.X),
            self.chunk,
        )

    def on_a_center(self, candidates: Indices) -> Mask:
        """Return whether a centre already stands at each candidate."""
        if self.problem.candidates is self.X:
            return self.squared[candidates] == 0
        return nearest_of(self.problem.candidates[candidates], self.points)[1] == 0

    def _measure(self, candidate: int) -> None:
        if candidate != self._measured:
            self._measured, X, candidates = candidate, self.X, self.problem.candidates
            map_chunks(
                lambda a, b: _distances(X, candidates, candidate, self._to_measured, a, b),
                len(X),
                self.chunk,
            )


@kernel
def _assign(X: Floats, points: Floats, nearest: Nearest, start: int, stop: int) -> None:
    """Assign rows from scratch."""
    center_index, first, second_index, second = nearest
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
                # Choices between values, and no branches, so that the loop vectorises.
                new, near, far = sums[i], least[0, i], least[1, i]
                own, other = which[0, i], which[1, i]
                wins = new < near
                further = near if wins else new
                loser = own if wins else float(point)
                least[0, i] = new if wins else near
                which[0, i] = float(point) if wins else own
                least[1, i] = further if further < far else far
                which[1, i] = loser if further < far else other
        for i in range(size):
            row = np.uint64(begin + i)
            center_index[row], first[row] = which[0, i], least[0, i]
            second_index[row], second[row] = which[1, i], least[1, i]


@kernel
def _distances(
    X: Floats, candidates: Floats, candidate: int, out: Floats, start: int, stop: int
) -> None:
    """Write the squared distances to one candidate."""
    whole = stop - (stop - start) % 4
    for i in range(start, whole, 4):
        out[i], out[i + 1], out[i + 2], out[i + 3] = squared_four(candidates, candidate, X, i)
    for i in range(whole, stop):
        out[i] = squared_between(X, i, candidates, candidate)


@kernel
def _merge(nearest: Nearest, gone: int, new: Floats, out: Floats, start: int, stop: int) -> None:
    """Write each row's least squared distance, with a new centre in place of ``gone``."""
    center_index, first, _, second = nearest
    for i in range(np.uint64(start), np.uint64(stop)):
        stays, falls_back = first[i], second[i]
        out[i] = min(new[i], falls_back if center_index[i] == gone else stays)


@kernel
def _least_after_drops(
    X: Floats,
    costs: Nearest,
    kinds: Kinds,
    center_indices: Indices,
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
    """Fill ``least`` for some swaps, of which those that bring in one row should be adjacent.

    ``costs`` holds costs in place of squared distances. ``work`` is scratch space, shape (4, n).
    """
    n, heaviest = len(X), m * LEEWAY
    measured, trim_threshold = -1, 0.0
    listed, new, after = work[:2], work[2], work[3]
    for swap in swaps:
        if rows[swap] != measured:
            measured = rows[swap]
            _distances(X, X, measured, new, 0, n)
            if form:
                for i in range(n):
                    new[i] = cost_of(new[i], form)
        _merge(costs, center_indices[swap], new, after, 0, n)
        before_drops, saved = kept_sum(after, weights, kinds), 0.0
        if most:
            # Find where the costliest weight m ends. The last swap's threshold is a good guess.
            for floor in (0.7 * trim_threshold, 0.0):
                size = 0
                for i in range(n):
                    if after[i] >= floor and weights[i] <= heaviest:
                        listed[0, size], listed[1, size] = after[i], weights[i]
                        size += 1
                total = listed[1, :size].sum()
                if total >= m:
                    break
            trim_threshold = select_top(listed, size, total, m)
            # List the kept rows beyond it, and weigh those that are outliers already.
            size, total, old = 0, 0.0, 0.0
            for i in range(n):
                if after[i] >= trim_threshold and weights[i] <= heaviest:
                    if not kinds[i]:
                        listed[0, size], listed[1, size] = after[i], weights[i]
                        size += 1
                        total += weights[i]
                    elif after[i] > trim_threshold:
                        old += weights[i]
            # Where a heavy row does not fit, light ones below the threshold may take its place.
            leaving = min(most, m - old if weighted else total) * LEEWAY
            # The largest costs sum to leaving·cut + Σ max(0, cost − cut), cut being their least.
            cut = max(trim_threshold, select_top(listed, size, total, leaving))
            saved = leaving * cut
            for i in range(n):
                if after[i] > cut and not kinds[i] and weights[i] <= heaviest:
                    saved += (after[i] - cut) * weights[i]
        least[swap] = before_drops * (1 - 1e-9) - saved


@kernel
def _update(
    X: Floats, points: Floats, nearest: Nearest, moved: int, new: Floats, start: int, stop: int
) -> None:
    """Account for the centre ``moved`` now being at squared distances ``new``."""
    center_index, first, second_index, second = nearest
    for i in range(np.uint64(start), np.uint64(stop)):
        was_first, was_second = center_index[i] == moved, second_index[i] == moved
        if new[i] > second[i]:
            if was_first | was_second:  # the third nearest may now be second, and is not known
                center_index[i], first[i], second_index[i], second[i] = two_nearest(X, i, points)
            continue
        # The two nearest are the moved centre and the nearest of the others.
        other_index = second_index[i] if was_first else center_index[i]
        other = second[i] if was_first else first[i]
        wins = new[i] < other
        center_index[i] = moved if wins else other_index
        second_index[i] = other_index if wins else moved
        first[i], second[i] = min(new[i], other), max(new[i], other)
