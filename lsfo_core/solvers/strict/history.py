"""From the path of a search to a scored result, with its trace for the animation, and back."""

from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.model.missed_gamma import not_met
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import Result
from lsfo_core.model.trace import Recorder, StepKind
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.solution import Path
from lsfo_core.solvers.swaps.assignment import Assignment

HELD = 1e-4  # a row this near its squared limit is reported as holding its centre back


def result_of(problem: Problem, path: Path, context: SearchContext, scale: float = 1.0) -> Result:
    """Score the centres at the end of a path. ``scale`` scales the length of the trace."""
    params, n = context.params, len(problem.X)
    steps = max(params.traced_rows // n, params.min_traced_steps)
    path = _thinned(path, max(4, int(scale * steps)))
    record, assignment = Recorder(n), Assignment(problem, path[0])
    for number, centers in enumerate(path):
        context.progress("Recording the run", number / len(path))
        moved = np.flatnonzero((problem.at(centers) != assignment.points).any(axis=1)).tolist()
        if number and not moved:
            continue
        rows, points = _rows_and_points(problem, centers)
        step, swap = StepKind.JUMP if number else StepKind.FILL, {}
        if len(moved) == 1 and centers.ndim == 1:
            step, center = StepKind.SWAP, moved[0]
            row_out = int(record.steps[-1].centers[center])
            swap = {"slot": center, "row_out": row_out, "row_in": int(rows[center])}
            assignment.swap(center, int(centers[center]))
        elif moved:
            stays = nearest(problem.at(centers), assignment.points)[0] == np.arange(problem.k)
            step = StepKind.GLIDE if centers.ndim == 2 and stays.all() else step
            assignment = Assignment(problem, centers)
        kinds, violation = problem.outliers(assignment.squared)
        held = _held(problem, assignment, kinds) if centers.ndim == 2 else None
        state = {"centers": rows, "points": points, "excess": violation, "held": held}
        record(step, kinds=kinds, cost=problem.cost(assignment.squared, kinds), **state, **swap)

    rows, points = _rows_and_points(problem, path[-1])
    result = score(problem, rows if points is None else points)
    state |= {"centers": rows, "points": points}
    record(StepKind.DONE, kinds=result.outlier_kind, cost=result.cost, **state)
    notices = () if result.feasible else (not_met(problem, result.max_fairness_ratio),)
    trace = tuple(record.steps)
    return replace(result, method="strict", trace=trace, notices=notices, held_rows=held)


def path_of(problem: Problem, result: Result) -> Path:
    """Return the path that ``result_of`` turned into this result."""
    path: list[Centers] = []
    for step in result.trace[1:]:
        if problem.candidates is problem.X and step.points is None:
            path.append(step.centers)
            continue
        given = problem.given[step.centers] if step.points is None else step.points
        points = problem.space.embed(given)
        candidates = positions_in(problem.candidates, points)
        path.append(candidates if (candidates >= 0).all() else points)
    return tuple(path)


def _thinned(path: Path, length: int) -> Path:
    """Keep so many steps of a path: its first few whole, and up to half for free centres."""
    if len(path) <= length:
        return path
    first_free = next((i for i, centers in enumerate(path) if centers.ndim == 2), len(path))
    if 0 < first_free < len(path):
        n_free = min(len(path) - first_free, max(length // 2, length - first_free))
        return _thinned(path[:first_free], length - n_free) + _thinned(path[first_free:], n_free)
    steps = np.linspace(length // 3, len(path) - 1, length - length // 3).round().astype(int)
    return (*path[: length // 3], *(path[step] for step in steps))


def _rows_and_points(problem: Problem, centers: Centers) -> tuple[Indices, Floats | None]:
    """Return each centre's row or -1, and unless all are rows, their coordinates."""
    if centers.ndim == 1 and problem.candidates is problem.X:
        return centers.astype(np.int64), None
    points = problem.coordinates(centers)
    rows = positions_in(problem.X, problem.space.embed(points))
    return rows, None if (rows >= 0).all() else points


def _held(problem: Problem, assignment: Assignment, kinds: Kinds) -> Indices:
    """Return the kept rows at or past their limit whose centre is free to move."""
    at_limit = assignment.squared >= problem.limits * (1 - HELD)
    is_free = assignment.nearest.center_index >= problem.n_fixed
    return np.flatnonzero(at_limit & (kinds == 0) & is_free)
