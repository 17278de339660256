"""What every benchmark shares: a row of the table, a stopwatch and the peer."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from threadpoolctl import threadpool_limits

from lsfo_core.base.arrays import Floats
from lsfo_core.data.prepare import prepare
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset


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


def within(share: float, most: float) -> str:
    """Write a share beside its target, marking a miss."""
    return f"{share:z.2%}, target {100 * most:g}%" + " **missed**" * (share > most)


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    """Return the wall time of one call, and what it returned."""
    start = time.perf_counter()
    answer = work(*arguments, **keywords)
    return time.perf_counter() - start, answer


def median_seconds(work: Callable[[int], object], repeats: int = 5) -> float:
    """Return the median wall time of ``work(seed)`` over seeds 0, 1, 2 and so on."""
    return statistics.median(timed(work, seed)[0] for seed in range(repeats))


def kmeans_seconds(
    X: Floats, n_clusters: int = 10, repeats: int = 5, weights: Floats | None = None
) -> float:
    """Time the peer of most benchmarks: scikit-learn's ``KMeans(n_init=10)``.

    BLAS is held to one thread. Its idle threads can otherwise spin against those of Lloyd's steps,
    which makes KMeans up to four times as slow and would flatter us.
    """

    def fit(seed: int) -> None:
        KMeans(n_clusters, n_init=10, random_state=seed).fit(X, sample_weight=weights)

    with threadpool_limits(1, "blas"):
        return median_seconds(fit, repeats)


def median_fit(fit: Callable[[int], Any], repeats: int = 5) -> tuple[float, str]:
    """Time ``fit(seed)``, and describe the median cost and outliers of the models it returns."""
    models: list[Any] = []
    seconds = median_seconds(lambda seed: models.append(fit(seed)), repeats)
    cost = statistics.median(model.inertia_ for model in models)
    dropped = statistics.median(int((model.labels_ < 0).sum()) for model in models)
    return seconds, f"cost {cost:,.0f}, {dropped:,.0f} dropped"


def in_new_process(*arguments: str, **environment: str) -> tuple[float, float]:
    """Run Python with these arguments; return the wall time and the peak memory in MB."""
    # A child's peak starts from its parent's size, so a small process stands between us.
    command = [sys.executable, "-c", _STOPWATCH, sys.executable, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def peak_of_fit(X: Floats) -> float:
    """Return the peak memory in MB of a process that loads X and fits LSFO with the defaults."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := os.path.join(folder, "X.npy"), X)
        code = "import sys, numpy, lsfo_core; lsfo_core.LSFO().fit(numpy.load(sys.argv[1]))"
        return in_new_process("-c", code, path)[1]


def standardised(name: str) -> Floats:
    """Return a built-in set with its usual features, standardised."""
    return prepare(load_dataset(name), DATASETS[name].recipe).X


def table(name: str) -> Floats:
    """Return a built-in set by its title, or 20,000 wide rows: like text embeddings, or blobs."""
    if name == "384 columns, blobs":
        return make_blobs(20_000, 384, centers=30, cluster_std=6, random_state=0)[0]
    if name != "384 columns":
        return standardised(name.lower().replace(" ", "-"))
    rng = np.random.default_rng(0)
    topics = rng.normal(size=(40, 24))[rng.integers(40, size=20_000)]
    X = (topics + rng.normal(size=topics.shape)) @ rng.normal(size=(24, 384))
    X += 4 * rng.normal(size=X.shape)
    return X / np.linalg.norm(X, axis=1, keepdims=True)
