"""The assignment of rows in parts, through its smoothed Lagrangian dual, by Newton's method.

The constraints couple the rows through a few multipliers λ ≥ 0. Given those, option j adds a
*surcharge* Σ λ[c]·factors[c, t] to the cost of each row of type t, and each row takes its cheapest
option. To make that smooth, it splits among those within about ``smoothing`` of the cheapest:

    g(λ) = Σ w·min over shares p of (p·(cost + surcharge) + smoothing·(|p|² − 1)/2) − λ·bounds

g is concave, piecewise quadratic, and never above the cost of any labels that meet the constraints.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.assign.constraints import Constraints
from lsfo_core.assign.newton import newton_step
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined, kernel, subroutine

MAX_STEPS = 150
LEAST_DAMPING, FIRST_DAMPING = 1e-12, 1e-2  # of an average cluster's weight


class Dual(NamedTuple):
    """g at some multipliers."""

    value: float
    multipliers: Floats
    surcharges: Floats  # (types, k + 1); infinite where a type cannot be dropped
    evaluations: int  # that it took to get here


def maximize(
    costs: Floats,
    constraints: Constraints,
    start: Floats | None,
    smoothing: float,
    tolerance: float,
    cutoff: float = np.inf,
) -> Dual:
    """Raise g until a step promises less than ``tolerance``, or g passes the ``cutoff``.

    ``costs`` has shape (n, k).
    """
    start = np.zeros(len(constraints.bounds)) if start is None else start
    return Dual(*_maximize(costs, constraints, start, smoothing, float(tolerance), float(cutoff)))


def whole_options(costs: Floats, constraints: Constraints, dual: Dual, smoothing: float) -> Indices:
    """Give each row one of the options that it is split among, keeping Y within a row or so."""
    options, owed = np.empty(len(costs), dtype=np.int64), np.zeros(dual.surcharges.shape)
    weights, types = constraints.weights, constraints.types
    _round(costs, weights, types, dual.surcharges, smoothing, owed, options)
    return options


@kernel
def _maximize(
    costs: Floats,
    constraints: Constraints,
    start: Floats,
    smoothing: float,
    tolerance: float,
    cutoff: float,
) -> tuple[float, Floats, Floats, int]:
    """Where few rows are split g is nearly flat, so steps are damped (Levenberg–Marquardt)."""
    factors, options, unit = constraints.factors, constraints.options, len(costs) / costs.shape[1]
    multipliers, damping, count = start, FIRST_DAMPING, 1
    value, surcharges, excess, curvature = _evaluate(costs, constraints, start, smoothing)
    probes = 0
    while value < cutoff and count < MAX_STEPS:
        trial, promised = newton_step(
            multipliers, excess, curvature, factors, options, damping * unit
        )
        if 0 <= promised <= tolerance:  # damping alone may be the cause, so ask a freer step too
            if probes == 2:
                break
            damping, probes = max(damping / 30, LEAST_DAMPING), probes + 1
            continue
        found, count = _evaluate(costs, constraints, trial, smoothing), count + 1
        gain = found[0] - value
        if gain > 0:
            multipliers, (value, surcharges, excess, curvature) = trial, found
        if gain > tolerance:
            probes = 0
        if gain <= 0 or promised < 0:
            damping = max(8 * damping, 1e-4 * FIRST_DAMPING)
        elif gain > 0.6 * promised:
            damping = max(damping / 4, LEAST_DAMPING)
        elif gain < 0.2 * promised:
            damping *= 2
    return value, multipliers, surcharges, count


@subroutine
def _evaluate(
    costs: Floats, constraints: Constraints, multipliers: Floats, smoothing: float
) -> tuple[float, Floats, Floats, Floats]:
    """Return g, the surcharges, by how much each constraint is overfilled (the gradient), and how
    fast Y falls as surcharges rise, shape (types, k + 1, k + 1)."""
    weights, types, droppable, factors, options, bounds = constraints
    n_types, k = len(droppable), costs.shape[1]
    surcharges, taken = np.zeros((n_types, k + 1)), np.zeros((n_types, k + 1))
    for t in range(n_types):
        for c in range(len(bounds)):
            surcharges[t, options[c]] += multipliers[c] * factors[c, t]
        surcharges[t, k] = surcharges[t, k] if droppable[t] else np.inf
    curvature, excess = np.zeros((n_types, k + 1, k + 1)), np.zeros(len(bounds))
    value = _add_up(costs, weights, types, surcharges, smoothing, taken, curvature)
    for c in range(len(bounds)):
        value -= multipliers[c] * bounds[c]
        excess[c] = -bounds[c]
        for t in range(n_types):
            excess[c] += factors[c, t] * taken[t, options[c]]
    return value, surcharges, excess, curvature


@inlined
def _split(
    costs: Floats, row: int, surcharges: Floats, smoothing: float, chosen: Indices, values: Floats
) -> tuple[int, float]:
    """List a row's options with what each costs. Return their count and a level that they share:
    an option's part is (level − value) / smoothing."""
    k = costs.shape[1]
    best, least, second = k, float(surcharges[k]), np.inf
    for j in range(k):
        value = costs[row, j] + surcharges[j]
        second = min(second, max(value, least))
        best, least = (j, value) if value < least else (best, least)
    chosen[0], values[0], count, level = best, least, 1, least + smoothing
    if second >= level:
        return 1, level
    for j in range(k + 1):
        chosen[count], values[count] = j, surcharges[j] + (costs[row, j] if j < k else 0.0)
        count += values[count] < level and j != best
    listed = 0
    while listed != count:  # Michelot's projection on the simplex
        listed, total = count, smoothing
        for i in range(listed):
            total += values[i]
        level, count = total / listed, 1
        for i in range(1, listed):
            chosen[count], values[count] = chosen[i], values[i]
            count += values[i] < level
    return count, level


@subroutine
def _add_up(
    costs: Floats,
    weights: Floats,
    types: Indices,
    surcharges: Floats,
    smoothing: float,
    taken: Floats,
    curvature: Floats,
) -> float:
    """Add the rows' parts to ``taken``, which is Y, and to ``curvature``; return what they pay."""
    chosen, values = np.empty(costs.shape[1] + 2, dtype=np.int64), np.empty(costs.shape[1] + 2)
    total = 0.0
    for row in range(len(costs)):
        t, weight = types[row], weights[row]
        count, level = _split(costs, row, surcharges[t], smoothing, chosen, values)
        if count == 1:
            total += weight * values[0]
            taken[t, chosen[0]] += weight
            continue
        for a in range(count):
            part = (level - values[a]) / smoothing
            total += weight * part * (values[a] + smoothing * (part - 1) / 2)
            taken[t, chosen[a]] += weight * part
            for b in range(count):
                curvature[t, chosen[a], chosen[b]] += weight * ((a == b) - 1 / count) / smoothing
    return total


@kernel
def _round(
    costs: Floats,
    weights: Floats,
    types: Indices,
    surcharges: Floats,
    smoothing: float,
    owed: Floats,
    options: Indices,
) -> None:
    """Give each split row to the option that is owed most of its type (error diffusion)."""
    chosen, values = np.empty(costs.shape[1] + 2, dtype=np.int64), np.empty(costs.shape[1] + 2)
    for row in range(len(costs)):
        t = types[row]
        count, level = _split(costs, row, surcharges[t], smoothing, chosen, values)
        best = chosen[0]
        if count > 1:
            for a in range(count):
                owed[t, chosen[a]] += weights[row] * (level - values[a]) / smoothing
                best = chosen[a] if owed[t, chosen[a]] > owed[t, best] else best
            owed[t, best] -= weights[row]
        options[row] = best
