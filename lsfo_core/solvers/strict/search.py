"""The outer search: a race on small data; on large data, leaps on sketches and exact descents."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import no_indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import Descent
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free.roam import glide, roam
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import completed, greedy_start, sample
from lsfo_core.solvers.strict.table.leap import leap
from lsfo_core.solvers.strict.table.race import is_small, race
from lsfo_core.solvers.strict.table.sketch import Sketcher
from lsfo_core.solvers.swaps import candidates as find

FIRST_LEAPS = 3  # from a cold start, before the first descent
PATIENCE = 5  # rounds without a gain, while the limits press
MOST_ROUNDS = 16
NUDGES = 8
TRACED = 30  # the most steps of a first leap that a trace shows
LOG = []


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
        return _search_large(problem, effort, starts, share)
    rows, smaller = sample(problem, size, effort.rng)
    path = search(smaller, effort, (), share).path
    found = rows[path[0]], rows[path[-1]]  # one jump: each step traced costs a pass over X
    best = min((assess(problem, path) for path in [*starts, found]), key=Solution.rank)
    return polish(problem, best, effort, 1)


def descend(problem: Problem, path: Path, effort: Effort, pinned: int = -1) -> Solution:
    """Descend quickly from the end of a path."""
    descent = Descent(problem, path, effort, breadth=1, least_gain=5e-5)
    return descent.settle(effort.rng.uniform(1, 3), pinned=pinned)


def polish(problem: Problem, best: Solution, effort: Effort, times: int) -> Solution:
    """Descend again with more candidates. Letting prices dip lets it slide along the limits."""
    if problem.free:
        return min(best, glide(problem, best.path, effort), key=Solution.rank)

    def again(_: int, own: Effort) -> Solution:
        descent = Descent(problem, best.path, own, breadth=3, least_gain=2e-6)
        return descent.settle(own.rng.uniform(1, 3))

    return min(best, *effort.side_by_side(again, range(times)), key=Solution.rank)


def _search_large(
    problem: Problem, effort: Effort, starts: Sequence[Path], share: float
) -> Solution:
    """Improve two chains of solutions in rounds, for longer where the limits press."""
    sketcher = Sketcher(problem, effort.rng)

    def begin(number: int, own: Effort) -> Solution:
        if number < len(starts):
            return descend(problem, starts[number], own)
        rng = own.rng
        start = completed(problem, no_indices(), rng) if number else greedy_start(problem, rng)
        path = leap(problem, sketcher, start, own)
        path = (*path[:-1][:TRACED], path[-1])
        for _ in range(FIRST_LEAPS - 1):
            path += leap(problem, sketcher, path[-1], own)[-1:]
        found = min(descend(problem, path, own), assess(problem, (start,)), key=Solution.rank)
        return found

    def go_on(old: Solution, own: Effort) -> Solution:
        centers = leap(problem, sketcher, old.centers, own)[-1]
        new = descend(problem, (centers,), own)
        return min(old, new._replace(path=(*old.path, new.centers)), key=Solution.rank)

    chains = effort.side_by_side(begin, range(max(2, len(starts))))
    chains, idle = sorted(chains, key=Solution.rank)[:2], 0
    for _ in range(math.ceil(MOST_ROUNDS * share**2)):
        best, other = chains
        LOG.append([(c.excess, round(c.cost)) for c in chains])
        if best.rank() == (0, 0.0):
            break
        if _is_pressed(problem, best):
            patience = PATIENCE * share**2
        else:
            patience = bool(other.excess or other.cost > 1.01 * best.cost)
        if idle >= patience:
            break
        if idle % 2 and (other.excess or other.cost > 1.01 * best.cost):
            chains = [best, best]
        chains = sorted(effort.side_by_side(go_on, chains), key=Solution.rank)
        idle = 0 if _gains(best, chains[0], 2e-3) else idle + 1
    count = round(NUDGES * share * min(1, 24 / problem.X.shape[1]))
    return _nudge(problem, chains[0], effort, count)


def _is_pressed(problem: Problem, solution: Solution) -> bool:
    """Tell whether rows at or past their limit would take a fair part of the budget."""
    squared = nearest(problem.X, problem.at(solution.centers))[1]
    return float(problem.mass[squared > 0.98 * problem.limits].sum()) > 0.25 * problem.m


def _gains(old: Solution, new: Solution, share: float) -> bool:
    if old.excess:
        return new.excess < old.excess * 0.9
    return not new.excess and new.cost < old.cost * (1 - share)


def _nudge(problem: Problem, best: Solution, effort: Effort, count: int) -> Solution:
    """Push centres the way that costs least, let the others follow, and keep what gains."""

    def follow(move: tuple[int, int], own: Effort) -> Solution:
        centers = best.centers.copy()
        if move[1] not in centers:
            centers[move[0]] = move[1]
        found = descend(problem, (centers,), own, pinned=move[0])
        return found._replace(path=(*best.path, found.centers))

    moves: list[tuple[int, int]] = []
    for _ in range(0, count, 2):
        if not moves:
            moves = Descent(problem, best.path, effort, breadth=1, least_gain=0).soft_moves()
        best = min([best, *effort.side_by_side(follow, moves[:2])], key=Solution.rank)
        del moves[:2]
        LOG.append(round(best.cost))
    return polish(problem, best, effort, 2 if count > 4 else 1)
