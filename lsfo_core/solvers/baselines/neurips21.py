"""Negahbani and Chakrabarty (2021): solve the fair clustering LP, and round it."""

from dataclasses import replace

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.lp import round_opening, solve_lp


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Open at most k rows."""
    X, radii, k = problem.X, problem.space.chords(problem.radii), problem.k
    weights = problem.row_weights / problem.row_weights.mean()  # HiGHS has absolute tolerances
    lp = solve_lp(X, radii, k, weights, time_limit=settings.time_limit, progress=progress)
    centers = round_opening(X, radii, lp.costs, lp.opening, k, progress, weights)
    return replace(score(problem, centers, problem.all_kept()), notices=lp.notices)
