"""Looking for good arrangements of few centres: restarts and kicks on a sample of the rows."""

from lsfo_core.base.arrays import Indices, no_indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import descend
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.solution import Path, Solution
from lsfo_core.solvers.strict.starts import completed, greedy_start, sample
from lsfo_core.solvers.swaps import candidates as find

ROWS = 3000
STEPS = 100


def explore(problem: Problem, effort: Effort) -> list[Path]:
    """Return paths to the best centres on one sample, and to the best that are unlike those."""
    rows, smaller = sample(problem, ROWS, effort.rng)
    rng, last_step = effort.rng, effort.steps + STEPS
    found = [best := descend(smaller, (greedy_start(smaller, rng),), effort)]
    while effort.steps < last_step and best.rank() > (0, 0.0):
        if rng.random() < 0.2:
            start, slot = completed(smaller, no_indices(), rng), -1
        else:
            start, slot = _kick(smaller, best.centers, effort)
        new = descend(smaller, (start,), effort, slot)
        found.append(new._replace(path=(*best.path, new.centers)))
        best = min(best, found[-1], key=Solution.rank)
    others = [new for new in sorted(found, key=Solution.rank) if unlike(smaller, new, best)]
    return [tuple(rows[c] for c in solution.path) for solution in [best, *others[:1]]]


def unlike(problem: Problem, new: Solution, old: Solution) -> bool:
    """Tell whether a new centre lies farther from all the old ones than a typical row does."""
    gap = nearest(problem.at(new.centers), problem.at(old.centers))[1].max(keepdims=True)
    return bool(problem.costs(gap)[0] > old.cost / problem.mass.sum())


def _kick(problem: Problem, centers: Indices, effort: Effort) -> tuple[Indices, int]:
    """Move one or two centres to random rows, far ones more likely. Also return one such slot."""
    rng, centers, slot = effort.rng, centers.copy(), -1
    slots = problem.n_fixed + rng.permutation(len(centers) - problem.n_fixed)
    for slot in slots[: rng.integers(1, 3)].tolist():
        distances = nearest(problem.X, problem.spots[centers])[1] ** 0.5
        for spot in find.by_weight(problem.row_spots, distances, 1, rng):
            if spot not in centers:
                centers[slot] = spot
    return centers, slot
