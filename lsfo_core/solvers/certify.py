"""Add an optimality certificate to a result: a lower bound, and any better solution found for it.

The bounds come from ``proof.exact``. A result that missed γ is first tested for infeasibility.
"""

import math
from collections.abc import Generator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import squared_table
from lsfo_core.model.budget import LEEWAY
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.trace import Step, StepKind
from lsfo_core.proof.clock import Clock
from lsfo_core.proof.exact import Bounds, Solution, close_gap, evaluate, least_dropped
from lsfo_core.proof.limited import close_limited_gap
from lsfo_core.proof.relaxation import Relaxation

STOPPED = "The proof stopped with a gap left: "
ESTIMATED = "The fair radii are estimates, and the proof is about those estimates."


def certify(
    problem: Problem, result: Result, time_limit: float, progress: Progress = silent
) -> Generator[Result]:
    """Yield the result each time its bound rises or its cost falls. Each one is true as it stands.

    Unless ``feasible`` is False, the result must keep the problem's limits.
    """
    clock, relaxed = Clock(time_limit, progress), Relaxation(problem.without_limits())
    notices = tuple(n for n in result.notices if not n.startswith((STOPPED, ESTIMATED)))
    if problem.rank_error:
        notices += (ESTIMATED,)
    result = replace(result, lower_bound=result.lower_bound or 0.0, optimal=False, notices=notices)
    may_replace = not problem.rank_error  # what is fair by estimates alone is not taken
    if result.feasible is False:
        yield result
        for cover in least_dropped(relaxed.problem, problem.space.embed(result.centers), clock):
            if cover.bound > problem.m * LEEWAY:
                yield replace(result, lower_bound=math.inf)
                return
            if cover.best and (found := evaluate(relaxed, cover.best.centers)).value < math.inf:
                if may_replace and not problem.is_coupled:
                    result = _with_solution(problem, result, found)
                break
    start, cost = result, math.inf if result.feasible is False else result.cost
    known = Bounds(cost, result.lower_bound or 0.0)
    close = (
        partial(close_limited_gap, problem) if problem.is_coupled else partial(close_gap, relaxed)
    )
    for bounds in close(known, clock):
        better = bounds.best and (
            result.feasible is False or bounds.value < result.cost * (1 - 1e-13)
        )
        if bounds.best and better and may_replace:
            result = _with_solution(problem, start, bounds.best)
        notices = result.notices
        if bounds.stopped:
            notices += (f"{STOPPED}{bounds.stopped}.",)
        yield replace(
            result,
            lower_bound=bounds.bound
            if result.feasible is False
            else min(bounds.bound, result.cost),
            optimal=bounds.closed and bounds.value < math.inf and (may_replace or not better),
            notices=notices,
        )


def _with_solution(problem: Problem, old: Result, solution: Solution) -> Result:
    """Return the result after one more jump. Each centre takes the index of a near old one."""
    apart = squared_table(problem.space.embed(old.centers), problem.at(solution.centers))
    apart = np.where(apart > 0, np.sqrt(apart / (apart.max() or 1)), -len(apart))
    order = linear_sum_assignment(apart)[1]
    centers = solution.centers[order]
    on_rows = problem.candidates is problem.X and centers.ndim == 1
    given = centers if on_rows else problem.coordinates(centers)
    if solution.labels is None:
        new = at_nearest = score(problem, given, solution.kinds)
    else:
        new = score(problem, given, labels=np.append(np.argsort(order), -1)[solution.labels])
        at_nearest = score(problem, given, new.outlier_kind)

    before = problem.all_kept()
    earlier = [step for step in old.trace[:-1] if step.kind != StepKind.REASSIGN]
    for step in earlier:
        before[step.changed] = step.changed_to
    changed = np.flatnonzero(new.outlier_kind != before)
    points = None if (new.center_indices >= 0).all() else new.centers
    done = Step(kind=StepKind.DONE, centers=new.center_indices, points=points, cost=new.cost)
    jump = replace(done, kind=StepKind.JUMP, changed=changed, changed_to=new.outlier_kind[changed])
    steps = [replace(jump, cost=at_nearest.cost)]
    if solution.labels is not None:
        steps.append(replace(done, kind=StepKind.REASSIGN))
    # The first notice of a result that missed γ says so, and no longer holds.
    notices = old.notices[1:] if old.feasible is False else old.notices
    return replace(
        new,
        method=old.method,
        feasible=True,
        trace=(*earlier, *steps, done),
        slots=old.slots,
        seconds=old.seconds,
        notices=notices,
    )
