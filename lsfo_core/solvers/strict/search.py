"""The search at one γ: the one choice of engine, a sample for huge data, and a last polish."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.continuous.engine import ContinuousEngine
from lsfo_core.solvers.strict.engine import Engine
from lsfo_core.solvers.strict.matrix.engine import MatrixEngine
from lsfo_core.solvers.strict.multistart import multistart
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.tiled.engine import TiledEngine
from lsfo_core.solvers.swaps.sampling import lifted, sample


def choose_engine(problem: Problem, context: SearchContext, share: float = 1.0) -> Engine:
    """Return the engine for free centres, for a matrix of costs that is quick to search, or else
    for data of any size."""
    params, n = context.params, len(problem.X)
    fits = n <= params.matrix.max_rows and n * len(problem.candidates) <= params.matrix.max_cells
    name = params.engine or ("matrix" if fits else "tiled")
    kind = ContinuousEngine if problem.free else MatrixEngine if name == "matrix" else TiledEngine
    context.engines.add(kind.name)
    return kind(problem, context, share)


def search(
    problem: Problem, context: SearchContext, starts: Sequence[Path] = (), share: float = 1.0
) -> Solution:
    """Return the best solution found, never worse than any start. ``share`` scales the effort."""
    if problem.n_fixed == problem.k:
        return assess(problem, (np.arange(problem.k),))
    if problem.free and not starts:
        starts = [search(replace(problem, free=False), context).path]
    size = max(context.params.search_rows, context.params.search_rows_per_center * problem.k)
    if problem.free or len(problem.X) <= 2 * size:
        return multistart(choose_engine(problem, context, share), starts)
    candidates, smaller = sample(problem, size, context.rng)
    path = search(smaller, context, (), share).path
    found = lifted((path[0], path[-1]), candidates)  # each step traced costs a pass over X
    best = min((assess(problem, path) for path in [*starts, found]), key=Solution.rank)
    return polish(problem, best, context)


def polish(problem: Problem, best: Solution, context: SearchContext) -> Solution:
    """Improve an assessed solution by one close descent on all rows. No matrix is worth that."""
    kind = ContinuousEngine if problem.free else TiledEngine
    return kind(problem, context).polish(best)
