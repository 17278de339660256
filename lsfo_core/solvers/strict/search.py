"""The search for one γ: which way it goes depends on the centres and on the size of the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import refine
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free.roam import glide, roam
from lsfo_core.solvers.strict.heats import run_heats
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import sample
from lsfo_core.solvers.strict.table.race import is_small, race
from lsfo_core.solvers.swaps import candidates as find


def search(
    problem: Problem, effort: Effort, starts: Sequence[Path] = (), share: float = 1.0
) -> Solution:
    """Return the best solution found. It is never worse than the end of any of ``starts``.

    ``share`` scales the effort; good starts need less.
    """
    if problem.free:
        starts = starts or [search(replace(problem, free=False), effort).path]
        return roam(problem, effort, starts, share)
    if problem.n_fixed == problem.k:
        return assess(problem, (np.arange(problem.k),))
    if is_small(problem):
        return race(problem, effort, starts, share)
    size = max(find.SCREEN_ROWS, 60 * problem.k)
    if len(problem.X) <= 2 * size:
        return run_heats(problem, effort, starts, share)
    rows, smaller = sample(problem, size, effort.rng)
    path = search(smaller, effort, (), share).path
    found = rows[path[0]], rows[path[-1]]  # one jump: each step traced costs a pass over X
    best = min((assess(problem, path) for path in [*starts, found]), key=Solution.rank)
    return polish(problem, best, effort)


def polish(problem: Problem, best: Solution, effort: Effort) -> Solution:
    """Improve a solution on all rows, without leaving its neighbourhood."""
    if problem.free:
        return min(best, glide(problem, best.path, effort), key=Solution.rank)
    return refine(problem, best, effort, 1)
