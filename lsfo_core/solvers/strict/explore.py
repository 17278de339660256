"""Looking for good arrangements of few centres: kick, descend, and keep what gains."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import no_indices
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import SOFT, Descent, Pace
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.kicks import Kick, jumps, nudges
from lsfo_core.solvers.strict.solution import Solution
from lsfo_core.solvers.strict.starts import completed, sample

ROWS, ROWS_PER_CENTER = 2000, 150
WORK = 20  # on a sample, for each of its rows and each centre
JUMPS = 0.75  # the share of kicks on a sample that are jumps


def explore(problem: Problem, effort: Effort, share: float = 1.0) -> Solution:
    """Return the best centres on one sample. Only their path and price hold for the whole."""
    spots, smaller = sample(problem, max(ROWS, ROWS_PER_CENTER * problem.k), effort.rng)
    last_step = effort.steps + share * WORK * len(smaller.X) * max(problem.k, 4)
    start = completed(smaller, no_indices(), effort.rng)
    best = Descent(smaller, start, effort).settle((start,), SOFT, 2.0)
    best = wander(smaller, best, effort, last_step - effort.steps, SOFT, JUMPS)
    return best._replace(path=tuple(spots[centers] for centers in best.path))


def wander(
    problem: Problem, best: Solution, effort: Effort, work: float, pace: Pace, jumping: float
) -> Solution:
    """Kick and descend until so much work is done. A share ``jumping`` of the kicks are jumps."""
    rng, last_step = effort.rng, effort.steps + work
    descent = Descent(problem, best.centers, effort)
    far, near = _kicks(descent, rng)
    while effort.steps < last_step and best.rank() > (0, 0.0):
        kick = next(far if rng.random() < jumping else near)
        new = descent.settle(
            (kick.of(problem, best.centers),),
            pace,
            max(1.0, best.price * 0.3 ** rng.random()),
            pinned=kick.slots[0],
            bar=np.inf if best.excess else best.cost,
        )
        if new.rank() < (best.excess, best.cost * (1 - 1e-6)):
            best = new._replace(path=(*best.path, new.centers))
            if _drift(descent, best) > 0.5:
                descent = Descent(problem, best.centers, effort)
                far, near = _kicks(descent, rng)
    return best


def _kicks(descent: Descent, rng: Generator) -> tuple[Iterator[Kick], Iterator[Kick]]:
    assignment = descent.assignment
    return jumps(descent.problem, assignment.points, rng), nudges(assignment, rng)


def _drift(descent: Descent, best: Solution) -> float:
    """Return how far the centres are from those of the layout, against a typical row's distance."""
    assignment = descent.assignment
    gap = ((descent.problem.at(best.centers) - assignment.points) ** 2).sum(axis=1).max()
    return float(gap / (np.median(assignment.squared[::16]) or np.inf))
