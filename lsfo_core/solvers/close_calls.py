"""With estimated radii, recompute exactly the few on which a result's claims rest."""

from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import Indices
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import largest, nearest
from lsfo_core.geometry.radii import CONFIDENCE, exact_radii
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result, fairness_ratios
from lsfo_core.model.settings import Search
from lsfo_core.solvers.strict.solver import recheck

WORST_SERVED = 64  # kept rows of highest ratio that get exact radii
NEAR_LIMIT = 512  # strict solver: rows closest to γ that do, if within a tenth of it
ROUNDS = 4  # exact radii reorder the rows, so the closest calls are chosen again


def check_close_calls(
    problem: Problem, settings: Search, result: Result, progress: Progress
) -> Result:
    """Return the result with those radii exact, and a notice of what its figures then cover."""
    values, exact = problem.radii.copy(), np.zeros(len(problem.X), dtype=np.bool_)
    measure = exact_radii(problem.X, problem.k, progress, problem.weights)
    for number in range(ROUNDS):
        rows = _close_calls(result, problem.gamma)
        rows = rows[~exact[rows]]
        if not len(rows):
            break
        chords = measure(rows)
        if problem.terms.sites is not None:
            chords = np.maximum(chords, np.sqrt(nearest(problem.X[rows], problem.spots)[1]))
        values[rows], exact[rows] = problem.space.arcs(chords), True
        if result.feasible is not None:
            result = recheck(
                replace(problem, radii=values),
                settings,
                result,
                progress,
                repair=number < ROUNDS - 1,
            )
        else:
            ratios = fairness_ratios(result.distances, values)
            worst = float(ratios.max(where=result.kept, initial=0.0))
            result = replace(
                result, fair_radii=values, fairness_ratios=ratios, max_fairness_ratio=worst
            )
    claim = "ρ" if result.feasible is None else "the guarantee"
    covers = (
        f"The {np.count_nonzero(exact):,} closest calls were measured exactly; for all other rows "
        f"{claim} refers to the estimates."
    )
    return mark_estimated(problem, result, covers)


def mark_estimated(problem: Problem, result: Result, covers: str) -> Result:
    """Record the rank error on a result, in its field and in words."""
    notice = (
        f"Fair radii are estimated from a sample: with {CONFIDENCE:.1%} confidence, a radius holds "
        f"{1 / problem.k:.2%} ± {problem.rank_error:.2%} of the rows. {covers}"
    )
    return replace(result, rank_error=problem.rank_error, notices=(*result.notices, notice))


def _close_calls(result: Result, gamma: float) -> Indices:
    ratios = result.fairness_ratios
    rows = largest(np.where(result.kept, ratios, 0), WORST_SERVED)
    if result.feasible:
        near = np.flatnonzero(np.abs(ratios - gamma) <= gamma / 10)
        rows = np.union1d(rows, near[largest(-np.abs(ratios[near] - gamma), NEAR_LIMIT)])
    return rows
