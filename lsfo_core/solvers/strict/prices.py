"""What rows pay while the limits are soft.

A row past its limit pays a price in place of its cost, and the dearest rows that fit in the budget
are free. Prices, like costs, are for one unit of weight.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.space import cost_of
from lsfo_core.model.budget import NEVER, Budget, drop_dearest, drop_unfair, kept_sum
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.pricing import Layout, Screen


class Value(NamedTuple):
    """The standing of some centres at some prices."""

    priced: float  # the objective: what all but the dropped rows pay
    edge: float  # what a row pays where the budget runs out; infinite if nothing can be dropped


class Till:
    """Adds up what rows pay. ``paid`` and ``kinds`` hold the rows' part in the last ``value``."""

    def __init__(self, problem: Problem) -> None:
        n, self.problem, self.budget = len(problem.X), problem, problem.budget
        self.paid, self.kinds = np.empty(n), np.zeros(n, dtype=np.int8)
        self._heap, self._left = np.empty(n + 1, dtype=np.int64), self.budget.rooms.copy()
        self._can_drop, self._guess = bool(self.budget.groups.any()), 0.0
        self._alike = len(self.budget.rooms) == 3 and bool(self.budget.groups.all())
        self.set_prices(np.full(n, np.inf))

    def set_prices(self, prices: Floats) -> None:
        """Charge these from now on."""
        self.prices, self.floor = prices, float(prices.min())

    def pay(self, squared: Floats, ceiling: float = np.inf) -> Floats:
        """Return what each row pays, at most ``ceiling``. The array is ``paid``."""
        _pay(squared, self.problem.limits, self.prices, ceiling, self.problem.form, self.paid)
        return self.paid

    def value(self, squared: Floats) -> Value:
        """Return the objective at these squared distances."""
        priced, edge = drop_and_add(
            self.pay(squared), self.budget, self._guess, self._left, self.kinds, self._heap
        )
        self._guess = 0.8 * edge
        return Value(priced, edge if self._can_drop else np.inf)

    def excess(self, squared: Floats) -> float:
        """Return the weight past its limit that cannot be dropped. This overwrites ``kinds``."""
        return drop_unfair(squared, self.problem.limits, self.budget, self._left, self.kinds)

    def is_idle(self, squared: Floats) -> bool:
        """Tell whether no kept row pays a price, so that the objective is the true cost."""
        self.value(squared)
        return not ((self.paid >= self.prices) & (self.kinds == 0)).any()

    def bounds(
        self,
        assignment: Assignment,
        rows: Indices,
        spots: Indices,
        homes: Indices,
        value: Value,
        typical: float,
    ) -> Floats:
        """Bound each swap's objective from below; estimate it on a sample, or near ``homes``.

        For any τ the objective is at least Σ min(paid, τ) − m·τ. A low τ sees what dropping far
        rows saves, and a high one sees what unfair rows cost.
        """
        problem, squared, edge = self.problem, assignment.squared, value.edge
        ceilings = [edge]
        if self._can_drop and self.floor < np.inf:
            other = self.floor if edge < self.floor else min(edge, typical)
            ceilings += [other] * (other != edge)
        bounds = np.full((len(spots), problem.k), -np.inf)
        layout = Layout(assignment, rows, max(ceilings), squared > problem.limits)
        lifts = None if self._alike or not self._can_drop else self._lifts(squared, edge)
        screen = None
        for ceiling in sorted(ceilings, reverse=True):
            prices, spent = self.prices, problem.m * ceiling
            if lifts is not None:  # a group with no room left has a higher τ of its own
                tops = np.maximum(lifts, ceiling)
                prices = np.minimum(prices, tops[self.budget.groups])
                spent += float(np.sum(self.budget.rooms[1:-1] * (tops[1:] - ceiling)))
            top = ceiling if lifts is None else np.inf
            if screen is None or lifts is not None:
                screen = Screen(layout, top, problem.limits, prices)
            else:
                screen.lower(top)
            present = value.priced
            if ceiling != edge:
                paid = np.minimum(self.pay(squared, top), prices, out=self.paid)
                present = float(np.einsum("i,i", paid, problem.mass)) - spent
            gains = (screen.costs(spots, homes) - screen.cost) * (len(squared) / len(rows))
            np.maximum(bounds, present + gains, out=bounds)
        return bounds

    def _lifts(self, squared: Floats, edge: float) -> Floats:
        """Return what the dearest kept row of each group pays, where that is above the edge."""
        self.value(squared)
        lifts, dear = np.zeros(len(self.budget.rooms) - 1), (self.paid > edge) & (self.kinds == 0)
        np.maximum.at(lifts, self.budget.groups[dear], self.paid[dear])
        lifts[NEVER] = np.inf
        return lifts


@kernel
def _pay(
    squared: Floats, limits: Floats, prices: Floats, ceiling: float, form: int, paid: Floats
) -> None:
    """Write what each row pays, at most ``ceiling``."""
    for i in range(len(squared) if form else 0):
        paid[i] = cost_of(squared[i], form)
    costs = paid if form else squared
    for i in range(len(squared)):
        price, cost = min(prices[i], ceiling), costs[i]
        paid[i] = price if squared[i] > limits[i] else min(cost, price)


@kernel
def drop_and_add(
    paid: Floats, budget: Budget, guess: float, left: Floats, kinds: Kinds, heap: Indices
) -> tuple[float, float]:
    """Drop the dearest rows; return what the others pay, and the edge."""
    for group in range(len(left)):
        left[group] = budget.rooms[group]
    for i in range(len(kinds)):
        kinds[i] = 0
    edge = drop_dearest(paid, budget, left, guess, kinds, heap) if left[-1] > 0 else 0.0
    return kept_sum(paid, budget.weights, kinds), edge
