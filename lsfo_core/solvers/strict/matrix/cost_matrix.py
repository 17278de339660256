"""What every row would cost at every candidate, in float32, with nearby candidates in one tile."""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute.simd import HUGE, WIDTH
from lsfo_core.geometry.cost_table import cost_table
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.tiling import compact_order
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.strict.solution import far_cost


class Costs(NamedTuple):
    """Costs for one unit of weight. Past a row's limit, decided in float64, they are infinite."""

    matrix: Singles  # (n, tiles, 64); a column is a position in the last two
    lows: Singles  # (n, tiles): the least in each tile
    lows_by_tile: Singles  # (tiles, n)
    weights: Floats  # (n,), 1 on average


class CostMatrix:
    """A problem's costs, in units of what an average row pays under some typical centres."""

    def __init__(self, problem: Problem, typical: Centers) -> None:
        squared = problem.nearest(typical)[1]
        far = far_cost(problem, squared)
        unit = float(np.minimum(problem.costs(squared), far).mean()) or far
        self.problem = problem
        # Where nobody can be dropped, far rows set no penalty, and a low one lets limits give way.
        self.first_penalty = far / unit if problem.budget.groups.any() else 1.0
        every = np.arange(len(problem.candidates))
        distinct = distinct_rows(problem.candidates, every, len(every))[0]
        self.candidates: Indices = distinct[compact_order(problem.candidates[distinct], WIDTH)]
        self.points = problem.candidates[self.candidates]  # like the candidates, for each column
        matrix, lows = cost_table(problem.X, self.points, problem.limits, problem.form, unit)
        weights = problem.row_weights / problem.row_weights.mean()
        self.costs = Costs(matrix, lows, np.ascontiguousarray(lows.T), weights)
        tiles = lows.argmin(axis=1)
        lanes = matrix[np.arange(len(tiles)), tiles].argmin(axis=1)
        self.nearest_column = tiles * WIDTH + lanes
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        farthest = (np.maximum(problem.X - low, high - problem.X) ** 2).sum(axis=1)
        fair_costs = problem.costs(np.minimum(problem.limits, farthest))
        self.max_fair_cost = np.minimum(1.001 * fair_costs / unit, HUGE)
