"""Maity, Das and Dasgupta (2024): the fair clustering LP with a drop variable per row.

Built from the abstract of that paper, so details may differ from its authors' method.
"""

from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.lp import round_opening, solve_lp
from lsfo_core.solvers.baselines.lp.balls import TOLERANCE, find_balls, serve


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Drop every row that the LP drops even in part, which may be more than m, and round."""
    X, radii, k, m = problem.X, problem.space.chords(problem.radii), problem.k, int(problem.m)
    lp = solve_lp(X, radii, k, n_outliers=m, time_limit=settings.time_limit, progress=progress)
    marked = lp.dropped > TOLERANCE
    marked[np.argsort(lp.dropped, kind="stable")[:k]] = False  # k rows always stay
    # Protections and caps are not in the LP, so rows that they cover are taken back.
    allowed = problem.costliest(np.where(marked, lp.dropped, 0.0), len(X))
    marked = np.isin(np.arange(len(X)), allowed)
    kept = np.flatnonzero(~marked)

    # Mass on a dropped row moves to the nearest kept row: at most twice as far from any other.
    opening = np.bincount(nearest(X, X[kept])[0], lp.opening, len(kept)).astype(np.float64)
    balls = find_balls(X[kept], 2 * radii[kept], np.flatnonzero(opening), progress)
    costs = serve(balls, opening, np.ones(len(kept))).costs
    centers = kept[round_opening(X[kept], radii[kept], costs, opening, k, progress)]
    kinds = np.where(marked, OutlierKind.COST, OutlierKind.KEPT).astype(np.int8)
    result = score(problem, centers, kinds)
    kinds[marked & (result.fairness_ratios > 1)] = OutlierKind.FAIRNESS
    return replace(result, outlier_kind=kinds, notices=lp.notices)
