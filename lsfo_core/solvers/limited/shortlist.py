"""On a few hundred rows, HiGHS chooses centres and labels together, among a few candidates."""

from collections.abc import Sequence

import numpy as np

from lsfo_core.assign.location import Labeled, LocationProgram
from lsfo_core.compute.bounded_mip import best_found
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.strict import SearchContext


def recombined(
    problem: Problem,
    solutions: Sequence[Centers],
    best: Labeled | None,
    context: SearchContext,
    share: float,
) -> Labeled | None:
    """Return the best labelled centres found among those of some solutions, best first.

    If there are none, and few pairs of a row and a candidate, try all candidates.
    """

    def tick() -> None:
        context.progress("Choosing among the best centres", None)

    n, s = len(problem.X), len(problem.candidates)
    length = int(share * PARAMS.shortlist_pairs / n)
    in_order = np.concatenate([best.centers, *solutions] if best else solutions).tolist()
    shortest = np.array(list(dict.fromkeys(in_order))[:length], dtype=np.int64)
    shortlists = [shortest] if len(shortest) > problem.k else []
    if best is None and n * s <= share * PARAMS.whole_pairs:
        shortlists.append(np.arange(s))
    for shortlist in shortlists:
        program = LocationProgram(problem, shortlist)
        if not program.is_possible:
            continue
        start = None if best is None else program.values_of(best)
        nodes = PARAMS.shortlist_nodes if best else PARAMS.whole_nodes
        values = best_found(program.mip, nodes, PARAMS.shortlist_gap, tick, start)
        found = None if values is None else program.solution_of(values)
        if found and (best is None or found.cost < best.cost):
            best = found
        if best:
            break
    return best
