"""Stages 2 and 3 of LSFO: offers that discard far(S), with or without a swap."""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.model.budget import kept_sum
from lsfo_core.solvers.lsfo.state import State
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.evaluation import Layout, Screen

SAMPLE = 256  # candidates in a sampled stage 3
SAMPLED_TRIES = 12  # of which this many swaps are priced exactly
SLICE = 4096  # candidates screened between two reports of progress
BATCH_CELLS = 1 << 21  # swaps times rows that are bounded in one go
WEIGHT_BEYOND = (0.85, 0.93, 0.98)  # with weights, the share of m beyond each screen's price

Hopeful = tuple[float, int, int]  # a swap: a bound on its offer, the row and the slot


class Offer(NamedTuple):
    """A move: ``row`` takes ``slot`` (both -1 in stage 2) and the rows ``dropped`` leave."""

    cost: float
    slot: int
    row: int
    dropped: Indices


def discard_offer(state: State, room: float, slot: int = -1, row: int = -1) -> Offer:
    """Price (S, Z ∪ far(S)) exactly, after the swap if one is given. At most ``room`` goes."""
    assignment, problem = state.assignment, state.problem
    squared = assignment.squared if slot < 0 else assignment.after_swap(slot, row)
    far = problem.costliest(squared)
    dropped = far[state.kinds[far] == 0]
    if problem.row_weights[dropped].sum() > room:
        keys = np.zeros(len(squared))
        keys[dropped] = squared[dropped]
        dropped = problem.costliest(keys, room)
    kinds = state.kinds.copy()
    kinds[dropped] = 1
    return Offer(problem.cost(squared, kinds), slot, row, dropped)


def best_swap_offer(
    state: State, m: float, room: float, bar: float, exhaustive: bool
) -> Offer | None:
    """Return the cheapest (S', Z ∪ far(S')) over single swaps, if it costs less than ``bar``."""
    rows = (
        state.kept
        if exhaustive
        else find.stratified_sample(state.kept, find.SCREEN_ROWS, state.rng)
    )
    candidates = _all_candidates(state) if exhaustive else _sampled_candidates(state, rows)
    several = exhaustive and state.problem.weights is not None
    screens = [_Bounds(state, rows, m, room, s) for s in WEIGHT_BEYOND[: None if several else 1]]
    hopeful: list[Hopeful] = []
    for start in range(0, len(candidates), SLICE):
        state.progress("Trying swaps that discard more rows", start / len(candidates))
        some = candidates[start : start + SLICE]
        least = np.max([bounds.of(some) for bounds in screens], axis=0)
        which, slots = np.nonzero((least < bar) & state.zones.allowed(state.centers, some))
        hopeful += zip(
            least[which, slots].tolist(), some[which].tolist(), slots.tolist(), strict=True
        )

    hopeful = sorted(hopeful)[: None if exhaustive else SAMPLED_TRIES]
    best, size = None, max(1, BATCH_CELLS // len(state.kinds))
    for start in range(0, len(hopeful), size):
        batch = [swap for swap in hopeful[start : start + size] if swap[0] < bar]
        if not batch:
            break
        state.report()
        if len(batch) > SAMPLED_TRIES:
            batch = _tightened(state, m, room, batch)
        for bound, row, slot in batch:
            if bound < bar and (offer := discard_offer(state, room, slot, row)).cost < bar:
                best, bar = offer, offer.cost
    return best


def _tightened(state: State, m: float, room: float, swaps: list[Hopeful]) -> list[Hopeful]:
    """Raise many bounds at once, to the offers' costs but for rounding and ties at far(S')'s edge.

    With a large m, thousands of swaps pass the screen. Priced one by one, each would wait several
    times for the interpreter's lock on a busy server.
    """
    _, rows, slots = (np.array(column) for column in zip(*swaps, strict=True))
    least = state.assignment.least_after_drops(state.kinds, slots, rows, m, min(m, room))
    return list(zip(least.tolist(), rows.tolist(), slots.tolist(), strict=True))


def _all_candidates(state: State) -> Indices:
    firsts, _ = distinct_rows(state.assignment.X, state.kept, len(state.kept))
    return find.unoccupied(state.assignment, firsts)


def _sampled_candidates(state: State, rows: Indices) -> Indices:
    assignment, rng = state.assignment, state.rng
    return find.unoccupied(
        assignment,
        state.dear_rows(rows, SAMPLE // 2),
        find.stratified_sample(rows, SAMPLE // 2, rng),
        find.near_targets(assignment, state.kept, assignment.points, per_cluster=8),
    )


class _Bounds:
    """Lower bounds on offers. If ``rows`` is only a sample of the kept rows, estimates of them.

    For any τ, dropping r rows leaves a cost of at least Σ min(d², τ) − r·τ. Take for τ the present
    edge of far(S). If the new edge is at most τ, every old outlier beyond τ is in far(S') and takes
    one of its m places; if it is above τ, only kept rows beyond τ can leave. So r is at most the
    larger of (m − old outliers beyond τ) and (kept rows beyond τ). With weights, an old outlier
    may be passed over, so it surely takes its place only if all the weight beyond τ fits in m.
    """

    def __init__(self, state: State, rows: Indices, m: float, room: float, share: float) -> None:
        assignment, problem = state.assignment, state.problem
        paid, self.weighted = problem.costs(assignment.squared), problem.weights is not None
        self.m, self.most = m, min(m, room)
        edge = np.inf
        if self.most:
            far = problem.costliest(paid)
            if self.weighted:  # a little short of the edge, so that after most swaps all still fits
                far = far[np.argsort(-paid[far])]
                far = far[: 1 + np.searchsorted(problem.row_weights[far].cumsum(), share * m)]
            edge = float(paid[far].min(initial=np.inf))
        # The margins make float32 rounding count too many kept rows and too few old outliers.
        self.price = edge * (1 - 1e-4)
        self.kept = Screen(Layout(assignment, rows, edge), self.price)
        self.scale = len(state.kept) / len(rows)
        self.shift = 0.0
        if len(rows) < len(state.kept):  # remove the sample's error at the present centres
            capped = kept_sum(np.minimum(paid, self.price), problem.row_weights, state.kinds)
            self.shift = capped - self.scale * self.kept.cost
        outliers = Layout(assignment, np.flatnonzero(state.kinds), edge)
        self.old = Screen(outliers, edge * (1 + 1e-4))
        self.old_at_most = Screen(outliers, self.price) if self.weighted else None

    def of(self, candidates: Indices) -> Floats:
        """Return a bound for each swap, shape (c, k)."""
        costs, beyond = self.kept.price(candidates)
        costs = self.scale * (costs - self.kept.error * (costs + self.kept.cost)) + self.shift
        if self.price == np.inf:
            return costs
        places = self.m - self.old.price(candidates)[1]
        if self.old_at_most is None:
            leaving = np.maximum(places, self.scale * beyond)
        else:
            slack = 1e-4 * self.m  # for weights summed in float32
            all_beyond = self.scale * beyond + self.old_at_most.price(candidates)[1]
            leaving = np.where(all_beyond + slack <= self.m, places + slack, self.m)
        return costs - np.minimum(leaving, self.most) * self.price
