"""Greedy: the anchors of the filter at 3, then the farthest row until there are k centres."""

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.arrays import Indices
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import nearest, squared_to
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.filtering import at_most_k

FACTOR = 3.0


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Open k centres with no regard for cost."""
    _, centers = seed(problem, progress)
    return score(problem, centers, problem.all_kept())


def seed(problem: Problem, progress: Progress) -> tuple[Indices, Indices]:
    """Return the anchors, and the centres that start with them."""
    X, k = problem.X, problem.k
    anchors = at_most_k(X, problem.radii, FACTOR, k, problem.space)
    centers = anchors.tolist()
    _, squared = nearest(X, X[anchors])
    while len(centers) < k and squared.any():
        progress("Adding the farthest row", len(centers) / k)
        centers.append(int(squared.argmax()))
        np.minimum(squared, squared_to(X, X[centers[-1]]), out=squared)
    return anchors, np.array(centers, dtype=np.int64)
