"""Bounds under a balance or sizes.

The limits only remove solutions, so every bound for the problem without them holds. On small data
HiGHS then gets the whole problem with them, which closes the gap.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from lsfo_core.assign.location import LocationProgram
from lsfo_core.compute.mip import MipError, solve_mip
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.exact import MARGIN, TOLERANCE, Bounds, Solution, close_gap
from lsfo_core.proof.relaxation import Relaxation

MAX_PAIRS = 90_000  # of a row and a candidate


def close_limited_gap(problem: Problem, bounds: Bounds, clock: Clock) -> Iterator[Bounds]:
    """Yield each improvement on what is known, as ``close_gap`` does."""
    stopped = "on data of this size the bound leaves out the balance and the sizes"
    for looser in close_gap(Relaxation(problem.without_limits()), bounds, clock):
        yield (bounds := replace(bounds, bound=max(bounds.bound, looser.bound)))
    if not bounds.closed and len(problem.X) * len(problem.candidates) <= MAX_PAIRS:
        try:
            for better in _by_highs(problem, bounds, clock):
                yield (bounds := better)
            stopped = "some weights come closer to a limit than HiGHS can tell apart"
        except TimeUp:
            stopped = f"the time limit of {clock.limit:g} s was reached"
        except MipError as error:
            stopped = f"HiGHS stopped because {error}"
    if not bounds.closed:
        yield replace(bounds, stopped=stopped)


def _by_highs(problem: Problem, bounds: Bounds, clock: Clock) -> Iterator[Bounds]:
    program = LocationProgram(problem, np.arange(len(problem.candidates)))
    if not program.is_possible:
        yield replace(bounds, bound=math.inf)
        return
    mip = program.mip._replace(cutoff=bounds.value / (1 + 0.9 * TOLERANCE) / program.unit)
    with closing(
        solve_mip(mip, partial(clock.check_time, "Closing the gap with HiGHS"))
    ) as messages:
        for message in messages:
            if isinstance(message, float):
                bound = min(message * program.unit * (1 - MARGIN), bounds.value)
                bounds = replace(bounds, bound=max(bounds.bound, bound))
            elif (found := program.solution_of(message)) and found.cost < bounds.value:
                kinds = np.where(found.labels < 0, OutlierKind.COST, 0).astype(np.int8)
                best = Solution(found.cost, found.centers, kinds, found.labels)
                bounds = Bounds(found.cost, min(bounds.bound, found.cost), best)
            yield bounds
            if bounds.closed:
                return
