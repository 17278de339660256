"""Walks side by side on one table, and how long they go on."""

import numpy as np

from lsfo_core.base.arrays import Indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.model.budget import NEVER
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import far_cost, headline
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.table import walk as walking
from lsfo_core.solvers.strict.table.costs import DEAREST, tabulate
from lsfo_core.solvers.strict.table.ledger import empty_ledger
from lsfo_core.solvers.strict.table.walk import Walk

SLICE = 3e7  # work between two reports of progress
LOG = 80  # the most steps that a walk adds to a trace
KNOBS = dict(decay=0.8, idecay=0.97, near=0.5, rise=1.5, rounds=12, heat=0.03, patience=60)


class Hunt:
    """A problem's table on some of its spots, which must include those of all starts."""

    def __init__(self, problem: Problem, spots: Indices, typical: Indices) -> None:
        squared = nearest(problem.X, problem.at(typical))[1]
        far = far_cost(problem, squared)
        unit = float(np.minimum(problem.costs(squared), far).mean()) or far
        self.problem, self.level = problem, far / unit
        self.spots, self.costs = tabulate(problem, spots, unit)
        self.points = problem.spots[self.spots]
        tiles = self.costs.lows.argmin(axis=1)
        lanes = self.costs.matrix[np.arange(len(tiles)), tiles].argmin(axis=1)
        self.columns = tiles * self.costs.matrix.shape[2] + lanes
        # A row that must be served starts at the most that it could fairly pay.
        self.floors = np.zeros(len(problem.X))
        never = problem.budget.groups == NEVER
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        corners = (np.maximum(problem.X[never] - low, high - problem.X[never]) ** 2).sum(axis=1)
        reach = problem.costs(np.minimum(problem.limits[never], corners))
        self.floors[never] = np.minimum(1.001 * reach / unit, DEAREST)

    def run(self, path: Path, effort: Effort, work: float, *, until_fair: bool = False) -> Solution:
        """Walk from the end of a path until gains dry up, or at most for that much work."""
        problem, walk = self.problem, self._walk(path[-1], effort)
        figures, k = walk.figures, problem.k - problem.n_fixed
        walking.begin(self.costs, walk, problem.n_fixed)
        while figures[walking.WORK] < work and figures[walking.BEST_COST] > 0:
            last = int(figures[walking.LAST_GAIN] + KNOBS["patience"] * (k + 2))
            if figures[walking.KICKS] >= last or (until_fair and not figures[walking.BEST_EXCESS]):
                break
            so_far = Solution(figures[walking.BEST_EXCESS], 0.0, ())
            effort.progress(headline(problem, so_far), None)
            pause = min(work, figures[walking.WORK] + min(SLICE, work / 16))
            heat = KNOBS["heat"] * (1 - figures[walking.WORK] / work)
            walking.wander(self.costs, walk, problem.n_fixed, pause, heat, last)
        self.figures = figures
        steps = self.spots[walk.log[: int(figures[walking.LOGGED])]]
        return assess(problem, (*path, *steps))

    def _walk(self, centers: Indices, effort: Effort) -> Walk:
        problem, (n, n_tiles) = self.problem, self.costs.lows.shape
        now, kept = (empty_ledger(n, problem.k, n_tiles) for _ in range(2))
        now.centers[:] = positions_in(self.points, problem.spots[centers])
        figures = np.zeros(walking.FIGURES)
        figures[: walking.EDGE], figures[walking.LEVEL] = np.inf, self.level
        return Walk(
            now,
            kept,
            problem.budget,
            self.columns,
            self.floors,
            prices=np.zeros(n),
            figures=figures,
            log=np.zeros((LOG, problem.k), dtype=np.int64),
            dice=effort.rng.integers(1, 2**63, 1, dtype=np.uint64),
            values=np.zeros(n),
            left=problem.budget.rooms.copy(),
            kinds=problem.all_kept(),
            heap=np.zeros(n + 1, dtype=np.int64),
            knobs=np.array(list(KNOBS.values()), dtype=float),
        )
