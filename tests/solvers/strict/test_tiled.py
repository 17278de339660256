"""The tiled descent, against HiGHS and a plain recount."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.solvers.strict.params import DescentParams, TiledParams
from lsfo_core.solvers.strict.tiled.descent import Descent
from tests.solvers.strict.cases import fit_with, new_context
from tests.support import brute_radii, clumps, problems, squared_to_nearest

STILL = DescentParams(0, 1.0, rises=1)  # no candidates, so the centres are only judged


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
    terms = ProblemData(weights=weights, protected=protected, groups=groups[:, None])
    problem = Problem(X, brute_radii(X, 5), 5, 30.0, 1.2, data=terms, objective=objective)
    problem = replace(problem, max_group_share=share)
    power = 1 if objective == "squared" else 0.5
    costs, caps = squared_to_nearest(X, centers) ** power, problem.limits**power
    paid = costs + 7 * np.maximum(costs - caps, 0)
    descent = Descent(problem, np.arange(10, 15), new_context())  # laid out for other centres
    found = descent.run((centers,), replace(STILL, slope=7.0), 1e6)
    assert found.cost == pytest.approx(
        least_kept(paid, weights, 30, protected, groups, share), 1e-4
    )


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1e8, 1), (0, 1e-20)])
def test_rows_exactly_at_their_limit_are_fair_and_those_a_hair_past_it_are_not(shift, scale):
    X, centers = clumps(1000) * scale + shift, np.arange(4)
    radii = np.nextafter(np.sqrt(squared_to_nearest(X, centers)), np.inf)
    radii[100:130] *= 1 - 1e-9
    descent = Descent(Problem(X, radii, 4, 12, 1.0), centers, new_context())
    assert descent.run((centers,), STILL, 2.0).violation == pytest.approx(18)


@pytest.mark.parametrize(("k", "d"), [(1, 3), (7, 2), (70, 2), (4, 90)])
def test_a_descent_gains_and_never_flatters_its_centres(k, d):
    X = clumps(2500, d)
    problem = Problem(X, brute_radii(X, k), k, 25, 1.6)
    found = Descent(problem, np.arange(k), new_context()).run(
        (np.arange(k),), TiledParams().normal, 2.0
    )
    before, after = (squared_to_nearest(X, centers) for centers in (range(k), found.centers))
    unfair = after > problem.limits
    assert not found.violation
    assert unfair.sum() <= 25
    cost = np.sort(np.where(unfair, np.inf, after))[:-25].sum()
    assert cost * (1 - 1e-5) <= found.cost <= cost * 1.005
    assert cost < 0.95 * np.sort(before)[:-25].sum()


@settings(max_examples=8)
@given(problems(), st.sampled_from([0.7, 1.0, 1.3, 2.0, np.inf]))
def test_awkward_data_holds_on_tiles_too(problem, gamma):
    X, k, m = problem
    result = fit_with("tiled", X, {"n_clusters": k, "n_outliers": m, "gamma": gamma}, {})
    assert len(np.unique(result.centers, axis=0)) == k
    assert result.feasible or gamma < 2
