"""The least γ that we can meet: a line search of warm starts at ever tighter limits."""

from collections.abc import Sequence
from dataclasses import replace

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.search import choose_engine
from lsfo_core.solvers.strict.solution import Path
from lsfo_core.solvers.strict.starts import greedy_start
from lsfo_core.solvers.swaps.minimax import on_minimax_centers

ALWAYS_MET = 2.0  # given true radii and any row as a centre, so it is tried before any higher γ
HIGHEST = 1e6


def min_gamma(problem: Problem, paths: Sequence[Path], context: SearchContext) -> Path:
    """Extend the first path to centres that meet as small a γ as we can, down to the problem's.

    They are at least as fair as the end of any of ``paths``. Each try aims a step below the γ that
    is met, and a miss halves the step.
    """
    params = context.params
    ends = [*(path[-1] for path in paths), greedy_start(problem, context.rng)]
    if problem.free and (sited := on_minimax_centers(problem)):
        start = (greedy_start(sited, context.rng),)
        ends.append(sited.at(min_gamma(sited, [start], context)[-1]))
    path = (*paths[0], min(ends, key=problem.gamma_met))
    met, step, highest = problem.gamma_met(path[-1]), params.first_step, ALWAYS_MET
    while met > problem.gamma and step > params.last_step and problem.n_fixed < problem.k:
        gamma = max(problem.gamma, min(met * (1 - step), highest))
        engine = choose_engine(replace(problem, gamma=gamma), context)
        found = engine.seek_feasible(path[-1:], thorough=step < params.thorough_step)
        reached = problem.gamma_met(found.centers)
        if found.violation and highest <= gamma and highest < HIGHEST:
            highest = HIGHEST
        elif found.violation or reached >= met:
            step /= 2
        if reached < met:
            met, path = reached, (*path, found.centers)
    return path
