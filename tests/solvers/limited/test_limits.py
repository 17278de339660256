"""Strict under a balance and sizes, against brute force, proven optima and a recount."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import ConvergenceWarning

from lsfo_core import InputError, StrictLSFO
from lsfo_core.geometry.radii import Radii
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import StepKind, replay
from lsfo_core.solvers.solve import solve
from tests.solvers.limited.recount import assert_limits_hold, exact_balance
from tests.solvers.strict.cases import places
from tests.support import brute_radii, clumps, squared_matrix

N = 700


def skewed(X, seed=0, values=2):
    """Return groups that go with the first feature, so that plain clusters are out of balance."""
    noisy = X[:, 0] / X[:, 0].std() + np.random.default_rng(seed).normal(size=len(X))
    return np.digitize(noisy, np.quantile(noisy, np.arange(1, values) / values))


def test_a_case_worked_by_hand():
    X, groups = np.array([[0.0], [1.0], [10.0], [11.0]]), ["a", "a", "b", "b"]
    model = StrictLSFO(2, n_outliers=0, gamma=np.inf, centers="free").fit(X, groups=groups)
    assert (model.inertia_, model.balance_) == (1.0, 0.0)
    model.set_params(min_balance=1.0).fit(X, groups=groups)
    assert (model.inertia_, model.balance_) == (pytest.approx(100.0), 1.0)
    assert StrictLSFO(2).fit(X).balance_ is None


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(8))
def test_tiny_cases_against_every_labeling(seed):
    rng = np.random.default_rng(seed)
    X, groups, m, gamma = rng.normal(size=(9, 2)), np.arange(9) % 2, seed % 2, 1.0 + 0.1 * seed
    table, limits = squared_matrix(X, X), (gamma * brute_radii(X, 2)) ** 2
    table[table > limits[:, None] * (1 + 1e-12)] = np.inf
    least = np.inf
    for labels in map(np.array, itertools.product((-1, 0, 1) if m else (0, 1), repeat=9)):
        if (labels < 0).sum() > m or min((labels == 0).sum(), (labels == 1).sum()) < 3:
            continue
        if exact_balance(labels, groups, np.ones(9)) >= 0.85:
            pairs = table[labels == 0].sum(axis=0)[:, None] + table[labels == 1].sum(axis=0)
            least = min(least, pairs[~np.eye(9, dtype=bool)].min())
    model = StrictLSFO(2, n_outliers=m, gamma=gamma, min_balance=0.85, min_size=3)
    assert model.fit(X, groups=groups).feasible_ == (least < np.inf)
    assert least == np.inf or model.inertia_ == pytest.approx(least, rel=2e-3)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_proven_optima(uci, data_file):
    tables = {
        "adult": pd.read_csv(data_file("adult.data"), names=range(15)).rename(
            columns={9: "sex", 14: "income"}
        ),
        "bank": pd.read_csv(data_file("bank-full.csv"), sep=";"),
    }
    for case in json.loads(data_file("limited-optima.json").read_text())[::5]:
        X, limits = (
            uci(case["data"], case["rows"]),
            {n: case[n] for n in ("min_balance", "min_size", "max_size")},
        )
        groups = tables[case["data"]].iloc[case["rows"]][case["groups"]].to_numpy()
        model = StrictLSFO(case["k"], n_outliers=case["m"], gamma=case["gamma"], **limits)
        assert model.fit(X, groups=groups).feasible_ == (case["optimum"] is not None)
        if model.feasible_:
            assert_limits_hold(model, X, groups=groups)
            assert -1e-6 < model.inertia_ / case["optimum"] - 1 < 0.01


X, PLACES, WEIGHTS = clumps(N), places(N, 0), np.random.default_rng(0).lognormal(size=N)
TWO_COLUMNS = np.column_stack([skewed(X), skewed(X[:, 1:], values=3)])
MIXES = {
    "free, with sizes": (X, {"centers": "free", "min_size": 0.2, "max_size": 0.3}, {}),
    "weights, some 0": (X, {}, {"sample_weight": WEIGHTS * (np.arange(N) % 9 > 0)}),
    "places": (PLACES, {"metric": "great-circle", "objective": "distance", "centers": "free"}, {}),
    "sites and a lock": (X, {}, {"sites": X[::10] + 0.1, "fixed": X[:1] - 0.1}),
    "all centres fixed": (X, {"gamma": np.inf}, {"fixed": X[:4] + 0.1}),
    "protected": (X, {}, {"protected": np.abs(X[:, 0]) > 3}),
    "two columns, capped": (X, {"max_group_share": 0.012}, {"groups": TWO_COLUMNS}),
    "caps alone": (X, {"max_group_share": 0.012, "min_balance": None}, {"groups": TWO_COLUMNS}),
    "equal sizes": (X, {"n_outliers": 0, "min_size": 175, "max_size": 175, "gamma": np.inf}, {}),
    "equal rows": (X.round(-1) + X[:, :1].round(), {"gamma": np.inf}, {}),
}


@pytest.mark.parametrize("name", MIXES)
def test_limits_mix_with_the_rest_of_the_problem(name):
    rows, parameters, given = MIXES[name]
    given = {"groups": skewed(rows)} | given
    model = StrictLSFO(4, **{"n_outliers": 0.02, "gamma": 3.0, "min_balance": 0.85} | parameters)
    assert_limits_hold(model.fit(rows, **given), rows, **given)


def test_large_data_is_searched_on_samples_and_the_trace_ends_with_the_reassignment():
    rows = clumps(7000)
    model = StrictLSFO(5, gamma=2.5, min_balance=0.9, max_size=0.3, n_jobs=1)
    assert_limits_hold(model.fit(rows, groups=skewed(rows)), rows, groups=skewed(rows))
    assert [step.kind for step in model.trace_[-2:]] == [StepKind.REASSIGN, StepKind.DONE]
    *_, (_, kinds) = replay(model.trace_, len(rows))
    assert np.array_equal(kinds, model.outlier_kind_)
    assert (model.predict(rows) != model.labels_)[model.labels_ >= 0].any()
    labels = model.labels_
    assert np.array_equal(model.set_params(n_jobs=2).fit(rows, groups=skewed(rows)).labels_, labels)


def test_a_conflict_keeps_the_balance_and_names_a_gamma_that_can_be_had():
    apart = np.vstack([clumps(300) / 10, clumps(300, seed=1) / 10 + 5])
    model, groups = StrictLSFO(2, gamma=1.5, min_balance=0.8), np.arange(600) < 300
    with pytest.warns(ConvergenceWarning, match="both γ = 1.5 and a balance of 0.8") as caught:
        model.fit(apart, groups=groups)
    assert not model.feasible_
    assert model.balance_ >= 0.8
    gamma = float(str(caught[0].message).split("meets γ = ")[1].split(". ")[0])
    model.set_params(gamma=gamma, init=model.center_indices_)
    assert_limits_hold(model.fit(apart, groups=groups), apart, groups=groups)


def test_a_balance_that_whole_rows_cannot_have_is_reported():
    model = StrictLSFO(2, n_outliers=0, gamma=np.inf, min_balance=1.0, min_size=1)
    with pytest.warns(ConvergenceWarning, match="whole rows"):
        model.fit(clumps(11), groups=np.arange(11) < 4)
    assert model.balance_ < 1


def test_the_verdict_holds_for_the_true_radii_when_they_are_estimated():
    settings = Settings(method="strict", n_clusters=4, gamma=1.8, min_balance=0.85)
    true, data = brute_radii(X, 4), ProblemData(groups=skewed(X))
    result = solve(
        build_problem(X, settings, Radii(true * 1.05, rank_error=0.01), data=data), settings
    )
    assert result.feasible
    assert result.balance >= 0.85
    assert (result.distances / true)[result.kept].max() == pytest.approx(result.max_fairness_ratio)
    assert result.max_fairness_ratio <= 1.8
    with pytest.raises(InputError, match="does not offer a balance"):
        solve(build_problem(X, settings, data=data), replace(settings, method="lsfo"))


@pytest.mark.parametrize(
    ("parameters", "given", "words"),
    [
        ({"min_balance": 1.2}, {}, "from 0 to 1"),
        ({"min_balance": 0.8}, {}, "needs groups"),
        ({"min_balance": 0.8}, {"groups": np.arange(N) < 3}, "only 3 rows; merge"),
        ({"min_balance": 0.8}, {"groups": np.arange(N) % 100}, "100 groups"),
        ({"max_size": 0.2}, {}, "largest size to 174"),
        ({"min_size": 176}, {}, "smallest size to 175"),
        ({"min_size": 100, "max_size": 0.1}, {}, "above the largest"),
        ({"max_size": -1}, {}, "above 0"),
        ({"max_size": 0.3}, {"sample_weight": np.r_[500, np.ones(N - 1)]}, "One row weighs 500"),
    ],
)
def test_what_arithmetic_rules_out_is_said_at_once(parameters, given, words):
    with pytest.raises(InputError, match=words):
        StrictLSFO(4, **parameters).fit(X, **given)
