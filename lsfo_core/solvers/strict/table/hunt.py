"""Setting walks going on one table."""

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Indices
from lsfo_core.compute.rng import new_rng_state
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.prices import far_cost
from lsfo_core.solvers.strict.solution import Path, headline
from lsfo_core.solvers.strict.table import walk as walking
from lsfo_core.solvers.strict.table.costs import DEAREST, tabulate
from lsfo_core.solvers.strict.table.ledger import empty_ledger
from lsfo_core.solvers.strict.table.walk import Walk

SLICE = 3e7  # work between two reports of progress
LOG = 80  # the most steps that a walk adds to a trace
BARGAIN = 0.3  # the least price on a soft walk, where a row costs about 1
HEAT = 0.03  # the loss accepted at first, as a share of one cluster's cost


class Hunt:
    """A problem's table, in units of what a row pays under some typical centres."""

    def __init__(self, problem: Problem, typical: Indices) -> None:
        squared = nearest(problem.X, problem.at(typical))[1]
        far = far_cost(problem, squared)
        unit = float(np.minimum(problem.costs(squared), far).mean()) or far
        # Where nobody can be dropped, far rows set no price, and low ones let a walk cross limits.
        self.problem, self.level = problem, far / unit if problem.budget.groups.any() else 1.0
        self.spots, self.costs = tabulate(problem, unit)
        self.points = problem.candidates[self.spots]
        tiles = self.costs.lows.argmin(axis=1)
        lanes = self.costs.matrix[np.arange(len(tiles)), tiles].argmin(axis=1)
        self.columns = tiles * self.costs.matrix.shape[2] + lanes
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        corners = (np.maximum(problem.X - low, high - problem.X) ** 2).sum(axis=1)
        reach = problem.costs(np.minimum(problem.limits, corners))
        self.floors = np.minimum(1.001 * reach / unit, DEAREST)


class Walker:
    """One walk from the end of a path. It descends at once, in ``rounds``, and goes on in legs.

    On a ``soft`` walk, a row with a short reach pays little at first for going unserved. Only so
    can a dense town learn to do with one centre fewer.
    """

    def __init__(
        self, hunt: Hunt, path: Path, rng: Generator, *, soft: bool = False, rounds: int = 36
    ) -> None:
        problem, (n, n_tiles) = hunt.problem, hunt.costs.lows.shape
        now, kept = (empty_ledger(n, problem.k, n_tiles) for _ in range(2))
        now.centers[:] = positions_in(hunt.points, problem.candidates[path[-1]])
        self.hunt, self._path, self.figures = hunt, path, np.zeros(walking.FIGURES)
        self.figures[: walking.EDGE] = np.inf
        self.figures[walking.SOFT] = BARGAIN if soft else np.inf
        self.figures[[walking.BASE, walking.LEVEL]] = hunt.level
        self._walk = Walk(
            now,
            kept,
            problem.budget,
            hunt.columns,
            hunt.floors,
            prices=np.zeros(n),
            figures=self.figures,
            log=np.zeros((LOG, problem.k), dtype=np.int64),
            rng_state=new_rng_state(rng),
            values=np.zeros(n),
            left=problem.budget.allowances.copy(),
            kinds=problem.all_kept(),
            heap=np.zeros(n + 1, dtype=np.int64),
        )
        walking.begin(hunt.costs, self._walk, problem.n_fixed, rounds)

    def rank(self) -> tuple[float, float]:
        """Return the excess and the cost of the best centres, as the table counts them."""
        return self.figures[walking.BEST_EXCESS], self.figures[walking.BEST_COST]

    def path(self) -> Path:
        """Return the path to the best centres."""
        return (*self._path, *self.hunt.spots[self._walk.log[: int(self.figures[walking.LOGGED])]])

    def go(self, effort: Effort, kicks: float, work: float, *, until_fair: bool = False) -> None:
        """Walk on, cooling as it goes, until either limit is spent."""
        problem, figures = self.hunt.problem, self.figures
        first_kick, first_work = figures[walking.KICKS], figures[walking.WORK]
        while (rank := self.rank()) > (0, np.inf if until_fair else 0):
            kicked, worked = figures[walking.KICKS], figures[walking.WORK]
            spent = max((kicked - first_kick) / kicks, (worked - first_work) / work)
            if spent >= 1:
                break
            effort.progress(headline(problem, rank[0]), None)
            pause = worked + min(SLICE, work / 8), int(kicked + kicks / 8 + 1)
            heat = HEAT * (1 - spent)
            walking.wander(self.hunt.costs, self._walk, problem.n_fixed, pause[0], heat, pause[1])
