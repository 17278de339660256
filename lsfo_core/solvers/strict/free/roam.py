"""The outer search for free centres: move one to another region, let all glide, keep what gains."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free.glide import NOTHING, Glider
from lsfo_core.solvers.strict.kicks import Kick, jumps
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import sample
from lsfo_core.solvers.swaps import candidates as find

STEPS_PER_CENTER = 20  # of Lloyd's, in each chain
LEAST_WORK = 60_000_000  # on small data, as many more steps as make this many multiply-adds
MOST_STEPS_PER_CENTER = 200
SAMPLE_ROWS, ROWS_PER_CENTER, ROWS_PER_FEATURE = 3000, 300, 50  # a sample has the most of these
SAMPLE_SHARE = 0.2  # of a chain's effort; a sample is small, so that is still many steps
GENTLE = 20.0  # a first price at which limits give way, but centres keep their arrangement
TRACED = 24  # the most steps that a trace gains


def roam(problem: Problem, effort: Effort, starts: Sequence[Path], share: float = 1.0) -> Solution:
    """Return the best free centres found. They are never worse than the end of any start."""
    given = [assess(problem, path) for path in starts]
    best = min(given, key=Solution.rank)
    if best.rank() == (0, 0.0) or problem.n_fixed == problem.k:
        return best
    ends = [problem.at(solution.centers) for solution in sorted(given, key=Solution.rank)]
    chains = effort.side_by_side(partial(_search, problem, ends, share), (False, True))
    found = min(chains, key=Solution.rank)
    if found.excess > best.excess:
        found = glide(problem, best.path[-1:], effort, firmly=True)
    kept = np.unique(np.linspace(0, len(found.path) - 1, TRACED).round().astype(int))
    # Judged again from scratch, as it will be reported.
    found = assess(problem, (*best.path, *(found.path[step] for step in kept)))
    return min(best, found, key=Solution.rank)


def glide(problem: Problem, path: Path, effort: Effort, *, firmly: bool = False) -> Solution:
    """Extend a path by one descent. ``firmly`` starts at a price that lets no limit give way."""
    price = len(problem.X) / problem.k * (3.0 if firmly else 0.02)
    found = Glider(problem, effort).settle(problem.at(path[-1]), price)
    return found._replace(path=(*path, found.centers))


def _search(
    problem: Problem, ends: list[Floats], share: float, firmly: bool, effort: Effort
) -> Solution:
    """Run one chain from the ends. On large data it jumps on a sample, and glides on all rows."""
    n, k = len(problem.X), problem.k

    def chain(rows: int, points: list[Floats], part: float) -> Solution:
        some = sample(problem, rows, effort.rng)[1] if n > 2 * rows else problem
        price = len(some.X) / k / 10 if firmly else 1.0 if part else GENTLE
        return _chain(some, effort, points, price, part)

    size = max(SAMPLE_ROWS, ROWS_PER_CENTER * k, ROWS_PER_FEATURE * problem.X.shape[1])
    if n <= 3 * size and n <= 2 * find.SCREEN_ROWS:
        return chain(n, ends, share)
    far = chain(min(size, find.SCREEN_ROWS), ends, share * SAMPLE_SHARE)
    found = chain(n, [ends[0], far.centers], 0.0)
    if not _is_crowded(problem, found):
        return found
    again = chain(find.SCREEN_ROWS, [found.centers, *ends], share)
    if n > 2 * find.SCREEN_ROWS:
        again = chain(n, [again.centers], 0.0)
    return min(found, _joined(found, again), key=Solution.rank)


def _chain(
    problem: Problem, effort: Effort, ends: list[Floats], price: float, share: float
) -> Solution:
    """Glide from each end at a first price, then jump and glide for a share of the effort."""
    (n, d), k, rng = problem.X.shape, problem.k, effort.rng
    steps = min(LEAST_WORK / (n * (d + 12)), min(MOST_STEPS_PER_CENTER, 3 * n) * k)
    last_step = effort.steps + share * max(STEPS_PER_CENTER * k, steps)
    glider, best, needed = Glider(problem, effort), NOTHING, 1.0
    starts = [(points, price) for points in ends]
    moves: Iterator[Kick] = iter(())
    while starts or (effort.steps < last_step and best.rank() > (0, 0.0)):
        if starts:
            (start, price), before = starts.pop(0), NOTHING
        else:
            start = next(moves).of(problem, best.centers)
            price, before = max(1.0, needed ** rng.uniform(-0.7, 0.7)), best
        found = glider.settle(start, price, rival=best)
        if found.rank() < (best.excess, best.cost * (1 - 1e-6)):
            best, needed = _joined(before, found), glider.price
            moves = jumps(problem, best.centers, rng)
    closer = glider.settle(best.centers, needed, tolerance=1e-7)
    return min(best, closer._replace(path=(*best.path, closer.centers)), key=Solution.rank)


def _is_crowded(problem: Problem, solution: Solution) -> bool:
    """Tell whether unfair rows take most of the budget. A sample then misjudges who fits."""
    squared = nearest(problem.X, solution.centers)[1]
    unfair = float(problem.row_weights[squared > problem.limits].sum())
    return unfair >= problem.m / 2 and bool((squared > 0.98 * problem.limits).any())


def _joined(before: Solution, after: Solution) -> Solution:
    return after._replace(path=(*before.path, *after.path))
