"""Swapping centres downhill while the price of unfairness rises.

A row past its limit pays a price in place of its distance, and the m dearest rows are free. With
low prices the search crosses infeasible ground easily; prices then rise, fastest for rows that stay
unfair, until no more than m are.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import kernel
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.solution import Path, Solution
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.pricing import Layout, Screen

ALL_ROWS = 400  # up to here, every row is a candidate at every step


class _Value(NamedTuple):
    priced: float  # the objective: what all but the m dearest rows pay
    edge: float  # the least that one of those m would pay
    unfair: int  # rows past their limit


class Descent:
    """One walk from the centres at the end of ``path``. ``best`` is the best solution it met."""

    def __init__(
        self, problem: Problem, path: Path, effort: Effort, *, breadth: int, least_gain: float
    ) -> None:
        self.problem, self.effort = problem, effort
        self.breadth, self.least_gain = breadth, least_gain
        self.assignment = Assignment(problem.X, path[-1])
        self.path = list(path)
        self.rows = np.arange(len(problem.X))
        self._paid = np.empty(len(problem.X))
        squared, beyond = self.assignment.squared, max(problem.m, len(problem.X) // 100, 1)
        # What a far row costs: the scale for prices.
        self.typical = float(np.partition(squared, -beyond)[-beyond]) or float(squared.max()) or 1.0
        self.best = Solution(len(problem.X), np.inf, path)

    def settle(self, first_price: float, rounds: int = 12, pinned: int = -1) -> Solution:
        """Descend at up to ``rounds`` rising prices, the first a multiple of a far row's cost.

        The slot ``pinned`` stays put at first, so that the others adapt before it can move back.
        """
        self._start_prices(first_price)
        for _ in range(2):
            if pinned >= 0 and not self._step(pinned):
                break
        for _ in range(rounds):
            while self._step():
                pass
            unfair = self.assignment.squared > self.problem.limits
            if self.value.unfair <= self.problem.m and self._dearest_kept() <= self.floor:
                break  # no price is being paid: the objective is the true cost
            self._set_prices(self.prices * np.where(unfair, 2.0, 1.5))
        return self.best

    def wander(self, steps: float, rise: float) -> Solution:
        """Walk to and fro across the limits, so that prices learn which rows are hard to serve.

        While too many rows are unfair, their prices go up by the factor ``rise``; then all prices
        come down again. This reaches layouts in which several centres must move together.
        """
        self._start_prices(1.0)
        lowest, highest = self.typical / 10, self.typical * 1e9
        last_step = self.effort.steps + steps
        while self.effort.steps < last_step:
            while self._step():
                pass
            squared = self.assignment.squared
            unfair = squared > self.problem.limits
            if self.value.unfair > self.problem.m:
                prices = np.where(unfair, self.prices * rise, self.prices)
            else:
                prices = self.prices / rise
            # A fair row's price climbs towards its true cost, or it would be neglected.
            prices = np.where(unfair, prices, np.clip(1.01 * squared, prices, 2 * prices))
            self._set_prices(prices.clip(lowest, highest))
        return self.best

    def soft_moves(self) -> list[tuple[int, int]]:
        """Return, per slot, the move that takes its centre farthest for the least loss, best first.

        Where no single swap gains, these lead along the valley to where two or three together do.
        """
        self._start_prices(3.0)
        assignment, rng = self.assignment, self.effort.rng
        k, rows = len(assignment.centers), find.at_most(self.rows, find.SCREEN_ROWS, rng)
        few = find.at_most(rows, len(rows) // 8, rng)
        candidates = find.fresh(
            assignment, find.near_targets(assignment, few, assignment.points, 64)
        )
        slots = assignment.nearest.slot[candidates]
        losses = self._bounds(rows, candidates)[np.arange(len(slots)), slots] - self.value.priced
        # The loss as a share of what it would be for a mean, with no row changing sides.
        sizes = np.bincount(assignment.nearest.slot, minlength=k)
        order = np.argsort(losses / (sizes[slots] * assignment.squared[candidates]), kind="stable")
        firsts = order[np.sort(np.unique(slots[order], return_index=True)[1])]
        return list(zip(slots[firsts].tolist(), candidates[firsts].tolist(), strict=True))

    def _start_prices(self, multiple: float) -> None:
        free = self.problem.gamma == np.inf
        self._set_prices(np.full(len(self.rows), np.inf if free else multiple * self.typical))

    def _set_prices(self, prices: Floats) -> None:
        self.prices, self.floor = prices, float(prices.min())
        self.value = self._value(self.assignment.squared)
        self._keep_if_best()

    def _dearest_kept(self) -> float:
        self._value(self.assignment.squared)
        return float(self._paid[: len(self.rows) - self.problem.m].max())

    def _value(self, squared: Floats) -> _Value:
        paid, kept = self._paid, len(squared) - self.problem.m
        unfair = _pay(squared, self.problem.limits, self.prices, np.inf, paid)
        if kept == len(paid):
            return _Value(float(paid.sum()), np.inf, unfair)
        paid.partition(kept)
        return _Value(float(paid[:kept].sum()), float(paid[kept]), unfair)

    def _keep_if_best(self) -> None:
        excess = max(0, self.value.unfair - self.problem.m)
        if (excess, 0.0 if excess else self.value.priced) >= self.best.rank():
            return
        cost = self.value.priced
        if excess or self.value.edge >= self.floor:
            squared = self.assignment.squared
            cost = float(squared.sum(where=self.problem.outliers(squared)[0] == 0))
        if (excess, cost) < self.best.rank():
            self.best = Solution(excess, cost, tuple(self.path))

    def _step(self, pinned: int = -1) -> bool:
        """Screen one batch of candidates, and take the swaps that hold up, one per slot at most."""
        self.effort.steps += 1
        self.effort.progress(_headline(self.problem, self.best), None)
        rows = find.at_most(self.rows, find.SCREEN_ROWS, self.effort.rng)
        candidates = self._candidates(rows)
        if not len(candidates) or self.value.priced == 0:
            return False
        bounds = self._bounds(rows, candidates)
        if pinned >= 0:
            bounds[:, pinned] = np.inf
        start = self.value.priced
        best, slots = np.nonzero(bounds < start * (1 - self.least_gain))
        order = np.argsort(bounds[best, slots], kind="stable")
        tries, misses = [3] * bounds.shape[1], 4 + bounds.shape[1] // 2
        for row, slot in zip(candidates[best[order]].tolist(), slots[order].tolist(), strict=True):
            if not tries[slot] or self.assignment.squared[row] == 0:
                continue
            value = self._value(self.assignment.after_swap(slot, row))
            if value.priced < self.value.priced * (1 - self.least_gain):
                self.assignment.swap(slot, row)
                self.path.append(self.assignment.centers.copy())
                self.value, tries[slot] = value, 0
                self._keep_if_best()
                continue
            tries[slot] -= 1
            misses -= 1
            if not misses:
                break
        return self.value.priced < start

    def _candidates(self, rows: Indices) -> Indices:
        """Return costly rows from anywhere, and rows near each cluster's mean and centre."""
        assignment, rng = self.assignment, self.effort.rng
        if len(rows) <= ALL_ROWS:
            return np.flatnonzero(assignment.squared)
        ceiling = min(self.value.edge, self.floor)
        _pay(assignment.squared, self.problem.limits, self.prices, ceiling, self._paid)
        few = find.at_most(rows, len(rows) // int(rng.integers(4, 32)), rng)
        return find.fresh(
            assignment,
            find.by_weight(rows, self._paid[rows], 32 * self.breadth, rng),
            find.near_means(assignment, np.flatnonzero(self._paid < ceiling), 2 * self.breadth),
            find.near_targets(assignment, rows, assignment.points, 4 * self.breadth),
            find.near_targets(assignment, few, assignment.points, 4 * self.breadth),
        )

    def _bounds(self, rows: Indices, candidates: Indices) -> Floats:
        """Bound each swap's objective from below; estimate it if ``rows`` is a sample.

        For any τ the objective is at least Σ min(paid, τ) − m·τ. A low τ sees what dropping far
        rows saves, and a high one sees what unfair rows cost.
        """
        edge, m, squared = self.value.edge, self.problem.m, self.assignment.squared
        ceilings = {edge}
        if m and self.floor < np.inf:
            ceilings.add(self.floor if edge < self.floor else min(edge, self.typical))
        bounds = np.zeros((len(candidates), len(self.assignment.centers)))
        layout = Layout(self.assignment, rows, max(ceilings))
        for ceiling in ceilings:
            screen = Screen(layout, ceiling, self.problem.limits, self.prices)
            costs = screen.price(candidates)[0]
            if len(rows) < len(squared):
                _pay(squared, self.problem.limits, self.prices, ceiling, self._paid)
                costs = self._paid.sum() + (costs - screen.cost) * (len(squared) / len(rows))
            np.maximum(bounds, costs - (m * ceiling if m else 0), out=bounds)
        return bounds


def _headline(problem: Problem, best: Solution) -> str:
    if problem.gamma == np.inf:
        return "Searching with no limit on fairness"
    goal = "centres" if best.excess else "cheaper centres"
    return f"Searching for {goal} that meet γ = {problem.gamma:.4g}"


@kernel
def _pay(squared: Floats, limits: Floats, prices: Floats, ceiling: float, paid: Floats) -> int:
    """Write what each row pays, at most ``ceiling``; return how many are past their limit."""
    unfair = 0
    for i in range(len(squared)):
        past, price = squared[i] > limits[i], min(prices[i], ceiling)
        paid[i] = price if past else min(squared[i], price)
        unfair += past
    return unfair
