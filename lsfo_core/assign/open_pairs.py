"""Which pairs of a row and an option HiGHS may choose among, once most rows are settled.

A row's *regret* at an option is what it would pay there, surcharge included, above its settled one.
"""

import math
from collections.abc import Iterator

import numpy as np

from lsfo_core.assign.constraints import Constraints
from lsfo_core.base.arrays import Floats, Indices, Mask

ROWS, ROWS_PER_CELL = 400, 6  # the more of these are open; a cell is a type in a cluster
OPTIONS = 3  # for each of those rows, besides its own and being dropped
WIDENINGS = (1, 3, 9)  # each is tried if the last had no solution,
MAX_ROWS = 4000  # unless it would open more rows than this
MAX_GROWTH = 600  # rows that a small cluster is offered


def open_pairs(
    costs: Floats, constraints: Constraints, surcharges: Floats, settled: Indices
) -> Iterator[Mask]:
    """Yield ever wider masks, shape (n, k + 1). A row with no pair in one stays settled."""
    (n, k), own = costs.shape, (np.arange(len(costs)), settled)
    regrets = surcharges[constraints.types]
    regrets[:, :k] += costs
    regrets -= regrets[own][:, None]
    regrets[own] = np.inf
    first = max(ROWS, ROWS_PER_CELL * surcharges.size)
    order = _by_doubt(regrets, constraints.types, settled, first)
    # A cluster too small for one row of the rarest group must grow by many rows, or lose them all.
    shares = constraints.factors[(constraints.bounds == 0) & (constraints.options < k)].max(axis=1)
    growth = min(2 / shares.min(initial=2.0), MAX_GROWTH)
    is_small = np.bincount(settled, minlength=k + 1)[:k] < growth
    for widening in WIDENINGS:
        if first * widening >= n and (widening > 1 or k <= OPTIONS + 1):
            yield np.ones(regrets.shape, dtype=np.bool_)
            return
        if widening > 1 and first * widening > MAX_ROWS:
            return
        allowed = np.zeros(regrets.shape, dtype=np.bool_)
        rows = np.union1d(
            order[: first * widening], np.flatnonzero(np.append(is_small, False)[settled])
        )
        allowed[rows] = regrets[rows].argsort(axis=1).argsort(axis=1) < OPTIONS
        for kind in range(len(surcharges)):
            alike = np.flatnonzero(constraints.types == kind)
            for cluster in range(k):
                count = widening + (math.ceil(growth * len(alike) / n) if is_small[cluster] else 0)
                nearest = np.argpartition(regrets[alike, cluster], min(count, len(alike) - 1))
                allowed[alike[nearest[:count]], cluster] = True
        rows = np.flatnonzero(allowed.any(axis=1))
        allowed[rows, settled[rows]] = allowed[rows, k] = True
        yield allowed


def _by_doubt(regrets: Floats, types: Indices, settled: Indices, first: int) -> Indices:
    """Order the rows by what their next choice would lose.

    Each move of a type from one option to another also takes turns, so that HiGHS can make any of
    them, and thousands of equal rows do not crowd out the rest.
    """
    least, n_options = regrets.min(axis=1), regrets.shape[1]
    moves = (types * n_options + settled) * n_options + regrets.argmin(axis=1)
    order = np.lexsort((least, moves))
    turns = np.arange(len(order)) - np.searchsorted(moves[order], moves[order])
    ranks = np.empty(len(order))
    ranks[np.argsort(least[order], kind="stable")] = np.arange(len(order))
    places = np.minimum(ranks, first / 2 * turns + ranks**0.5)
    return order[np.argsort(places, kind="stable")]
