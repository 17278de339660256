"""Plain k-means: scikit-learn's ``KMeans(n_init=10)``."""

import numpy as np
from sklearn.cluster import KMeans

from lsfo_core.arrays import Floats
from lsfo_core.progress import Progress
from lsfo_core.result import Result, score
from lsfo_core.settings import Settings

STARTS = 10


def fit(X: Floats, radii: Floats, settings: Settings, progress: Progress) -> Result:
    """Keep the best of ten starts, run one at a time so that the caller can give up."""
    state = np.random.RandomState(settings.seed % 2**32)
    models = []
    for start in range(STARTS):
        progress("Running k-means", start / STARTS)
        model = KMeans(settings.n_clusters, n_init=1, random_state=state).fit(X)
        models.append((model.inertia_, model.cluster_centers_))
    _, points = min(models, key=lambda model: model[0])
    return score(X, radii, points, method="kmeans")
