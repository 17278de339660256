"""LSFO on Adult, Bank and Skin, beside KMeans, NearestNeighbors and FasterPAM."""

import math
import statistics
from collections.abc import Callable, Iterator
from typing import Any

import kmedoids
import numpy as np
from sklearn.metrics import pairwise_distances
from sklearn.neighbors import NearestNeighbors

from benchmarks.measure import (
    Row,
    kmeans_seconds,
    median_fit,
    median_seconds,
    peak_of_fit,
    standardised,
)
from lsfo_core import LSFO, fair_radii
from lsfo_core.base.arrays import Floats
from lsfo_core.solvers.solve import warm_up

WORST_COSTS = {"Adult": 51_850, "Bank": 21_000}


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    warm_up()
    for name in ("adult", "bank"):
        yield from _beside_kmeans(name.title(), standardised(name))
    skin = standardised("skin")
    seconds, note = median_fit(lambda seed: LSFO(random_state=seed).fit(skin), 3)
    note += f", {peak_of_fit(skin):.0f} MB"
    yield Row("Skin: whole fit", seconds, "KMeans", kmeans_seconds(skin, repeats=3), 2, note)
    for name in ("adult", "bank"):
        yield from _on_ten_thousand(name.title(), standardised(name)[:10_000])


def _beside_kmeans(name: str, X: Floats) -> Iterator[Row]:
    peer, radii = kmeans_seconds(X), fair_radii(X, 10)

    def row(work: str, target: float, model: Callable[..., Any], **settings: Any) -> Row:
        seconds, note = median_fit(
            lambda seed: model(random_state=seed, **settings).fit(X, fair_radii=radii)
        )
        return Row(f"{name}: {work}", seconds, "KMeans", peer, target, note)

    seconds, note = median_fit(lambda seed: LSFO(random_state=seed).fit(X))
    yield Row(f"{name}: whole fit", seconds, "KMeans", peer, 1, f"{note}, {peak_of_fit(X):.0f} MB")
    yield row("radii given", 0.25, LSFO)
    yield _worst_seed(name, X, radii, peer)
    yield row("exhaustive swaps, radii given", 4, LSFO, swap_search="exhaustive")


def _worst_seed(name: str, X: Floats, radii: Floats, peer: float) -> Row:
    costs: list[float] = []

    def fit(seed: int) -> None:
        costs.append(LSFO(n_outliers=400, random_state=seed).fit(X, fair_radii=radii).inertia_)

    seconds, most = median_seconds(fit, 30), WORST_COSTS[name]
    note = f"worst of 30 seeds {max(costs):,.0f}, target {most:,}" + " **missed**" * (
        max(costs) > most
    )
    return Row(f"{name}: radii given, m = 400", seconds, "KMeans", peer, 0.25, note)


def _on_ten_thousand(name: str, X: Floats) -> Iterator[Row]:
    neighbours = NearestNeighbors(n_neighbors=math.ceil(len(X) / 10), n_jobs=-1)
    yield Row(
        f"{name}, 10,000 rows: radii",
        median_seconds(lambda _: fair_radii(X, 10)),
        "NearestNeighbors",
        median_seconds(lambda _: neighbours.fit(X).kneighbors(X), 3),
    )
    losses = []

    def fasterpam(seed: int) -> None:
        matrix = pairwise_distances(X, metric="sqeuclidean")
        losses.append(kmedoids.fasterpam(matrix, 10, random_state=seed).loss)

    peer = median_seconds(fasterpam)
    costs = [LSFO(n_outliers=0, random_state=seed).fit(X).inertia_ for seed in range(5)]
    yield Row(
        f"{name}, 10,000 rows: whole fit",
        median_seconds(lambda seed: LSFO(random_state=seed).fit(X)),
        "FasterPAM",
        peer,
        0.1,
        f"with m = 0, cost {np.median(costs) / statistics.median(losses) - 1:+.2%} against it",
    )
