"""The part of the LP that HiGHS sees: some of the sites, and some of the cuts.

Its columns are a cost C(v) and a dropped share z(v) per row, the mass opened beyond k, which is
fined, and the open mass y(u) of each site so far. With u in the ball of v, a cut at reach R is

    C(v) + R·z(v) + Σ max(0, R − d²(v, u))·y(u) ≥ R

and one at infinite reach, a cover, is z(v) + Σ y(u) ≥ 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from lsfo_core.arrays import Floats, Indices, no_floats, no_indices
from lsfo_core.baselines.lp.prices import Problem
from lsfo_core.errors import InputError

MASS_ROW, DROP_ROW, FIRST_CUT = 0, 1, 2
PIVOTS_PER_REPORT = 500


class Solution(NamedTuple):
    """An optimum of the master, spread over all n rows."""

    costs: Floats
    dropped: Floats
    opening: Floats
    excess: float  # mass opened beyond k
    prices: Floats  # the dual: what each row would pay to be served
    rent: float  # the dual: what a site must gain to be worth opening


class Master:
    """A HiGHS model that grows by sites and cuts, and restarts from its last basis."""

    def __init__(self, problem: Problem, fine: float) -> None:
        self.problem = problem
        self.n = n = len(problem.weights)
        self.sites, self.cut_rows, self.cut_reach = no_indices(), no_indices(), no_floats()
        # Positions in the balls, from 1 up, so that a distance of 0 is not lost as a sparse zero.
        starts, sites, _ = problem.balls
        positions = np.arange(1, len(sites) + 1, dtype=np.int32)
        self._by_site = sparse.csr_array((positions, sites, starts), shape=(n, n)).tocsc()

        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("solver", "simplex")
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_iteration_limit", PIVOTS_PER_REPORT)
        upper = np.r_[np.full(n, np.inf), np.full(n, min(problem.m, 1.0)), np.inf]
        self.highs.addVars(2 * n + 1, np.zeros(2 * n + 1), upper)
        self.highs.changeColsCost(n, np.arange(n), problem.weights)
        self.highs.addRow(-np.inf, problem.k, 1, np.array([2 * n]), np.array([-1.0]))
        self.highs.addRow(-np.inf, problem.m, n, np.arange(n, 2 * n), np.ones(n))
        self.set_fine(fine)

    def set_fine(self, fine: float) -> None:
        """Set the cost of each unit of mass beyond k."""
        self.fine = fine
        self.highs.changeColCost(2 * self.n, fine)

    def add_sites(self, sites: Indices) -> None:
        """Let more rows open."""
        head = np.zeros((FIRST_CUT, len(sites)))
        head[MASS_ROW] = 1
        body = self._coefficients(self.cut_rows, self.cut_reach, sites)
        block = sparse.vstack([sparse.csr_array(head), body], format="csc")
        zeros, unbounded = np.zeros(len(sites)), np.full(len(sites), np.inf)
        self.highs.addCols(len(sites), zeros, zeros, unbounded, *_packed(block))
        self.sites = np.r_[self.sites, sites]

    def add_cuts(self, rows: Indices, reach: Floats) -> None:
        """Add one cut for each of ``rows``; an infinite reach makes it a cover."""
        count, level = len(rows), _level(reach)
        at = (np.tile(np.arange(count), 2), np.r_[rows, self.n + rows])
        own = sparse.coo_array((np.r_[np.isfinite(reach), level], at), (count, 2 * self.n + 1))
        block = sparse.hstack([own, self._coefficients(rows, reach, self.sites)], format="csr")
        self.highs.addRows(count, level, np.full(count, np.inf), *_packed(block))
        self.cut_rows, self.cut_reach = np.r_[self.cut_rows, rows], np.r_[self.cut_reach, reach]

    def solve(self, report: Callable[[], None]) -> Solution:
        """Pivot to an optimum, calling ``report``, which may raise, every so often."""
        status = highspy.HighsModelStatus.kIterationLimit
        while status == highspy.HighsModelStatus.kIterationLimit:
            report()
            self.highs.run()
            status = self.highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            words = self.highs.modelStatusToString(status).lower()
            raise InputError(f"HiGHS could not solve the linear program for this data ({words}).")
        n, found = self.n, self.highs.getSolution()
        values, duals = np.maximum(found.col_value, 0), np.array(found.row_dual)
        opening = np.zeros(n)
        opening[self.sites] = values[2 * n + 1 :]
        offers = np.bincount(self.cut_rows, duals[FIRST_CUT:] * _level(self.cut_reach), n)
        prices = np.maximum(offers, 0) / self.problem.weights
        return Solution(
            values[:n], values[n : 2 * n], opening, values[2 * n], prices, -duals[MASS_ROW]
        )

    def _coefficients(self, rows: Indices, reach: Floats, sites: Indices) -> sparse.coo_array:
        """Return the factor of each site's open mass in each cut, shape (rows, sites)."""
        pairs = self._by_site[:, sites].tocsr()[rows].tocoo()
        limit = reach[pairs.row]
        slack = limit - self.problem.balls.squared[pairs.data - 1]
        values = np.where(np.isfinite(limit), np.maximum(slack, 0), 1.0)
        return sparse.coo_array((values, (pairs.row, pairs.col)), pairs.shape)


def _level(reach: Floats) -> Floats:
    """Return the right-hand side of each cut."""
    return np.where(np.isfinite(reach), reach, 1.0)


def _packed(block: sparse.csr_array | sparse.csc_array) -> tuple[int, Indices, Indices, Floats]:
    block.eliminate_zeros()
    return block.nnz, block.indptr[:-1], block.indices, block.data
