"""Many rows, many clusters and many features, on generated data."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from sklearn.datasets import make_blobs

from benchmarks.measure import (
    Row,
    in_new_process,
    kmeans_seconds,
    median_fit,
    peak_of_fit,
    standardised,
)
from lsfo_core import LSFO, StrictLSFO
from lsfo_core.base.arrays import Floats
from lsfo_core.solvers.solve import warm_up

# KMeans needs a few iterations on blobs that lie apart and dozens on blobs that overlap.
APART, OVERLAPPING = 1.0, 6.0


def blobs(n_rows: int, n_features: int, spread: float) -> Floats:
    """Return ten Gaussian blobs with centres drawn from a cube of side 20."""
    return make_blobs(n_rows, n_features, centers=10, cluster_std=spread, random_state=0)[0]


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    warm_up()
    adult = standardised("adult")
    for k in (30, 100):
        yield from _both_solvers(f"Adult, k = {k}", adult, k)
    yield from _both_solvers("30,000 × 100 features", blobs(30_000, 100, 4 * OVERLAPPING), 10)
    yield from _both_solvers("1 million × 10, overlapping", blobs(10**6, 10, OVERLAPPING), 10, 1)
    yield from _both_solvers("1 million × 10, apart", blobs(10**6, 10, APART), 10, 1)

    (small, _), (large, peak) = _from_parquet(10**6), _from_parquet(10**7)
    work = "10 million × 10 from Parquet, `lsfo fit`"
    yield Row(work, large, "1 million", small, 12, f"{peak:,.0f} MB")


def _both_solvers(name: str, X: Floats, k: int, target: float | None = None) -> Iterator[Row]:
    peer = kmeans_seconds(X, k, repeats=3)
    seconds, note = median_fit(lambda seed: LSFO(k, random_state=seed).fit(X), 3)
    if target:
        note += f", {peak_of_fit(X):.0f} MB"
    yield Row(f"{name}: whole fit", seconds, "KMeans", peer, target, note)
    seconds, note = median_fit(lambda seed: StrictLSFO(k, gamma=1.2, random_state=seed).fit(X), 3)
    yield Row(f"{name}: whole strict fit at γ = 1.2", seconds, "KMeans", peer, note=note)


def _from_parquet(n_rows: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "blobs.parquet"
        pd.DataFrame(blobs(n_rows, 10, OVERLAPPING)).add_prefix("x").to_parquet(path)
        code = "import sys; from lsfo_app.cli import main; sys.exit(main())"
        return in_new_process("-c", code, "fit", str(path), "--json")
