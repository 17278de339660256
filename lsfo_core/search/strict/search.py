"""The outer search: restarts and kicks around descents, on a sample first if the data is large."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.arrays import Indices
from lsfo_core.geometry.distances import largest, nearest
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.search import candidates as find
from lsfo_core.search.basecent import greedy_filter
from lsfo_core.search.strict.descent import Descent, Effort
from lsfo_core.search.strict.problem import Path, Problem, Solution

SAMPLE_ROWS = 4096  # data of more than twice this size is explored on a sample
EXPLORE_STEPS = 400
FINALISTS = 3
PRICE_ROUNDS = 12


def search(
    problem: Problem, k: int, effort: Effort, starts: Sequence[Path] = (), share: float = 1.0
) -> Solution:
    """Return the best solution found. It is never worse than the end of any of ``starts``.

    ``share`` scales the effort; good starts need less.
    """
    sample = _sample(problem, k, effort)
    if sample is None:
        return _explore(problem, k, effort, starts, share)[0]
    smaller = Problem(
        problem.X[sample],
        problem.radii[sample],
        round(problem.m * len(sample) / len(problem.X)),
        problem.gamma,
    )
    explored = _explore(smaller, k, effort, (), share)
    found = [problem.assess(tuple(sample[c] for c in s.path)) for s in explored[: 3 * FINALISTS]]
    paths = [*starts, *(s.path for s in found[: math.ceil(FINALISTS * share)])]
    best = min((_descend(problem, path, effort) for path in paths), key=Solution.rank)
    return polish(problem, best, effort, math.ceil(3 * share))


def polish(problem: Problem, best: Solution, effort: Effort, times: int) -> Solution:
    """Descend again with more candidates. Letting prices dip lets it slide along the limits."""
    for _ in range(times):
        descent = Descent(problem, best.path, effort, breadth=3, least_gain=1e-5)
        found = descent.settle(effort.rng.uniform(1, 3), PRICE_ROUNDS)
        best = min(best, found, key=Solution.rank)
    return best


def fairest(problem: Problem, paths: Sequence[Path], effort: Effort) -> Path:
    """Go down a ladder of γ, from the fairest of these paths as far toward the problem's as we can.

    A rung that fails is halved, and gets a wider search once it is short.
    """
    k = len(paths[0][-1])
    paths = [*paths, (*paths[0], greedy_start(problem, k, effort))]
    path = min(paths, key=lambda path: problem.gamma_met(path[-1]))
    met, stride = problem.gamma_met(path[-1]), 0.1
    while met > problem.gamma and stride > 0.003:
        rung = replace(problem, gamma=max(problem.gamma, min(met * (1 - stride), 2.0)))
        found = _descend(rung, path, effort)
        if found.excess and 0.01 < stride < 0.03:
            found = search(rung, k, effort, [found.path], share=0.3)
        reached = problem.gamma_met(found.centers)
        if reached < met:
            met, path = reached, (*path, found.centers)
        if found.excess:
            stride /= 2
    return path


def greedy_start(problem: Problem, k: int, effort: Effort) -> Indices:
    """Return the anchors of the tightest greedy pass that needs at most k, filled up to k.

    With true fair radii the factor is at most 2, so at γ ≥ 2 this start is feasible.
    """
    X, everyone = problem.X, np.arange(len(problem.X))
    rows = np.delete(everyone, largest(problem.radii, problem.m))
    anchors, low, high = rows[:1], 0.0, 4.0
    for _ in range(7):
        factor = (low + high) / 2
        found = greedy_filter(X, problem.radii, factor, limit=k, rows=rows)
        anchors, low, high = (found, low, factor) if len(found) <= k else (anchors, factor, high)
    return find.fill(X, anchors, everyone, k, effort.rng)


def _sample(problem: Problem, k: int, effort: Effort) -> Indices | None:
    """Sample evenly along the fair radii, so that the sparse rows get their exact share."""
    size = max(SAMPLE_ROWS, 100 * k)
    if len(problem.X) <= 2 * size:
        return None
    rows = find.at_most(np.argsort(problem.radii, kind="stable"), size, effort.rng)
    return np.union1d(rows, distinct_rows(problem.X, np.arange(len(problem.X)), k)[0])


def _descend(problem: Problem, path: Path, effort: Effort, pinned: int = -1) -> Solution:
    descent = Descent(problem, path, effort, breadth=1, least_gain=1e-4)
    return descent.settle(effort.rng.uniform(1, 3), PRICE_ROUNDS, pinned)


def _explore(
    problem: Problem, k: int, effort: Effort, starts: Sequence[Path], share: float
) -> list[Solution]:
    """Kick the best centres and descend again until the steps are spent. Best solution first."""
    rng, everyone = effort.rng, np.arange(len(problem.X))
    last_step = effort.steps + share * EXPLORE_STEPS * (2.5 if len(problem.X) <= 400 else 1)
    paths = [*starts, (greedy_start(problem, k, effort),)]
    found = [_descend(problem, path, effort) for path in paths]
    best = min(found, key=Solution.rank)
    while effort.steps < last_step and best.rank() > (0, 0.0):
        if rng.random() < 0.2:
            start, slot = find.fill(problem.X, everyone[:0], everyone, k, rng), -1
        else:
            start, slot = _kick(problem, best.centers, effort)
        new = _descend(problem, (start,), effort, slot)
        found.append(new._replace(path=(*best.path, new.centers)))
        best = min(best, found[-1], key=Solution.rank)
    return sorted({s.rank(): s for s in reversed(found)}.values(), key=Solution.rank)


def _kick(problem: Problem, centers: Indices, effort: Effort) -> tuple[Indices, int]:
    """Move one or two centres to random rows, far ones more likely. Also return one such slot."""
    rng, centers, slot = effort.rng, centers.copy(), -1
    for slot in rng.permutation(len(centers))[: rng.integers(1, 3)].tolist():
        distances = np.sqrt(nearest(problem.X, problem.X[centers])[1])
        for row in find.by_weight(np.arange(len(distances)), distances, 1, rng):
            centers[slot] = row
    return centers, slot
