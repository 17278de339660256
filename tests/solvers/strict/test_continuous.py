"""Centres that stand anywhere, against SLSQP, KMeans and a plain recount."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from sklearn.cluster import KMeans
from sklearn.datasets import load_breast_cancer, load_iris, load_wine

from lsfo_core import StrictLSFO, fair_radii, tradeoff_curve
from lsfo_core.model.trace import StepKind
from lsfo_core.solvers.strict import min_gamma
from tests.proof.cases import random_case
from tests.solvers.strict.tiny import least_gamma, tiny_case
from tests.support import brute_radii, clumps, problems, squared_matrix, standardise
from tests.wider import assert_holds, distances


def fit(X, k, m, gamma, *, centers="free", given=None, **options):
    model = StrictLSFO(k, n_outliers=m, gamma=gamma, centers=centers, random_state=0, **options)
    with warnings.catch_warnings(action="ignore"):
        return model.fit(X, **(given or {}))


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("seed", range(6))
def test_one_cluster_against_slsqp(seed, power):
    rng = np.random.default_rng(seed)
    X, weights = rng.normal(size=(25, 2 + seed % 3)), rng.lognormal(size=25)
    inside = X.mean(axis=0) + 1.5
    radii = np.linalg.norm(X - inside, axis=1) * rng.uniform(1.02, 1.4, 25)
    best = minimize(
        lambda c: weights @ np.linalg.norm(X - c, axis=1) ** power,
        inside,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda c: radii**2 - ((X - c) ** 2).sum(axis=1)},
        options={"ftol": 1e-10},
    )
    objective, given = ("distance", "squared")[power - 1], {"fair_radii": radii}
    model = fit(X, 1, 0, 1.0, objective=objective, given=given | {"sample_weight": weights})
    assert model.feasible_
    assert model.inertia_ == pytest.approx(best.fun, rel=1e-3)
    held = model.trace_[-1].held
    assert set(held) == set(np.flatnonzero(np.linalg.norm(X - best.x, axis=1) > radii * 0.99995))


@settings(max_examples=30)
@given(problems(30), st.sampled_from([0.6, 1.0, 1.3]), st.sampled_from([0.0, 1e8]))
def test_what_is_called_feasible_is_and_rows_never_do_better(problem, gamma, shift):
    X, k, m = problem
    X = X + shift
    model, on_rows = fit(X, k, m, gamma), fit(X, k, m, gamma, centers="rows")
    squared, kept = squared_matrix(X, model.cluster_centers_).min(axis=1), model.labels_ >= 0
    assert (~kept).sum() <= m
    assert model.feasible_ == (np.sqrt(squared) <= gamma * brute_radii(X, k))[kept].all()
    assert model.inertia_ == pytest.approx(squared[kept].sum())
    if on_rows.feasible_:
        assert model.feasible_
        assert model.inertia_ <= on_rows.inertia_ * (1 + 1e-12)


def test_a_row_of_radius_zero_gets_a_centre_on_it():
    X = np.r_[np.full((30, 2), 0.1), clumps(50, d=2) / 4]
    model = fit(X, 3, 0, 1.5)
    assert model.feasible_
    assert model.fair_radii_[0] == 0
    assert (model.cluster_centers_ == 0.1).all(axis=1).any()


@pytest.mark.parametrize("k", [2, 7, 15])
@pytest.mark.parametrize("load", [load_iris, load_wine, load_breast_cancer])
def test_no_dearer_than_kmeans_at_its_own_rho(load, k):
    X, m = standardise(load().data), 3
    near = distances(X, KMeans(k, n_init=10, random_state=1).fit(X).cluster_centers_).min(axis=1)
    kept = np.argsort(near)[:-m]
    model = fit(X, k, m, (near / fair_radii(X, k))[kept].max() * (1 + 1e-12))
    assert model.feasible_
    assert model.inertia_ <= 1.001 * (near[kept] ** 2).sum()


@pytest.mark.parametrize("seed", range(20))
def test_with_any_other_terms(seed):
    X, options = random_case(seed)
    given = {name: options.pop(name) for name in ("sample_weight", "fixed", "protected", "groups")}
    del options["sites"]
    model, on_rows = (StrictLSFO(centers=centers, **options) for centers in ("free", "rows"))
    with warnings.catch_warnings(action="ignore"):
        model.fit(X, **given), on_rows.fit(X, **given)
    assert_holds(model, X, **given)
    if on_rows.feasible_:
        assert model.feasible_
        assert model.inertia_ <= on_rows.inertia_ * (1 + 1e-9)


def test_the_trace_glides_to_the_result():
    model = fit(standardise(load_wine().data), 10, 2, 0.85)
    assert StepKind.GLIDE in {step.kind for step in model.trace_}
    assert np.array_equal(model.trace_[-1].points, model.cluster_centers_)
    assert (model.center_indices_ < 0).any()


def test_a_centre_goes_between_two_rows_that_no_row_serves():
    X = np.array([[0.0], [10], [16], [20], [21]])
    assert least_gamma(X, 3, 0) == pytest.approx(0.6)  # 10 and 16 have radii of 6 and 4
    assert fit(X, 3, 0, 0.66).feasible_


def test_tiny_tight_cases_are_met_where_some_partition_is():
    cases = [(case, least_gamma(*case)) for case in map(tiny_case, range(60))]
    met = [fit(*case, 1.02 * gamma).feasible_ for case, gamma in cases if gamma]
    assert len(met) > 50
    assert met.count(False) <= 1


@pytest.mark.parametrize("gamma", [np.inf, 0.55])
@pytest.mark.parametrize(
    "places", [[[0, 0], [0, 180]], [[90, 0], [-90, 0]], [[40, -4], [-40, 176]]]
)
def test_a_centre_for_antipodes_lies_halfway(places, gamma):
    model = fit(places, 1, 0, gamma, metric="great-circle")
    assert model.feasible_
    assert model.transform(places).ravel() == pytest.approx([np.pi / 2 * 6371.0088] * 2, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_free_curve_starts_from_the_very_end_of_the_curve_on_rows(seed, monkeypatch):
    ends = []

    def spy(problem, paths, context):
        path = min_gamma(problem, paths, context)
        ends.extend([] if problem.free else [path[-1].tolist()])
        return path

    monkeypatch.setattr("lsfo_core.studies.curve_nearest.min_gamma", spy)
    X, options = clumps(150, seed=seed), {"n_outliers": 2, "n_points": 2, "random_state": seed}
    on_rows, free = (tradeoff_curve(X, 12, centers=where, **options) for where in ("rows", "free"))
    assert ends[0] == ends[1]
    assert free.feasible.all()
    assert free.gamma.min() <= on_rows.gamma.min()
