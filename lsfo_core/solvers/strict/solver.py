"""A strict run from start to result, with both constraints checked on the numbers reported."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem, score
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.model.trace import Recorder, StepKind
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.ladder import fairest
from lsfo_core.solvers.strict.search import polish, search
from lsfo_core.solvers.strict.solution import Path, assess
from lsfo_core.solvers.swaps.assignment import Assignment, kept_cost


def strict(problem: Problem, settings: Search, rng: Generator, progress: Progress) -> Result:
    """Run the strict solver once."""
    effort = Effort(rng, progress)
    starts = [] if settings.init is None else [(np.array(settings.init, dtype=np.int64),)]
    best = search(problem, effort, starts)
    if best.excess:
        best = assess(problem, fairest(problem, [best.path, *starts], effort))
        if not best.excess:
            best = search(problem, effort, [best.path])
    return finish(problem, best.path, progress)


def recheck(
    problem: Problem, settings: Search, old: Result, progress: Progress, *, repair: bool
) -> Result:
    """Judge a result again under corrected radii. If it no longer meets γ, maybe search on."""
    best = assess(problem, tuple(step.centers for step in old.trace[1:]))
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

    result = score(problem, path[-1])
    record(StepKind.DONE, cost=result.cost, excess=excess)
    notices = () if result.feasible else (_not_met(problem, result.max_fairness_ratio),)
    return replace(result, method="strict", trace=tuple(record.steps), notices=notices)


def round_up(gamma: float) -> float:
    """Return the next multiple of 0.001 above ``gamma``, which what meets ``gamma`` also meets."""
    return math.floor(gamma * 1000 + 1.000001) / 1000 if gamma < 1e9 else gamma


def _not_met(problem: Problem, met: float) -> str:
    fairest = f"meets γ = {round_up(met):g}" if met < np.inf else "meets no finite γ"
    return (
        f"No solution was found with every kept row within γ = {problem.gamma:g} times its fair "
        f"radius and at most {problem.m:,} outliers. This is the fairest one seen; it {fairest}."
    )
