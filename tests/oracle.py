"""Definition 3 handed to HiGHS as it is written, to test the solvers and the lower bound against.

Variables: y(u), row u is a centre; z(v), row v is dropped; x(v, u), u serves v, for the pairs
with d(v, u) ≤ γ·δ(v). A centre never gains from being dropped, so nothing needs to forbid that.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support import squared_matrix

OPTIMAL, INFEASIBLE = 0, 2


def solve_exactly(X, radii, k, m, gamma):
    """Return the least cost of Definition 3, or None if nothing meets its constraints."""
    return _solve(X, radii, k, m, gamma, whole=True)


def lp_value(X, radii, k, m, gamma):
    """Return the value of its linear relaxation, or None if even that has no solution."""
    return _solve(X, radii, k, m, gamma, whole=False)


def _solve(X, radii, k, m, gamma, whole):
    n = len(X)
    squared = squared_matrix(X, X)
    reach = np.full(n, np.inf) if np.isinf(gamma) else gamma * radii
    served, server = np.nonzero(np.sqrt(squared) <= reach[:, None])
    pairs = np.arange(len(served))
    ones = np.ones(len(pairs))
    by_row = sparse.csr_array((ones, (served, pairs)), shape=(n, len(pairs)))
    by_center = sparse.csr_array((ones, (pairs, server)), shape=(len(pairs), n))
    total = sparse.csr_array(np.ones((1, n)))
    matrix = sparse.block_array(
        [
            [None, sparse.eye_array(n), by_row],  # each row is dropped or served
            [-by_center, None, sparse.eye_array(len(pairs))],  # only a centre serves
            [total, None, None],  # at most k centres
            [None, total, None],  # at most m outliers
        ]
    )
    lower = np.concatenate([np.ones(n), np.full(len(pairs) + 2, -np.inf)])
    upper = np.concatenate([np.ones(n), np.zeros(len(pairs)), [k, m]])
    answer = milp(
        np.concatenate([np.zeros(2 * n), squared[served, server]]),
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=np.concatenate([np.full(2 * n, whole), np.zeros(len(pairs))]),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 1e-9},
    )
    assert answer.status in (OPTIMAL, INFEASIBLE), answer.message
    return float(answer.fun) if answer.status == OPTIMAL else None
