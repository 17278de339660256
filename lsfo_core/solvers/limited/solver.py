"""A whole fit under limits, from Strict's answer without them to a result with its trace."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.assign import assign, score
from lsfo_core.assign.location import Labeled, checked
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import Result, fairness_ratios
from lsfo_core.model.trace import StepKind
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.limited.search import labeled_at, labeled_near, search
from lsfo_core.solvers.limited.verdict import judged
from lsfo_core.solvers.strict import Path, SearchContext, path_of, result_of
from lsfo_core.solvers.strict.starts import on_candidates, with_fixed


def limited(
    problem: Problem,
    unlimited: Result,
    context: SearchContext,
    starts: Sequence[Floats] = (),
    share: float = 1.0,
    *,
    fairest: bool = True,
) -> Result:
    """Return the best result found under the limits, given Strict's for ``without_limits``.

    ``starts`` are more centres to start from, as points like those of X: if labels for one hold,
    so does the result. ``share`` scales the effort. Failing γ, the other limits are kept at the
    least γ found; without ``fairest`` that search is spared, and they are not kept.
    """
    path = path_of(problem, unlimited)
    first = problem.at(path[-1]) if problem.free else path[-1]
    if unlimited.feasible and checked(problem, first, unlimited.labels):
        return replace(
            unlimited, balance=score(problem, unlimited.centers, labels=unlimited.labels).balance
        )
    given = [_as_centers(problem, points, context) for points in starts]
    best, centers = search(problem, [first, *given], context, share)
    for start in given:
        best = labeled_at(problem, start, context, best)
    if best is None and not fairest:
        return _result(problem, path, unlimited.labels, unlimited, context)
    if best is None and problem.gamma < math.inf:
        best = _fairest(problem, centers, context, share)
    if best is None:
        labels = assign(replace(problem, gamma=math.inf), centers).labels
        return _result(problem, (*path, centers), labels, unlimited, context)
    return _result(problem, (*path, best.centers), best.labels, unlimited, context)


def relabeled(problem: Problem, result: Result, context: SearchContext) -> Result | None:
    """Return a result near another that meets a slightly changed problem, if one is found."""
    path = path_of(problem, result)
    centers = problem.at(path[-1]) if problem.free else path[-1]
    best = labeled_at(problem, centers, context) or labeled_near(problem, centers, context)
    return best and _result(problem, (*path, best.centers), best.labels, None, context)


def restated(problem: Problem, result: Result, context: SearchContext) -> Result:
    """Return the same centres and labels as a result of another problem, judged by its limits."""
    return _result(problem, path_of(problem, result), result.labels, None, context)


def _as_centers(problem: Problem, points: Floats, context: SearchContext) -> Centers:
    return (
        with_fixed(problem, points) if problem.free else on_candidates(problem, points, context.rng)
    )


def _fairest(
    problem: Problem, centers: Centers, context: SearchContext, share: float
) -> Labeled | None:
    """Meet the other limits at as small a γ as bisection finds."""
    unbounded = replace(problem, gamma=math.inf)
    best = (
        labeled_at(unbounded, centers, context)
        or search(unbounded, [centers], context, share / 2)[0]
    )
    missed = problem.gamma
    for _ in range(PARAMS.gamma_steps):
        if best is None or (met := _worst_ratio(problem, best)) <= missed * 1.01:
            break
        gamma = math.sqrt(missed * min(met, 4 * missed))
        if found := labeled_near(replace(problem, gamma=gamma), best.centers, context):
            best = found
        else:
            missed = gamma
    return best


def _worst_ratio(problem: Problem, solution: Labeled) -> float:
    kept = np.flatnonzero(solution.labels >= 0)
    squared = problem.squared_to(solution.centers, kept, solution.labels[kept])
    return float(fairness_ratios(problem.space.distances(squared), problem.radii[kept]).max())


def _result(
    problem: Problem, path: Path, labels: Indices, unlimited: Result | None, context: SearchContext
) -> Result:
    """Score the labels. The trace has rows at their nearest centres until a step moves them."""
    nearest = result_of(problem.without_limits(), path, context)
    done = nearest.trace[-1]
    result = score(problem, done.centers if done.points is None else done.points, labels=labels)
    result = judged(problem, result, unlimited)
    changed = np.flatnonzero(result.outlier_kind != nearest.outlier_kind)
    unfair = result.kept & (result.fairness_ratios > problem.gamma)
    done = replace(
        done, cost=result.cost, excess=float(problem.row_weights[unfair].sum()), held=None
    )
    moves = replace(
        done, kind=StepKind.REASSIGN, changed=changed, changed_to=result.outlier_kind[changed]
    )
    return replace(result, method="strict", trace=(*nearest.trace[:-1], moves, done))
