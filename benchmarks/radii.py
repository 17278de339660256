"""Exact radii on wide and on weighted data, and the guarantee where radii are estimated."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, kmeans_seconds, median_seconds
from benchmarks.scale import OVERLAPPING, blobs
from lsfo_core import StrictLSFO, fair_radii
from lsfo_core.geometry.space import GREAT_CIRCLE
from lsfo_core.solvers.solve import warm_up


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    warm_up()
    wide = blobs(20_000, 384, 4 * OVERLAPPING)
    seconds = median_seconds(lambda _: fair_radii(wide, 10), 1)
    yield Row("20,000 × 384: radii", seconds, "KMeans", kmeans_seconds(wide, repeats=1))
    if (path := Path(os.environ.get("LSFO_DATA_DIR", ""), "places", "tracts.csv.gz")).exists():
        yield _tracts(pd.read_csv(path))
    yield _guarantee(300_000, 1.05)


def _tracts(table: pd.DataFrame) -> Row:
    places, people = table[["LATITUDE", "LONGITUDE"]].to_numpy(), table["POPULATION"].to_numpy()
    vectors = GREAT_CIRCLE.embed(places)
    seconds = median_seconds(
        lambda _: fair_radii(places, 50, sample_weight=people, metric="great-circle"), 3
    )
    peer = kmeans_seconds(vectors, 50, 1, people)
    return Row(f"{len(table):,} weighted tracts, k = 50: radii", seconds, "KMeans", peer)


def _guarantee(n_rows: int, gamma: float) -> Row:
    """Fit above the size of exact radii, then sort all distances for the worst-served rows."""
    X = np.random.default_rng(0).lognormal(sigma=0.6, size=(n_rows, 4))
    model = StrictLSFO(gamma=gamma, random_state=0)
    seconds = median_seconds(lambda _: model.fit(X), 1)
    kept, rank = np.flatnonzero(model.labels_ >= 0), n_rows // 10 - 1
    ratios = np.array(
        [
            np.linalg.norm(X[row] - model.cluster_centers_[model.labels_[row]])
            / np.sqrt(np.partition(((X - X[row]) ** 2).sum(axis=1), rank)[rank])
            for row in kept[np.argsort(model.fairness_ratios_[kept])[-1000:]]
        ]
    )
    note = (
        f"ρ {model.max_fairness_ratio_:.5f}; by a full count of the 1,000 worst-served rows "
        f"{ratios.max():.5f}, with {np.count_nonzero(ratios > gamma)} past γ"
    )
    work = f"{n_rows:,} × 4: whole strict fit at γ = {gamma}"
    return Row(work, seconds, "KMeans", kmeans_seconds(X, repeats=1), note=note)
