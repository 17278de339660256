"""Jung, Kannan and Lutz (2020): the least factor in [1, 2] whose filter leaves at most k."""

from lsfo_core.arrays import Floats
from lsfo_core.baselines.filtering import at_most_k, tightest
from lsfo_core.progress import Progress
from lsfo_core.result import Result, score
from lsfo_core.search.basecent import greedy_filter
from lsfo_core.settings import Settings


def fit(X: Floats, radii: Floats, settings: Settings, progress: Progress) -> Result:
    """Open the anchors themselves, which may be fewer than k."""
    k = settings.n_clusters
    at_most_k(X, radii, 2.0, k)
    centers = tightest(lambda f: greedy_filter(X, radii, f, limit=k), 1.0, 2.0, k, progress)
    return score(X, radii, centers, method="jung")
