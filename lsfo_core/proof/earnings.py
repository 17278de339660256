"""What centres earn from the rows' prices, over compact blocks that a far centre can skip."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.space import cost_of

BLOCK_ROWS = 128
CANDIDATES_PER_TASK = 64
BLOCKS_PER_TASK = 32


class Blocks(NamedTuple):
    """Rows that are in ``compact_order``, and how they count a distance."""

    columns: Floats  # the points, shape (d, n)
    edges: Indices  # where each block begins, and then n
    low: Floats  # the corners of each block's box
    high: Floats
    weights: Floats
    form: int  # see ``cost_of``
    rate: float  # 1, or 0 where any centre within reach is as good as another


class Offers(NamedTuple):
    """What the rows pay: up to a cost of ``limits``, on a ramp that rounds off the kink at 0."""

    block_limits: Floats
    limits: Floats
    tops: Floats
    widths: Floats
    slopes: Floats


def blocks_of(points: Floats, weights: Floats, form: int, rate: float) -> Blocks:
    """Cut rows into blocks."""
    starts = np.arange(0, len(points), BLOCK_ROWS)
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    edges = np.append(starts, len(points))
    return Blocks(np.ascontiguousarray(points.T), edges, low, high, weights, form, rate)


def offers_of(blocks: Blocks, reach: Floats, prices: Floats, widths: Floats) -> Offers:
    """Return the offers of rows that accept a centre up to a cost of ``reach``."""
    tops = prices + widths / 2
    limits = np.minimum(tops, reach) if blocks.rate else np.where(tops > 0, reach, -1.0)
    slopes = np.divide(1, widths, out=np.zeros(len(widths)), where=widths > 0)
    return Offers(np.maximum.reduceat(limits, blocks.edges[:-1]), limits, tops, widths, slopes)


def earned(
    blocks: Blocks, offers: Offers, centers: Floats, report: Callable[[float], None] | None = None
) -> Floats:
    """Return what each centre earns."""

    def earn(start: int, stop: int) -> Floats:
        return _earnings(blocks, offers, centers[start:stop]).sum(axis=1)

    return np.concatenate(map_chunks(earn, len(centers), CANDIDATES_PER_TASK, report))


def served(blocks: Blocks, offers: Offers, centers: Floats, mass: Floats) -> Floats:
    """Return how much open mass serves each row: the slope of the earnings in its price."""
    shares = np.zeros(len(offers.tops))
    map_chunks(
        lambda first, last: _serve(blocks, offers, centers, mass, first, last, shares),
        len(blocks.edges) - 1,
        BLOCKS_PER_TASK,
    )
    return shares


@inlined
def _cost_to_box(center: Floats, low: Floats, high: Floats, form: int) -> float:
    """Return the cost from a point to the nearest point of a box."""
    total = 0.0
    for j in range(len(center)):
        gap = max(low[j] - center[j], center[j] - high[j], 0.0)
        total += gap * gap
    return cost_of(total, form)


@inlined
def _fill_costs(columns: Floats, start: int, center: Floats, form: int, out: Floats) -> None:
    """Write the costs from a point to the rows from ``start`` on."""
    for i in range(len(out)):
        out[i] = 0.0
    for j in range(len(center)):
        column, origin = columns[j, start : start + len(out)], center[j]
        for i in range(len(out)):
            gap = column[i] - origin
            out[i] += gap * gap
    if form:
        for i in range(len(out)):
            out[i] = cost_of(out[i], form)


@kernel
def _earnings(blocks: Blocks, offers: Offers, centers: Floats) -> Floats:
    """Sum each centre's earnings by position in the block, so that the loop vectorises."""
    columns, edges, low, high, weights, form, rate = blocks
    block_limits, limits, tops, widths, slopes = offers
    lanes = np.zeros((len(centers), BLOCK_ROWS))
    scratch = np.empty(BLOCK_ROWS)
    for b in range(len(edges) - 1):
        start, stop = edges[b], edges[b + 1]
        costs = scratch[: stop - start]
        limit, top, width = limits[start:stop], tops[start:stop], widths[start:stop]
        slope, weight = slopes[start:stop], weights[start:stop]
        for c in range(len(centers)):
            if _cost_to_box(centers[c], low[b], high[b], form) > block_limits[b]:
                continue
            _fill_costs(columns, start, centers[c], form, costs)
            lane = lanes[c]
            for i in range(len(costs)):
                excess = top[i] - rate * costs[i]
                ramp = min(excess, width[i])
                paid = weight[i] * (excess - ramp + 0.5 * ramp * (ramp * slope[i]))
                lane[i] += paid if costs[i] <= limit[i] else 0.0
    return lanes


@kernel
def _serve(
    blocks: Blocks,
    offers: Offers,
    centers: Floats,
    mass: Floats,
    first: int,
    last: int,
    shares: Floats,
) -> None:
    """Add to ``shares``, for the rows of some blocks, the mass of the centres that they pay."""
    columns, edges, low, high, _, form, rate = blocks
    block_limits, limits, tops, _, slopes = offers
    scratch = np.empty(BLOCK_ROWS)
    for b in range(first, last):
        start, stop = edges[b], edges[b + 1]
        costs, out = scratch[: stop - start], shares[start:stop]
        limit, top, slope = limits[start:stop], tops[start:stop], slopes[start:stop]
        for c in range(len(centers)):
            if _cost_to_box(centers[c], low[b], high[b], form) > block_limits[b]:
                continue
            _fill_costs(columns, start, centers[c], form, costs)
            opened = mass[c]
            for i in range(len(costs)):
                share = opened * min((top[i] - rate * costs[i]) * slope[i], 1.0)
                out[i] += share if costs[i] <= limit[i] else 0.0
