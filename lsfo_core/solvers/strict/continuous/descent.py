"""A descent of free centres: Lloyd steps at rising penalties, until no kept row is unfair."""

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.geometry.space import EARTH
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.continuous import lloyd
from lsfo_core.solvers.strict.continuous.constrained_mean import ClusterSums, Constraints
from lsfo_core.solvers.strict.solution import Solution, assess, unassessed

MARGIN = 1e-6  # centres aim this share inside each limit
NO_RIVAL = unassessed()


class PenalizedLloyd:
    """Runs one descent after another on a problem, reusing its arrays and its bounds."""

    def __init__(self, problem: Problem, context: SearchContext) -> None:
        self.problem, self.context, self.params = problem, context, context.params.continuous
        (n, d), k = problem.X.shape, problem.k
        # Far from the origin a centre can only stand on a coarse grid.
        grid = 4 * d**0.5 * float(np.spacing(max(-problem.X.min(), problem.X.max())))
        limits = np.maximum(np.sqrt(problem.limits) * (1 - MARGIN) - grid, 0) ** 2
        self.state = lloyd.LloydState(
            X=problem.X,
            budget=problem.budget,
            form=problem.form,
            n_fixed=problem.n_fixed,
            sums=ClusterSums(np.zeros((k, d)), np.zeros((k, d)), np.zeros(k), np.zeros((k, d))),
            constraints=Constraints(np.zeros(n, dtype=np.int64), limits, np.zeros(n), np.zeros(n)),
            squared=np.zeros(n),
            bounds=np.zeros(n),
            paid=np.zeros(n),
            kinds=problem.all_kept(),
            scratch=np.empty(n + 1, dtype=np.int64),
            left=problem.budget.allowances.copy(),
        )
        self._threshold = 0.0

    def run(
        self, start: Floats, penalty: float, rival: Solution = NO_RIVAL, *, last: bool = False
    ) -> Solution:
        """Descend from some points, and assess the result. Its path holds a few of the steps.

        It gives up as soon as it is unlikely to beat the ``rival``. The ``last`` looks closer.
        """
        problem, params, state = self.problem, self.params, self.state
        state.sums.points[:], state.constraints.multipliers[:] = start, 0
        self._path, self._penalty, self._violation = [start], penalty, rival.violation
        cutoff = np.inf if rival.violation else rival.cost
        tolerance = params.last_tolerance if last else params.tolerance
        objective = self._assign()
        if problem.space.curved and state.squared.max() > (2 * EARTH) ** 2 * (1 - MARGIN):
            # From a row's antipode all ways lead down alike, so a step would take none.
            movable = state.sums.points[problem.n_fixed :]
            movable += self.context.rng.normal(0, params.nudge * EARTH, movable.shape)
            movable *= EARTH / np.linalg.norm(movable, axis=1, keepdims=True)
            objective = self._assign()
        typical = float(np.median(state.squared[::8]))
        self._tiny = 0.01 * typical or float(state.squared.max()) or 1.0
        if not problem.form and len(problem.X) <= params.hartigan_rows * problem.k and penalty <= 1:
            self._converge(objective, 1e-2, np.inf)
            self._assign()
            lloyd.move_single_rows(state)
            self.context.work += max(8, problem.k)
            objective = self._assign()
        highest = params.max_penalty * problem.row_weights.sum() / problem.k
        while self._converge(objective, tolerance, cutoff) < cutoff:
            unfair = problem.row_weights[(state.squared > problem.limits) & (state.kinds == 0)]
            if not len(unfair) or self._penalty * unfair.min() > highest:
                found = assess(problem, (*self._path, state.sums.points.copy()))
                return found._replace(penalty=self._penalty)
            self._penalty *= params.rise
            objective = self._assign()
        return unassessed((start,))

    def _converge(self, objective: float, tolerance: float, cutoff: float) -> float:
        """Step at one penalty until the gain is within the tolerance; return the objective."""
        params, step = self.params, 1.0
        for number in range(1, params.max_steps + 1):
            lloyd.move_centers(self.state, self._penalty, step, self._tiny)
            before, objective = objective, self._assign()
            if number.bit_count() == 1:
                self._path.append(self.state.sums.points.copy())
                self.context.report(self.problem, self._violation)
            gain = abs(before - objective)
            is_slow = gain <= tolerance * objective
            is_vain = number > 2 and objective - params.gain_horizon * gain > cutoff
            if is_vain or (is_slow and step == 1):
                break
            is_plain = is_slow or objective > before or number % params.plain_every == 0
            step = 1.0 if is_plain else params.overshoot
        return objective

    def _assign(self) -> float:
        self.context.work += 1
        objective, self._threshold = lloyd.assign_rows(self.state, self._penalty, self._threshold)
        return objective
