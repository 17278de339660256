"""The fairest centres we can find: warm starts down a ladder of γ."""

from collections.abc import Sequence
from dataclasses import replace

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import Pace
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.explore import wander
from lsfo_core.solvers.strict.free.roam import glide, roam
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import greedy_start
from lsfo_core.solvers.strict.table.hunt import Hunt, Walker
from lsfo_core.solvers.strict.table.race import is_small

# Only fairness counts here, so prices start high and small gains are not worth the time.
HASTY = Pace(12, 0.02, rounds=4, until_fair=True)
SMOOTH = Pace(12, 0.02, slope=1000.0, rounds=4)
FIRST_PRICE = 16.0
HARD_SHARE = 0.5  # of the work of a heat
HIGHEST = 1e6  # of all rungs
LONGEST, SHORTEST = 0.1, 0.003  # strides, as shares of γ


def fairest(problem: Problem, paths: Sequence[Path], effort: Effort) -> Path:
    """Extend the first path to centres that meet as small a γ as we can, down to the problem's.

    They are at least as fair as the end of any of ``paths``. Each try aims a stride below the γ
    that is met, and a miss halves the stride.
    """
    ends = [*(path[-1] for path in paths), greedy_start(problem, effort.rng)]
    path = (*paths[0], min(ends, key=problem.gamma_met))
    met, stride, highest = problem.gamma_met(path[-1]), LONGEST, 2.0
    while met > problem.gamma and stride > SHORTEST and problem.n_fixed < problem.k:
        rung = replace(problem, gamma=max(problem.gamma, min(met * (1 - stride), highest)))
        found = _aim(rung, path[-1:], effort, hard=stride < 0.03)
        reached = problem.gamma_met(found.centers)
        if found.excess and highest <= rung.gamma and highest < HIGHEST:
            # Only plain problems always meet 2.
            highest = HIGHEST
        elif found.excess or reached >= met:
            stride /= 2
        if reached < met:
            met, path = reached, (*path, found.centers)
    return path


def _aim(rung: Problem, start: Path, effort: Effort, *, hard: bool) -> Solution:
    """Look for any centres that meet a rung. Short strides are worth trying ``hard``."""
    if rung.free:
        found = glide(rung, start, effort)
        return roam(rung, effort, [found.path], 0.1) if found.excess and hard else found
    if is_small(rung):
        return _walk(rung, start, effort, hard=hard)

    def descend(pace: Pace, own: Effort) -> tuple[float, Path]:
        path = wander(rung, start, own, hard * HARD_SHARE, FIRST_PRICE, pace).path
        return rung.gamma_met(path[-1]), path

    ends = effort.side_by_side(descend, [HASTY, SMOOTH])
    return assess(rung, min(ends, key=lambda pair: pair[0])[1])


def _walk(rung: Problem, start: Path, effort: Effort, *, hard: bool) -> Solution:
    hunt, size = Hunt(rung, start[-1]), rung.k + 4

    def walk(_: int, own: Effort) -> Solution:
        walker = Walker(hunt, start, own.rng, rounds=8)
        kicks = size * min(20 if hard else 2, len(rung.candidates) / 4)
        walker.go(own, kicks, size * (2e6 if hard else 5e5), until_fair=True)
        return assess(rung, walker.path())

    return min(effort.side_by_side(walk, range(2)), key=Solution.rank)
