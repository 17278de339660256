"""Twenty small problems of different kinds, on which each engine's seeded cost is recorded."""

import math
from types import SimpleNamespace

import numpy as np
from sklearn.datasets import load_breast_cancer, load_iris, load_wine

from lsfo_core import StrictLSFO
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.strict import SearchContext, strict
from lsfo_core.solvers.strict.params import Params
from tests.support import clumps, standardise
from tests.wider import assert_holds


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


def problem_of(X, parameters, given):
    """Return the problem and the settings that the estimator would make of these."""
    parameters, given = dict(parameters), dict(given)
    metric, weights = parameters.pop("metric", "euclidean"), given.pop("sample_weight", None)
    settings = Settings(method="strict", **parameters)
    data = ProblemData(metric=metric, weights=weights, **given)
    return build_problem(X, settings, data=data), settings


def new_context(engine=None):
    return SearchContext(np.random.default_rng([0, 0]), params=Params(engine, self_check=True))


def fit_with(engine, X, parameters, given):
    """Solve on one engine, check that it ran, and recount all that the result claims."""
    is_free = engine == "continuous"
    model = StrictLSFO(**parameters, centers="free" if is_free else "rows")
    context = new_context(None if is_free else engine)
    result = strict(*problem_of(X, parameters | {"centers": model.centers}, given), context)
    assert engine in context.engines
    assert is_free or context.engines == {engine}
    attributes = {
        "labels_": result.labels,
        "cluster_centers_": result.centers,
        "center_indices_": result.center_indices,
        "site_indices_": np.full(len(result.centers), -1),
        "fair_radii_": result.fair_radii,
        "inertia_": result.cost,
        "feasible_": result.feasible,
        "trace_": result.trace,
    }
    if len(X) <= 1000:  # the recount takes n² steps
        assert_holds(SimpleNamespace(**model.get_params(), **attributes), X, **given)
    return result
