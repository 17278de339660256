"""Definition 3 with "each row is served or dropped" relaxed: what the lower bound maximises.

Each row v offers a price λ(v) ≥ 0 for being served. A centre u earns the excess of those prices
over its squared distances, from the rows within whose reach γ·δ it lies. Whatever the prices,

    cost ≥ Σ λ − (the k largest earnings) − (the m largest prices).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.pool import map_chunks
from lsfo_core.model.problem import Problem

BLOCK_ROWS = 128
CANDIDATES_PER_TASK = 64
BLOCKS_PER_TASK = 32
ROUNDING = float(np.finfo(np.float64).eps)

_Ramps = tuple[Floats, Floats, Floats, Floats, Floats]


class _Blocks(NamedTuple):
    columns: Floats  # the points, shape (d, n)
    edges: Indices  # where each block begins, and then n
    low: Floats  # the corners of each block's box
    high: Floats


class Relaxation:
    """The distinct rows with their weights, in compact blocks that a far centre can skip."""

    def __init__(self, problem: Problem) -> None:
        X = problem.X
        rows, counts = np.unique(np.column_stack([X, problem.limits]), axis=0, return_counts=True)
        order = _compact_order(rows[:, :-1])
        self.points = np.ascontiguousarray(rows[order, :-1])
        self.weights = counts[order].astype(np.float64)
        # Widened, so that rounding never forbids a pair that another formula would allow.
        self.squared_reach = rows[order, -1] * (1 + 8 * (X.shape[1] + 4) * ROUNDING)
        self.k, self.m = min(problem.k, len(rows)), problem.m
        starts = np.arange(0, len(rows), BLOCK_ROWS)
        self._blocks = _Blocks(
            np.ascontiguousarray(self.points.T),
            np.append(starts, len(rows)),
            np.minimum.reduceat(self.points, starts),
            np.maximum.reduceat(self.points, starts),
        )

    def earnings(
        self,
        candidates: Indices,
        prices: Floats,
        widths: Floats,
        report: Callable[[float], None] | None = None,
    ) -> Floats:
        """Return what each candidate earns, each row's kink at 0 rounded off over its width."""
        rows = self._rows(prices, widths)
        centers = self.points[candidates]

        def earn(start: int, stop: int) -> Floats:
            return _earnings(self._blocks, rows, self.weights, centers[start:stop]).sum(axis=1)

        return np.concatenate(map_chunks(earn, len(centers), CANDIDATES_PER_TASK, report))

    def service(self, opened: Indices, mass: Floats, prices: Floats, widths: Floats) -> Floats:
        """Return how much open mass serves each row: the slope of the earnings in its price."""
        rows = self._rows(prices, widths)
        centers = self.points[opened]
        served = np.zeros(len(prices))
        map_chunks(
            lambda first, last: _serve(self._blocks, rows, centers, mass, first, last, served),
            len(self._blocks.edges) - 1,
            BLOCKS_PER_TASK,
        )
        return served

    def bound(self, prices: Floats, earnings: Floats) -> float:
        """Return the bound, given every row's earnings at width 0, less all rounding error."""
        offered = float(np.sum(self.weights * prices))
        # The m largest prices sum to at most m·τ + Σ max(0, λ − τ), for any τ.
        cap = self.price_cap(prices)
        forgone = self.m * cap + float(np.sum(self.weights * np.maximum(prices - cap, 0)))
        # No sum exceeds `offered`, each of k + 2 has at most n terms, and a distance has d.
        error = 4 * (sum(self.points.shape) + self.k + 8) * (self.k + 2) * ROUNDING * offered
        return offered - self.most_earned(earnings) - forgone - error

    def price_cap(self, prices: Floats) -> float:
        """Return the largest price outside the m largest: a higher one gains nothing."""
        order = np.argsort(-prices)
        place = np.searchsorted(np.cumsum(self.weights[order]), self.m, side="right")
        return float(prices[order[place]])

    def capped(self, prices: Floats) -> Floats:
        """Return prices from 0 to the cap, whose bound is no worse."""
        return np.clip(prices, 0, max(self.price_cap(prices), 0))

    def most_earned(self, earnings: Floats) -> float:
        """Return the sum of the k largest earnings."""
        return float(np.sort(earnings)[-self.k :].sum())

    def ceiling(self) -> float:
        """Return more than any solution can cost: a bound above it proves that none exists."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        farthest = (np.maximum(self.points - low, high - self.points) ** 2).sum(axis=1)
        return 2 * float(np.sum(self.weights * np.minimum(farthest, self.squared_reach)))

    def _rows(self, prices: Floats, widths: Floats) -> _Ramps:
        """Return each block's and row's farthest paying distance, and the rows' ramps."""
        tops = prices + widths / 2
        limits = np.minimum(tops, self.squared_reach)
        slopes = np.divide(1, widths, out=np.zeros(len(widths)), where=widths > 0)
        return np.maximum.reduceat(limits, self._blocks.edges[:-1]), limits, tops, widths, slopes


def _compact_order(points: Floats) -> Indices:
    """Order the rows as a k-d tree would, cutting only between whole blocks."""
    order, spans = np.arange(len(points)), [(0, len(points))]
    while spans:
        start, stop = spans.pop()
        if stop - start > BLOCK_ROWS:
            part = points[order[start:stop]]
            half = BLOCK_ROWS * (-(-len(part) // BLOCK_ROWS) // 2)
            by_side = np.argsort(part[:, part.var(axis=0).argmax()], kind="stable")
            order[start:stop] = order[start:stop][by_side]
            spans += [(start, start + half), (start + half, stop)]
    return order


@inlined
def _squared_to_box(center: Floats, low: Floats, high: Floats) -> float:
    """Return the squared distance from a point to the nearest point of a box."""
    total = 0.0
    for j in range(len(center)):
        gap = max(low[j] - center[j], center[j] - high[j], 0.0)
        total += gap * gap
    return total


@inlined
def _fill_squared(columns: Floats, start: int, center: Floats, out: Floats) -> None:
    """Write the squared distances from a point to the rows from ``start`` on."""
    for i in range(len(out)):
        out[i] = 0.0
    for j in range(len(center)):
        column, origin = columns[j, start : start + len(out)], center[j]
        for i in range(len(out)):
            gap = column[i] - origin
            out[i] += gap * gap


@kernel
def _earnings(blocks: _Blocks, ramps: _Ramps, weights: Floats, centers: Floats) -> Floats:
    """Sum each centre's earnings by position in the block, so that the loop vectorises."""
    (columns, edges, low, high), (block_limits, limits, tops, widths, slopes) = blocks, ramps
    lanes = np.zeros((len(centers), BLOCK_ROWS))
    scratch = np.empty(BLOCK_ROWS)
    for b in range(len(edges) - 1):
        start, stop = edges[b], edges[b + 1]
        squared = scratch[: stop - start]
        limit, top, width = limits[start:stop], tops[start:stop], widths[start:stop]
        slope, weight = slopes[start:stop], weights[start:stop]
        for c in range(len(centers)):
            if _squared_to_box(centers[c], low[b], high[b]) > block_limits[b]:
                continue
            _fill_squared(columns, start, centers[c], squared)
            lane = lanes[c]
            for i in range(len(squared)):
                excess = top[i] - squared[i]
                ramp = min(excess, width[i])
                earned = weight[i] * (excess - ramp + 0.5 * ramp * (ramp * slope[i]))
                lane[i] += earned if squared[i] <= limit[i] else 0.0
    return lanes


@kernel
def _serve(
    blocks: _Blocks,
    ramps: _Ramps,
    centers: Floats,
    mass: Floats,
    first: int,
    last: int,
    served: Floats,
) -> None:
    """Add to ``served``, for the rows of some blocks, the mass of the centres that they pay."""
    (columns, edges, low, high), (block_limits, limits, tops, _, slopes) = blocks, ramps
    scratch = np.empty(BLOCK_ROWS)
    for b in range(first, last):
        start, stop = edges[b], edges[b + 1]
        squared, out = scratch[: stop - start], served[start:stop]
        limit, top, slope = limits[start:stop], tops[start:stop], slopes[start:stop]
        for c in range(len(centers)):
            if _squared_to_box(centers[c], low[b], high[b]) > block_limits[b]:
                continue
            _fill_squared(columns, start, centers[c], squared)
            opened = mass[c]
            for i in range(len(squared)):
                share = opened * min((top[i] - squared[i]) * slope[i], 1.0)
                out[i] += share if squared[i] <= limit[i] else 0.0
