"""The search on large data: many rough solutions enter, and the best go on to finer work."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import ROUGH, descend, refine
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.explore import NARROW, explore, wander
from lsfo_core.solvers.strict.solution import Path, Solution, assess, is_hopeless
from lsfo_core.solvers.strict.starts import greedy_start

SAMPLES = 4  # each misjudges some arrangement of centres, so no single one decides
FEW = 24  # with more centres than this, or more features than NARROW, there are half as many
# Where the limits press, a start's cost says little of where it ends: more and longer tries.
PRESSED_SAMPLES, PRESSED_SCALE, PRESSED_LENGTH = 8, 3, 6
WIDTHS = (8, 6, 4, 4)  # how many enter each of the first heats, while the limits press; then two
PATIENCE = 4  # heats without a gain, while the limits press
# A table of up to CHEAP values gets twice the samples, and heats as long as on CHEAP_ROWS rows.
CHEAP, CHEAP_ROWS = 80_000, 40_000
MOST_HEATS = 10
WARM_SAMPLE = 1.3  # a warm sample's work, as a multiple of its share


def run_heats(problem: Problem, effort: Effort, starts: Sequence[Path], share: float) -> Solution:
    """Return the best solution found, which is never worse than the end of any start."""
    is_warm = bool(starts) and share < 1
    field = (_warm if is_warm else _cold)(problem, effort, starts, share)
    best = min((assess(problem, path) for path in [field[0].path, *starts]), key=Solution.rank)
    if best.excess and not is_hopeless(problem, best.excess) and is_warm:
        return run_heats(problem, effort, [best.path], 1.0)
    if is_warm or is_hopeless(problem, best.excess):
        return best
    best = refine(problem, best._replace(price=field[0].price), effort, 2)
    return best if starts else _in_order(problem, best)


def _warm(problem: Problem, effort: Effort, starts: Sequence[Path], share: float) -> list[Solution]:
    """Wander from the first start on all rows, and from each other on a sample."""

    def enter(number: int, own: Effort) -> Solution:
        if not number:
            return wander(problem, starts[0], own, share)
        found = explore(problem, own, WARM_SAMPLE * share, starts[number % len(starts)][-1])
        return descend(problem, (*starts[0], found.centers), own, ROUGH, found.price)

    return sorted(effort.side_by_side(enter, range(max(2, len(starts)))), key=Solution.rank)


def _cold(problem: Problem, effort: Effort, starts: Sequence[Path], share: float) -> list[Solution]:
    """Descend from the starts and from the best of some samples, and let the leaders wander."""

    def enter(start: Path | None, own: Effort, scale: int = 1) -> Solution:
        if start:
            return descend(problem, start, own, ROUGH)
        found = explore(problem, own, scale, scale=scale)
        return descend(problem, found.path, own, ROUGH, found.price)

    def go_on(old: Solution, own: Effort) -> Solution:
        new = wander(problem, old.path, own, length, old.price)
        return min(old, new, key=Solution.rank)

    ease = 1 if problem.k <= FEW and problem.X.shape[1] <= NARROW else 2
    field = effort.side_by_side(enter, [*starts, *[None] * (SAMPLES // ease)])
    if min(solution.excess for solution in field):  # at γ ≥ 2 this one is feasible
        field.append(descend(problem, (greedy_start(problem, effort.rng),), effort, ROUGH))
    field.sort(key=Solution.rank)
    if is_hopeless(problem, field[0].excess):
        return field
    patience, length = int(problem.k > FEW // 2), 1.0
    widths: tuple[int, ...] = ()
    if problem.X.size <= CHEAP:
        field += effort.side_by_side(enter, [None] * (SAMPLES // ease))
        field.sort(key=Solution.rank)
        patience, widths, length = 2, WIDTHS[2:], max(1.0, CHEAP_ROWS / max(len(problem.X), 4000))
    if field[0].excess > 0 or _is_pressed(problem, field[:2]):
        field += effort.side_by_side(
            partial(enter, scale=PRESSED_SCALE), [None] * (PRESSED_SAMPLES // ease)
        )
        field.sort(key=Solution.rank)
        patience, widths, length = (
            PATIENCE,
            WIDTHS[2 * ease - 2 :],
            max(length, PRESSED_LENGTH / ease),
        )
    idle = 0
    for number in range(math.ceil(MOST_HEATS * share)):
        best, entrants = field[0], field[: widths[number] if number < len(widths) else 2]
        field = sorted(effort.side_by_side(go_on, entrants), key=Solution.rank)
        idle = 0 if patience and _gains(best, field[0]) else idle + 1
        if idle >= patience or best.rank() == (0, 0.0):
            break
    return field


def _in_order(problem: Problem, best: Solution) -> Solution:
    """Number the clusters by their last spots. Else rounding would choose among equal solutions."""
    f = problem.n_fixed
    slots = np.r_[:f, f + np.argsort(best.centers[f:])]
    return best._replace(path=tuple(centers[slots] for centers in best.path))


def _is_pressed(problem: Problem, field: list[Solution]) -> bool:
    """Tell whether rows at or past their limit take a fair part of the budget, on average."""
    distances = (nearest(problem.X, problem.at(solution.centers))[1] for solution in field)
    taut = sum(problem.row_weights[squared > 0.98 * problem.limits].sum() for squared in distances)
    return bool(taut > 0.25 * problem.m * len(field))


def _gains(old: Solution, new: Solution) -> bool:
    if old.excess:
        return new.excess < 0.7 * old.excess
    return not new.excess and new.cost < 0.997 * old.cost
