"""The Lagrangian subproblem of the p-median: each candidate's saving, and its gradient.

Given a multiplier λ(v) for each row v, the saving of a candidate u is

    saving(u) = Σ w(v)·max(0, λ(v) − cost(v, u)), over the rows v that have u within γ·δ(v).

For L-BFGS, the kink of each hinge max(0, ·) is smoothed quadratically (Huber) over a given width; a
width of 0 is exact. Rows come in blocks of neighbours, and a candidate skips each block whose
bounding box is too far to add anything. No table of all pairs is stored.
"""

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
    """The rows, in ``compact_order`` and cut into blocks, with the form of their costs."""

    columns: Floats  # the points, shape (d, n)
    bounds: Indices  # where each block begins, and then n
    low: Floats  # the corners of each block's box
    high: Floats
    weights: Floats
    form: int  # see ``cost_of``
    cost_factor: float  # 1, or 0 where any centre within γ·δ is as good as another


class Hinges(NamedTuple):
    """Each row's smoothed max(0, λ − cost), as a function of the cost. Shapes (n,)."""

    block_limits: Floats  # (blocks,): the largest of ``limits`` in each block
    limits: Floats  # a candidate at a higher cost saves the row nothing, or may not serve it
    zeros_at: Floats  # the cost at which the hinge reaches 0: λ + width / 2
    widths: Floats  # of the quadratic part
    slopes: Floats  # 1 / width, or 0 where that is 0


def blocks_of(points: Floats, weights: Floats, form: int, cost_factor: float) -> Blocks:
    """Cut rows into blocks."""
    starts = np.arange(0, len(points), BLOCK_ROWS)
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    bounds = np.append(starts, len(points))
    return Blocks(np.ascontiguousarray(points.T), bounds, low, high, weights, form, cost_factor)


def hinges_of(blocks: Blocks, max_costs: Floats, multipliers: Floats, widths: Floats) -> Hinges:
    """Return the hinges of rows that accept a centre up to a cost of ``max_costs``."""
    zeros_at = multipliers + widths / 2
    if blocks.cost_factor:
        limits = np.minimum(zeros_at, max_costs)
    else:
        limits = np.where(zeros_at > 0, max_costs, -1.0)
    slopes = np.divide(1, widths, out=np.zeros(len(widths)), where=widths > 0)
    return Hinges(np.maximum.reduceat(limits, blocks.bounds[:-1]), limits, zeros_at, widths, slopes)


def savings_of(
    blocks: Blocks, hinges: Hinges, centers: Floats, report: Callable[[float], None] | None = None
) -> Floats:
    """Return the saving of each of some points as a centre."""

    def work(start: int, stop: int) -> Floats:
        return _savings(blocks, hinges, centers[start:stop]).sum(axis=1)

    return np.concatenate(map_chunks(work, len(centers), CANDIDATES_PER_TASK, report))


def served_shares(blocks: Blocks, hinges: Hinges, centers: Floats, openings: Floats) -> Floats:
    """Return how much of each row is served: the slope of the total saving in its multiplier.

    ``openings`` is the fraction, from 0 to 1, by which each centre is open.
    """
    shares = np.zeros(len(hinges.zeros_at))
    map_chunks(
        lambda first, last: _add_served(blocks, hinges, centers, openings, first, last, shares),
        len(blocks.bounds) - 1,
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
def _savings(blocks: Blocks, hinges: Hinges, centers: Floats) -> Floats:
    """Sum each centre's saving by position in the block, so that the loop vectorises."""
    columns, bounds, low, high, weights, form, cost_factor = blocks
    block_limits, limits, zeros_at, widths, slopes = hinges
    sums = np.zeros((len(centers), BLOCK_ROWS))
    scratch = np.empty(BLOCK_ROWS)
    for b in range(len(bounds) - 1):
        start, stop = bounds[b], bounds[b + 1]
        costs = scratch[: stop - start]
        limit, zero_at, width = limits[start:stop], zeros_at[start:stop], widths[start:stop]
        slope, weight = slopes[start:stop], weights[start:stop]
        for c in range(len(centers)):
            if _cost_to_box(centers[c], low[b], high[b], form) > block_limits[b]:
                continue
            _fill_costs(columns, start, centers[c], form, costs)
            sums_of_center = sums[c]
            for i in range(len(costs)):
                surplus = zero_at[i] - cost_factor * costs[i]
                ramp = min(surplus, width[i])
                saved = weight[i] * (surplus - ramp + 0.5 * ramp * (ramp * slope[i]))
                sums_of_center[i] += saved if costs[i] <= limit[i] else 0.0
    return sums


@kernel
def _add_served(
    blocks: Blocks,
    hinges: Hinges,
    centers: Floats,
    openings: Floats,
    first: int,
    last: int,
    shares: Floats,
) -> None:
    """Add to ``shares``, for the rows of some blocks, how far the centres serving them are open."""
    columns, bounds, low, high, _, form, cost_factor = blocks
    block_limits, limits, zeros_at, _, slopes = hinges
    scratch = np.empty(BLOCK_ROWS)
    for b in range(first, last):
        start, stop = bounds[b], bounds[b + 1]
        costs, out = scratch[: stop - start], shares[start:stop]
        limit, zero_at, slope = limits[start:stop], zeros_at[start:stop], slopes[start:stop]
        for c in range(len(centers)):
            if _cost_to_box(centers[c], low[b], high[b], form) > block_limits[b]:
                continue
            _fill_costs(columns, start, centers[c], form, costs)
            opened = openings[c]
            for i in range(len(costs)):
                share = opened * min((zero_at[i] - cost_factor * costs[i]) * slope[i], 1.0)
                out[i] += share if costs[i] <= limit[i] else 0.0
