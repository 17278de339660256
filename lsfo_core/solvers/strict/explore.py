"""Iterated local search on large data: kick a centre, descend, and keep what gains."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Indices, no_indices
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import BRISK, SOFT, Descent, Pace
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.kicks import Kick, jumps, nudges
from lsfo_core.solvers.strict.solution import Path, Solution
from lsfo_core.solvers.strict.starts import completed, on_spots, sample

ROWS, ROWS_PER_CENTER = 2000, 100  # of a sample
SAMPLE_WORK = 400_000  # at ten centres; see ``stance.WORK``
WORK = 20  # on all rows, for each of them
NARROW = 24  # with more features than this, work is cut in proportion
SAMPLE_JUMPS, JUMPS = 0.75, 0.2  # the share of kicks that are jumps
LEAPS = 0.5  # of the jumps are the descent's own, which heed the limits; the others go by cost
NO_KICK = Kick(no_indices(), no_indices())
SLOPES = 5.0  # each sample has a slope of its own, up to so many times that of SOFT
DRIFT = 0.5  # of a typical row's squared distance: a centre that moves so far needs a new layout


def explore(
    problem: Problem,
    effort: Effort,
    share: float = 1.0,
    start: Indices | None = None,
    scale: int = 1,
) -> Solution:
    """Return the best centres on one sample. Only their path and price hold for the whole.

    ``share`` scales the work, and ``scale`` the sample.
    """
    rng = effort.rng
    spots, smaller = sample(problem, scale * max(ROWS, ROWS_PER_CENTER * problem.k), rng)
    if start is None:
        start = completed(smaller, no_indices(), rng)
    else:
        start = on_spots(smaller, problem.at(start), rng)
    work = share * SAMPLE_WORK * max(problem.k / 10, 0.4) ** 1.3
    pace = SOFT._replace(slope=SOFT.slope * SLOPES ** rng.random())
    best = _iterate(smaller, (start,), effort, work, pace, SAMPLE_JUMPS, 0.0)
    return best._replace(path=tuple(spots[centers] for centers in best.path))


def wander(
    problem: Problem,
    path: Path,
    effort: Effort,
    share: float,
    price: float = 0.0,
    pace: Pace = BRISK,
) -> Solution:
    """Descend on all rows from the end of a path, and kick on, mostly within clusters."""
    work = share * WORK * len(problem.X) * max(problem.k / 10, 1) ** 0.7
    return _iterate(problem, path, effort, work, pace, JUMPS, price)


def _iterate(
    problem: Problem,
    path: Path,
    effort: Effort,
    work: float,
    pace: Pace,
    jumping: float,
    price: float,
) -> Solution:
    rng = effort.rng
    last_step = effort.steps + work * min(1, (NARROW + 6) / (problem.X.shape[1] + 6))
    descent = Descent(problem, path[-1], effort)
    best = descent.settle(path, pace, max(2.0, price / 2))
    far, near = _kicks(descent, rng)
    while effort.steps < last_step and best.rank() > (0, np.inf if pace.until_fair else 0.0):
        if _has_drifted(descent, best.centers):
            descent = Descent(problem, best.centers, effort)
            far, near = _kicks(descent, rng)
        luck = rng.random()
        kick = NO_KICK if luck < LEAPS * jumping else next(far if luck < jumping else near)
        new = descent.settle(
            (kick.of(problem, best.centers),),
            pace,
            max(1.0, best.price * 0.3 ** rng.random()),
            pinned=kick.slots[0] if len(kick.slots) else -1,
            leap=kick is NO_KICK,
            bar=np.inf if best.excess else best.cost,
        )
        if new.rank() < (best.excess, best.cost * (1 - 1e-6)):
            best = new._replace(path=(*best.path, new.centers))
    return best


def _kicks(descent: Descent, rng: Generator) -> tuple[Iterator[Kick], Iterator[Kick]]:
    assignment = descent.assignment
    return jumps(descent.problem, assignment.points, rng), nudges(assignment, rng)


def _has_drifted(descent: Descent, centers: Indices) -> bool:
    gaps = ((descent.problem.candidates[centers] - descent.assignment.points) ** 2).sum(axis=1)
    return bool(gaps.max() > DRIFT * descent.spread)
