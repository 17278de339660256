"""The smoothed dual and its rounding, against SciPy's linear programming."""

import numpy as np
import pytest
from scipy.optimize import linprog

from lsfo_core.assign import score
from lsfo_core.assign.constraints import constraints_of
from lsfo_core.assign.dual import maximize
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from tests.support import clumps, squared_matrix


def least_in_parts(costs, weights, groups, m, balance, most):
    n, k = costs.shape
    lines, bounds = [np.kron(weights, np.eye(k + 1)[k])], [m]
    for cluster in np.eye(k + 1)[:k]:
        lines, bounds = [*lines, np.kron(weights, cluster)], [*bounds, most]
        for member in (groups == group for group in set(groups)):
            share = weights @ member / weights.sum()
            for factors in (balance * share - member, member - share / balance):
                lines, bounds = [*lines, np.kron(weights * factors, cluster)], [*bounds, 0]
    paid = (weights[:, None] * np.c_[costs, np.zeros(n)]).ravel()
    return linprog(paid, lines, bounds, np.kron(np.eye(n), np.ones(k + 1)), np.ones(n)).fun


@pytest.mark.parametrize(("k", "n_groups"), [(2, 2), (4, 3)])
def test_the_dual_and_whole_rows_lie_close_on_either_side_of_the_linear_program(k, n_groups):
    X, weights = clumps(600, seed=k), np.random.default_rng(k).uniform(0.5, 1.5, 600)
    weights /= weights.mean()
    groups = X[:, 0].argsort().argsort() * n_groups // 600
    settings = Settings(
        n_clusters=k, n_outliers=12, gamma=np.inf, min_balance=0.8, max_size=1.2 / k
    )
    problem = build_problem(X, settings, data=ProblemData(weights=weights, groups=groups))
    costs = squared_matrix(X, X[:k])
    least = least_in_parts(costs, weights, groups, 12, 0.8, 720 / k)
    multipliers = None
    for smoothing in (5.0, 0.5, 0.05):
        dual = maximize(costs, constraints_of(problem), multipliers, smoothing, 1e-4)
        multipliers = dual.multipliers
    assert least * 0.9995 < dual.value <= least * (1 + 1e-9)
    result = score(problem, np.arange(k))
    assert result.feasible
    assert least <= result.cost < least * 1.01
