"""Alternating descent: assign the rows in parts under the limits, then move each centre.

Only γ is soft here: a row pays cost + penalty·(cost − limit)₊. The objective is the smoothed dual.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.assign.constraints import constraints_of
from lsfo_core.assign.dual import Dual, maximize, whole_options
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.space import cost_of
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.strict import SearchContext
from lsfo_core.solvers.strict.continuous import lloyd
from lsfo_core.solvers.strict.continuous.descent import PenalizedLloyd


class Relaxed(NamedTuple):
    """Centres with their assignment in parts."""

    centers: Centers
    dual: Dual
    costs: Floats  # (n, k), with penalties


class Alternation:
    """Runs one descent after another on a problem. Costs are in multiples of ``unit``."""

    def __init__(
        self, problem: Problem, unit: float, smoothing: float, context: SearchContext
    ) -> None:
        self.problem, self.unit, self.smoothing, self.context = problem, unit, smoothing, context
        self.constraints = constraints_of(problem)
        self._lloyd = PenalizedLloyd(problem, context).state

    def run(
        self,
        centers: Centers,
        multipliers: Floats | None,
        penalty: float,
        tolerance: float,
        cutoff: float = np.inf,
    ) -> Relaxed:
        """Descend until a step gains less than a share, or the cutoff is out of reach."""
        self._lloyd.constraints.multipliers[:] = 0
        best, step = self.assign(centers, multipliers, penalty, tolerance), 1.0
        for number in range(PARAMS.max_steps):
            self.context.progress("Searching for centres that meet the limits", None)
            options = whole_options(best.costs, self.constraints, best.dual, self.smoothing)
            moved = self.moved(best.centers, options, penalty, step)
            if np.array_equal(moved, best.centers):
                break
            new = self.assign(moved, best.dual.multipliers, penalty, tolerance)
            gain = best.dual.value - new.dual.value
            best = new if gain > 0 else best
            is_slow = gain <= tolerance * abs(best.dual.value)
            is_vain = (
                number > 1 and gain > 0 and best.dual.value - PARAMS.gain_horizon * gain > cutoff
            )
            if is_vain or (is_slow and step == 1):
                break
            step = PARAMS.overshoot if self.problem.free and not is_slow else 1.0
        return best

    def assign(
        self, centers: Centers, multipliers: Floats | None, penalty: float, tolerance: float
    ) -> Relaxed:
        """Assign the rows in parts, to within a fraction of the tolerance."""
        costs = self.penalized(self.problem.squared_table(centers), self.problem.limits, penalty)
        dual = maximize(
            costs, self.constraints, multipliers, self.smoothing, tolerance * len(costs) / 10
        )
        self.context.work += (dual.evaluations + 3) * (costs.size + PARAMS.call_work)
        return Relaxed(centers, dual, costs)

    def penalized(self, squared: Floats, limits: Floats, penalty: float) -> Floats:
        """Turn squared distances, shape (rows, points), into costs with penalties, in place."""
        least = 0.0 if self.problem.free else PARAMS.least_excess
        _penalize(squared, limits, self.problem.form, 1 / self.unit, penalty, least)
        return squared

    def moved(
        self, centers: Centers, options: Indices, penalty: float, step: float = 1.0
    ) -> Centers:
        """Return each centre's best place for the rows that have its option."""
        problem = self.problem
        if problem.free:
            return self._means(centers, options, penalty, step)
        every, moved = np.arange(len(problem.candidates)), centers.astype(np.int64)
        is_small = (
            len(problem.X) * len(every) <= PARAMS.small_matrix
            or len(every) <= PARAMS.near_candidates
        )
        if not is_small:
            means = self._means(centers, options, penalty, step)
            to_means = problem.space.squared_table(means, problem.candidates)
        for center in range(problem.n_fixed, problem.k):
            near = (
                every
                if is_small
                else to_means[center].argpartition(PARAMS.near_candidates)[: PARAMS.near_candidates]
            )
            rows, places = np.flatnonzero(options == center), np.append(moved[center], near)
            costs = self.penalized(
                problem.squared_table(places, rows), problem.limits[rows], penalty
            )
            totals = self.constraints.weights[rows] @ costs
            for place in np.argsort(totals, kind="stable"):
                if not place or is_vacant(problem, moved, places[place]):
                    moved[center] = places[place]
                    break
        return moved

    def _means(self, centers: Centers, options: Indices, penalty: float, step: float) -> Floats:
        """Take the continuous engine's step towards the means, within the rows' limits."""
        state, k, points = self._lloyd, self.problem.k, self.problem.at(centers)
        labels = np.minimum(options, k - 1)
        state.constraints.multipliers[state.constraints.centers != labels] = 0
        state.constraints.centers[:], state.kinds[:] = labels, options == k
        state.squared[:] = self.problem.space.paired_squared(self.problem.X, points[labels])
        state.sums.origins[:] = state.sums.points[:] = points
        tiny = 0.01 * float(np.median(state.squared[::8])) or float(state.squared.max()) or 1.0
        lloyd.move_centers(state, penalty, step, tiny)
        return state.sums.points.copy()


def is_vacant(problem: Problem, centers: Centers, candidate: int) -> bool:
    """Tell whether no centre stands at a candidate."""
    return bool((problem.at(centers) != problem.candidates[candidate]).any(axis=1).all())


@kernel
def _penalize(
    table: Floats, limits: Floats, form: int, scale: float, penalty: float, least_excess: float
) -> None:
    for row in range(len(table)):
        for j in range(table.shape[1]):
            squared = table[row, j]
            cost = scale * (cost_of(squared, form) if form else squared)
            if squared > limits[row]:
                limit = scale * (cost_of(limits[row], form) if form else limits[row])
                cost += penalty * max(cost - limit, least_excess)
            table[row, j] = cost
