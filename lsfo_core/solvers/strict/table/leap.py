"""Leaps on large data: a walk on a sketch, with columns near the centres and spread over all."""

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Indices
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.solution import Path
from lsfo_core.solvers.strict.table.hunt import Hunt, Walker
from lsfo_core.solvers.strict.table.race import CELLS
from lsfo_core.solvers.strict.table.sketch import Sketcher
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.assignment import Assignment

LINES = 1500  # of a sketch, for up to 37 centres
WORK = 2e7  # of a walk, for up to 10 centres


def leap(
    problem: Problem,
    sketcher: Sketcher,
    centers: Indices,
    effort: Effort,
    *,
    until_fair: bool = False,
) -> Path:
    """Return a path from some centres to those that a short walk likes best."""
    k, assignment = problem.k, Assignment(problem, centers)
    lines = max(LINES, min(40 * k, 5000), 3 * k)
    sketch = sketcher.around(assignment, lines, effort.rng)
    columns = min(max(60 * k, 256), 600 + 24 * k, CELLS // lines)
    hunt = Hunt(sketch, _columns(assignment, columns, effort.rng), centers)
    walker = Walker(hunt, (centers,), effort.rng)
    walker.go(effort, 20 * k, WORK * max(1, k / 10) ** 0.8, until_fair=until_fair)
    return walker.path()


def _columns(assignment: Assignment, count: int, rng: Generator) -> Indices:
    """Return about so many spots: the centres, and others ever more thinly away from them."""
    problem, points = assignment.problem, assignment.points
    if len(problem.spots) <= 2 * count:
        return np.arange(len(problem.spots))
    everyone, ways = np.arange(len(problem.X)), max(1, count // (8 * problem.k))
    rows = find.at_most(everyone, find.SCREEN_ROWS, rng)
    groups = [find.near_means(assignment, rows, ways)]
    for thinning in (5, 25):
        few = find.at_most(rows, len(rows) // thinning + 1, rng)
        groups.append(find.near_targets(assignment, few, points, 2 * ways))
    weights = problem.mass[rows]
    groups.append(find.by_weight(rows, weights, count // 4, rng))
    groups.append(
        find.by_weight(rows, weights * np.sqrt(assignment.squared[rows]), count // 8, rng)
    )
    return np.r_[assignment.centers, find.fresh(assignment, *groups)]
