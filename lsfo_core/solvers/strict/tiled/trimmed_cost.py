"""The objective: what all rows pay, less the costliest that fit in the budget.

Only rows above their group's floor are listed and ranked. The last row to be dropped may go in
part, so with unequal weights the cost is a little low; the violation is exact. At a finite slope it
counts as 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine, unsigned
from lsfo_core.compute.simd import HUGE, WIDTH, broadcast, get, if_equal, put
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.kth_neighbor import select_top
from lsfo_core.model.budget import NEVER, violation_of
from lsfo_core.solvers.strict.params import HARD
from lsfo_core.solvers.strict.solution import log_centers
from lsfo_core.solvers.strict.tiled.layout import TiledProblem
from lsfo_core.solvers.strict.tiled.nearest_cache import DOUBT, NearestCache, summarize


@dataclass
class CostlyRow:
    """A row above its floor."""

    cost: float  # with the slope added past its limit
    paid: float  # that, or its penalty if less
    weight: float
    droppable: float  # the part of its weight that fits in its group's allowance
    group: int


class TrimmedCost(NamedTuple):
    """What is known of each group of the budget, and the best centres so far."""

    floors: Floats
    group_thresholds: Floats  # what a row pays where the group's own allowance runs out
    log: Indices  # (steps, k): the best centres, as they came
    costly: Sequence[CostlyRow]  # scratch, like the rest
    pairs: Floats  # (2, n + 1)
    left: Floats  # of each allowance


@subroutine
def update_objective(
    problem: TiledProblem, cache: NearestCache, trim: TrimmedCost, all_tiles: bool
) -> None:
    """Set the status from the tiles' summaries, and log the centres if they are the best yet.

    With ``all_tiles`` every tile is summed again, under floors a little below the last threshold.
    """
    status, params, far = cache.status, cache.params, problem.far_cost
    floors, group_thresholds = trim.floors, trim.group_thresholds
    allowances = problem.budget.allowances
    for group in range(len(floors) if all_tiles else 0):
        threshold = max(status.trim_threshold, group_thresholds[group])
        floors[group] = min(params.floor * threshold, far, 0.9 * status.penalty)
    while True:
        if all_tiles:
            _summarize_all(problem, cache, trim)
        size, below = _list_costly(problem, cache, trim)
        above, threshold = _drop(trim, allowances, size, True)
        all_tiles = False
        for group in range(NEVER + 1, len(floors)):  # a row below such a floor might be dropped
            if floors[group] > max(threshold, group_thresholds[group]):
                floors[group] *= params.lower_floor if floors[group] > 0.01 * far else 0.0
                all_tiles = True
        if not all_tiles:
            break

    is_hard, other = status.slope >= HARD, min(threshold, far)
    if threshold < status.penalty:
        other = min(status.penalty, params.high_threshold * max(threshold, far))
    violation = violation_of(trim.left) if is_hard else 0.0
    slack = whole_slack = allowances[-1] * (other - threshold)
    is_true_cost = not violation
    for row in trim.costly[:size]:
        slack += row.droppable * (max(row.paid - other, 0) - max(row.paid - threshold, 0))
        if row.paid < row.cost:  # it pays its penalty, which is only right if it is dropped
            least = max(threshold, group_thresholds[row.group])
            is_true_cost &= row.paid > least or (row.paid == least and is_hard and row.cost >= HUGE)
    cost = status.objective = (below + above) / problem.weight_unit
    status.trim_threshold, status.is_true_cost = threshold, is_true_cost
    status.slack = slack / problem.weight_unit
    is_spare = other > threshold and slack > params.spare_budget * whole_slack
    is_unlimited = max(status.penalty, threshold) >= HUGE
    status.other_threshold = threshold if is_spare or is_unlimited else other

    if violation:
        cost = np.inf
    elif not is_true_cost and (status.best_violation or cost < status.best_cost):
        for row in trim.costly[:size]:
            row.paid = row.cost
        cost = (below + _drop(trim, allowances, size, False)[0]) / problem.weight_unit
    if violation < status.best_violation or cost < status.best_cost:
        status.best_violation, status.best_cost = violation, cost
        status.n_logged = log_centers(trim.log, status.n_logged, cache.centers)


@inlined
def _summarize_all(problem: TiledProblem, cache: NearestCache, trim: TrimmedCost) -> None:
    floors, thresholds = trim.floors, trim.group_thresholds
    floors[NEVER], thresholds[NEVER] = 0.9 * cache.status.penalty, HUGE
    for tile in range(len(cache.tiles)):
        rows, near = problem.tiles.rows[tile], cache.tiles[tile]
        groups, floor, threshold = get(rows.group), broadcast(floors[NEVER]), broadcast(HUGE)
        for group in range(NEVER + 1, len(floors)):
            floor = if_equal(groups, broadcast(group), broadcast(floors[group]), floor)
            threshold = if_equal(groups, broadcast(group), broadcast(thresholds[group]), threshold)
        put(near.floor, floor)
        put(near.group_threshold, threshold)
        summarize(rows, near, cache.summaries[tile], cache.status.slope)
    cache.status.work += len(cache.tiles) * (2 + len(floors) / 4)


@inlined
def _list_costly(
    problem: TiledProblem, cache: NearestCache, trim: TrimmedCost
) -> tuple[int, float]:
    """List the costly rows, and charge the unfair ones to ``left``.

    Returns their number, and what all rows pay below their floors.
    """
    (weights, groups, allowances), left = problem.budget, trim.left
    for group in range(len(allowances)):
        left[group] = allowances[group]
    size, below, slope = 0, 0.0, cache.status.slope
    for tile in range(len(cache.tiles)):
        rows, near, summary = problem.tiles.rows[tile], cache.tiles[tile], cache.summaries[tile]
        lanes = summary.costly
        while lanes:
            lane = unsigned(simd.lowest_bit(lanes))
            lanes &= lanes - np.uint64(1)
            row = unsigned(problem.order[unsigned(tile * WIDTH) + lane])
            cost, limit = float(near.first[lane]), float(rows.limit[lane])
            if slope >= HARD and abs(cost - limit) <= DOUBT * limit:
                center = cache.centers[int(near.nearest[lane])]
                squared = squared_between(problem.X, row, problem.tiles.candidates, center)
                is_past = squared > problem.limits[row]
                cost = (1 + 2 * DOUBT) * limit if is_past else min(cost, limit)
                near.first[lane] = cost
                summarize(rows, near, summary, slope)
            weight, group, is_unfair = weights[row], unsigned(groups[row]), cost > limit
            left[group] -= weight * is_unfair
            left[-1] -= weight * (is_unfair & (group != NEVER))
            if is_unfair:
                steepness = slope * rows.steepness[lane]
                cost = HUGE if slope >= HARD else cost + steepness * (cost - limit)
            listed = trim.costly[unsigned(size)]
            listed.cost, listed.paid = cost, min(cost, near.penalty[lane])
            listed.weight, listed.group = weight, group
            size += cost > trim.floors[group]
        below += summary.paid
    cache.status.work += (size + len(cache.tiles)) / 3
    return size, below * problem.weight_unit


@subroutine
def _drop(trim: TrimmedCost, allowances: Floats, size: int, remember: bool) -> tuple[float, float]:
    """Drop the rows that pay most; return what the rest pay above their floors, and the threshold.

    First each group is held to its own allowance. ``remember`` keeps the thresholds of those.
    """
    costly = trim.costly[:size]
    for row in costly:
        row.droppable = row.weight * (row.group != NEVER)
    for group in range(NEVER + 1, len(trim.floors)):
        if allowances[group] < allowances[-1]:
            threshold, spare = _threshold(costly, group, allowances[group], trim.pairs)
            for row in costly:
                if row.group == group and row.paid <= threshold:
                    row.droppable = min(row.droppable, spare) * (row.paid == threshold)
                    spare -= row.droppable
            if remember:
                trim.group_thresholds[group] = threshold
    threshold, spare = _threshold(costly, -1, allowances[-1], trim.pairs)
    above = tied = 0.0
    for row in costly:
        kept = row.weight - row.droppable * (row.paid >= threshold)
        above += kept * row.paid - row.weight * trim.floors[row.group]
        tied += row.droppable * (row.paid == threshold)
    return above + max(tied - spare, 0.0) * threshold, threshold


@subroutine
def _threshold(
    costly: Sequence[CostlyRow], group: int, allowance: float, pairs: Floats
) -> tuple[float, float]:
    """Return the payment at which a group, or all for -1, fills an allowance, and what is left."""
    count, total = 0, 0.0
    for row in costly:
        if group < 0 or row.group == group:
            pairs[0, count], pairs[1, count] = row.paid, row.droppable
            count, total = count + 1, total + row.droppable
    threshold = select_top(pairs, count, total, allowance) if allowance else HUGE
    for row in costly:
        allowance -= row.droppable * ((row.paid > threshold) & ((group < 0) | (row.group == group)))
    return threshold, max(allowance, 0.0)
