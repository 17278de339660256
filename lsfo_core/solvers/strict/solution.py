"""Centres with their standing in the search."""

from typing import Any, NamedTuple

import numpy as np

from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem

Path = tuple[Any, ...]  # of ``Centers``


class Solution(NamedTuple):
    """Centres, how good they are, and the centres that the search passed on its way to them."""

    excess: float  # the weight past γ·δ that cannot be dropped
    cost: float
    path: Path
    price: float = 0.0  # that a descent needed, as a multiple of a far row's cost

    @property
    def centers(self) -> Any:
        """The end of the path."""
        return self.path[-1]

    def rank(self) -> tuple[float, float]:
        """Lower is better: first meet γ, then save cost."""
        return self.excess, self.cost


def assess(problem: Problem, path: Path) -> Solution:
    """Judge the centres at the end of a path."""
    squared = nearest(problem.X, problem.at(path[-1]))[1]
    kinds, excess = problem.outliers(squared)
    return Solution(excess, problem.cost(squared, kinds), path)


def headline(problem: Problem, excess: float) -> str:
    """Say what the search is after."""
    if problem.gamma == np.inf:
        return "Searching with no limit on fairness"
    goal = "centres" if excess else "cheaper centres"
    return f"Searching for {goal} that meet γ = {problem.gamma:.4g}"


def is_hopeless(problem: Problem, excess: float) -> bool:
    """Tell whether a search ended so far from meeting γ that finer work would be wasted."""
    return excess > max(
        problem.m, 0.02 * float(problem.row_weights.sum()), 8 * float(problem.row_weights.max())
    )
