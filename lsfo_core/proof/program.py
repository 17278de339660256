"""The problem as a mixed-integer program, shrunk by reduced-cost fixing.

Opening a candidate that saves less than the k-th best, serving a row at a cost above its
multiplier, or dropping one whose multiplier is below the trim threshold each add that difference,
the reduced cost, to the certificate's bound. What lifts the bound past the cutoff is left out.

The variables are y(u), candidate u is a centre; z(v), how many copies of row v are dropped; and,
for the costs c(v, 1) < c(v, 2) < … at which v can be served, s(v, j): it is kept and pays more.

    s(v, j) ≥ s(v, j − 1) − Σ y(u) over the candidates at cost c(v, j),

where s(v, 0) is the share of v that is kept, and the last s(v, j) is 0 (Elloumi's formulation).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.compute.mip import Mip
from lsfo_core.geometry.distances import squared_table
from lsfo_core.proof.lower_bound import Certificate
from lsfo_core.proof.relaxation import Relaxation

MAX_PAIRS = 150_000  # of a row and a candidate that may serve it
COVER_PAIRS = 4  # times as many: in a cover, a pair is one factor and no variable
TABLE_CELLS = 1_000_000
SCALE = 1e4  # HiGHS's tolerances are absolute, so it sees the bound as this much


class Pairs(NamedTuple):
    """Who may serve whom, by row and then by cost."""

    rows: Indices
    candidates: Indices  # positions among the program's candidates
    costs: Floats


class Program(NamedTuple):
    """A program, and the way back from its numbers."""

    mip: Mip
    unit: float  # the cost that 1 in the objective stands for
    candidates: Indices  # positions in the problem's candidates
    merged: Indices  # see ``Relaxation``

    def read(self, values: Floats) -> tuple[Indices, Mask]:
        """Return a solution's centres, the fixed ones first, and which rows it drops."""
        opened, rest = np.split(np.round(values), [len(self.candidates)])
        order = np.argsort(self.merged, kind="stable")
        copy, rising = np.empty(len(order)), self.merged[order]
        copy[order] = np.arange(len(order)) - np.searchsorted(rising, rising)
        return self.candidates[opened > 0], (copy < rest[self.merged]) & (self.merged >= 0)


def reduced_costs(problem: Relaxation, proof: Certificate) -> Floats:
    """Return how far above the certificate's bound a solution lies that opens each candidate."""
    f, savings = problem.n_fixed, proof.savings
    last = np.sort(savings[f:])[f - problem.k] if problem.k > f else np.inf
    return np.r_[np.zeros(f), np.maximum(last - savings[f:], 0)]


def program_for(
    problem: Relaxation,
    proof: Certificate,
    candidates: Indices,
    cutoff: float,
    check_time: Callable[[], None],
) -> Program | None:
    """Return a program with every solution on ``candidates`` that costs less than ``cutoff``.

    The candidates begin with the fixed ones. Returns None if the program would be too large.
    """
    slack = cutoff - proof.value
    if (pairs := _pairs(problem, proof, candidates, slack, check_time)) is None:
        return None
    n, n_candidates = len(problem.points), len(candidates)
    weights, budget = problem.weights, problem.budget
    # A level is a row's candidates at one cost. A row that none may serve gets an empty one.
    unserved = np.setdiff1d(np.arange(n), pairs.rows)
    rows, costs = np.r_[pairs.rows, unserved], np.r_[pairs.costs, np.zeros(len(unserved))]
    begins = np.r_[True, (rows[1:] != rows[:-1]) | (costs[1:] != costs[:-1])]
    level, rows, costs = np.cumsum(begins) - 1, rows[begins], costs[begins]
    steps = np.flatnonzero(rows[1:] == rows[:-1])  # the levels that have a next one, and so an s
    firsts = np.setdiff1d(np.arange(len(rows)), steps + 1)
    firsts = firsts[np.argsort(rows[firsts])]

    capped = np.flatnonzero(np.isfinite(budget.caps) & (budget.caps > 0))
    members = np.flatnonzero(np.isin(budget.groups, capped))
    in_cap = np.searchsorted(capped, budget.groups[members])
    n_levels = len(rows)
    z_columns = n_candidates + np.arange(n)  # the variables are y, then z, then s
    s_columns = n_candidates + n + np.arange(len(steps))
    entries: list[tuple[Any, Any, Any]] = [  # constraint, variable, factor
        # One constraint for each level, as in the formula above.
        (level[: len(pairs.rows)], pairs.candidates, 1.0),
        (firsts, z_columns, 1 / problem.counts),
        (steps, s_columns, 1.0),
        (steps + 1, s_columns, -1.0),
        # Then Σ y = k, the whole budget, and each group's allowance.
        (n_levels, np.arange(n_candidates), 1.0),
        (n_levels + 1, z_columns, np.minimum(problem.copy_weights / (budget.whole or 1), 2)),
        (
            n_levels + 2 + in_cap,
            z_columns[members],
            problem.copy_weights[members] / budget.caps[capped][in_cap],
        ),
    ]
    constraints, variables, factors = np.hstack([np.broadcast_arrays(*entry) for entry in entries])
    shape = n_levels + 2 + len(capped), n_candidates + n + len(steps)
    matrix = sparse.csc_array(
        (factors, (constraints.astype(np.int64), variables.astype(np.int64))), shape
    )
    low = np.r_[np.zeros(n_levels), problem.k, np.full(1 + len(capped), -np.inf)]
    low[firsts] = 1

    thresholds = problem.dropped(proof.multipliers).thresholds
    droppable = np.isfinite(thresholds) & (
        problem.copy_weights * (thresholds - proof.multipliers) <= slack
    )
    objective = np.r_[
        np.zeros(n_candidates),
        problem.copy_weights * (problem.drop_cost - costs[firsts]) * droppable,
        weights[rows[steps]] * (costs[steps + 1] - costs[steps]),
    ]
    unit = (
        float(problem.copy_weights.min())
        if problem.cover
        else _typical(proof.value, cutoff) / SCALE
    )
    whole_rows = problem.cover or bool(
        np.ptp(problem.copy_weights)
    )  # equal weights come out whole anyway
    mip = Mip(
        costs=objective / unit,
        offset=float(np.sum(weights * costs[firsts])) / unit,
        cutoff=cutoff / unit,
        least=(np.arange(shape[1]) < problem.n_fixed).astype(np.float64),
        most=np.r_[np.ones(n_candidates), problem.counts * droppable, np.ones(len(steps))],
        whole=np.arange(shape[1]) < n_candidates + (n if whole_rows else 0),
        low=low,
        high=np.r_[np.full(n_levels, np.inf), problem.k, np.ones(1 + len(capped))],
        starts=matrix.indptr,
        rows=matrix.indices,
        factors=matrix.data,
    )
    return Program(mip, unit, problem.candidate_indices[candidates], problem.merged)


def _typical(bound: float, cutoff: float) -> float:
    """Return a cost of the size of the optimum."""
    if cutoff < np.inf:
        return cutoff
    return bound if bound > 0 else SCALE


def _pairs(
    problem: Relaxation,
    proof: Certificate,
    candidates: Indices,
    slack: float,
    check_time: Callable[[], None],
) -> Pairs | None:
    """Return the pairs within γ·δ whose reduced costs fit in the slack, or None if too many."""
    pairs_left = MAX_PAIRS * (COVER_PAIRS if problem.cover else 1)
    left, parts = slack - reduced_costs(problem, proof)[candidates], []
    chunk = TABLE_CELLS // len(problem.points) + 1
    for start in range(0, len(candidates), chunk):
        check_time()
        squared = squared_table(
            problem.points, problem.candidates[candidates[start : start + chunk]]
        )
        costs = problem.costs(squared)
        above = problem.copy_weights[:, None] * np.maximum(costs - proof.multipliers[:, None], 0)
        allowed = (squared <= problem.limits[:, None]) & (above <= left[start : start + chunk])
        rows, columns = np.nonzero(allowed)
        pairs_left -= len(rows)
        if pairs_left < 0:
            return None
        parts.append((rows, columns + start, costs[allowed]))
    rows, columns, costs = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((costs, rows))
    return Pairs(rows[order], columns[order], costs[order])
