"""Stages 2 and 3 of LSFO: moves that discard far(S), with or without a swap.

S is the centres, Z the outliers and far(S) the m rows farthest from S. Stage 2 moves to
(S, Z ∪ far(S)), and stage 3 to (S', Z ∪ far(S')) for the best single swap S'. Swaps are pruned by
lower bounds against a cutoff, and only those that are left are evaluated exactly.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.model.budget import kept_sum
from lsfo_core.solvers.lsfo.state import State
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.evaluation import Layout, Screen

SAMPLE = 256  # candidates in a sampled stage 3
SAMPLED_TRIES = 12  # of which this many swaps are evaluated exactly
SLICE = 4096  # candidates screened between two reports of progress
BATCH_CELLS = 1 << 21  # swaps times rows that are bounded in one go
WEIGHT_BEYOND = (0.85, 0.93, 0.98)  # with weights, the share of m beyond each screen's cap

BoundedSwap = tuple[float, int, int]  # a lower bound on the move, the row and the centre index


class Move(NamedTuple):
    """``row`` replaces a centre (both are -1 in stage 2), and the rows ``dropped`` leave."""

    cost: float
    center_index: int
    row: int
    dropped: Indices


def discard_move(state: State, budget: float, center_index: int = -1, row: int = -1) -> Move:
    """Return the move to (S, Z ∪ far(S)), after any swap given. At most ``budget`` is dropped."""
    assignment, problem = state.assignment, state.problem
    squared = assignment.squared if center_index < 0 else assignment.after_swap(center_index, row)
    far = problem.costliest(squared)
    dropped = far[state.kinds[far] == 0]
    if problem.row_weights[dropped].sum() > budget:
        keys = np.zeros(len(squared))
        keys[dropped] = squared[dropped]
        dropped = problem.costliest(keys, budget)
    kinds = state.kinds.copy()
    kinds[dropped] = 1
    return Move(problem.cost(squared, kinds), center_index, row, dropped)


def best_swap_move(
    state: State, m: float, budget: float, cutoff: float, exhaustive: bool
) -> Move | None:
    """Return the cheapest (S', Z ∪ far(S')) over single swaps, if it costs less than ``cutoff``."""
    if exhaustive:
        rows, candidates = state.kept, _all_candidates(state)
    else:
        rows = find.stratified_sample(state.kept, find.SCREEN_ROWS, state.rng)
        candidates = _sampled_candidates(state, rows)
    several = exhaustive and state.problem.weights is not None
    shares = WEIGHT_BEYOND if several else WEIGHT_BEYOND[:1]
    screens = [_Bounds(state, rows, m, budget, share) for share in shares]
    promising: list[BoundedSwap] = []
    for start in range(0, len(candidates), SLICE):
        state.progress("Trying swaps that discard more rows", start / len(candidates))
        some = candidates[start : start + SLICE]
        least = np.max([bounds.of(some) for bounds in screens], axis=0)
        which, center_indices = np.nonzero(
            (least < cutoff) & state.zones.allowed(state.centers, some)
        )
        promising += zip(
            least[which, center_indices].tolist(),
            some[which].tolist(),
            center_indices.tolist(),
            strict=True,
        )

    promising.sort()
    if not exhaustive:
        promising = promising[:SAMPLED_TRIES]
    best, size = None, max(1, BATCH_CELLS // len(state.kinds))
    for start in range(0, len(promising), size):
        batch = [swap for swap in promising[start : start + size] if swap[0] < cutoff]
        if not batch:
            break
        state.report()
        if len(batch) > SAMPLED_TRIES:
            batch = _tightened(state, m, budget, batch)
        for bound, row, center_index in batch:
            if (
                bound < cutoff
                and (move := discard_move(state, budget, center_index, row)).cost < cutoff
            ):
                best, cutoff = move, move.cost
    return best


def _tightened(
    state: State, m: float, budget: float, swaps: list[BoundedSwap]
) -> list[BoundedSwap]:
    """Raise many bounds at once, to the moves' costs but for rounding and ties in far(S').

    With a large m, thousands of swaps pass the screen. Evaluated one by one, each would wait
    several times for the interpreter's lock on a busy server.
    """
    _, rows, center_indices = (np.array(column) for column in zip(*swaps, strict=True))
    least = state.assignment.least_after_drops(state.kinds, center_indices, rows, m, min(m, budget))
    return list(zip(least.tolist(), rows.tolist(), center_indices.tolist(), strict=True))


def _all_candidates(state: State) -> Indices:
    firsts, _ = distinct_rows(state.assignment.X, state.kept, len(state.kept))
    return find.unoccupied(state.assignment, firsts)


def _sampled_candidates(state: State, rows: Indices) -> Indices:
    assignment, rng = state.assignment, state.rng
    return find.unoccupied(
        assignment,
        state.sample_by_cost(rows, SAMPLE // 2),
        find.stratified_sample(rows, SAMPLE // 2, rng),
        find.near_targets(assignment, state.kept, assignment.points, per_cluster=8),
    )


class _Bounds:
    """Lower bounds on moves. If ``rows`` is only a sample of the kept rows, estimates of them.

    For any τ, dropping r rows leaves a cost of at least Σ min(d², τ) − r·τ. Take for τ the present
    trim threshold, the least cost in far(S). If the new threshold is at most τ, every old outlier
    beyond τ is in far(S') and takes one of its m places; if it is above τ, only kept rows beyond τ
    can leave. So r is at most the larger of (m − old outliers beyond τ) and (kept rows beyond τ).
    With weights, an old outlier may be passed over, so it surely takes its place only if all the
    weight beyond τ fits in m.
    """

    def __init__(self, state: State, rows: Indices, m: float, budget: float, share: float) -> None:
        assignment, problem = state.assignment, state.problem
        costs, self.weighted = problem.costs(assignment.squared), problem.weights is not None
        self.m, self.most = m, min(m, budget)
        trim_threshold = np.inf
        if self.most:
            far = problem.costliest(costs)
            if self.weighted:  # a little short of m, so that after most swaps all still fits
                far = far[np.argsort(-costs[far])]
                far = far[: 1 + np.searchsorted(problem.row_weights[far].cumsum(), share * m)]
            trim_threshold = float(costs[far].min(initial=np.inf))
        # The margins make float32 rounding count too many kept rows and too few old outliers.
        self.cap = trim_threshold * (1 - 1e-4)
        self.kept = Screen(Layout(assignment, rows, trim_threshold), self.cap)
        self.scale = len(state.kept) / len(rows)
        self.shift = 0.0
        if len(rows) < len(state.kept):  # remove the sample's error at the present centres
            capped = kept_sum(np.minimum(costs, self.cap), problem.row_weights, state.kinds)
            self.shift = capped - self.scale * self.kept.cost
        outliers = Layout(assignment, np.flatnonzero(state.kinds), trim_threshold)
        self.old = Screen(outliers, trim_threshold * (1 + 1e-4))
        self.old_at_most = Screen(outliers, self.cap) if self.weighted else None

    def of(self, candidates: Indices) -> Floats:
        """Return a bound for each swap, shape (c, k)."""
        costs, beyond = self.kept.costs_and_capped(candidates)
        costs = self.scale * (costs - self.kept.error * (costs + self.kept.cost)) + self.shift
        if self.cap == np.inf:
            return costs
        unused_budget = self.m - self.old.costs_and_capped(candidates)[1]
        if self.old_at_most is None:
            leaving = np.maximum(unused_budget, self.scale * beyond)
        else:
            slack = 1e-4 * self.m  # for weights summed in float32
            all_beyond = self.scale * beyond + self.old_at_most.costs_and_capped(candidates)[1]
            leaving = np.where(all_beyond + slack <= self.m, unused_budget + slack, self.m)
        return costs - np.minimum(leaving, self.most) * self.cap
