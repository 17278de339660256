"""Twenty small problems of different kinds, on which each engine's seeded cost is recorded."""

import math

import numpy as np
from sklearn.datasets import load_breast_cancer, load_iris, load_wine

from tests.support import clumps, standardise


def places(n, seed):
    rng = np.random.default_rng(seed)
    towns = rng.uniform([35, -10], [55, 25], (8, 2))
    return towns[rng.integers(0, 8, n)] + rng.normal(size=(n, 2))


def weights(n):
    return np.random.default_rng(n).lognormal(size=n)


def case(X, k, m, gamma, **others):
    """Return the rows, the estimator's parameters, and the keywords of its ``fit``."""
    names = ("objective", "metric", "max_group_share")
    parameters = {name: others.pop(name) for name in names if name in others}
    return X, {"n_clusters": k, "n_outliers": m, "gamma": gamma, **parameters}, others


GRID = np.random.default_rng(5).integers(0, 12, (600, 2)) * 1.0
GLOBE = {"metric": "great-circle"}
CASES = {
    "iris": case(standardise(load_iris().data), 4, 3, 1.1),
    "wine": case(standardise(load_wine().data), 10, 2, 1.1),
    "cancer": case(standardise(load_breast_cancer().data), 5, 6, 1.2),
    "one centre": case(clumps(400), 1, 4, 2.0),
    "no limit": case(clumps(800), 6, 8, math.inf),
    "no outliers": case(clumps(700, seed=1), 5, 0, 1.5),
    "many outliers": case(clumps(600, seed=2), 4, 60, 1.2),
    "tight": case(clumps(500, 2, seed=3), 5, 5, 1.05),
    "many centres": case(clumps(600, 2, seed=4), 26, 6, 1.6),
    "wide": case(clumps(500, 40), 4, 5, 1.3),
    "ties": case(GRID, 4, 6, 1.3),
    "far origin": case(clumps(500, seed=5) + 1e7, 5, 5, 1.3),
    "distance": case(clumps(700, seed=6), 6, 7, 1.3, objective="distance"),
    "weights": case(clumps(700, seed=7), 5, 0.02, 1.3, sample_weight=weights(700)),
    "fixed": case(clumps(600, seed=8), 6, 6, 1.4, fixed=clumps(600, seed=8)[:2] + 0.1),
    "protected": case(clumps(600, seed=9), 5, 12, 1.3, protected=np.arange(600) % 7 == 0),
    "caps": case(clumps(600, seed=10), 5, 18, 1.3, max_group_share=0.02, groups=np.arange(600) % 3),
    "places": case(places(600, 0), 8, 6, 1.3, **GLOBE),
    "people": case(
        places(500, 1), 6, 0, 1.5, sample_weight=weights(500), objective="distance", **GLOBE
    ),
    "more rows": case(clumps(6000, 4, seed=11), 6, 60, 1.2),
}
