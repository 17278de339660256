"""Greedy: the anchors of the filter at 3, then the farthest row until there are k centres."""

import numpy as np

from lsfo_core.arrays import Floats, Indices
from lsfo_core.baselines.filtering import at_most_k
from lsfo_core.geometry.distances import nearest, squared_to
from lsfo_core.progress import Progress
from lsfo_core.result import Result, score
from lsfo_core.settings import Settings

FACTOR = 3.0


def fit(X: Floats, radii: Floats, settings: Settings, progress: Progress) -> Result:
    """Open k centres with no regard for cost."""
    _, centers = seed(X, radii, settings.n_clusters, progress)
    return score(X, radii, centers, method="greedy")


def seed(X: Floats, radii: Floats, k: int, progress: Progress) -> tuple[Indices, Indices]:
    """Return the anchors, and the centres that start with them."""
    anchors = at_most_k(X, radii, FACTOR, k)
    centers = anchors.tolist()
    _, squared = nearest(X, X[anchors])
    while len(centers) < k and squared.any():
        progress("Adding the farthest row", len(centers) / k)
        centers.append(int(squared.argmax()))
        np.minimum(squared, squared_to(X, X[centers[-1]]), out=squared)
    return anchors, np.array(centers, dtype=np.int64)
