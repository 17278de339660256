"""Centres with their standing in the search."""

from typing import NamedTuple

from lsfo_core.base.arrays import Indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem

Path = tuple[Indices, ...]


class Solution(NamedTuple):
    """Centres, how good they are, and the centres that the search passed on its way to them."""

    excess: int  # rows past γ·δ, beyond the m that may be dropped
    cost: float
    path: Path

    @property
    def centers(self) -> Indices:
        """The end of the path."""
        return self.path[-1]

    def rank(self) -> tuple[int, float]:
        """Lower is better: first meet γ, then save cost."""
        return self.excess, self.cost


def assess(problem: Problem, path: Path) -> Solution:
    """Judge the centres at the end of a path."""
    squared = nearest(problem.X, problem.X[path[-1]])[1]
    kinds, excess = problem.outliers(squared)
    return Solution(excess, float(squared.sum(where=kinds == 0)), path)
