"""The compiled descent on large data, against HiGHS, a plain recount and the search on a table."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lsfo_core import StrictLSFO
from lsfo_core.base.progress import silent
from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.solvers.strict.descent import BRISK, Descent, Pace
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free import lloyd
from lsfo_core.solvers.strict.free.glide import Glider
from lsfo_core.solvers.strict.table import race
from tests.support import brute_radii, clumps, problems, squared_matrix, squared_to_nearest
from tests.wider import assert_holds

STILL = Pace(0, 1.0, rounds=1)  # no candidates, so the centres are only judged


def effort():
    return Effort(np.random.default_rng(0), silent)


def least_kept(paid, weights, m, protected, groups, share):
    """The least that rows pay, if parts of them may be dropped."""
    rows = [weights, *(weights * (groups == group) for group in np.unique(groups))]
    allowances = [m, *(share * row.sum() for row in rows[1:])]
    bounds = np.c_[np.zeros(len(paid)), ~protected & (weights <= np.array(allowances[1:])[groups])]
    return weights @ paid + linprog(-weights * paid, rows, allowances, bounds=bounds).fun


@pytest.mark.parametrize("objective", ["squared", "distance"])
@pytest.mark.parametrize("share", [0.004, 0.03, 1.0])
def test_the_soft_cost_is_that_of_the_best_drops(share, objective):
    X, rng, centers = clumps(1500), np.random.default_rng(1), np.arange(5)
    weights, protected, groups = rng.uniform(0.2, 2, 1500), X[:, 0] > 6, (X[:, 1] > 0) + 0
    terms = ProblemData(weights=weights, protected=protected, groups=groups)
    problem = Problem(X, brute_radii(X, 5), 5, 30.0, 1.2, data=terms, objective=objective)
    problem = replace(problem, max_group_share=share)
    power = 1 if objective == "squared" else 0.5
    costs, caps = squared_to_nearest(X, centers) ** power, problem.limits**power
    paid = costs + 7 * np.maximum(costs - caps, 0)
    descent = Descent(problem, np.arange(10, 15), effort())  # laid out for other centres
    found = descent.settle((centers,), STILL._replace(slope=7.0), 1e6)
    assert found.cost == pytest.approx(
        least_kept(paid, weights, 30, protected, groups, share), 1e-4
    )


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1e8, 1), (0, 1e-20)])
def test_rows_exactly_at_their_limit_are_fair_and_those_a_hair_past_it_are_not(shift, scale):
    X, centers = clumps(1000) * scale + shift, np.arange(4)
    radii = np.nextafter(np.sqrt(squared_to_nearest(X, centers)), np.inf)
    radii[100:130] *= 1 - 1e-9
    descent = Descent(Problem(X, radii, 4, 12, 1.0), centers, effort())
    assert descent.settle((centers,), STILL, 2.0).excess == pytest.approx(18)


@pytest.mark.parametrize(("k", "d"), [(1, 3), (7, 2), (70, 2), (4, 90)])
def test_a_descent_gains_and_never_flatters_its_centres(k, d):
    X = clumps(2500, d)
    problem = Problem(X, brute_radii(X, k), k, 25, 1.6)
    found = Descent(problem, np.arange(k), effort()).settle((np.arange(k),), BRISK, 2.0)
    before, after = (squared_to_nearest(X, centers) for centers in (range(k), found.centers))
    unfair = after > problem.limits
    assert not found.excess
    assert unfair.sum() <= 25
    cost = np.sort(np.where(unfair, np.inf, after))[:-25].sum()
    assert cost * (1 - 1e-5) <= found.cost <= cost * 1.005
    assert cost < 0.95 * np.sort(before)[:-25].sum()


@settings(max_examples=25)
@given(problems(), st.sampled_from([0.7, 1.0, 1.3, 2.0, np.inf]))
def test_awkward_data_holds_on_the_large_way_too(problem, gamma):
    X, k, m = problem
    model = StrictLSFO(k, n_outliers=m, gamma=gamma, random_state=0)
    with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(race, "ROWS", 0)
        assert_holds(model.fit(X), X)
    assert len(np.unique(model.cluster_centers_, axis=0)) == k
    assert model.feasible_ or gamma < 2


@pytest.mark.parametrize(("m", "gamma"), [(0, np.inf), (60, np.inf), (60, 1.05)])
def test_sleeping_rows_change_no_step_of_a_glide(m, gamma, monkeypatch):
    X = clumps(lloyd.SLEEPY + 1000)
    problem = Problem(X, brute_radii(X, 5), 5, m, gamma, free=True)
    glider = Glider(problem, effort())
    ours = glider.settle(X[:5].copy(), 3.0)
    assert (glider.rows.sleep.alarms > 0).mean() > 0.3
    monkeypatch.setattr(Glider, "_quiet", property(lambda _: 0, lambda *_: None), raising=False)
    wakeful = Glider(problem, effort())
    np.testing.assert_allclose(ours.centers, wakeful.settle(X[:5].copy(), 3.0).centers, atol=1e-4)
    assert not (wakeful.rows.sleep.alarms > 0).any()
    assert ours.cost <= squared_matrix(X, ours.centers).min(axis=1).sum() * (1 + 1e-12)
