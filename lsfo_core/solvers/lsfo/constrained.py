"""Algorithm 3, ConstrainedLS++: swaps with sampled candidates, the outliers fixed."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.model.trace import StepKind
from lsfo_core.solvers.lsfo.state import State
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.evaluation import Layout, Screen

BATCH = 64  # D² samples per step; the paper's single sample would end the search almost at once
MISSES = 3  # swaps that look good on the screen and are not, before a batch is given up


def constrained_ls(state: State) -> None:
    """Swap centres for sampled rows, never emptying a zone, until a whole batch gains nothing."""
    assignment, k = state.assignment, len(state.centers)
    while state.cost > 0:
        state.report()
        rows = find.stratified_sample(state.kept, find.SCREEN_ROWS, state.rng)
        candidates = find.unoccupied(
            assignment,
            state.sample_by_cost(rows, BATCH + k),
            find.near_means(assignment, state.kept, per_cluster=3),
        )
        screen = Screen(Layout(assignment, rows))
        if not len(candidates) or screen.cost == 0:
            return
        costs = screen.costs(candidates) * (state.cost / screen.cost)
        allowed = state.zones.allowed(state.centers, candidates)
        _record_refusal(state, candidates, costs, allowed)
        if not _take_swaps(state, candidates, np.where(allowed, costs, np.inf)):
            return


def _take_swaps(state: State, candidates: Indices, costs: Floats) -> bool:
    """Try each centre's best candidate, cheapest first. One swap seldom spoils another's gain."""
    best, least = costs.argmin(axis=0), costs.min(axis=0)
    start, cutoff, misses = state.cost, state.cutoff, 0
    for center_index in np.argsort(least, kind="stable").tolist():
        row = int(candidates[best[center_index]])
        if least[center_index] >= cutoff or misses == MISSES + len(least) // 10:
            break
        if (
            state.assignment.squared[row] == 0
            or state.zones.emptied(state.centers, center_index, row) >= 0
        ):
            continue
        cost = state.problem.cost(state.assignment.after_swap(center_index, row), state.kinds)
        if cost < state.cutoff:
            state.move(1, cost, center_index, row)
        else:
            misses += 1
    return state.cost < start


def _record_refusal(state: State, candidates: Indices, costs: Floats, allowed: Mask) -> None:
    """If the batch's cheapest swap would empty a zone, trace that, once per centre and zone."""
    best, center_index = divmod(int(costs.argmin()), costs.shape[1])
    if allowed[best, center_index] or costs[best, center_index] >= state.cutoff:
        return
    row = int(candidates[best])
    zone = state.zones.emptied(state.centers, center_index, row)
    if (center_index, zone) in state.refused:
        return
    cost = state.problem.cost(state.assignment.after_swap(center_index, row), state.kinds)
    if cost < state.cutoff:
        state.refused.add((center_index, zone))
        swap = {"slot": center_index, "row_out": int(state.centers[center_index]), "row_in": row}
        state.record(StepKind.REFUSED, stage=1, refused_cost=cost, zone=zone, **swap)
