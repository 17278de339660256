"""Proofs under a balance and sizes, against the optima that HiGHS proved apart from us."""

import json

import numpy as np
import pandas as pd
import pytest

from lsfo_core import StrictLSFO
from lsfo_core.assign import score
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import replay
from lsfo_core.solvers.certify import certify
from tests.solvers.limited.recount import exact_balance
from tests.support import clumps


def test_a_proof_replaces_a_poor_solution_by_the_optimum_and_keeps_the_limits(uci, data_file):
    cases = json.loads(data_file("limited-optima.json").read_text())
    case = next(c for c in cases if c["groups"] == ["marital"] and c["gamma"] == 1.5)
    X, k = uci("bank", case["rows"]), case["k"]
    groups = pd.read_csv(data_file("bank-full.csv"), sep=";")["marital"].to_numpy()[case["rows"]]
    settings = Settings(n_clusters=k, n_outliers=case["m"], gamma=1.5, min_balance=0.8)
    problem = build_problem(X, settings, data=ProblemData(groups=groups))
    poor = next(r for i in range(60) if (r := score(problem, np.arange(i, i + k))).feasible)
    results = list(certify(problem, poor, 300))
    assert all(each.lower_bound <= case["optimum"] * (1 + 1e-6) for each in results)
    assert results[-1].optimal
    assert results[-1].cost == pytest.approx(case["optimum"], rel=1e-4)
    assert exact_balance(results[-1].labels, groups, np.ones(len(X))) >= 0.8 - 1e-15
    *_, (_, kinds) = replay(results[-1].trace, len(X))
    assert np.array_equal(kinds, results[-1].outlier_kind)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_conflict_is_proven():
    X, groups = np.array([[0.0], [1], [2], [3], [50], [51], [52], [53]]), np.arange(8) < 4
    model = StrictLSFO(2, n_outliers=0, gamma=2, min_balance=0.5, prove=True).fit(X, groups=groups)
    assert (model.feasible_, model.optimal_, model.lower_bound_) == (False, False, np.inf)


def test_on_larger_data_the_bound_is_that_without_the_limits_and_says_so():
    X, parameters = clumps(320), {"n_outliers": 0, "gamma": np.inf, "prove": True}
    model = StrictLSFO(2, max_size=0.5, **parameters).fit(X)
    assert np.bincount(model.labels_).tolist() == [160, 160]
    assert not model.optimal_
    assert model.lower_bound_ == pytest.approx(
        StrictLSFO(2, **parameters).fit(X).inertia_, rel=2e-4
    )
    assert "leaves out the balance and the sizes" in model.notices_[-1]
