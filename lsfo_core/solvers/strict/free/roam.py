"""The outer search for free centres: move one to another region, let all glide, keep what gains."""

from collections.abc import Iterator, Sequence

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

CHAINS = 2
STEPS_PER_CENTER = 20  # of Lloyd's, in each chain
LEAST_WORK = 60_000_000  # on small data, as many more steps as make this many multiply-adds
MOST_STEPS_PER_CENTER = 200
SAMPLE_ROWS, ROWS_PER_CENTER, ROWS_PER_FEATURE = 3000, 300, 50
SAMPLE_SHARE = 0.2
GENTLE = 20.0
TRACED = 24  # the most steps that a trace gains


def roam(problem: Problem, effort: Effort, starts: Sequence[Path], share: float = 1.0) -> Solution:
    """Return the best free centres found. They are never worse than the end of any start."""
    given = [assess(problem, path) for path in starts]
    best = min(given, key=Solution.rank)
    if best.rank() == (0, 0.0) or problem.n_fixed == problem.k:
        return best
    ends = [problem.at(solution.centers) for solution in sorted(given, key=Solution.rank)]
    size = max(SAMPLE_ROWS, ROWS_PER_CENTER * problem.k, ROWS_PER_FEATURE * problem.X.shape[1])

    def chain(number: int, own: Effort) -> Solution:
        """Search from the ends: one chain lets their limits give way, and one does not."""

        def on(rows: int, points: list[Floats], part: float) -> Solution:
            some = sample(problem, rows, own.rng)[1] if len(problem.X) > 2 * rows else problem
            price = len(some.X) / problem.k / 10 if number else 1.0 if part else GENTLE
            return _chain(some, own, points, price, part)

        if len(problem.X) <= 3 * size:
            return on(len(problem.X), ends, share)
        found = on(len(problem.X), [ends[0], on(size, ends, share * SAMPLE_SHARE).centers], 0.0)
        if _is_crowded(problem, found):
            again = on(find.SCREEN_ROWS, [found.centers, *ends], share)
            if len(problem.X) > 2 * find.SCREEN_ROWS:
                again = on(len(problem.X), [again.centers], 0.0)
            found = min(found, _joined(found, again), key=Solution.rank)
        return found

    found = min(effort.side_by_side(chain, range(CHAINS)), key=Solution.rank)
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
    unfair = float(problem.mass[squared > problem.limits].sum())
    return unfair >= problem.m / 2 and bool((squared > 0.98 * problem.limits).any())


def _joined(before: Solution, after: Solution) -> Solution:
    return after._replace(path=(*before.path, *after.path))
