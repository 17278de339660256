"""Algorithm 2, LSFO: local search for fair k-means with outliers."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.model.trace import Recorder, StepKind
from lsfo_core.solvers.lsfo.basecent import base_cent
from lsfo_core.solvers.lsfo.constrained import constrained_ls
from lsfo_core.solvers.lsfo.first_centers import first_centers
from lsfo_core.solvers.lsfo.offers import Offer, best_swap_offer, discard_offer
from lsfo_core.solvers.lsfo.state import State
from lsfo_core.solvers.swaps.assignment import Assignment

EXHAUSTIVE_ROWS = 10_000  # swap_search="auto" is exhaustive up to here


def lsfo(problem: Problem, settings: Search, rng: Generator, progress: Progress) -> Result:
    """Run LSFO once."""
    n, k, m = len(problem.X), problem.k, problem.m
    limit = 3 * m if settings.max_outliers is None else settings.max_outliers
    search = settings.swap_search
    exhaustive = search == "exhaustive" or (search == "auto" and n <= EXHAUSTIVE_ROWS)
    record = Recorder(n)

    zones, kinds = base_cent(problem, record, progress)
    centers = first_centers(problem, zones.anchors, np.flatnonzero(kinds == 0), rng)
    state = State(
        Assignment(problem, centers), kinds, zones, settings.epsilon / k, rng, record, progress
    )
    record(StepKind.FILL, centers=centers, cost=state.cost)

    while True:
        constrained_ls(state)  # stage 1
        room = max(0.0, limit - float(problem.row_weights.sum(where=kinds > 0)))
        offer = _best_offer(state, m, room, exhaustive)  # stages 2 and 3
        if offer is None:
            break
        state.move(2 if offer.slot < 0 else 3, *offer)

    # The limit also counts as reached if only an offer that does not fit in it would still gain.
    limit_reached = room < m and (room == 0 or _best_offer(state, m, m, exhaustive) is not None)
    result = score(problem, state.centers, kinds)
    record(StepKind.DONE, cost=result.cost)
    what = "outliers" if problem.weights is None else "in weight"
    notice = f"LSFO stopped discarding at its limit of {limit:,.10g} {what}."
    return replace(
        result,
        anchor_indices=zones.anchors,
        anchor_radii=record.steps[-1].anchor_radii,
        trace=tuple(record.steps),
        locally_optimal=exhaustive and not limit_reached,
        limit_reached=limit_reached,
        notices=(notice,) if limit_reached else (),
    )


def _best_offer(state: State, m: float, room: float, exhaustive: bool) -> Offer | None:
    """Return the cheapest offer of stages 2 and 3, if it gains more than the fraction ε/k."""
    discard = discard_offer(state, room)
    bar = min(state.bar, discard.cost)
    swap = best_swap_offer(state, m, room, bar, exhaustive) if bar > 0 else None
    return swap or (discard if discard.cost < state.bar else None)
