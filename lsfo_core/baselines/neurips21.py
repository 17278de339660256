"""Negahbani and Chakrabarty (2021): solve the fair clustering LP, and round it."""

from dataclasses import replace

from lsfo_core.arrays import Floats
from lsfo_core.baselines.lp import round_opening, solve_lp
from lsfo_core.progress import Progress
from lsfo_core.result import Result, score
from lsfo_core.settings import Settings


def fit(X: Floats, radii: Floats, settings: Settings, progress: Progress) -> Result:
    """Open at most k rows."""
    k = settings.n_clusters
    lp = solve_lp(X, radii, k, time_limit=settings.time_limit, progress=progress)
    centers = round_opening(X, radii, lp.costs, lp.opening, k, progress)
    return replace(score(X, radii, centers, method="neurips21"), notices=lp.notices)
