"""The objective while the limits are soft: what all rows pay but the dearest that fit the budget.

Only rows above their group's floor are listed and ranked. The last row to be dropped may go in
part, so with unequal weights the cost is a little low; the excess is exact.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine, unsigned
from lsfo_core.compute.simd import WIDTH, broadcast, if_equal, read, write
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.kth_neighbor import select_top
from lsfo_core.model.budget import NEVER, violation_of
from lsfo_core.solvers.strict.tiles.ground import CAP, GROUP, HUGE, STEEP, Ground
from lsfo_core.solvers.strict.tiles.stance import (
    BEST_COST,
    BEST_EXCESS,
    CEILING,
    DEAR,
    DOUBT,
    EDGE,
    FIRST,
    FLOOR,
    HARD,
    IS_TRUE,
    LEVEL,
    LIFT,
    LOGGED,
    PRICE,
    SLACK,
    SLOPE,
    SLOT,
    VALUE,
    WORK,
    Stance,
    recount,
)

ROOMY = 0.5  # with this share of the budget to spare, no move is tried at a higher ceiling
LOG = 24  # the most steps that a descent adds to a trace
_PAID, _COST, _WEIGHT, _GROUP, _FITS, _FACTS = range(6)  # the lines of ``dear``


class Till(NamedTuple):
    """The dear rows, and the best centres so far."""

    floors: Floats  # of each group
    lifts: Floats  # of each group: what a row pays where the group's own room runs out
    log: Indices  # (LOG, k): the best centres, as they came
    dear: Floats  # scratch, like the rest; pages that are never touched cost nothing
    work: Floats
    left: Floats


def new_till(ground: Ground, k: int) -> Till:
    """Return a till that has counted nothing."""
    n, n_groups = len(ground.X) + 1, len(ground.budget.allowances) - 1
    scratch = np.empty((_FACTS, n)), np.empty((2, n)), np.empty(n_groups + 1)
    return Till(np.zeros(n_groups), np.zeros(n_groups), np.zeros((LOG, k), np.int64), *scratch)


@subroutine
def tally(ground: Ground, stance: Stance, till: Till, anew: bool) -> None:
    """Set the figures from the tiles' sums, and log the centres if they are the best yet.

    ``anew`` counts every tile again, with floors a little below where the budget last ran out.
    """
    figures, allowances, (floors, lifts, log, dear, _, left) = (
        stance.figures,
        ground.budget.allowances,
        till,
    )
    for group in range(len(floors) if anew else 0):
        edge = max(figures[EDGE], lifts[group])
        floors[group] = min(0.8 * edge, ground.typical, 0.9 * figures[LEVEL])
    while True:
        if anew:
            _recount_all(ground, stance, till)
        size, whole = _list(ground, stance, till)
        above, edge = _trim(till, allowances, size, _PAID)
        anew = False
        for group in range(NEVER + 1, len(floors)):  # a row below such a floor might be dropped
            if floors[group] > max(edge, lifts[group]):
                floors[group] *= 0.7 if floors[group] > 0.01 * ground.typical else 0.0
                anew = True
        if not anew:
            break

    level, is_hard = figures[LEVEL], figures[SLOPE] >= HARD
    other = min(level, 3 * max(edge, ground.typical)) if edge < level else min(edge, ground.typical)
    slack, excess = allowances[-1] * (other - edge), violation_of(left) if is_hard else 0.0
    is_true = not excess
    for i in range(size):
        paid = dear[_PAID, i]
        slack += dear[_FITS, i] * (max(paid - other, 0) - max(paid - edge, 0))
        if paid < dear[_COST, i]:  # it pays its price, which is only right if it is dropped
            bar = max(edge, lifts[int(dear[_GROUP, i])])
            is_true &= paid > bar or (paid == bar and is_hard and dear[_COST, i] >= HUGE)
    cost = figures[VALUE] = (whole + above) / ground.heavy
    figures[EDGE], figures[IS_TRUE], figures[SLACK] = edge, is_true, slack / ground.heavy
    is_idle = other > edge and slack > ROOMY * allowances[-1] * (other - edge)
    figures[CEILING] = edge if is_idle or max(level, edge) >= HUGE else other

    if excess < figures[BEST_EXCESS] or (not excess and cost < figures[BEST_COST]):
        if not is_true:
            cost = (
                np.inf
                if excess
                else (whole + _trim(till, allowances, size, _COST)[0]) / ground.heavy
            )
        if excess < figures[BEST_EXCESS] or cost < figures[BEST_COST]:
            figures[BEST_EXCESS], figures[BEST_COST] = excess, cost
            step = min(int(figures[LOGGED]), len(log) - 1)
            for slot in range(len(stance.centers)):
                log[step, slot] = stance.centers[slot]
            figures[LOGGED] = step + 1


@inlined
def _recount_all(ground: Ground, stance: Stance, till: Till) -> None:
    floors, lifts, lines = till.floors, till.lifts, stance.lines
    floors[NEVER], lifts[NEVER] = 0.9 * stance.figures[LEVEL], HUGE
    for tile in range(len(lines)):
        groups, floor, lift = (
            read(ground.terms, tile, GROUP),
            broadcast(floors[NEVER]),
            broadcast(HUGE),
        )
        for group in range(NEVER + 1, len(floors)):
            floor = if_equal(groups, broadcast(group), broadcast(floors[group]), floor)
            lift = if_equal(groups, broadcast(group), broadcast(lifts[group]), lift)
        write(lines, tile, FLOOR, floor)
        write(lines, tile, LIFT, lift)
        recount(ground.terms, stance, tile)
    stance.figures[WORK] += len(lines) * (2 + len(floors) / 4)


@inlined
def _list(ground: Ground, stance: Stance, till: Till) -> tuple[int, float]:
    """List the dear rows, and charge the unfair ones to ``left``.

    Returns their number, and what all rows pay below their floors.
    """
    (weights, groups, allowances), dear, left = ground.budget, till.dear, till.left
    centers, lines, words, sums, figures = stance
    for group in range(len(allowances)):
        left[group] = allowances[group]
    size, whole, slope = 0, 0.0, figures[SLOPE]
    for tile in range(len(lines)):
        bits = words[DEAR, tile]
        while bits:
            lane = np.uint64(simd.lowest_bit(bits))
            bits &= bits - np.uint64(1)
            row = unsigned(ground.rows[np.uint64(tile * WIDTH) + lane])
            cost, cap = float(lines[tile, FIRST, lane]), float(ground.terms[tile, CAP, lane])
            if slope >= HARD and abs(cost - cap) <= DOUBT * cap:
                center = centers[int(lines[tile, SLOT, lane])]
                squared = squared_between(ground.X, row, ground.frame.spots, center)
                cost = (1 + 2 * DOUBT) * cap if squared > ground.limits[row] else min(cost, cap)
                lines[tile, FIRST, lane] = cost
                recount(ground.terms, stance, tile)
            weight, group, is_unfair = weights[row], unsigned(groups[row]), cost > cap
            left[group] -= weight * is_unfair
            left[-1] -= weight * (is_unfair & (group != NEVER))
            if is_unfair:
                steep = slope * ground.terms[tile, STEEP, lane]
                cost = HUGE if slope >= HARD else cost + steep * (cost - cap)
            dear[_PAID, size], dear[_COST, size] = min(cost, lines[tile, PRICE, lane]), cost
            dear[_WEIGHT, size], dear[_GROUP, size] = weight, group
            size += cost > till.floors[group]
        whole += sums[tile]
    figures[WORK] += (size + len(lines)) / 3
    return size, whole * ground.heavy


@subroutine
def _trim(till: Till, allowances: Floats, size: int, line: int) -> tuple[float, float]:
    """Drop the dearest by one line; return what that adds to the tiles' sums, and the edge.

    First each group is held to its own room, which sets its lift and how much of each row fits.
    """
    floors, lifts, _, dear, work, _ = till
    for i in range(size):
        dear[_FITS, i] = dear[_WEIGHT, i] * (dear[_GROUP, i] != NEVER)
    for group in range(NEVER + 1, len(floors)):
        if allowances[group] < allowances[-1]:
            lift, spare = _cut(dear, size, line, group, allowances[group], work)
            for i in range(size):
                if dear[_GROUP, i] == group and dear[line, i] <= lift:
                    dear[_FITS, i] = min(dear[_FITS, i], spare) * (dear[line, i] == lift)
                    spare -= dear[_FITS, i]
            lifts[group] = lift if line == _PAID else lifts[group]
    edge, spare = _cut(dear, size, line, -1, allowances[-1], work)
    added = tied = 0.0
    for i in range(size):
        value, weight, fits = dear[line, i], dear[_WEIGHT, i], dear[_FITS, i]
        added += (weight - fits * (value >= edge)) * value - weight * floors[int(dear[_GROUP, i])]
        tied += fits * (value == edge)
    return added + max(tied - spare, 0.0) * edge, edge


@subroutine
def _cut(
    dear: Floats, size: int, line: int, group: int, room: float, work: Floats
) -> tuple[float, float]:
    """Return the value at which a group, or all for -1, fills a room; and the room left at it."""
    count, total = 0, 0.0
    for i in range(size):
        if group < 0 or dear[_GROUP, i] == group:
            work[0, count], work[1, count] = dear[line, i], dear[_FITS, i]
            count, total = count + 1, total + dear[_FITS, i]
    cut = select_top(work, count, total, room) if room else HUGE
    for i in range(size):
        room -= dear[_FITS, i] * (
            (dear[line, i] > cut) & ((group < 0) | (dear[_GROUP, i] == group))
        )
    return cut, max(room, 0.0)
