"""A descent: local search at rising penalties, until the unfair rows fit in the budget.

With low penalties it crosses infeasible solutions easily. They rise fastest for rows that stay
unfair. Costs are summed in float32, so whatever is reported must be assessed again.
"""

import numpy as np

from lsfo_core.compute.records import record_array, record_of, tile_array
from lsfo_core.compute.rng import new_rng_state
from lsfo_core.compute.simd import HUGE
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.params import HARD, DescentParams
from lsfo_core.solvers.strict.solution import Path, Solution
from lsfo_core.solvers.strict.tiled import nearest_cache
from lsfo_core.solvers.strict.tiled.evaluate import new_workspace
from lsfo_core.solvers.strict.tiled.layout import lay_out
from lsfo_core.solvers.strict.tiled.local_search import DescentState, Task, local_search
from lsfo_core.solvers.strict.tiled.trimmed_cost import CostlyRow, TrimmedCost
from lsfo_core.solvers.swaps.assignment import Assignment

MAX_FIRST_PENALTY = 1e6  # so that one descent after another cannot raise it without end
LOGGED_STEPS = 24  # the most that a descent adds to a path


class Descent:
    """Runs one descent after another on a problem, quickest from centres like the given ones."""

    def __init__(self, problem: Problem, centers: Centers, context: SearchContext) -> None:
        self.problem, self.context, self.assignment = problem, context, Assignment(problem, centers)
        params, n, k = context.params.tiled.kernel, len(problem.X), problem.k
        self.tiled = lay_out(self.assignment, params.short_limit)
        n_tiles, n_groups = len(self.tiled.tiles.rows), len(problem.budget.allowances) - 1
        cache = nearest_cache.NearestCache(
            centers=np.zeros(k, dtype=np.int64),
            tiles=tile_array(nearest_cache.NearestTile, n_tiles),
            summaries=record_array(nearest_cache.TileSummary, n_tiles),
            status=record_of(nearest_cache.Status(trim_threshold=self.tiled.far_cost)),
            params=record_of(params),
        )
        trim = TrimmedCost(
            floors=np.zeros(n_groups),
            group_thresholds=np.zeros(n_groups),
            log=np.zeros((LOGGED_STEPS, k), dtype=np.int64),
            costly=record_array(CostlyRow, n + 1),
            pairs=np.empty((2, n + 1)),
            left=np.empty(n_groups + 1),
        )
        space = new_workspace(self.tiled.tiles, k, params.n_relocations, new_rng_state(context.rng))
        shortlists, active = np.empty((k, params.shortlist), np.int64), np.ones(k, dtype=np.bool_)
        self.state = DescentState(cache, trim, space, shortlists, np.empty(k), active)
        context.work += round(context.params.tiled.layout_work * n)

    def run(
        self,
        path: Path,
        how: DescentParams,
        penalty: float,
        *,
        pinned: int = -1,
        relocate: bool = False,
        cutoff: float = np.inf,
    ) -> Solution:
        """Descend from the end of a path, from ``penalty`` times a far row's cost. See ``Task``."""
        problem, params, status = self.problem, self.context.params.tiled, self.state.cache.status
        far, unit = self.tiled.far_cost, self.tiled.cost_unit * self.tiled.weight_unit
        self.state.cache.centers[:] = path[-1]
        status.slope, status.n_logged = how.slope, 0
        status.best_violation = status.best_cost = np.inf
        first = min(penalty, MAX_FIRST_PENALTY) * far
        status.penalty = first if problem.gamma < np.inf else 2 * HUGE
        min_gain = how.min_gain / problem.k
        base = Task(how.n_candidates, min_gain, float(cutoff) / unit, how.until_feasible)
        task = base._replace(pinned=pinned, relocate=relocate)
        is_plain = problem.weights is None and problem.budget.groups.all()
        unfair_rise = params.unfair_rise if is_plain else params.unfair_rise**2
        violations = [np.inf, np.inf]
        for _ in range(how.rises):
            self._search(task)
            violations.append(violation := float(status.best_violation))
            is_slow = violation > params.stuck * violations[-3]
            is_stuck = is_slow and self.context.is_hopeless(problem, violation)
            is_done = status.is_true_cost or (how.until_feasible and not violation)
            if is_stuck or is_done or status.objective > task.cutoff:
                break
            rise = params.rise if how.slope == HARD else unfair_rise
            task = base._replace(rise=rise, unfair_rise=unfair_rise)
        steps = self.state.trim.log[: status.n_logged].copy()
        steps = steps[1:] if (steps[0] == path[-1]).all() else steps
        cost, penalty = float(status.best_cost) * unit, float(status.penalty) / far
        return Solution(violation, cost, (*path, *steps), penalty)

    def _search(self, task: Task) -> None:
        status, is_over = self.state.cache.status, False
        while not is_over:
            self.context.report(self.problem, status.best_violation)
            is_over = local_search(self.tiled, self.state, task)
            self.context.work += int(status.work)
            status.work = 0
            task = task._replace(pinned=-1, relocate=False, rise=1.0, unfair_rise=1.0)
