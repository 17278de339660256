"""A strict run from start to result, with both constraints checked on the numbers reported."""

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from lsfo_core.assign import score
from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.problem_data import check_points
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.model.trace import Recorder, StepKind
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.ladder import fairest
from lsfo_core.solvers.strict.search import polish, search
from lsfo_core.solvers.strict.solution import Path, Solution, assess, is_hopeless
from lsfo_core.solvers.strict.starts import on_spots, with_fixed
from lsfo_core.solvers.swaps.assignment import Assignment

TRACED_ROWS, MANY_ROWS = 800_000, 33_000  # a trace on more rows than the latter gets no shorter
HELD = 1e-4  # a row this near its squared limit is at it


def strict(problem: Problem, settings: Search, rng: Generator, progress: Progress) -> Result:
    """Run the strict solver once. Free centres start from the very result that rows would give."""
    effort, on_rows = Effort(rng, progress), replace(problem, free=False)
    given = _given_points(problem, settings)
    starts: list[Path] = [] if given is None else [(on_spots(problem, given, rng),)]
    best = search(on_rows, effort, starts)
    if not problem.free:
        return finish(problem, _fairer_if_need_be(problem, effort, best, starts).path, progress)
    points = [] if given is None else [(with_fixed(problem, given),)]
    # A stream of its own, which leaves the one for rows as it is.
    own = Effort(np.random.default_rng(copy.deepcopy(rng).integers(2**63)), progress)
    if is_hopeless(problem, best.excess):  # usual with many features, where rows are far apart
        found = search(problem, own, [best.path, *points])
        if not found.excess:
            return finish(problem, found.path, progress)
        points = [found.path]
    starts = [_fairer_if_need_be(on_rows, effort, best, starts).path, *points]
    best = search(problem, own, starts)
    return finish(problem, _fairer_if_need_be(problem, effort, best, starts).path, progress)


def _fairer_if_need_be(
    problem: Problem, effort: Effort, best: Solution, starts: list[Path], *, nearby: bool = False
) -> Solution:
    """Go down the ladder from a solution that misses γ. If that meets it, save cost again."""
    if not best.excess:
        return best
    best = assess(problem, fairest(problem, [best.path, *starts], effort))
    if best.excess:
        return best
    return polish(problem, best, effort) if nearby else search(problem, effort, [best.path])


def repair(problem: Problem, path: Path, effort: Effort) -> Path:
    """Extend a path whose end just misses γ, now that some radii are corrected, to meet it."""
    best = polish(problem, assess(problem, path), effort)
    return _fairer_if_need_be(problem, effort, best, [], nearby=True).path


def path_of(problem: Problem, result: Result) -> Path:
    """Return the path that ``finish`` turned into this result."""
    path: list[Centers] = []
    for step in result.trace[1:]:
        if problem.candidates is problem.X and step.points is None:
            path.append(step.centers)
            continue
        given = problem.given[step.centers] if step.points is None else step.points
        spots = positions_in(problem.candidates, points := problem.space.embed(given))
        path.append(spots if (spots >= 0).all() else points)
    return tuple(path)


def finish(problem: Problem, path: Path, progress: Progress, traced: int = TRACED_ROWS) -> Result:
    """Score the centres at the end of a path, and turn the path into a trace.

    Each step costs a pass over the rows, so the trace keeps ``traced`` divided by their number.
    """
    path = _thinned(path, traced // min(len(problem.X), MANY_ROWS))
    record, assignment = Recorder(len(problem.X)), Assignment(problem, path[0])
    for number, centers in enumerate(path):
        progress("Recording the run", number / len(path))
        moved = np.flatnonzero((problem.at(centers) != assignment.points).any(axis=1)).tolist()
        if number and not moved:
            continue
        step, fields = StepKind.JUMP if number else StepKind.FILL, _where(problem, centers)
        if len(moved) == 1 and centers.ndim == 1:
            step, slot = StepKind.SWAP, moved[0]
            rows = int(record.steps[-1].centers[slot]), int(fields["centers"][slot])
            fields |= {"slot": slot, "row_out": rows[0], "row_in": rows[1]}
            assignment.swap(slot, int(centers[slot]))
        elif moved:
            stays = nearest(problem.at(centers), assignment.points)[0] == np.arange(problem.k)
            step = StepKind.GLIDE if centers.ndim == 2 and stays.all() else step
            assignment = Assignment(problem, centers)
        kinds, excess = problem.outliers(assignment.squared)
        cost = problem.cost(assignment.squared, kinds)
        held = _held(problem, assignment, kinds) if centers.ndim == 2 else None
        record(step, kinds=kinds, cost=cost, excess=excess, held=held, **fields)

    end = _where(problem, path[-1])
    result = score(problem, end["centers"] if end["points"] is None else end["points"])
    record(
        StepKind.DONE, kinds=result.outlier_kind, cost=result.cost, excess=excess, held=held, **end
    )
    notices = () if result.feasible else (_not_met(problem, result.max_fairness_ratio),)
    return replace(
        result, method="strict", trace=tuple(record.steps), notices=notices, held_rows=held
    )


def _thinned(path: Path, most: int) -> Path:
    """Keep so many steps of a path: its first few whole, and up to half for free centres."""
    first_free = next((i for i, centers in enumerate(path) if centers.ndim == 2), len(path))
    if len(path) <= most:
        return path
    if 0 < first_free < len(path):
        gliding = min(len(path) - first_free, max(most // 2, most - first_free))
        return _thinned(path[:first_free], most - gliding) + _thinned(path[first_free:], gliding)
    steps = np.linspace(most // 3, len(path) - 1, most - most // 3).round().astype(int)
    return (*path[: most // 3], *(path[step] for step in steps))


def _where(problem: Problem, centers: Centers) -> dict[str, Any]:
    """Return a step's ``centers`` and ``points``."""
    if centers.ndim == 1 and problem.candidates is problem.X:
        return {"centers": centers, "points": None}
    points = problem.coordinates(centers)
    rows = positions_in(problem.X, problem.space.embed(points))
    return {"centers": rows, "points": None if (rows >= 0).all() else points}


def _held(problem: Problem, assignment: Assignment, kinds: Kinds) -> Indices:
    """Return the kept rows at or past their limit whose centre is free to move."""
    taut = assignment.squared >= problem.limits * (1 - HELD)
    return np.flatnonzero(
        taut & (kinds == 0) & (assignment.nearest.center_index >= problem.n_fixed)
    )


def _given_points(problem: Problem, settings: Search) -> Floats | None:
    if settings.init is not None:
        return problem.X[list(settings.init)]
    points = check_points(settings.init_points, problem.given, problem.data.metric, "first centres")
    return None if points is None else problem.space.embed(points)


def round_up(gamma: float) -> float:
    """Return the next multiple of 0.001 above ``gamma``, which what meets ``gamma`` also meets."""
    return math.floor(gamma * 1000 + 1.000001) / 1000 if gamma < 1e9 else gamma


def _not_met(problem: Problem, met: float) -> str:
    fairest = f"meets γ = {round_up(met):g}" if met < np.inf else "meets no finite γ"
    budget = f"{problem.m:,.10g} {'outliers' if problem.weights is None else 'in weight dropped'}"
    budget += ", none of them protected" * (problem.data.protected is not None)
    budget += ", within each group's cap" * (problem.max_group_share is not None)
    return (
        f"No solution was found with every kept row within γ = {problem.gamma:g} times its fair "
        f"radius and at most {budget}. This is the fairest one seen; it {fairest}."
    )
