"""The part of the LP that HiGHS sees: some of the sites, and some of the cuts.

With y the open mass, z(v) the dropped share and u in the ball of v, every reach R gives a cut

    C(v) ≥ cut(v, R) = R·(1 − z(v)) − Σ max(0, R − d²(v, u))·y(u),

and the cost C(v) is the largest of them. For most rows that is the cut at the reach that was
guessed, so it goes into the objective and takes no row: C(v) = cut(v, guess) + extra(v), and other
cuts bound the extra. A cut at infinite reach is a cover: z(v) + Σ y(u) ≥ 1.

The columns are extra(v), z(v), the mass opened beyond k, which is fined, and the sites' y(u).
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from lsfo_core.base.arrays import Floats, Indices, no_floats, no_indices
from lsfo_core.base.errors import InputError
from lsfo_core.compute.highs import CheckedHighs
from lsfo_core.solvers.baselines.lp.dual import Program

MASS_ROW, FIRST_CUT = 0, 2
PIVOTS_PER_REPORT = 300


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

    def __init__(self, problem: Program, guess: Floats, fine: float) -> None:
        self.problem, self.guess = problem, guess
        self.n = n = len(guess)
        self.sites, self.cut_rows, self.cut_reach = no_indices(), no_indices(), no_floats()
        # Positions in the balls, from 1 up, so that a distance of 0 is not lost as a sparse zero.
        starts, sites, _ = problem.balls
        positions = np.arange(1, len(sites) + 1, dtype=np.int32)
        self._by_site = sparse.csr_array((positions, sites, starts), shape=(n, n)).tocsc()

        self.highs = CheckedHighs()
        self.highs.setOptionValue("solver", "simplex")
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_iteration_limit", PIVOTS_PER_REPORT)
        upper = np.r_[np.full(n, np.inf), np.full(n, min(problem.m, 1.0)), np.inf]
        costs = np.r_[problem.weights, -problem.weights * guess]
        self.highs.addVars(2 * n + 1, np.zeros(2 * n + 1), upper)
        self.highs.changeColsCost(2 * n, np.arange(2 * n), costs)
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
        costs = -(self.problem.weights @ self._savings(sites))
        self.highs.addCols(
            len(sites), costs, np.zeros(len(sites)), np.ones(len(sites)), *_packed(block)
        )
        self.sites = np.r_[self.sites, sites]

    def add_cuts(self, rows: Indices, reach: Floats) -> None:
        """Add one cut for each of ``rows``; an infinite reach makes it a cover."""
        count, level = len(rows), self._level(rows, reach)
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
        extra, dropped, (excess,), mass = np.split(values, [n, 2 * n, 2 * n + 1])
        opening = np.bincount(self.sites, mass, n).astype(np.float64)
        costs = self.guess * (1 - dropped) - self._savings(self.sites) @ mass + extra
        offers = duals[FIRST_CUT:] * self._level(self.cut_rows, self.cut_reach)
        prices = self.guess + np.bincount(self.cut_rows, offers, n) / self.problem.weights
        return Solution(costs, dropped, opening, excess, np.maximum(prices, 0), -duals[MASS_ROW])

    def _level(self, rows: Indices, reach: Floats) -> Floats:
        """Return the right-hand side of each cut."""
        return np.where(np.isfinite(reach), reach - self.guess[rows], 1.0)

    def _pairs(self, rows: Indices, sites: Indices) -> tuple[sparse.coo_array, Floats]:
        """Return where one of ``sites`` is in the ball of one of ``rows``, and how far away."""
        pairs = self._by_site[:, sites].tocsr()[rows].tocoo()
        return pairs, self.problem.balls.squared[pairs.data - 1]

    def _savings(self, sites: Indices) -> sparse.coo_array:
        """Return what a unit of mass on each site takes off each guessed cut, shape (n, sites)."""
        pairs, squared = self._pairs(np.arange(self.n), sites)
        values = np.maximum(self.guess[pairs.row] - squared, 0)
        return sparse.coo_array((values, pairs.coords), pairs.shape)

    def _coefficients(self, rows: Indices, reach: Floats, sites: Indices) -> sparse.coo_array:
        """Return the factor of each site's open mass in each cut, shape (rows, sites)."""
        pairs, squared = self._pairs(rows, sites)
        limit, guess = reach[pairs.row], self.guess[rows[pairs.row]]
        values = np.maximum(limit, squared) - np.maximum(guess, squared)
        values[np.isinf(limit)] = 1
        return sparse.coo_array((values, pairs.coords), pairs.shape)


def _packed(block: sparse.csr_array | sparse.csc_array) -> tuple[int, Indices, Indices, Floats]:
    block.eliminate_zeros()
    return block.nnz, block.indptr[:-1], block.indices, block.data
