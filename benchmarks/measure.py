"""What every benchmark shares: a row of the table, a stopwatch and the peer."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from sklearn.cluster import KMeans

from lsfo_core.arrays import Floats


@dataclass(frozen=True)
class Row:
    """One line of the printed table. A line without a peer has only a note."""

    work: str
    seconds: float | None = None
    peer: str = ""
    peer_seconds: float | None = None
    target: float | None = None  # the largest ratio that we accept
    note: str = ""

    @property
    def ratio(self) -> float | None:
        """Our time over the peer's."""
        if self.seconds is None or not self.peer_seconds:
            return None
        return self.seconds / self.peer_seconds


def median_seconds(work: Callable[[int], object], repeats: int = 5) -> float:
    """Return the median wall time of ``work(seed)`` over seeds 0, 1, 2 and so on."""
    times = []
    for seed in range(repeats):
        start = time.perf_counter()
        work(seed)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def kmeans_seconds(X: Floats, n_clusters: int = 10, repeats: int = 5) -> float:
    """Time the peer of most benchmarks: scikit-learn's ``KMeans(n_init=10)``."""
    return median_seconds(
        lambda seed: KMeans(n_clusters, n_init=10, random_state=seed).fit(X), repeats
    )
