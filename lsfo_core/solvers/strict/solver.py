"""A whole fit: search on candidates, then with free centres, and failing γ seek the least one."""

import copy
from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.model.data_checks import check_points
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.history import result_of
from lsfo_core.solvers.strict.min_gamma import min_gamma
from lsfo_core.solvers.strict.search import polish, search
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import on_candidates, with_fixed


def strict(problem: Problem, settings: Search, context: SearchContext) -> Result:
    """Run the strict solver once. Free centres start from the very result that rows would give."""
    on_rows, given = replace(problem, free=False), given_points(problem, settings)
    starts: list[Path] = [] if given is None else [(on_candidates(problem, given, context.rng),)]
    best = search(on_rows, context, starts)
    if not problem.free:
        return result_of(problem, _made_fairer(problem, best, starts, context).path, context)

    free_starts: list[Path] = [] if given is None else [(with_fixed(problem, given),)]
    # A stream of its own, which leaves the one for rows as it is.
    free = replace(context, rng=np.random.default_rng(copy.deepcopy(context.rng).integers(2**63)))
    if context.is_hopeless(problem, best.violation):  # usual with many features: rows lie far apart
        found = search(problem, free, [best.path, *free_starts])
        if not found.violation:
            return result_of(problem, found.path, context)
        free_starts = [found.path]
    starts = [_made_fairer(on_rows, best, starts, context).path, *free_starts]
    best = search(problem, free, starts)
    return result_of(problem, _made_fairer(problem, best, starts, context).path, context)


def repair(problem: Problem, path: Path, context: SearchContext) -> Path:
    """Extend a path whose end just misses γ, now that some radii are corrected, to meet it."""
    best = polish(problem, assess(problem, path), context)
    if not best.violation:
        return best.path
    best = assess(problem, min_gamma(problem, [best.path], context))
    return best.path if best.violation else polish(problem, best, context).path


def _made_fairer(
    problem: Problem, best: Solution, starts: list[Path], context: SearchContext
) -> Solution:
    """If a solution misses γ, seek the least γ from there. If that meets it, save cost again."""
    if not best.violation:
        return best
    best = assess(problem, min_gamma(problem, [best.path, *starts], context))
    return best if best.violation else search(problem, context, [best.path])


def given_points(problem: Problem, settings: Search) -> Floats | None:
    """Return the centres that the user asks to start from, as points like those of X."""
    if settings.init is not None:
        return problem.X[list(settings.init)]
    points = check_points(settings.init_points, problem.given, problem.data.metric, "first centres")
    return None if points is None else problem.space.embed(points)
