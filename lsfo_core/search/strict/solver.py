"""A strict run from start to result, with both constraints checked on the numbers reported."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from lsfo_core.arrays import Floats
from lsfo_core.progress import Progress
from lsfo_core.result import Result, score
from lsfo_core.search.assignment import Assignment, kept_cost
from lsfo_core.search.strict.effort import Effort
from lsfo_core.search.strict.ladder import fairest
from lsfo_core.search.strict.problem import Path, Problem
from lsfo_core.search.strict.search import polish, search
from lsfo_core.search.trace import Recorder, StepKind
from lsfo_core.settings import Settings


def strict(
    X: Floats, radii: Floats, settings: Settings, rng: Generator, progress: Progress
) -> Result:
    """Run the strict solver once. The input must be valid, with at least k distinct rows."""
    k, effort = settings.n_clusters, Effort(rng, progress)
    problem = Problem(X, radii, settings.outlier_count(len(X)), settings.gamma)
    starts = [] if settings.init is None else [(np.array(settings.init, dtype=np.int64),)]
    best = search(problem, k, effort, starts)
    if best.excess:
        best = problem.assess(fairest(problem, [best.path, *starts], effort))
        if not best.excess:
            best = search(problem, k, effort, [best.path])
    return finish(problem, best.path, progress)


def recheck(
    X: Floats, radii: Floats, settings: Settings, old: Result, progress: Progress, *, repair: bool
) -> Result:
    """Judge a result again under corrected radii. If it no longer meets γ, maybe search on."""
    problem = Problem(X, radii, settings.outlier_count(len(X)), settings.gamma)
    best = problem.assess(tuple(step.centers for step in old.trace[1:]))
    if repair and old.feasible and best.excess:
        best = polish(problem, best, Effort(np.random.default_rng(settings.seed), progress), 1)
    return finish(problem, best.path, progress)


def finish(problem: Problem, path: Path, progress: Progress) -> Result:
    """Score the centres at the end of a path, and turn the path into a trace."""
    record, assignment = Recorder(len(problem.X)), Assignment(problem.X, path[0])
    for number, centers in enumerate(path):
        progress("Recording the run", number / len(path))
        moved = np.flatnonzero(centers != assignment.centers).tolist()
        if number and not moved:
            continue
        step, swap = StepKind.JUMP if number else StepKind.FILL, {}
        if len(moved) == 1:
            step, slot = StepKind.SWAP, moved[0]
            rows = int(assignment.centers[slot]), int(centers[slot])
            swap = {"slot": slot, "row_out": rows[0], "row_in": rows[1]}
            assignment.swap(slot, rows[1])
        elif moved:
            assignment = Assignment(problem.X, centers)
        kinds, excess = problem.outliers(assignment.squared)
        cost = kept_cost(assignment.squared, kinds)
        record(step, centers=centers, kinds=kinds, cost=cost, excess=excess, **swap)

    result = score(problem.X, problem.radii, path[-1], kinds, method="strict")
    record(StepKind.DONE, cost=result.cost, excess=excess)
    feasible = result.n_outliers <= problem.m and result.max_fairness_ratio <= problem.gamma
    return replace(
        result,
        trace=tuple(record.steps),
        feasible=feasible,
        notices=() if feasible else (_not_met(problem, result.max_fairness_ratio),),
    )


def round_up(gamma: float) -> float:
    """Return the next multiple of 0.001 above ``gamma``, which what meets ``gamma`` also meets."""
    return math.floor(gamma * 1000 + 1.000001) / 1000 if gamma < 1e9 else gamma


def _not_met(problem: Problem, met: float) -> str:
    fairest = f"meets γ = {round_up(met):g}" if met < np.inf else "meets no finite γ"
    return (
        f"No solution was found with every kept row within γ = {problem.gamma:g} times its fair "
        f"radius and at most {problem.m:,} outliers. This is the fairest one seen; it {fairest}."
    )
