"""A whole problem under balance and sizes, centres and labels together, as an integer program."""

from typing import NamedTuple

import numpy as np

from lsfo_core.assign.constraints import broken_limits, constraints_of
from lsfo_core.assign.program import cell_sums, location_program, pairs_of, with_whole_rows
from lsfo_core.assign.rounding import cost_unit
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distinct import distinct_rows, positions_in
from lsfo_core.model.problem import Centers, Problem


class Labeled(NamedTuple):
    """Centres with labels that were counted to meet every limit."""

    cost: float
    centers: Centers
    labels: Indices


def checked(problem: Problem, centers: Centers, labels: Indices) -> Labeled | None:
    """Return the labelled centres with their cost, or None if a limit does not hold."""
    squared = problem.squared_to(centers, np.arange(len(labels)), labels)
    if broken_limits(problem, labels, squared):
        return None
    return Labeled(problem.cost(squared, (labels < 0).astype(np.int8)), centers, labels)


class LocationProgram:
    """The program over some candidates and the fixed centres. Its objective is cost / ``unit``."""

    def __init__(self, problem: Problem, candidates: Indices) -> None:
        listed, n = np.union1d(np.arange(problem.n_fixed), candidates), len(problem.X)
        self.problem, self.candidates = (
            problem,
            distinct_rows(problem.candidates, listed, len(listed))[0],
        )
        squared, s = problem.squared_table(self.candidates), len(self.candidates)
        unit = cost_unit(problem, np.sort(squared, axis=1)[:, s // (2 * problem.k)])
        costs = np.where(squared > problem.limits[:, None], np.inf, problem.costs(squared) / unit)
        self.constraints = constraints = constraints_of(problem, s)
        self.pairs = pairs_of(costs, constraints, np.arange(n))
        self.is_possible = len(np.unique(self.pairs.rows)) == n  # else a row has no option at all
        self.mip = location_program(constraints, self.pairs, problem.k, problem.n_fixed)
        self.unit = unit * float(problem.row_weights.mean())

    def values_of(self, solution: Labeled) -> Floats:
        """Return the variables of a solution whose centres are among the candidates."""
        s, at = len(self.candidates), self.problem.at
        opened = positions_in(at(self.candidates), at(solution.centers))
        options = np.append(opened, s)[solution.labels]
        taken = options[self.pairs.rows] == self.pairs.options
        sums = cell_sums(self.constraints, np.arange(len(options)), options).sum(axis=1)
        return np.r_[taken, sums, np.isin(np.arange(s), opened)].astype(np.float64)

    def solution_of(self, values: Floats) -> Labeled | None:
        """Undo ``values_of``, and count the limits again."""
        chosen = with_whole_rows(self.mip, values, len(self.pairs.rows)) > 0.5
        taken, is_open = chosen[: len(self.pairs.rows)], chosen[-len(self.candidates) :]
        numbers = np.append(np.cumsum(is_open) - 1, -1)
        labels = np.full(len(self.problem.X), -1)
        labels[self.pairs.rows[taken]] = numbers[self.pairs.options[taken]]
        return checked(self.problem, self.candidates[is_open], labels)
