"""Letting centres glide to a local optimum while the price of unfairness rises."""

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.model.budget import Budget
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free import lloyd
from lsfo_core.solvers.strict.free.pull import Balance, Ropes
from lsfo_core.solvers.strict.free.sleep import LISTED, new_sleep
from lsfo_core.solvers.strict.solution import Solution, assess, headline

HAIR = 1e-6  # centres aim this share inside each limit
RISE = 5.0
STRIDE = 1.7
MAX_STEPS = 200  # at one price
SMALL_CLUSTER = 250  # rows; up to here, single rows are worth shifting
NOTHING = Solution(np.inf, np.inf, ())


class Glider:
    """Runs one descent after another on a problem, reusing its arrays and its bounds."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        (n, d), k = problem.X.shape, problem.k
        # Far from the origin a centre can only stand on a coarse grid.
        grid = 4 * d**0.5 * float(np.spacing(max(-problem.X.min(), problem.X.max())))
        aims = np.maximum(np.sqrt(problem.limits) * (1 - HAIR) - grid, 0) ** 2
        ropes = Ropes(np.zeros(n, dtype=np.int64), aims, np.zeros(n), np.zeros(n))
        squared, margins, paid = np.zeros((3, n))
        scratch, left = np.empty(n + 1, dtype=np.int64), problem.budget.allowances.copy()
        weights, groups, allowances = problem.budget
        sleep, listed = new_sleep(n, k, d), Budget(weights.copy(), groups.copy(), allowances)
        kinds = problem.all_kept()
        self.rows = lloyd.Rows(ropes, squared, margins, sleep, listed, paid, kinds, scratch, left)
        self.balance = Balance(np.zeros((k, d)), np.zeros((k, d)), np.zeros(k), np.zeros((k, d)))
        self.price = self._edge = 0.0
        self._quiet = 0

    def settle(
        self, start: Floats, price: float, *, rival: Solution = NOTHING, tolerance: float = 2e-5
    ) -> Solution:
        """Descend from some points at rising prices. The path holds a few of the steps.

        Returns ``NOTHING`` as soon as the descent is unlikely to beat ``rival``.
        """
        problem, rows, points = self.problem, self.rows, self.balance.points
        points[:], rows.ropes.pulls[:], self.price = start, 0, price
        self._path, self._rival = [start], rival
        self._bar = np.inf if rival.excess else rival.cost
        value = self._assign(anew=True)
        self._tiny = 0.01 * float(np.median(rows.squared[::8])) or float(rows.squared.max()) or 1.0
        if problem.form == 0 and len(problem.X) <= SMALL_CLUSTER * problem.k and price <= 1:
            self._descend(value, 1e-2, np.inf)
            self._assign(anew=True)
            lloyd.shift_rows(problem.X, rows, self.balance, problem.row_weights, problem.n_fixed)
            self.effort.steps += max(8, problem.k)
            value = self._assign(anew=True)
        while self._descend(value, tolerance, self._bar) < self._bar:
            awake = rows.sleep.awake[: int(rows.sleep.figures[LISTED])]
            is_unfair = rows.squared[awake] > problem.limits[awake]
            stuck = awake[is_unfair & (rows.kinds[: len(awake)] == 0)]
            # Past this price one row outweighs a cluster many times over.
            enough = 30 * problem.row_weights.sum() / problem.k
            if not len(stuck) or self.price * problem.row_weights[stuck].min() > enough:
                return assess(problem, (*self._path, points.copy()))
            self.price *= RISE
            value = self._assign()
        return NOTHING

    def _descend(self, value: float, tolerance: float, bar: float) -> float:
        """Step at one price until the gain is within ``tolerance``; return the objective."""
        problem, stride = self.problem, 1.0
        self.effort.progress(headline(problem, self._rival.excess), None)
        for step in range(1, MAX_STEPS + 1):
            terms = (
                problem.row_weights,
                problem.form,
                problem.n_fixed,
                self.price,
                stride,
                self._tiny,
            )
            lloyd.move(problem.X, self.rows, self.balance, *terms)
            before, value = value, self._assign()
            if step & (step - 1) == 0:
                self._path.append(self.balance.points.copy())
                self.effort.progress(headline(problem, self._rival.excess), None)
            gain = abs(before - value)
            slow = gain <= tolerance * value
            if (slow and stride == 1) or (step > 2 and value - 12 * gain > bar):
                break
            stride = 1.0 if slow or value > before or step % 6 == 0 else STRIDE
        return value

    def _assign(self, *, anew: bool = False) -> float:
        problem = self.problem
        self.effort.steps += 1
        self._quiet = 0 if anew else self._quiet + 1
        value, self._edge = lloyd.assign(
            problem.X,
            self.rows,
            self.balance,
            problem.budget,
            problem.form,
            self.price,
            self._edge,
            self._quiet,
        )
        return value
