"""Jung, Kannan and Lutz (2020): the least factor in [1, 2] whose filter leaves at most k."""

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.filtering import at_most_k, filter_at, tightest


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Open the anchors themselves, which may be fewer than k."""
    X, radii, k, space = problem.X, problem.radii, problem.k, problem.space
    at_most_k(X, radii, 2.0, k, space)
    centers = tightest(lambda f: filter_at(X, radii, f, k, space), 1.0, 2.0, k, progress)
    return score(problem, centers, problem.all_kept())
