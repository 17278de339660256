"""Swapping centres downhill while the price of unfairness rises, on data of any size.

A row past its limit pays its price, and the dearest rows that fit in the budget are free. With low
prices the search crosses infeasible ground easily; prices then rise, fastest for rows that stay
unfair, until those that are left fit in the budget.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Indices
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.solution import Path, Solution, assess, headline, is_hopeless
from lsfo_core.solvers.strict.tiles import stance
from lsfo_core.solvers.strict.tiles.ground import HUGE, lay_out
from lsfo_core.solvers.strict.tiles.sweep import Orders, new_kit, sweep
from lsfo_core.solvers.swaps.assignment import Assignment

DEAREST = 1e6  # of first prices, so that one descent after another cannot raise them without end
LAYOUT_WORK = 2.0  # for each row; see ``stance.WORK``


class Pace(NamedTuple):
    """How closely a descent looks."""

    breadth: int  # candidates for each centre in a turn
    least_gain: float  # as a share of one cluster's cost
    # With a finite slope a row pays so many times what it costs past its limit, not its whole price
    # at once. That smooths the ground and steadies a sample; the cost is then that softer one.
    slope: float = stance.HARD
    rounds: int = 12  # of rising prices
    until_fair: bool = False  # any centres that meet γ will do


SOFT = Pace(8, 3e-3, slope=80.0, rounds=6)
ROUGH, BRISK, FINE = Pace(10, 2e-3), Pace(12, 5e-4), Pace(32, 2e-5)


class Descent:
    """Runs one descent after another on a problem, quickest from centres like the given ones.

    Costs are summed in float32, so whatever is reported must be assessed again.
    """

    def __init__(self, problem: Problem, centers: Indices, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.assignment = Assignment(problem, centers)
        self.spread = float(np.median(self.assignment.squared[::16]))
        self._ground = lay_out(self.assignment)
        self._kit = new_kit(self._ground, problem.k, effort.rng)
        self._figures, self._unit = self._kit.stance.figures, self._ground.unit * self._ground.heavy
        self._figures[stance.EDGE] = self._ground.typical
        effort.steps += round(LAYOUT_WORK * len(problem.X))

    def settle(
        self,
        path: Path,
        pace: Pace,
        price: float,
        *,
        pinned: int = -1,
        leap: bool = False,
        bar: float = np.inf,
    ) -> Solution:
        """Descend from the end of a path at rising prices, from ``price`` times a far row's cost.

        The slot ``pinned`` stays put at first, so that the others adapt before it can move back.
        With ``leap`` the descent begins with a kick of its own: a swap between regions that loses
        little at the first price. It gives up once a cost below ``bar`` is unlikely.
        """
        problem, figures, kit = self.problem, self._figures, self._kit
        kit.stance.centers[:] = path[-1]
        figures[stance.SLOPE], figures[stance.LOGGED] = pace.slope, 0
        figures[stance.BEST_EXCESS] = figures[stance.BEST_COST] = np.inf
        level = min(price, DEAREST) * self._ground.typical
        figures[stance.LEVEL] = level if problem.gamma < np.inf else 2 * HUGE
        gain, bar = pace.least_gain / problem.k, float(bar) / self._unit
        orders = Orders(pace.breadth, gain, bar, pace.until_fair, pinned=int(pinned), leaps=leap)
        # A light row must be charged more before it counts for as much.
        rise = 2.0 if problem.weights is None and problem.budget.groups.all() else 4.0
        excesses = [np.inf, np.inf]
        for _ in range(pace.rounds):
            self._sweep(orders)
            excesses.append(excess := figures[stance.BEST_EXCESS])
            is_stuck = excess and is_hopeless(problem, excess) and excess > 0.8 * excesses[-3]
            is_done = figures[stance.IS_TRUE] or (pace.until_fair and not excess)
            if is_stuck or is_done or figures[stance.VALUE] > bar:
                break
            orders = orders.then(1.5 if pace.slope == stance.HARD else rise, rise)
        steps = kit.till.log[: int(figures[stance.LOGGED])].copy()
        path = (*path, *steps[int((steps[0] == path[-1]).all()) :])
        price = float(figures[stance.LEVEL]) / self._ground.typical
        return Solution(float(excess), float(figures[stance.BEST_COST]) * self._unit, path, price)

    def _sweep(self, orders: Orders) -> None:
        figures = self._figures
        while True:
            self.effort.progress(headline(self.problem, figures[stance.BEST_EXCESS]), None)
            is_over = sweep(self._ground, self._kit, orders)
            self.effort.steps += int(figures[stance.WORK])
            figures[stance.WORK] = 0
            if is_over:
                return
            orders = orders.then(1.0, 1.0)


def descend(
    problem: Problem, path: Path, effort: Effort, pace: Pace, price: float = 0.0
) -> Solution:
    """Descend once from the end of a path, starting a little below a price that served before."""
    first = max(effort.rng.uniform(1, 3), price / 2)
    return Descent(problem, path[-1], effort).settle(path, pace, first)


def refine(problem: Problem, best: Solution, effort: Effort, times: int) -> Solution:
    """Descend again with more candidates. Letting prices dip lets it slide along the limits.

    The result is assessed, and ``best`` must have been.
    """

    def again(_: int, own: Effort) -> Solution:
        return assess(problem, descend(problem, best.path, own, FINE, best.price).path)

    return min(best, *effort.side_by_side(again, range(times)), key=Solution.rank)
