"""Iterated local search on a ledger: kick a centre, swap downhill, keep or undo.

Each row has a price for going unserved, fair or far. Where the unserved rows do not fit in the
budget their prices rise, and they sink again with every kick, so the walk crosses infeasible ground
and learns which rows are hard to serve. Only true costs decide what is kept.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import allocation_free, inlined, subroutine
from lsfo_core.compute.rng import RngState, uniform
from lsfo_core.compute.simd import WIDTH
from lsfo_core.model.budget import NEVER, Budget, drop_costliest, drop_unfair, kept_sum
from lsfo_core.solvers.strict.prices import drop_and_add
from lsfo_core.solvers.strict.table import ledger as book
from lsfo_core.solvers.strict.table.costs import DEAREST, Costs
from lsfo_core.solvers.strict.table.ledger import BARRED, FIRST, PRICE, SECOND, Ledger

# A walk's figures: the standing of its best and its kept centres; the edge of the budget, the price
# level at rest and now, and the least price on a soft walk; and its counters.
BEST_EXCESS, BEST_COST, EXCESS, COST, EDGE, BASE, LEVEL, SOFT = range(8)
WORK, KICKS, RISES, LAST_GAIN, LOGGED, FIGURES = range(8, 14)
CROWD = 20  # when so many rows overfill the budget, the next could be any: all prices rise
ROUNDS = 12  # of rising prices after one kick
DECISIVE = 1e3  # a row that pays this many times the whole cost need pay no more
REBUILD = 64  # kicks between rebuilds


class Walk(NamedTuple):
    """All that one walk reads and writes, besides the costs."""

    now: Ledger
    kept: Ledger
    budget: Budget
    columns: Indices  # (n,): the column nearest each row
    floors: Floats  # (n,): the most that each row can fairly pay
    prices: Floats  # (n,)
    figures: Floats
    log: Indices  # (steps, k): the best centres so far, as they came
    rng_state: RngState
    values: Floats  # scratch, like the rest
    left: Floats
    kinds: Kinds
    heap: Indices


@allocation_free
def begin(costs: Costs, walk: Walk, n_fixed: int, rounds: int) -> None:
    """Descend from the centres in ``walk.now``, and keep the result."""
    _ease(walk, 0.0)
    for row in range(len(walk.prices)):
        walk.now.paying[PRICE, row] = walk.prices[row]
    walk.figures[WORK] += book.rebuild(costs, walk.now)
    _judge(walk)
    _keep(walk, *_settle(costs, walk, n_fixed, np.inf, 2.0, rounds))


@allocation_free
def wander(costs: Costs, walk: Walk, n_fixed: int, work: float, heat: float, kicks: int) -> None:
    """Kick until the work or the count of kicks is reached.

    A loss of about ``heat`` times one cluster's cost is accepted.
    """
    now, figures, k = walk.now, walk.figures, len(walk.now.centers)
    while figures[WORK] < work and figures[KICKS] < kicks:
        figures[KICKS] += 1
        if figures[LEVEL] > figures[BASE]:
            figures[LEVEL] = max(0.8 * figures[LEVEL], figures[BASE])
        _ease(walk, 0.97 if figures[EXCESS] else 0.8)
        figures[WORK] += book.reprice(costs, now, walk.prices)
        slot = n_fixed + int(uniform(walk.rng_state) * (k - n_fixed))
        former = now.centers[slot]
        column = _landing(walk, slot if uniform(walk.rng_state) < 0.5 else -1)
        if now.barred[column // WIDTH, column % WIDTH]:
            continue
        figures[WORK] += book.swap(costs, now, slot, column)[1]
        book.set_barred(now, former, BARRED)
        _descend(costs, walk, n_fixed, slot)
        _release(now, former)
        bar = figures[COST] * (1 - heat / k * math.log(uniform(walk.rng_state)))
        rise = 1.2 + 1.5 * uniform(walk.rng_state)
        excess, cost = _settle(costs, walk, n_fixed, bar, rise, ROUNDS)
        if figures[EXCESS] or (not excess and cost < bar):
            if figures[KICKS] % REBUILD < 2:
                figures[WORK] += book.rebuild(costs, now)
            _keep(walk, excess, cost)
        else:
            figures[WORK] += book.copy(walk.kept, now)


@subroutine
def _settle(
    costs: Costs, walk: Walk, n_fixed: int, bar: float, rise: float, rounds: int
) -> tuple[float, float]:
    """Descend at rising prices until the unserved rows fit, or a cost below ``bar`` is hopeless."""
    first, prices, budget = walk.now.paying[FIRST], walk.prices, walk.budget
    left, kinds, values, figures = walk.left, walk.kinds, walk.values, walk.figures
    for _ in range(rounds):
        _descend(costs, walk, n_fixed, -1)
        walk.figures[WORK] += 6 * len(first)
        for row in range(len(first)):
            values[row] = min(first[row], prices[row])
        guess = 0.8 * figures[BASE]
        if drop_and_add(values, budget, guess, left, kinds, walk.heap)[0] > bar:
            return np.inf, np.inf
        if not drop_unfair(first, prices, budget, left, kinds):
            break
        crowd, bargains = 0, False  # prices below the level rise before any other does
        for row in range(len(first) if figures[SOFT] < np.inf else 0):
            bargains |= kinds[row] > 0 and prices[row] < 0.99 * figures[LEVEL]
        for row in range(len(first)):
            is_due = not bargains or prices[row] < 0.99 * figures[LEVEL]
            if kinds[row] and is_due and min(left[budget.groups[row]], left[-1]) < 0:
                enough = min(DECISIVE * len(first) / budget.weights[row], first[row], DEAREST)
                prices[row] = max(prices[row], min(prices[row] * rise, enough))
                crowd += 1
        if crowd >= CROWD and left[-1] < 0 and not bargains:
            figures[LEVEL] = min(figures[LEVEL] * rise**0.7, 30 * figures[BASE])
            _ease(walk, 1.0)
        figures[RISES] += 1
        walk.figures[WORK] += book.reprice(costs, walk.now, prices)
    return _judge(walk)


@subroutine
def _descend(costs: Costs, walk: Walk, n_fixed: int, pinned: int) -> None:
    """Take the best swap until none gains."""
    now, figures, is_fresh = walk.now, walk.figures, False
    least_gain = 1e-7 * len(walk.prices) / len(now.centers)  # a row costs about 1
    for _ in range(100 + 10 * len(now.centers)):  # at huge prices, rounding can close a circle
        figures[WORK] += 3 * now.least.size
        slot, column = book.best_swap(now, n_fixed, pinned, -100 * least_gain)
        if slot < 0:
            return
        former = now.centers[slot]
        change, work = book.swap(costs, now, slot, column)
        figures[WORK] += work
        if change < -least_gain:
            _judge(walk)
            continue
        figures[WORK] += book.swap(costs, now, slot, former)[1]  # rounding errors misled us
        if is_fresh or change < 1e4 * least_gain:
            return
        figures[WORK] += book.rebuild(costs, now)
        is_fresh = True


@subroutine
def _judge(walk: Walk) -> tuple[float, float]:
    """Return the true excess and cost, and log the centres if they are the best yet."""
    first, figures, kinds, cost = walk.now.paying[FIRST], walk.figures, walk.kinds, np.inf
    for row in range(len(first)):
        walk.values[row] = 2 * DEAREST
    excess = drop_unfair(first, walk.values, walk.budget, walk.left, kinds)
    figures[WORK] += 2 * len(first)
    if not excess:
        if walk.left[-1] > 0:
            guess = 0.8 * figures[EDGE]
            figures[EDGE] = drop_costliest(first, walk.budget, walk.left, guess, kinds, walk.heap)
        cost = kept_sum(first, walk.budget.weights, kinds)
    if excess < figures[BEST_EXCESS] or cost < figures[BEST_COST] * (1 - 1e-9):
        if excess < figures[BEST_EXCESS] or cost < figures[BEST_COST] * (1 - 1e-5):
            figures[LAST_GAIN] = figures[KICKS]
        figures[BEST_EXCESS], figures[BEST_COST] = excess, cost
        step = min(int(figures[LOGGED]), len(walk.log) - 1)
        for slot in range(walk.log.shape[1]):
            walk.log[step, slot] = walk.now.centers[slot]
        figures[LOGGED] = step + 1
    return excess, cost


@subroutine
def _keep(walk: Walk, excess: float, cost: float) -> None:
    """Make the present centres, which were judged last, those that the walk returns to."""
    figures = walk.figures
    figures[EXCESS], figures[COST] = excess, cost
    # Every price follows the edge, which is as dear as a rebuild: do so only when it has drifted.
    if not excess and 0 < figures[EDGE] < np.inf and not 0.9 < figures[BASE] / figures[EDGE] < 1.1:
        is_lifted, figures[BASE] = figures[LEVEL] > figures[BASE], figures[EDGE]
        figures[LEVEL] = max(figures[LEVEL], figures[EDGE]) if is_lifted else figures[EDGE]
    figures[WORK] += book.copy(walk.now, walk.kept)


@subroutine
def _ease(walk: Walk, share: float) -> None:
    """Let prices sink towards the edge, keeping this share of their height above it."""
    prices, level = walk.prices, walk.figures[LEVEL]
    for row in range(len(prices)):
        floor = max(walk.floors[row], min(level, walk.figures[SOFT]))
        floor = floor if walk.budget.groups[row] == NEVER else min(floor, level)
        above = (prices[row] - floor) * share
        prices[row] = float(np.float32(floor + above if above > 0.05 * floor else floor))


@subroutine
def _landing(walk: Walk, slot: int) -> int:
    """Draw a row near one slot, or anywhere with dear rows more likely; return its column."""
    serving, paying, total = walk.now.serving, walk.now.paying, 0.0
    for row in range(len(walk.values)):
        if slot >= 0:
            total += (serving[FIRST, row] == slot) + 0.3 * (serving[SECOND, row] == slot)
        else:
            total += walk.budget.weights[row] * min(paying[FIRST, row], paying[PRICE, row])
        walk.values[row] = total
    walk.figures[WORK] += 4 * len(walk.values)
    drawn, row = total * uniform(walk.rng_state), 0
    while walk.values[row] < drawn:
        row += 1
    return walk.columns[row]


@inlined
def _release(ledger: Ledger, column: int) -> None:
    """Let a column open again, unless it is open."""
    for center in ledger.centers:
        if center == column:
            return
    book.set_barred(ledger, column, 0.0)
