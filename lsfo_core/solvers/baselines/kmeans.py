"""Plain k-means: scikit-learn's ``KMeans(n_init=10)``."""

import numpy as np
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress
from lsfo_core.compute.pool import thread_count
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.means import cluster_means, on_surface, paid, placed

STARTS = 10
SMALL = 20_000  # cells, below which starting a second thread costs more than it saves


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Keep the best of ten starts, run one at a time so that the caller can give up."""
    X, state = problem.X, np.random.RandomState(settings.seed % 2**32)
    runs = []
    with threadpool_limits(1 if X.size < SMALL else thread_count(), user_api="openmp"):
        for start in range(STARTS):
            progress("Running k-means", start / STARTS)
            model = KMeans(problem.k, n_init=1, random_state=state).fit(
                X, sample_weight=problem.weights
            )
            # The last digits of its own centres depend on the number of threads.
            points = on_surface(
                problem, cluster_means(problem, model.labels_, model.cluster_centers_)
            )
            runs.append((paid(problem, points).sum(), points))
    _, points = min(runs, key=lambda run: run[0])
    return score(problem, placed(problem, points), problem.all_kept())
