"""Free centres against k-means and k-means−−, each at the ρ that the peer itself reaches."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from benchmarks.measure import Row, table
from lsfo_core import StrictLSFO, fair_radii
from lsfo_core.base.arrays import Floats
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve, warm_up

SETS = ("Iris", "Wine", "Breast cancer", "Digits", "Adult", "Bank", "384 columns")
KS = (3, 10, 25)
MOST = 1.001
# What a plain augmented-Lagrangian search reaches at k = 10, the best of five: γ and cost.
FLOORS: dict[str, dict[float, float]] = {
    "Iris": {0.9: 42.6},
    "Wine": {0.95: 806.7, 0.85: 809.8},
    "Breast cancer": {1.0: 5_932, 0.9: 6_185},
    "Digits": {0.85: 1_138_320},
    "Adult": {1.2: 52_572, 1.1: 53_058, 1.05: 55_892, 1.0: 85_803},
}


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    warm_up()
    for name in SETS:
        X = table(name)[: 5000 if name == "384 columns" else None]
        by_k = [_against_peers(X, k) for k in KS]
        for peer, ratios in zip(("KMeans", "k-means−−"), zip(*by_k, strict=True), strict=True):
            note = ", ".join(f"{ratio:.4f}" for ratio in ratios) + " **missed**" * (
                max(ratios) > MOST
            )
            yield Row(f"{name}: cost over that of {peer} at its ρ, k = 3, 10, 25", note=note)
    for name, floors in FLOORS.items():
        X, notes = table(name), []
        for gamma, floor in floors.items():
            cost = _free_cost(X, 10, gamma, fair_radii(X, 10))
            missed = " **missed**" * (round(cost, 1) > floor)
            notes.append(f"γ = {gamma}: {cost:,.1f} against {floor:,}{missed}")
        yield Row(f"{name}: cost beside a plain search", note="; ".join(notes))


def _free_cost(X: Floats, k: int, gamma: float, radii: Floats) -> float:
    model = StrictLSFO(
        k, n_outliers=round(len(X) / 100), gamma=gamma, centers="free", random_state=0
    )
    return model.inertia_ if model.fit(X, fair_radii=radii).feasible_ else math.inf


def _against_peers(X: Floats, k: int) -> list[float]:
    m, radii = round(len(X) / 100), fair_radii(X, k)
    settings = Settings(method="kmeans-minus-minus", n_clusters=k, n_outliers=m, seed=0)
    ratios = []
    for centers in (
        KMeans(k, n_init=10, random_state=0).fit(X).cluster_centers_,
        solve(build_problem(X, settings, radii), settings).centers,
    ):
        distances = cdist(X, centers).min(axis=1)
        kept = np.argsort(distances)[: len(X) - m]
        rho = float((distances[kept] / radii[kept]).max()) * (1 + 1e-12)
        ratios.append(_free_cost(X, k, rho, radii) / float((distances[kept] ** 2).sum()))
    return ratios
