"""The outer search for free centres: move one to another region, let all glide, keep what gains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import far_cost
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free.glide import NOTHING, Glider
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import completed, sample
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.pricing import Layout, Screen

CHAINS = 2
STEPS_PER_CENTER = 20  # of Lloyd's, in each chain
LEAST_WORK = 60_000_000  # on small data, as many more steps as make this many multiply-adds
MOST_STEPS_PER_CENTER = 200
JUDGED_ROWS = 4000  # on which jumps are ranked
TRACED = 24  # the most steps that a trace gains


def roam(problem: Problem, effort: Effort, starts: Sequence[Path], share: float = 1.0) -> Solution:
    """Return the best free centres found. They are never worse than the end of any start."""
    given = [assess(problem, path) for path in starts]
    best = min(given, key=Solution.rank)
    if best.rank() == (0, 0.0) or problem.n_fixed == problem.k:
        return best
    smaller = problem
    if len(problem.X) > 2 * find.SCREEN_ROWS:
        smaller = sample(problem, find.SCREEN_ROWS, effort.rng)[1]
    ends = [problem.at(solution.centers) for solution in sorted(given, key=Solution.rank)]

    def chain(number: int, own: Effort) -> Solution:
        found = _chain(smaller, own, ends, share, gently=number == 0)
        if smaller is not problem:
            found = _joined(found, Glider(problem, own).settle(found.centers, 1.0))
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
    problem: Problem, effort: Effort, ends: list[Floats], share: float, *, gently: bool
) -> Solution:
    """Search from the given points: one chain lets their limits give way, and one does not."""
    (n, d), k, rng = problem.X.shape, problem.k, effort.rng
    steps = min(LEAST_WORK / (n * (d + 12)), min(MOST_STEPS_PER_CENTER, 3 * n) * k)
    last_step = effort.steps + share * max(STEPS_PER_CENTER * k, steps)
    glider, best, needed = Glider(problem, effort), NOTHING, 1.0
    starts = [(points, 1.0 if gently else n / k / 10) for points in ends]
    moves: Iterator[Floats] = iter(())
    while starts or (effort.steps < last_step and best.rank() > (0, 0.0)):
        if starts:
            (start, price), before = starts.pop(0), NOTHING
        else:
            start = next(moves)
            price, before = max(1.0, needed ** rng.uniform(-0.7, 0.7)), best
        found = glider.settle(start, price, rival=best)
        if found.rank() < (best.excess, best.cost * (1 - 1e-6)):
            best, needed = _joined(before, found), glider.price
            moves = _jumps(problem, best.centers, rng)
    closer = glider.settle(best.centers, needed, tolerance=1e-7)
    return min(best, closer._replace(path=(*best.path, closer.centers)), key=Solution.rank)


def _joined(before: Solution, after: Solution) -> Solution:
    return after._replace(path=(*before.path, *after.path))


def _jumps(problem: Problem, points: Floats, rng: Generator) -> Iterator[Floats]:
    """Yield starts without end: mostly the cheapest swaps into another cluster, some at random."""
    everyone, n_fixed, k = np.arange(len(problem.X)), problem.n_fixed, problem.k
    few = problem.on_rows(find.at_most(everyone, max(JUDGED_ROWS, 20 * k), rng))
    few, rows = replace(few, terms=replace(few.terms, fixed=None)), np.arange(len(few.X))
    assignment = Assignment(few, points)
    ceiling = far_cost(few, assignment.squared) * (1 if few.m else 30)
    screen = Screen(Layout(assignment, rows, ceiling), ceiling)
    paid = few.mass * np.minimum(few.costs(assignment.squared), 30 * ceiling)
    tried = np.zeros((k, k))  # how often each centre was sent to each cluster
    np.fill_diagonal(tried, 1 if k > 1 else 0)
    while True:
        spots = find.by_weight(rows, paid + 1e-300, 32 + 3 * k, rng)
        homes = assignment.nearest.slot[spots]
        losses = screen.costs(spots) - screen.cost
        for _ in range(8):
            start, luck = points.copy(), rng.random()
            if luck < 0.08:
                yield problem.at(completed(problem, everyone[:0], rng))
                continue
            shuffled = losses + 0.3 * screen.cost / k * (tried[homes] + rng.random(losses.shape))
            shuffled[:, :n_fixed] = np.inf
            which, slot = divmod(int(shuffled.argmin()), k)
            tried[homes[which], slot] += 1
            start[slot] = few.X[spots[which]]
            if luck > 0.75:
                start[rng.integers(n_fixed, k)] = few.X[rng.choice(spots)]
            yield start
