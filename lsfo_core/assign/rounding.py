"""Whole rows under balance and sizes: settle those with a clear choice, and give HiGHS the rest."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lsfo_core.assign.constraints import Constraints, broken_limits, constraints_of
from lsfo_core.assign.dual import Dual, maximize, whole_options
from lsfo_core.assign.open_pairs import open_pairs
from lsfo_core.assign.program import (
    assignment_program,
    cell_factors,
    cell_sums,
    pairs_of,
    with_whole_rows,
)
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.bounded_mip import best_found
from lsfo_core.model.problem import Centers, Problem

SMOOTHINGS = (3.0, 0.3, 0.03, 0.005)  # in turn, in units of an average row's cost
NODES, FEW_PAIRS = 100, 600  # with more pairs HiGHS branches only if its root finds nothing
# Whole rows cost more than parts by some share of a row for each constraint that binds, and more so
# the more of them bind. HiGHS may stop within this share times their number; closer is slow.
ROUGH_GAP, FINE_GAP = 1 / 40, 1 / 250
MAX_BINDING = 0.3  # so it stops within 0.75% or 0.12% of the least cost at the latest
MARGIN = 1e-6  # of a row's weight, for labels that HiGHS passes within its tolerance and we do not


class Attempt(NamedTuple):
    """Labels that were counted to meet every limit, or else the nearest to that."""

    labels: Indices | None  # None if not even rows in parts can meet them
    holds: bool


def cost_unit(problem: Problem, squared: Floats) -> float:
    """Return what an average row pays at these distances, not counting the wildest."""
    costs = problem.costs(squared)
    capped = np.minimum(costs, np.quantile(costs[:: len(costs) // 5000 + 1], 0.98) or np.inf)
    return float(np.average(capped, weights=problem.row_weights)) or 1.0


def limited_labels(
    problem: Problem,
    centers: Centers,
    tick: Callable[[], object],
    gap: float = ROUGH_GAP,
    cutoff: float = np.inf,
) -> Attempt:
    """Label the rows at about the least cost that the limits allow, unless that passes the cutoff.

    ``tick`` is called now and then, and raises to stop the work.
    """
    squared, constraints, k = problem.squared_table(centers), constraints_of(problem), problem.k
    unit = cost_unit(problem, squared.min(axis=1))
    costs = problem.costs(squared) / unit
    costs[squared > problem.limits[:, None]] = np.inf
    is_finite = np.isfinite(costs)
    if problem.outliers(squared.min(axis=1))[1]:
        return Attempt(None, False)
    most = float(constraints.weights @ costs.max(axis=1, where=is_finite, initial=0.0)) + 1
    most, multipliers = min(most, cutoff / unit / float(problem.row_weights.mean())), None
    for smoothing in SMOOTHINGS:
        tick()
        dual = maximize(costs, constraints, multipliers, smoothing, 1e-3 * smoothing, most)
        if not dual.value < most:  # a lower bound above the cutoff, or the cost of any labels
            return Attempt(None, False)
        multipliers = dual.multipliers
    settled = whole_options(costs, constraints, dual, smoothing)
    binding = np.count_nonzero(dual.multipliers) * dual.multipliers.sum() / max(dual.value, 1.0)
    gap = max(gap * min(binding, MAX_BINDING), 1e-5)
    for options in _solutions(costs, constraints, dual, settled, tick, gap):
        labels = np.where(options == k, -1, options)
        if not broken_limits(problem, labels, squared[np.arange(len(labels)), labels]):
            return Attempt(labels, True)
    return Attempt(np.where(settled == k, -1, settled), False)


def _solutions(
    costs: Floats,
    constraints: Constraints,
    dual: Dual,
    settled: Indices,
    tick: Callable[[], object],
    gap: float,
) -> Iterator[Indices]:
    """Yield each row's option as HiGHS chooses it, with more rows left open each time."""
    k = costs.shape[1]
    for allowed in open_pairs(costs, constraints, dual.surcharges, settled):
        is_open = allowed.any(axis=1)
        rows, others = np.flatnonzero(is_open), np.flatnonzero(~is_open)
        pairs = pairs_of(costs, constraints, rows, allowed[rows])
        taken = cell_sums(constraints, others, settled[others]).sum(axis=1)
        left = constraints.bounds - cell_factors(constraints) @ taken
        kept = others[settled[others] < k]
        offset = float(constraints.weights[kept] @ costs[kept, settled[kept]])
        for margin in (0.0, MARGIN):
            program = assignment_program(constraints._replace(bounds=left - margin), pairs, offset)
            values = best_found(program, 1, gap, tick) if len(pairs.rows) > FEW_PAIRS else None
            values = best_found(program, NODES, gap, tick) if values is None else values
            if values is None:
                break
            chosen = with_whole_rows(program, values, len(pairs.rows))[: len(pairs.rows)] > 0.5
            options = settled.copy()
            options[pairs.rows[chosen]] = pairs.options[chosen]
            yield options
