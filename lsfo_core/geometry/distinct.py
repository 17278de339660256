"""Finding equal rows by hashing, which can stop as soon as enough different ones are seen."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import kernel


def distinct_rows(X: Floats, rows: Indices, limit: int) -> tuple[Indices, Indices]:
    """Return the first of each group of equal rows among ``rows``, and the group of each row.

    The search stops at the ``limit``-th group; the second array then ends there too.
    """
    limit = min(limit, len(rows))
    table = np.full(1 << (2 * limit).bit_length(), -1, dtype=np.int64)
    firsts, groups = np.empty(limit, dtype=np.int64), np.empty(len(rows), dtype=np.int64)
    n_groups, n_seen = _group(X, X.view(np.uint64), rows, table, firsts, groups)
    return firsts[:n_groups], groups[:n_seen]


def positions_in(X: Floats, points: Floats) -> Indices:
    """Return the first row of X that equals each point, or -1 where none does."""
    rows = np.flatnonzero(np.isin(X[:, 0], points[:, 0]))
    both = np.vstack([X[rows], points])
    firsts, groups = distinct_rows(both, np.arange(len(both)), len(both) + 1)
    return np.append(rows, np.full(len(points), -1))[firsts[groups[len(rows) :]]]


@kernel
def _group(
    X: Floats, bits: np.ndarray, rows: Indices, table: Indices, firsts: Indices, groups: Indices
) -> tuple[int, int]:
    """Number the groups through an open-addressed hash table; return groups and rows seen."""
    n_groups, wrap = 0, len(table) - 1
    for seen in range(len(rows)):
        row, code = rows[seen], np.uint64(0)
        for j in range(X.shape[1]):
            code ^= bits[row, j] if X[row, j] != 0 else np.uint64(0)  # -0.0 equals 0.0
            code = (code ^ (code >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        place = np.int64(code >> np.uint64(32)) & wrap
        while table[place] >= 0:
            differences = 0
            for j in range(X.shape[1]):
                differences += X[row, j] != X[firsts[table[place]], j]
            if differences == 0:
                break
            place = (place + 1) & wrap
        if table[place] < 0:
            table[place], firsts[n_groups] = n_groups, row
            n_groups += 1
        groups[seen] = table[place]
        if n_groups == len(firsts):
            return n_groups, seen + 1
    return n_groups, len(rows)
