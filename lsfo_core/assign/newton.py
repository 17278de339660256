"""One damped Newton step for multipliers that may not fall below 0, by an active-set method."""

import math

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import subroutine

MAX_SOLVES = 6  # for one step


@subroutine
def newton_step(
    multipliers: Floats,
    gradient: Floats,
    curvature: Floats,
    factors: Floats,
    options: Indices,
    damping: float,
) -> tuple[Floats, float]:
    """Return the next multipliers, and the gain that the quadratic model promises for them."""
    active, size = np.empty(len(multipliers), dtype=np.int64), 0
    for c in range(len(multipliers)):
        active[size] = c
        size += multipliers[c] > 0 or gradient[c] > 0
    hessian = np.zeros((size, size))
    for a in range(size):
        for b in range(a + 1):
            c, d = active[a], active[b]
            for t in range(len(curvature)):
                hessian[a, b] += (
                    factors[c, t] * factors[d, t] * curvature[t, options[c], options[d]]
                )
            hessian[b, a] = hessian[a, b]

    step, free, n_free = np.zeros(size), np.empty(size, dtype=np.int64), size
    for a in range(size):
        free[a] = a
    for _ in range(MAX_SOLVES):  # a multiplier that would fall below 0 stays at 0; the rest adapt
        solved, n_solved = np.zeros(n_free), n_free
        for i in range(n_solved):
            step[free[i]] = 0.0
        for i in range(n_solved):
            solved[i] = gradient[active[free[i]]] - _dot(hessian[free[i]], step, size)
        _solve(hessian, free, damping, solved)
        n_free = 0
        for i in range(n_solved):
            a = free[i]
            step[a], free[n_free] = max(solved[i], -multipliers[active[a]]), a
            n_free += step[a] == solved[i]
        if n_free == n_solved:
            break

    moved, promised = np.zeros(len(multipliers)), 0.0
    for a in range(size):
        moved[active[a]] = multipliers[active[a]] + step[a]
        promised += step[a] * (gradient[active[a]] - _dot(hessian[a], step, size) / 2)
    return moved, promised


@subroutine
def _solve(matrix: Floats, lines: Indices, damping: float, values: Floats) -> None:
    """Solve the damped system on some lines of a matrix, in place, by Cholesky's method."""
    size = len(values)
    lower = np.zeros((size, size))
    for i in range(size):
        for j in range(i):
            lower[i, j] = (matrix[lines[i], lines[j]] - _dot(lower[i], lower[j], j)) / lower[j, j]
        diagonal = matrix[lines[i], lines[i]]
        added = damping + 1e-10 * diagonal
        lower[i, i] = math.sqrt(max(diagonal + added - _dot(lower[i], lower[i], i), added))
        values[i] = (values[i] - _dot(lower[i], values, i)) / lower[i, i]
    for i in range(size - 1, -1, -1):
        values[i] /= lower[i, i]
        for j in range(i):
            values[j] -= lower[i, j] * values[i]


@subroutine
def _dot(a: Floats, b: Floats, length: int) -> float:
    total = 0.0
    for i in range(length):
        total += a[i] * b[i]
    return total
