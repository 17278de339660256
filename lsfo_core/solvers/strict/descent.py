"""Swapping centres downhill while the price of unfairness rises, on data of any size.

With low prices the search crosses infeasible ground easily; prices then rise, fastest for rows that
stay unfair, until those that are left fit in the budget.
"""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.prices import Till
from lsfo_core.solvers.strict.solution import Path, Solution, is_hopeless
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.assignment import Assignment

FEW_ROWS = 4000  # up to here, far candidates are cheap, though every row must price them
ALL_SPOTS = 400  # up to here, every spot is a candidate at every step


class Descent:
    """One walk from the centres at the end of ``path``. ``best`` is the best solution it met."""

    def __init__(
        self, problem: Problem, path: Path, effort: Effort, *, breadth: int, least_gain: float
    ) -> None:
        self.problem, self.effort = problem, effort
        self.breadth, self.least_gain = breadth, least_gain
        self.assignment, self.till = Assignment(problem, path[-1]), Till(problem)
        self.path = list(path)
        self.rows = np.arange(len(problem.X))
        self.typical = far_cost(problem, self.assignment.squared)
        self.best = Solution(np.inf, np.inf, path)

    def settle(
        self, first_price: float, rounds: int = 12, pinned: int = -1, *, until_fair: bool = False
    ) -> Solution:
        """Descend at up to ``rounds`` rising prices, the first a multiple of a far row's cost.

        The slot ``pinned`` stays put at first, so that the others adapt before it can move back.
        """
        self._start_prices(first_price)
        for _ in range(2):
            if pinned >= 0 and not self._step(pinned):
                break
        squared, problem = self.assignment.squared, self.problem
        excesses = [np.inf, np.inf]
        for _ in range(rounds):
            while self._step():
                if until_fair and not self.best.excess:
                    return self.best
            excesses.append(self.till.excess(squared))
            is_stuck = is_hopeless(problem, excesses[-1]) and excesses[-1] > 0.8 * excesses[-3]
            if is_stuck or self.till.is_idle(squared):
                break
            # A light row must be charged more before it counts for as much.
            rise = 2.0 if problem.weights is None and problem.budget.groups.all() else 4.0
            self._set_prices(self.till.prices * np.where(squared > problem.limits, rise, 1.5))
        return self.best

    def soft_moves(self) -> list[tuple[int, int]]:
        """Return, per slot, the move that takes its centre farthest for the least loss, best first.

        Where no single swap gains, these lead along the valley to where two or three together do.
        """
        self._start_prices(3.0)
        assignment, problem, rng = self.assignment, self.problem, self.effort.rng
        rows = find.at_most(self.rows, find.SCREEN_ROWS, rng)
        few = find.at_most(rows, len(rows) // 8, rng)
        spots = find.fresh(assignment, find.near_targets(assignment, few, assignment.points, 64))
        slots, squared = nearest(problem.spots[spots], assignment.points)
        bounds = self.till.bounds(assignment, rows, spots, slots, self.value, self.typical)
        losses = bounds[np.arange(len(slots)), slots] - self.value.priced
        # The loss as a share of what it would be for a mean, with no row changing sides.
        sizes = np.bincount(assignment.nearest.slot, problem.mass, problem.k) + problem.mass.min()
        order = np.argsort(losses / (sizes[slots] * squared), kind="stable")
        order = order[slots[order] >= problem.n_fixed]
        firsts = order[np.sort(np.unique(slots[order], return_index=True)[1])]
        return list(zip(slots[firsts].tolist(), spots[firsts].tolist(), strict=True))

    def _start_prices(self, multiple: float) -> None:
        free = self.problem.gamma == np.inf
        self._set_prices(np.full(len(self.rows), np.inf if free else multiple * self.typical))

    def _set_prices(self, prices: Floats) -> None:
        self.till.set_prices(prices)
        self.value = self.till.value(self.assignment.squared)
        self._keep_if_best()

    def _keep_if_best(self) -> None:
        squared = self.assignment.squared
        excess = self.till.excess(squared)
        if (excess, 0.0 if excess else self.value.priced) >= self.best.rank():
            return
        kinds, excess = self.problem.outliers(squared)
        found = Solution(excess, self.problem.cost(squared, kinds), tuple(self.path))
        self.best = min(self.best, found, key=Solution.rank)

    def _step(self, pinned: int = -1) -> bool:
        """Screen one batch of candidates, and take the swaps that hold up, one per slot at most."""
        assignment, till = self.assignment, self.till
        self.effort.steps += 1
        self.effort.progress(headline(self.problem, self.best), None)
        rows = find.at_most(self.rows, find.SCREEN_ROWS, self.effort.rng)
        spots, homes = self._candidates(rows)
        if not len(spots) or self.value.priced == 0:
            return False
        bounds = till.bounds(assignment, rows, spots, homes, self.value, self.typical)
        bounds[:, : self.problem.n_fixed] = np.inf
        if pinned >= 0:
            bounds[:, pinned] = np.inf
        start = self.value.priced
        best, slots = np.nonzero(bounds < start * (1 - self.least_gain))
        order = np.argsort(bounds[best, slots], kind="stable")
        tries, misses = [3] * bounds.shape[1], 4 + bounds.shape[1] // 2
        for spot, slot in zip(spots[best[order]].tolist(), slots[order].tolist(), strict=True):
            if not tries[slot] or assignment.on_a_center(np.array([spot]))[0]:
                continue
            value = till.value(assignment.after_swap(slot, spot))
            if value.priced < self.value.priced * (1 - self.least_gain):
                assignment.swap(slot, spot)
                self.path.append(assignment.centers.copy())
                self.value, tries[slot] = value, 0
                self._keep_if_best()
                continue
            tries[slot] -= 1
            misses -= 1
            if not misses:
                break
        return self.value.priced < start

    def _candidates(self, rows: Indices) -> tuple[Indices, Indices]:
        """Return the spots of rows near each cluster's mean and centre, and of a few costly rows.

        With them comes the slot that each is near, or -1 for those that any row may want.
        """
        assignment, problem, rng = self.assignment, self.problem, self.effort.rng
        if len(problem.spots) <= ALL_SPOTS:
            spots = np.flatnonzero(~assignment.on_a_center(np.arange(len(problem.spots))))
            return spots, np.full(len(spots), -1)
        ceiling = min(self.value.edge or np.inf, self.till.floor)
        paid = self.till.pay(assignment.squared, ceiling)
        few = find.at_most(rows, len(rows) // int(rng.integers(4, 32)) + 1, rng)
        near = find.fresh(
            assignment,
            find.near_means(assignment, np.flatnonzero(paid < ceiling), 2 * self.breadth),
            find.near_targets(assignment, rows, assignment.points, 4 * self.breadth),
            find.near_targets(assignment, few, assignment.points, 6 * self.breadth),
        )
        count = self.breadth * (32 if len(rows) <= FEW_ROWS else 8)
        far = find.by_weight(few, paid[few] * problem.mass[few], count, rng)
        spots, homes = np.r_[near, find.fresh(assignment, far)], np.full(len(near) + len(far), -1)
        homes[: len(near)] = nearest(problem.spots[near], assignment.points)[0]
        return spots, homes[: len(spots)]


def descend(
    problem: Problem, path: Path, effort: Effort, pinned: int = -1, *, roughly: bool = False
) -> Solution:
    """Descend quickly from the end of a path, or only until gains are small."""
    least_gain = (3e-3 if roughly else 5e-4) / problem.k
    descent = Descent(problem, path, effort, breadth=1, least_gain=least_gain)
    return descent.settle(effort.rng.uniform(1, 3), pinned=pinned)


def refine(problem: Problem, best: Solution, effort: Effort, times: int) -> Solution:
    """Descend again with more candidates. Letting prices dip lets it slide along the limits."""

    def again(_: int, own: Effort) -> Solution:
        descent = Descent(problem, best.path, own, breadth=3, least_gain=2e-6)
        return descent.settle(own.rng.uniform(1, 3))

    return min(best, *effort.side_by_side(again, range(times)), key=Solution.rank)


def far_cost(problem: Problem, squared: Floats) -> float:
    """Return what a far row costs: the scale for prices."""
    n = len(squared)
    beyond = max(round(n * problem.m / float(problem.mass.sum())), n // 100, 1)
    far = float(np.partition(squared, -beyond)[-beyond]) or float(squared.max()) or 1.0
    return float(problem.costs(np.array([far]))[0])


def headline(problem: Problem, best: Solution) -> str:
    """Say what the search is after."""
    if problem.gamma == np.inf:
        return "Searching with no limit on fairness"
    goal = "centres" if best.excess else "cheaper centres"
    return f"Searching for {goal} that meet γ = {problem.gamma:.4g}"
