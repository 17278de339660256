"""Plain k-means: scikit-learn's ``KMeans(n_init=10)``."""

import numpy as np
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress
from lsfo_core.compute.pool import thread_count
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem, score
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search

STARTS = 10
SMALL = 20_000  # cells, below which starting a second thread costs more than it saves


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Keep the best of ten starts, run one at a time so that the caller can give up."""
    X, state = problem.X, np.random.RandomState(settings.seed % 2**32)
    runs = []
    with threadpool_limits(1 if X.size < SMALL else thread_count(), user_api="openmp"):
        for start in range(STARTS):
            progress("Running k-means", start / STARTS)
            model = KMeans(problem.k, n_init=1, random_state=state).fit(X)
            # The last digits of its own centres depend on the number of threads.
            points = cluster_means(X, model.labels_, model.cluster_centers_)
            runs.append((nearest(X, points)[1].sum(), points))
    _, points = min(runs, key=lambda run: run[0])
    return score(problem, points, problem.all_kept())


def cluster_means(X: Floats, labels: Indices, points: Floats) -> Floats:
    """Average the rows of each label but -1. A cluster with no row keeps its point."""
    bins, n_bins = labels + 1, len(points) + 1
    sizes = np.bincount(bins, minlength=n_bins)[1:, None]
    sums = np.column_stack([np.bincount(bins, column, n_bins)[1:] for column in X.T])
    return np.divide(sums, sizes, out=points.copy(), where=sizes > 0)
