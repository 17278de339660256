"""Compiled batches of perturbations on a swap table, accepted as in simulated annealing.

One takes microseconds, too few to call from Python. Each row has a penalty for going unserved,
which stands for being dropped. Where the unserved rows do not fit in the budget their penalties
rise, and with every perturbation they decay, so the search crosses infeasible solutions and learns
which rows are hard to serve. Only true costs decide what is accepted.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import allocation_free, subroutine
from lsfo_core.compute.rng import RngState, uniform
from lsfo_core.compute.simd import HUGE, WIDTH
from lsfo_core.model import budget as trimming
from lsfo_core.model.budget import (
    NEVER,
    Budget,
    drop_costliest,
    drop_unfair,
    kept_sum,
)
from lsfo_core.solvers.strict.matrix import fast_interchange as interchange
from lsfo_core.solvers.strict.matrix.cost_matrix import Costs
from lsfo_core.solvers.strict.matrix.fast_interchange import BARRED, SwapTable
from lsfo_core.solvers.strict.params import MatrixParams
from lsfo_core.solvers.strict.solution import log_centers

FLOAT32_ERROR = 1e-5  # of ``largest_sum``: more than rounding adds to a prediction


@dataclass
class Status:
    """The numbers of one chain."""

    base_penalty: float  # follows the trim threshold
    level: float  # what penalties decay towards: the base, or more while many rows are unserved
    low_penalty: float  # where a row of small radius may start instead; infinite for none
    n_fixed: int
    self_check: bool
    trim_threshold: float = 0.0
    violation: float = math.inf  # of the accepted centres
    cost: float = math.inf
    best_violation: float = math.inf
    best_cost: float = math.inf
    n_logged: int = 0
    work: float = 0.0
    perturbations: int = 0
    rises: int = 0
    largest_sum: float = 0.0  # of weighted penalties so far, which bounds every entry of a table
    wrong_predictions: int = 0  # swaps that missed theirs by more than rounding: a bug


class State(NamedTuple):
    """All that one chain reads and writes, besides the costs."""

    current: SwapTable
    accepted: SwapTable
    status: Status
    params: MatrixParams
    budget: Budget
    nearest_column: Indices  # (n,)
    max_fair_cost: Floats  # (n,)
    penalties: Floats  # (n,)
    log: Indices  # (steps, k): the best centres so far, as they came
    rng: RngState
    values: Floats  # scratch, like the rest
    left: Floats
    kinds: Kinds
    heap: Indices


@allocation_free
def begin(costs: Costs, state: State, rises: int) -> None:
    """Descend from the current centres, and accept the result."""
    _decay(state, 0.0)
    for row in range(len(state.penalties)):
        state.current.penalties[row] = state.penalties[row]
    state.status.work += interchange.rebuild(costs, state.current)
    _measure(state)
    _accept(state, *_descend(costs, state, np.inf, 2.0, rises))


@allocation_free
def anneal(costs: Costs, state: State, work: float, perturbations: int, temperature: float) -> None:
    """Move a random centre and descend, until either of the chain's counts is reached."""
    table, status, params, rng = state.current, state.status, state.params, state.rng
    k = len(table.centers)
    while status.work < work and status.perturbations < perturbations:
        status.perturbations += 1
        if status.level > status.base_penalty:
            status.level = max(params.decay * status.level, status.base_penalty)
        _decay(state, params.infeasible_decay if status.violation else params.decay)
        status.work += interchange.set_penalties(costs, table, state.penalties)
        moved = status.n_fixed + int(uniform(rng) * (k - status.n_fixed))
        former = table.centers[moved]
        column = _draw_column(state, moved if uniform(rng) < params.local_share else -1)
        if table.barred[column // WIDTH, column % WIDTH]:
            continue
        status.work += interchange.swap(costs, table, moved, column)[1]
        interchange.set_barred(table, former, BARRED)  # tabu, until the others have adapted
        _swap_downhill(costs, state, moved)
        interchange.set_barred(table, former, 0.0)
        cutoff = status.cost * (1 - temperature / k * math.log(uniform(rng)))
        rise = params.min_rise + params.extra_rise * uniform(rng)
        violation, cost = _descend(costs, state, cutoff, rise, params.rises)
        if status.violation or (not violation and cost < cutoff):
            if status.perturbations % params.rebuild_every < 2:
                status.work += interchange.rebuild(costs, table)
            _accept(state, violation, cost)
        else:
            status.work += interchange.copy(state.accepted, table)


@subroutine
def _descend(
    costs: Costs, state: State, cutoff: float, rise: float, rises: int
) -> tuple[float, float]:
    """Swap at rising penalties until the unserved rows fit, or the cutoff is out of reach."""
    first, penalties, status = state.current.first, state.penalties, state.status
    budget, paid, left, kinds = state.budget, state.values, state.left, state.kinds
    for _ in range(rises):
        _swap_downhill(costs, state, -1)
        status.work += 6 * len(first)
        for row in range(len(first)):
            paid[row] = min(first[row], penalties[row])
        kept, _ = trimming.trimmed_sum(paid, budget, status.base_penalty, left, kinds, state.heap)
        if kept > cutoff:
            return np.inf, np.inf
        if not drop_unfair(first, penalties, budget, left, kinds):
            break
        _raise_penalties(state, rise)
        status.work += interchange.set_penalties(costs, state.current, penalties)
    return _measure(state)


@subroutine
def _raise_penalties(state: State, rise: float) -> None:
    """Charge more of the unserved rows, marked in ``kinds``, whose allowance is overspent."""
    first, penalties = state.current.first, state.penalties
    status, params = state.status, state.params
    budget, left, unserved = state.budget, state.left, state.kinds
    low, n_raised, only_low = 0.99 * status.level, 0, False  # low penalties rise before any other
    if status.low_penalty < np.inf:
        for row in range(len(first)):
            only_low |= unserved[row] > 0 and penalties[row] < low
    for row in range(len(first)):
        is_due = unserved[row] and (penalties[row] < low or not only_low)
        if is_due and min(left[budget.groups[row]], left[-1]) < 0:
            enough = min(params.max_penalty * len(first) / budget.weights[row], first[row], HUGE)
            penalties[row] = max(penalties[row], min(penalties[row] * rise, enough))
            n_raised += 1
    if n_raised >= params.many_unserved and left[-1] < 0 and not only_low:
        highest = params.max_level * status.base_penalty
        status.level = min(status.level * rise**params.level_exponent, highest)
        _decay(state, 1.0)
    status.rises += 1


@subroutine
def _swap_downhill(costs: Costs, state: State, pinned: int) -> None:
    """Take the best swap until none gains. The centre ``pinned`` stays."""
    table, status, is_rebuilt = state.current, state.status, False
    least_gain = 1e-7 * len(state.penalties) / len(table.centers)  # of one cluster's cost
    if status.self_check:
        total = 0.0
        for row in range(len(costs.weights)):
            total += costs.weights[row] * table.penalties[row]
        status.largest_sum = max(status.largest_sum, total)
    for _ in range(100 + 10 * len(table.centers)):  # at huge penalties, rounding can close a circle
        status.work += 3 * table.least.size
        cutoff = -100 * least_gain
        moved, column, predicted = interchange.best_swap(table, status.n_fixed, pinned, cutoff)
        if moved < 0:
            return
        former = table.centers[moved]
        change, work = interchange.swap(costs, table, moved, column)
        status.work += work
        status.wrong_predictions += abs(change - predicted) > FLOAT32_ERROR * status.largest_sum
        if change < -least_gain:
            _measure(state)
            continue
        status.work += interchange.swap(costs, table, moved, former)[1]
        if is_rebuilt or change < 1e4 * least_gain:
            return
        status.work += interchange.rebuild(costs, table)
        is_rebuilt = True


@subroutine
def _measure(state: State) -> tuple[float, float]:
    """Return the true violation and cost, and log the centres if they are the best yet."""
    first, status, budget = state.current.first, state.status, state.budget
    limits, left, kinds, cost = state.values, state.left, state.kinds, np.inf
    for row in range(len(first)):
        limits[row] = 2 * HUGE  # only a row past its limit costs more
    violation = drop_unfair(first, limits, budget, left, kinds)
    status.work += 2 * len(first)
    if not violation:
        if left[-1] > 0:
            guess = trimming.GUESS * status.trim_threshold
            status.trim_threshold = drop_costliest(first, budget, left, guess, kinds, state.heap)
        cost = kept_sum(first, budget.weights, kinds)
    if violation < status.best_violation or cost < status.best_cost * (1 - 1e-9):
        status.best_violation, status.best_cost = violation, cost
        status.n_logged = log_centers(state.log, status.n_logged, state.current.centers)
    return violation, cost


@subroutine
def _accept(state: State, violation: float, cost: float) -> None:
    """Make the current centres, which were measured last, those that the chain returns to."""
    status, drift, threshold = state.status, state.params.drift, state.status.trim_threshold
    status.violation, status.cost = violation, cost
    has_drifted = not 1 - drift < status.base_penalty / threshold < 1 + drift
    if not violation and 0 < threshold < np.inf and has_drifted:
        is_raised, status.base_penalty = status.level > status.base_penalty, threshold
        status.level = max(status.level, threshold) if is_raised else threshold
    status.work += interchange.copy(state.current, state.accepted)


@subroutine
def _decay(state: State, share: float) -> None:
    """Let penalties sink towards their floors, keeping this share of their height above them."""
    penalties, level, snap = state.penalties, state.status.level, state.params.snap
    lowest = min(level, state.status.low_penalty)
    for row in range(len(penalties)):
        floor = max(state.max_fair_cost[row], lowest)
        floor = floor if state.budget.groups[row] == NEVER else min(floor, level)
        above = (penalties[row] - floor) * share
        penalties[row] = float(np.float32(floor + above if above > snap * floor else floor))


@subroutine
def _draw_column(state: State, center: int) -> int:
    """Draw a row near one centre, or for -1 any row by what it pays; return its nearest column."""
    table, running, border_odds, total = state.current, state.values, state.params.border_odds, 0.0
    for row in range(len(running)):
        if center >= 0:
            total += (table.nearest[row] == center) + border_odds * (table.runner_up[row] == center)
        else:
            total += state.budget.weights[row] * min(table.first[row], table.penalties[row])
        running[row] = total
    state.status.work += 4 * len(running)
    drawn, row = total * uniform(state.rng), 0
    while running[row] < drawn:
        row += 1
    return state.nearest_column[row]
