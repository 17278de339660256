"""The search on large data: many rough solutions enter, and the best go on to finer work."""

import math
from collections.abc import Sequence
from functools import cached_property

from lsfo_core.base.arrays import no_indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import BRISK, ROUGH, descend, refine
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.explore import explore, wander
from lsfo_core.solvers.strict.solution import Path, Solution, assess, is_hopeless
from lsfo_core.solvers.strict.starts import completed, greedy_start
from lsfo_core.solvers.strict.table.leap import leap
from lsfo_core.solvers.strict.table.sketch import Sketcher

FEW = 24  # up to so many centres and features, samples are the quickest way to explore
SAMPLES = 4  # each misjudges some arrangement of centres, so no single one decides
LEAPS = 3  # in a row, before a descent on all rows judges them
PATIENCE = 4  # heats without a gain, while the limits press
CHEAP = 80_000  # values in a table on which heats are always worth their time
WIDTHS = (8, 6, 4, 4)  # how many enter each of the first heats, while the limits press; then two
MOST_HEATS = 10
WANDER = 20  # work in one heat, for each row
JUMPS = 0.2
TRACED = 30  # the most steps of a first leap that a trace shows
USE_LEAPS = 0
MORE = 2


def run_heats(problem: Problem, effort: Effort, starts: Sequence[Path], share: float) -> Solution:
    """Return the best solution found, which is never worse than the end of any start."""
    heats = _Heats(problem, effort, share)
    field = heats.first(starts)
    if not is_hopeless(problem, field[0].excess):
        is_pressed = field[0].excess > 0 or _is_pressed(problem, field[:2])
        patience = PATIENCE if is_pressed else int(problem.k > FEW // 2)
        if problem.X.size <= CHEAP:
            patience = max(patience, 2)
        widths: tuple[int, ...] = ()
        if is_pressed and share >= 1:  # here a start's cost says little of where it will end
            field, widths = sorted(field + [s for _ in range(MORE) for s in heats.first([])], key=Solution.rank), WIDTHS
        idle = 0
        for number in range(math.ceil(MOST_HEATS * share**3)):
            best = field[0]
            field = heats.next(field[: widths[number] if number < len(widths) else 2])
            idle = 0 if _gains(best, field[0]) and patience else idle + 1
            if idle >= patience or best.rank() == (0, 0.0):
                break
    ends = [*starts, field[0].path]
    best = min((assess(problem, path) for path in ends), key=Solution.rank)._replace(price=field[0].price)
    return refine(problem, best, effort, 2) if share >= 1 and not is_hopeless(problem, best.excess) else best


class _Heats:
    """Each heat improves some solutions side by side, and returns them with the best first."""

    def __init__(self, problem: Problem, effort: Effort, share: float) -> None:
        self.problem, self.effort, self.share = problem, effort, share
        self._rng = effort.rng.spawn(1)[0]

    @cached_property
    def sketcher(self) -> Sketcher:
        return Sketcher(self.problem, self._rng)

    def first(self, starts: Sequence[Path]) -> list[Solution]:
        """Descend from the starts and from new arrangements: few, if the starts are warm."""
        problem, effort = self.problem, self.effort
        is_cold = not starts or self.share >= 1
        sketcher = self.sketcher if is_cold and max(problem.k, problem.X.shape[1]) > FEW else None

        def enter(start: Path | None, own: Effort) -> Solution:
            if start:
                return descend(problem, start, own, ROUGH)
            if sketcher:
                centers = completed(problem, no_indices(), own.rng)
                return descend(problem, self._leaps(sketcher, (centers,), own), own, ROUGH)
            found = explore(problem, own)
            return descend(problem, found.path, own, ROUGH, found.price)

        entries = [*starts, *[None] * is_cold * (2 if sketcher else SAMPLES)]
        field = effort.side_by_side(enter, entries)
        if min(solution.excess for solution in field):  # at γ ≥ 2 this one is feasible
            field.append(descend(problem, (greedy_start(problem, effort.rng),), effort, ROUGH))
        return sorted(field, key=Solution.rank)

    def next(self, field: list[Solution]) -> list[Solution]:
        problem = self.problem
        sketcher = self.sketcher if USE_LEAPS or max(problem.k, problem.X.shape[1]) > FEW else None

        def go_on(old: Solution, own: Effort) -> Solution:
            if not sketcher:
                return wander(problem, old, own, WANDER * len(problem.X), BRISK, JUMPS)
            centers = self._leaps(sketcher, old.path[-1:], own)[-1]
            new = descend(problem, (centers,), own, ROUGH, old.price)
            return min(old, new._replace(path=(*old.path, new.centers)), key=Solution.rank)

        return sorted(self.effort.side_by_side(go_on, field), key=Solution.rank)

    def _leaps(self, sketcher: Sketcher, path: Path, effort: Effort) -> Path:
        for _ in range(math.ceil(LEAPS * self.share)):
            steps = leap(self.problem, sketcher, path[-1], effort)[1:]
            path = (*path, *steps[:-1][: TRACED * (len(path) == 1)], steps[-1])
        return path


def _is_pressed(problem: Problem, field: list[Solution]) -> bool:
    """Tell whether rows at or past their limit take a fair part of the budget, on average."""
    distances = (nearest(problem.X, problem.at(solution.centers))[1] for solution in field)
    taut = sum(problem.mass[squared > 0.98 * problem.limits].sum() for squared in distances)
    return bool(taut > 0.25 * problem.m * len(field))


def _gains(old: Solution, new: Solution) -> bool:
    if old.excess:
        return new.excess < 0.7 * old.excess
    return not new.excess and new.cost < 0.997 * old.cost
