"""On a few hundred rows, HiGHS chooses centres and labels together, among a few candidates."""

from collections.abc import Sequence

import numpy as np

from lsfo_core.assign.location import Labeled, LocationProgram
from lsfo_core.compute.bounded_mip import best_found
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.strict import SearchContext


def recombined(
    problem: Problem, solutions: Sequence[Centers], best: Labeled | None, context: SearchContext
) -> Labeled | None:
    """Return the best labelled centres found among those of some solutions, best first.

    If there are none, and few pairs of a row and a candidate, try all candidates.
    """

    def tick() -> None:
        context.progress("Choosing among the best centres", None)

    n, s = len(problem.X), len(problem.candidates)
    in_order = np.concatenate([*([] if best is None else [best.centers]), *solutions]).astype(
        np.int64
    )
    shortlists = [np.array(list(dict.fromkeys(in_order.tolist()))[: PARAMS.shortlist_pairs // n])]
    if len(shortlists[0]) <= problem.k:
        return best
    if n * s <= PARAMS.whole_pairs:
        shortlists.append(np.arange(s))
    for shortlist in shortlists:
        program = LocationProgram(problem, shortlist)
        start = None if best is None else program.values_of(best)
        values = (
            best_found(program.mip, PARAMS.shortlist_nodes, 1e-3, tick, start)
            if program.is_possible
            else None
        )
        found = None if values is None else program.solution_of(values)
        if found and (best is None or found.cost < best.cost):
            best = found
        if best:
            break
    return best
