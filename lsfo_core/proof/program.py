"""The problem as a mixed-integer program, less all that a certificate rules out.

Opening a spot that earns less than the k-th best, serving a row at more than its price, or dropping
one whose price is below the threshold each add that difference to the certificate's bound. What
lifts it past the cost to beat is left out.

The variables are y(u), spot u is a centre; z(v), how many copies of row v are dropped; and, for the
costs c(v, 1) < c(v, 2) < … at which v can be served, s(v, j): it is kept and pays more than that.

    s(v, j) ≥ s(v, j − 1) − Σ y(u) over the spots at cost c(v, j),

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

MAX_PAIRS = 150_000  # of a row and a spot that may serve it
COVER_PAIRS = 4  # times as many: in a cover, a pair is one factor and no variable
TABLE_CELLS = 1_000_000
SCALE = 1e4  # HiGHS's tolerances are absolute, so it sees the bound as this much


class Pairs(NamedTuple):
    """Who may serve whom, by row and then by cost."""

    rows: Indices
    spots: Indices  # positions among the program's spots
    costs: Floats


class Program(NamedTuple):
    """A program, and the way back from its numbers."""

    mip: Mip
    unit: float  # the cost that 1 in the objective stands for
    spots: Indices  # positions in the problem's spots
    merged: Indices  # see ``Relaxation``

    def read(self, values: Floats) -> tuple[Indices, Mask]:
        """Return a solution's centres, the fixed ones first, and which rows it drops."""
        opened, rest = np.split(np.round(values), [len(self.spots)])
        order = np.argsort(self.merged, kind="stable")
        copy, rising = np.empty(len(order)), self.merged[order]
        copy[order] = np.arange(len(order)) - np.searchsorted(rising, rising)
        return self.spots[opened > 0], (copy < rest[self.merged]) & (self.merged >= 0)


def surcharges(problem: Relaxation, proof: Certificate) -> Floats:
    """Return how far above the certificate's bound a solution lies that opens each spot."""
    f, earnings = problem.n_fixed, proof.earnings
    last = np.sort(earnings[f:])[f - problem.k] if problem.k > f else np.inf
    return np.r_[np.zeros(f), np.maximum(last - earnings[f:], 0)]


def program_for(
    problem: Relaxation, proof: Certificate, spots: Indices, goal: float, look: Callable[[], None]
) -> Program | None:
    """Return a program with every solution on ``spots`` that costs less than ``goal``.

    The spots begin with the fixed ones. Returns None if the program would be too large.
    """
    slack = goal - proof.value
    if (pairs := _pairs(problem, proof, spots, slack, look)) is None:
        return None
    n, s, weights, budget = len(problem.points), len(spots), problem.weights, problem.budget
    # A level is a row's spots at one cost. A row that no spot may serve gets an empty one.
    alone = np.setdiff1d(np.arange(n), pairs.rows)
    rows, costs = np.r_[pairs.rows, alone], np.r_[pairs.costs, np.zeros(len(alone))]
    begins = np.r_[True, (rows[1:] != rows[:-1]) | (costs[1:] != costs[:-1])]
    level, rows, costs = np.cumsum(begins) - 1, rows[begins], costs[begins]
    steps = np.flatnonzero(rows[1:] == rows[:-1])  # the levels that have a next one, and so an s
    firsts = np.setdiff1d(np.arange(len(rows)), steps + 1)
    firsts = firsts[np.argsort(rows[firsts])]

    capped = np.flatnonzero(np.isfinite(budget.caps) & (budget.caps > 0))
    members = np.flatnonzero(np.isin(budget.groups, capped))
    in_cap = np.searchsorted(capped, budget.groups[members])
    z, more, count = s + np.arange(n), s + n + np.arange(len(steps)), len(rows)
    entries: list[tuple[Any, Any, Any]] = [  # constraint, variable, factor
        (level[: len(pairs.rows)], pairs.spots, 1.0),
        (firsts, z, 1 / problem.counts),
        (steps, more, 1.0),
        (steps + 1, more, -1.0),
        (count, np.arange(s), 1.0),
        (count + 1, z, np.minimum(problem.units / (budget.whole or 1), 2)),
        (count + 2 + in_cap, z[members], problem.units[members] / budget.caps[capped][in_cap]),
    ]
    at, of, factors = np.hstack([np.broadcast_arrays(*entry) for entry in entries])
    shape = count + 2 + len(capped), s + n + len(steps)
    matrix = sparse.csc_array((factors, (at.astype(np.int64), of.astype(np.int64))), shape)
    low = np.r_[np.zeros(count), problem.k, np.full(1 + len(capped), -np.inf)]
    low[firsts] = 1

    thresholds = problem.dropped(proof.prices).thresholds
    may_go = np.isfinite(thresholds) & (problem.units * (thresholds - proof.prices) <= slack)
    objective = np.r_[
        np.zeros(s),
        problem.units * (problem.fine - costs[firsts]) * may_go,
        weights[rows[steps]] * (costs[steps + 1] - costs[steps]),
    ]
    unit = float(problem.units.min()) if problem.cover else _typical(proof.value, goal) / SCALE
    whole_rows = problem.cover or bool(np.ptp(problem.units))  # equal weights come out whole anyway
    mip = Mip(
        costs=objective / unit,
        offset=float(np.sum(weights * costs[firsts])) / unit,
        cutoff=goal / unit,
        least=(np.arange(shape[1]) < problem.n_fixed).astype(np.float64),
        most=np.r_[np.ones(s), problem.counts * may_go, np.ones(len(steps))],
        whole=np.arange(shape[1]) < s + n * whole_rows,
        low=low,
        high=np.r_[np.full(count, np.inf), problem.k, np.ones(1 + len(capped))],
        starts=matrix.indptr,
        rows=matrix.indices,
        factors=matrix.data,
    )
    return Program(mip, unit, problem.spot_indices[spots], problem.merged)


def _typical(bound: float, goal: float) -> float:
    return goal if goal < np.inf else bound if bound > 0 else SCALE


def _pairs(
    problem: Relaxation, proof: Certificate, spots: Indices, slack: float, look: Callable[[], None]
) -> Pairs | None:
    """Return the pairs within reach whose surcharges fit in the slack, unless they are too many."""
    room = MAX_PAIRS * (COVER_PAIRS if problem.cover else 1)
    left, parts = slack - surcharges(problem, proof)[spots], []
    chunk = TABLE_CELLS // len(problem.points) + 1
    for start in range(0, len(spots), chunk):
        look()
        squared = squared_table(problem.points, problem.spots[spots[start : start + chunk]])
        costs = problem.costs(squared)
        above = problem.units[:, None] * np.maximum(costs - proof.prices[:, None], 0)
        allowed = (squared <= problem.limits[:, None]) & (above <= left[start : start + chunk])
        rows, columns = np.nonzero(allowed)
        if (room := room - len(rows)) < 0:
            return None
        parts.append((rows, columns + start, costs[allowed]))
    rows, columns, costs = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((costs, rows))
    return Pairs(rows[order], columns[order], costs[order])
