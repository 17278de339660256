"""What every strict search needs while the limits are soft: a scale for prices, and their sum."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import subroutine
from lsfo_core.model.budget import Budget, drop_costliest, kept_sum
from lsfo_core.model.problem import Problem


def far_cost(problem: Problem, squared: Floats) -> float:
    """Return what a far row costs: the scale for prices."""
    n = len(squared)
    beyond = max(round(n * problem.m / float(problem.row_weights.sum())), n // 100, 1)
    far = float(np.partition(squared, -beyond)[-beyond]) or float(squared.max()) or 1.0
    return float(problem.costs(np.array([far]))[0])


@subroutine
def drop_and_add(
    paid: Floats, budget: Budget, guess: float, left: Floats, kinds: Kinds, heap: Indices
) -> tuple[float, float]:
    """Drop the dearest rows; return what the others pay, and the edge."""
    for group in range(len(left)):
        left[group] = budget.allowances[group]
    for i in range(len(kinds)):
        kinds[i] = 0
    edge = drop_costliest(paid, budget, left, guess, kinds, heap) if left[-1] > 0 else 0.0
    return kept_sum(paid, budget.weights, kinds), edge
