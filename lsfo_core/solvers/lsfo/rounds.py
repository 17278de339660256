"""Algorithm 2, LSFO: local search for fair k-means with outliers.

Each round swaps centres with the outliers Z fixed (stage 1). It then adds far(S), the m rows
farthest from the centres S, to Z: as they are (stage 2) or after one more swap (stage 3). A move is
taken only if it cuts the cost by the fraction ε/k, and every anchor zone always holds a centre.
"""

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
from lsfo_core.solvers.lsfo.discards import Move, best_swap_move, discard_move
from lsfo_core.solvers.lsfo.first_centers import first_centers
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
        budget = max(0.0, limit - float(problem.row_weights.sum(where=kinds > 0)))
        move = _best_move(state, m, budget, exhaustive)  # stages 2 and 3
        if move is None:
            break
        state.move(2 if move.center_index < 0 else 3, *move)

    # The limit also counts as reached if only a move that does not fit in it would still gain.
    limit_reached = budget < m and (budget == 0 or _best_move(state, m, m, exhaustive) is not None)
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


def _best_move(state: State, m: float, budget: float, exhaustive: bool) -> Move | None:
    """Return the cheapest move of stages 2 and 3, if it gains more than the fraction ε/k."""
    discard = discard_move(state, budget)
    cutoff = min(state.cutoff, discard.cost)
    swap = best_swap_move(state, m, budget, cutoff, exhaustive) if cutoff > 0 else None
    if swap is not None:
        return swap
    return discard if discard.cost < state.cutoff else None
