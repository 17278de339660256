"""The whole search on small data: two walks, which go on while they disagree."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lsfo_core.base.arrays import no_indices
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.solution import Path, Solution, assess, is_hopeless
from lsfo_core.solvers.strict.starts import completed, greedy_start
from lsfo_core.solvers.strict.table.hunt import Hunt, Walker
from lsfo_core.solvers.strict.table.walk import KICKS, RISES, WORK

ROWS, CELLS = 7000, 12_000_000  # of the largest table that holds every row and spot
FIRST_LEG = 6  # kicks for each centre; each leg doubles them
LOOSE, TIGHT = 6e6, 4e7  # work for each centre, where no kick and where each kick breaks a limit


def is_small(problem: Problem) -> bool:
    """Tell whether a table of all rows and spots is quick to walk on."""
    n = len(problem.X)
    return n <= ROWS and n * len(problem.candidates) <= CELLS


def race(problem: Problem, effort: Effort, starts: Sequence[Path], share: float) -> Solution:
    """Return the best solution found, which is never worse than the end of any start."""
    rng, size = effort.rng, problem.k - problem.n_fixed + 4
    paths = list(starts) or [(greedy_start(problem, rng),)]
    paths += [(completed(problem, no_indices(), rng),)] * (len(paths) < 2)
    hunt = Hunt(problem, paths[0][-1])
    walkers = effort.side_by_side(
        lambda j, own: Walker(hunt, paths[j], own.rng, soft=j % 2 == 1), range(len(paths))
    )
    kicks = share * FIRST_LEG * size
    enough = share * 4 * problem.k * len(hunt.spots)  # each swap four times over
    for _ in range(12):
        figures = np.array([walker.figures for walker in walkers])
        spent = figures.mean(axis=0)
        strains = np.minimum(figures[:, RISES] / np.maximum(figures[:, KICKS], 1), 1)
        left = share**1.5 * size * (LOOSE + strains.mean() * (TIGHT - LOOSE)) - spent[WORK]
        ranks = sorted(walker.rank() for walker in walkers)
        agree = not ranks[1][0] and ranks[1][1] <= ranks[0][1] * (1 + 1e-6)
        is_settled = ranks[0] == (0, 0) or is_hopeless(problem, ranks[0][0])
        if spent[KICKS] and (is_settled or left <= 0 or spent[KICKS] > enough):
            break
        is_long = spent[KICKS] >= share * size * FIRST_LEG * (1 + 6 * strains.mean())
        if agree and is_long and spent[WORK] >= share**3 * strains.min() ** 2 * size * TIGHT / 2:
            break
        work = max(left / (8 if is_settled else 1), 1e6)
        effort.side_by_side(partial(Walker.go, kicks=kicks, work=work), walkers)
        kicks *= 2
    found = [*starts, *(walker.path() for walker in walkers)]
    return min((assess(problem, path) for path in found), key=Solution.rank)
