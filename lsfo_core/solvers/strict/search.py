"""The outer search: restarts and kicks around descents, on samples first if the data is large."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import Indices, no_indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import Descent
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free.roam import glide, roam
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import completed, greedy_start, sample
from lsfo_core.solvers.strict.table.hunt import KNOBS, Hunt
from lsfo_core.solvers.swaps import candidates as find

SAMPLE_ROWS = 3000  # data of more than twice this size is explored on samples
SAMPLES = 4  # each misjudges some arrangement of centres, so no single one decides
EXPLORE_STEPS = 400
WANDER_STEPS, WANDER_ROUNDS = 250, 3
ATTEMPTS = 3
RISES = (1.2, 1.5, 2.4)
NUDGES = 10


def search(
    problem: Problem, effort: Effort, starts: Sequence[Path] = (), share: float = 1.0
) -> Solution:
    """Return the best solution found. It is never worse than the end of any of ``starts``.

    ``share`` scales the effort; good starts need less.
    """
    n, k = len(problem.X), problem.k
    if problem.free:
        return roam(
            problem, effort, starts or [search(replace(problem, free=False), effort).path], share
        )
    if n <= 2 * sample_size(k):
        return _search_whole(problem, effort, starts, share)
    if n > 2 * max(find.SCREEN_ROWS, sample_size(k)):
        rows, smaller = sample(problem, max(find.SCREEN_ROWS, sample_size(k)), effort.rng)
        path = search(smaller, effort, (), share).path
        found = rows[path[0]], rows[path[-1]]  # one jump: each step traced costs a pass over X
        best = min((assess(problem, path) for path in [*starts, found]), key=Solution.rank)
        return polish(problem, best, effort, 1)

    def explore_sample(_: int, own: Effort) -> list[Path]:
        rows, smaller = sample(problem, sample_size(k), own.rng)
        explored = _unlike(smaller, _explore(smaller, own, (), 1 / SAMPLES), 2)
        return [tuple(rows[c] for c in solution.path) for solution in explored]

    found_paths = effort.side_by_side(explore_sample, range(math.ceil(SAMPLES * share)))
    paths = [*starts, *(path for some in found_paths for path in some)]
    finalists = effort.side_by_side(lambda path, own: descend(problem, path, own), paths)
    best = polish(problem, min(finalists, key=Solution.rank), effort, 2)
    return _nudge(problem, best, effort, math.ceil(NUDGES * share))


def sample_size(k: int) -> int:
    """Return how many rows are enough to tell a good arrangement of k centres from a poor one."""
    return max(SAMPLE_ROWS, 60 * k)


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


def _search_whole(
    problem: Problem, effort: Effort, starts: Sequence[Path], share: float
) -> Solution:
    if problem.n_fixed == problem.k:
        return assess(problem, (np.arange(problem.k),))
    paths = [
        *starts,
        (greedy_start(problem, effort.rng),),
        (completed(problem, no_indices(), effort.rng),),
    ]
    hunt = Hunt(problem, np.arange(len(problem.spots)), paths[0][-1])
    found = effort.side_by_side(
        lambda path, own: hunt.run(path, own, share * KNOBS.get("work", 3e8)),
        paths[: max(2, len(starts))],
    )
    return min(found, key=Solution.rank)


def _nudge(problem: Problem, best: Solution, effort: Effort, count: int) -> Solution:
    """Push centres the way that costs least, let the others follow, and keep what gains."""

    def follow(move: tuple[int, int], own: Effort) -> Solution:
        centers = best.centers.copy()
        centers[move[0]] = move[1]
        found = descend(problem, (centers,), own, pinned=move[0])
        return found._replace(path=(*best.path, found.centers))

    moves = Descent(problem, best.path, effort, breadth=1, least_gain=0).soft_moves()[:count]
    found = min([best, *effort.side_by_side(follow, moves)], key=Solution.rank)
    return best if found is best else polish(problem, found, effort, 2)


def _unlike(problem: Problem, solutions: list[Solution], count: int) -> list[Solution]:
    """Return the first few that each have a centre far from all centres of those before."""
    X, chosen = problem.spots, solutions[:1]
    apart = solutions[0].cost / len(X)
    for new in solutions[1:]:
        gaps = (nearest(X[new.centers], X[old.centers])[1].max() for old in chosen)
        if len(chosen) < count and all(gap > apart for gap in gaps):
            chosen.append(new)
    return chosen


def _explore(
    problem: Problem, effort: Effort, starts: Sequence[Path], share: float
) -> list[Solution]:
    """Kick the best centres and descend again until the steps are spent. Best solution first."""
    rng, everyone = effort.rng, np.arange(len(problem.X))
    last_step = effort.steps + share * EXPLORE_STEPS
    paths = [*starts, (greedy_start(problem, rng),)]
    found = [descend(problem, path, effort) for path in paths]
    best = min(found, key=Solution.rank)
    while effort.steps < last_step and best.rank() > (0, 0.0):
        if rng.random() < 0.2:
            start, slot = completed(problem, everyone[:0], rng), -1
        else:
            start, slot = _kick(problem, best.centers, effort)
        new = descend(problem, (start,), effort, slot)
        found.append(new._replace(path=(*best.path, new.centers)))
        best = min(best, found[-1], key=Solution.rank)
    return sorted({s.rank(): s for s in reversed(found)}.values(), key=Solution.rank)


def _kick(problem: Problem, centers: Indices, effort: Effort) -> tuple[Indices, int]:
    """Move one or two centres to random rows, far ones more likely. Also return one such slot."""
    rng, centers, slot = effort.rng, centers.copy(), -1
    for slot in (problem.n_fixed + rng.permutation(len(centers) - problem.n_fixed))[
        : rng.integers(1, 3)
    ].tolist():
        distances = np.sqrt(nearest(problem.X, problem.spots[centers])[1])
        for row in find.by_weight(np.arange(len(distances)), distances, 1, rng):
            if problem.row_spots[row] not in centers:
                centers[slot] = problem.row_spots[row]
    return centers, slot
