"""Jung, Kannan and Lutz (2020): the least factor in [1, 2] whose filter leaves at most k."""

from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem, score
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.filtering import at_most_k, tightest
from lsfo_core.solvers.swaps.anchors import greedy_filter


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Open the anchors themselves, which may be fewer than k."""
    X, radii, k = problem.X, problem.radii, problem.k
    at_most_k(X, radii, 2.0, k)
    centers = tightest(lambda f: greedy_filter(X, radii, f, limit=k), 1.0, 2.0, k, progress)
    return score(problem, centers, problem.all_kept())
