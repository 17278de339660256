"""A solution: centres, their violation and cost, and the path that led to them."""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined
from lsfo_core.model.problem import Centers, Problem

Path = tuple[Centers, ...]  # successive centres, which ``history`` turns into the animation
ROUNDING = 1e-6  # costs that differ by less than this share count as equal


class Solution(NamedTuple):
    """An engine's own figures may be rounded or penalised. Those of ``assess`` are exact."""

    violation: float  # the weight past γ·δ that cannot be dropped; 0 means feasible
    cost: float
    path: Path
    penalty: float = 0.0  # that the descent needed, in the engine's own unit

    @property
    def centers(self) -> Centers:
        """The end of the path."""
        return self.path[-1]

    def rank(self) -> tuple[float, float]:
        """Lower is better: first meet γ, then save cost."""
        return self.violation, self.cost

    def beats(self, other: "Solution") -> bool:
        """Tell whether this is better by more than rounding."""
        return self.rank() < (other.violation, other.cost * (1 - ROUNDING))

    def after(self, path: Path) -> "Solution":
        """Return this solution as one step that follows a path."""
        return self._replace(path=(*path, self.centers))

    def is_perfect(self) -> bool:
        """Tell whether it is feasible at no cost, so that nothing can beat it."""
        return self.rank() <= (0, 0)


def unassessed(path: Path = (), penalty: float = 0.0) -> Solution:
    """Return a solution that any other beats."""
    return Solution(np.inf, np.inf, path, penalty)


def assess(problem: Problem, path: Path) -> Solution:
    """Measure the centres at the end of a path, in float64."""
    squared = problem.nearest(path[-1])[1]
    kinds, violation = problem.outliers(squared)
    return Solution(violation, problem.cost(squared, kinds), path)


def far_cost(problem: Problem, squared: Floats) -> float:
    """Return the scale of penalties: the cost at which the budget, or the farthest 1%, begins."""
    n = len(squared)
    beyond = max(round(n * problem.m / float(problem.row_weights.sum())), n // 100, 1)
    far = float(np.partition(squared, -beyond)[-beyond]) or float(squared.max()) or 1.0
    return float(problem.costs(np.array([far]))[0])


@inlined
def log_centers(log: Indices, length: int, centers: Indices) -> int:
    """Append centres to a kernel's path, and return its length. A full one loses its last step."""
    step = min(length, len(log) - 1)
    for center in range(len(centers)):
        log[step, center] = centers[center]
    return step + 1
