import json
import math

import numpy as np
import pandas as pd
import psutil
import pytest

from lsfo_core import StrictLSFO, cost_lower_bound
from lsfo_core.assign import score
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled
from lsfo_core.compute import mip
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import replay
from lsfo_core.proof import exact, lower_bound, program
from lsfo_core.solvers.certify import certify
from lsfo_core.solvers.solve import solve
from tests.proof.cases import optimum, posed, random_case, solve_here
from tests.wider import assert_holds, distances, least_cost


def poor_start(problem):
    candidates = np.unique(problem.given_candidates[problem.n_fixed :], axis=0)[
        : problem.k - problem.n_fixed
    ]
    if problem.data.sites is None and problem.weights is not None:
        candidates = np.unique(problem.given[problem.weights > 0], axis=0)[: len(candidates)]
    return score(problem, np.vstack([problem.given_candidates[: problem.n_fixed], candidates]))


@pytest.mark.parametrize("seed", range(36))
def test_from_a_poor_start_the_proof_reaches_what_brute_force_does(seed, monkeypatch):
    monkeypatch.setattr(exact, "solve_mip", solve_here)
    if seed % 2:  # poor multipliers must do no harm, and leave HiGHS more to do
        monkeypatch.setattr(lower_bound, "SMOOTHINGS", (0.3,))
    problem, _ = posed(*random_case(seed))
    best, steps = optimum(problem), list(certify(problem, poor_start(problem), 60))
    assert all(step.lower_bound <= best * (1 + 1e-9) for step in steps)
    last = steps[-1]
    if best == math.inf:
        assert (last.lower_bound, last.feasible, last.optimal) == (math.inf, False, False)
    else:
        assert last.optimal
        assert last.feasible
        assert best * (1 - 1e-9) <= last.cost <= last.lower_bound * (1 + 1e-4)
        assert np.array_equal(
            last.centers[: problem.n_fixed], problem.given_candidates[: last.n_fixed]
        )


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_bound_alone_is_valid_and_not_idle(seed):
    X, options = random_case(seed)
    best, bound = optimum(posed(X, options)[0]), cost_lower_bound(X, **options)
    assert bound <= best * (1 + 1e-9)
    assert best == math.inf or bound >= 0.3 * best


def test_multipliers_from_a_sample_lead_to_the_same_bound(monkeypatch):
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(200, 2)), rng.integers(0, 5, 200)
    options = {"n_clusters": 4, "gamma": 1.1, "sample_weight": weights, "fixed": [[1.0, 1.0]]}
    whole = cost_lower_bound(X, **options)
    monkeypatch.setattr(lower_bound, "SAMPLE_ROWS", 30)
    assert whole != cost_lower_bound(X, **options) == pytest.approx(whole, rel=2e-3)


def test_free_centres_and_other_methods_are_refused():
    with pytest.raises(InputError, match="cannot cover free"):
        cost_lower_bound(np.eye(4), n_clusters=2, gamma=1, centers="free")
    settings = Settings(method="kmeans", n_clusters=2, prove=True)
    with pytest.raises(InputError, match="strict solver"):
        solve(build_problem(np.eye(4), settings), settings)


def test_the_proof_spends_the_budget_better_than_dropping_the_farthest():
    # The far row weighs 2 and leaves too little of m = 3 for the next, which is costlier in all.
    X, weights = np.array([[0.0], [10.0], [-9.0]]), np.array([100, 2, 3])
    options = {"n_outliers": 3, "gamma": math.inf, "prove": True}
    model = StrictLSFO(1, **options).fit(X, sample_weight=weights)
    assert (model.inertia_, model.labels_.tolist(), model.optimal_) == (200, [0, 0, -1], True)
    assert_holds(model, X, weights)
    *_, (step, kinds) = replay(model.trace_, 3)
    assert np.array_equal(kinds, model.outlier_kind_)
    assert step.centers.tolist() == [0]


def test_a_reference_case_is_proven(data_file):
    case = json.loads(data_file("places/optima.json").read_text())[17]
    tracts = pd.read_csv(data_file("places/tracts.csv.gz")).query("POPULATION > 0")
    rows = tracts[tracts["STATEFP"] == case["state"]]
    X = rows[["LATITUDE", "LONGITUDE"]].to_numpy()
    given = {"sample_weight": rows["POPULATION"].to_numpy(), "sites": X[case["sites"]]}
    options = {name: case[name] for name in ("gamma", "metric", "objective")}
    model = StrictLSFO(case["k"], n_outliers=case["m"], prove=True, **options).fit(X, **given)
    assert model.optimal_
    assert model.lower_bound_ <= case["optimum"]
    assert model.inertia_ == pytest.approx(case["optimum"], rel=1e-4)
    assert_holds(model, X, **given)


@pytest.fixture(scope="module")
def hard():
    """A grid has so many equally good answers that the bound leaves HiGHS much to do."""
    X = np.mgrid[:9, :9].reshape(2, -1).T.astype(float)
    problem = build_problem(X, Settings(n_clusters=11, n_outliers=0, gamma=2))
    return problem, score(problem, np.arange(3, 80, 7))


@pytest.mark.parametrize(
    ("module", "name", "value", "words"),
    [
        (program, "MAX_PAIRS", 50, "the bound alone"),
        (mip, "MEMORY_BYTES", 1_000_000, "limit of 0.001 GB"),
        (program, "SCALE", 1e30, "HiGHS"),
    ],
)
def test_where_highs_cannot_go_on_the_bound_stands(hard, monkeypatch, module, name, value, words):
    monkeypatch.setattr(lower_bound, "SMOOTHINGS", (0.3,))
    monkeypatch.setattr(module, name, value)
    *_, last = certify(*hard, 60)
    assert 0 < last.lower_bound < last.cost
    assert not last.optimal
    assert words in last.notices[-1]


def test_the_time_limit_is_owned_up_to(hard):
    *_, last = certify(*hard, 1e-9)
    assert (last.lower_bound, last.optimal, last.cost) == (0, False, hard[1].cost)
    assert "time limit of 1e-09 s" in last.notices[-1]


def test_cancelling_ends_highs(hard, monkeypatch):
    monkeypatch.setattr(lower_bound, "SMOOTHINGS", (0.3,))
    before, workers = set(psutil.Process().children()), set()

    def cancel_once_it_runs(message, done):
        workers.update(set(psutil.Process().children()) - before)
        if workers:
            raise Cancelled

    with pytest.raises(Cancelled):
        list(certify(*hard, 60, cancel_once_it_runs))
    assert not any(worker.is_running() for worker in workers)


def test_a_program_that_highs_refuses_is_an_error_and_no_proof():
    one, row = np.ones(1), np.zeros(1, dtype=int)
    good = mip.Mip(one, 0.0, math.inf, 0 * one, one, one > 0, one, one, np.r_[0, 1], row, one)
    assert list(solve_here(good, None))[-1] == 1
    with pytest.raises(mip.MipError, match="refused"):
        list(mip.solve_mip(good._replace(factors=1e30 * one), lambda: None))


def near_budget(seed, unit):
    """Weights of which some sets pass the budget by one or two, and others just fit."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(13, 2)), rng.integers(1, 5, 13) * unit + rng.integers(0, 3, 13)


def proven(X, weights, m):
    model = StrictLSFO(2, n_outliers=m, gamma=np.inf, prove=True).fit(X, sample_weight=weights)
    best = least_cost(distances(X, X) ** 2, np.inf, weights, 2, m, 0, None, None, None)
    assert model.lower_bound_ <= best * (1 + 1e-9)
    assert weights[model.labels_ < 0].sum() <= m
    return model, best


def test_the_reference_weights_near_the_budget(data_file):
    table = pd.read_csv(data_file("near-budget.csv")).to_numpy()
    model, best = proven(table[:, :2], table[:, 2], 6_000_003)
    assert model.optimal_
    assert model.inertia_ == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("unit", [10**6, 10**7, 10**10])
@pytest.mark.parametrize("seed", range(8))
def test_weights_near_the_budget(seed, unit, monkeypatch):
    monkeypatch.setattr(exact, "solve_mip", solve_here)
    model, _ = proven(*near_budget(seed, unit), 6 * unit + 3)
    assert model.optimal_ or (unit > 10**9 and "closer to the budget" in " ".join(model.notices_))
