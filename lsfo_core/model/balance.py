"""The size and the balance of clusters, counted from labels.

Let r be a group's share of the weight of all rows, dropped ones included, and s its share of one
cluster. The balance is the least of s/r and r/s over all groups and all clusters that serve anyone
(Bera, Chakrabarty, Flores and Negahbani, NeurIPS 2019).
"""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices


def cluster_sizes(labels: Indices, weights: Floats, k: int) -> Floats:
    """Return the kept weight of each cluster."""
    return np.bincount(labels + 1, weights, k + 1)[1:].astype(np.float64)


def composition(labels: Indices, column: Indices, weights: Floats, k: int) -> Floats:
    """Return each group's weight in each cluster, shape (k + 1, groups). The dropped come last."""
    n_groups = int(column.max()) + 1
    cells = np.bincount(labels % (k + 1) * n_groups + column, weights, (k + 1) * n_groups)
    return cells.reshape(k + 1, n_groups).astype(np.float64)


def group_balances(cells: Floats) -> Floats:
    """Return min(s/r, r/s) for each cluster and group of a composition; 1 where either is empty.

    Each is one division of two products, so that for whole weights 4/5 is exactly 0.8.
    """
    cells = np.ldexp(cells, -np.frexp(cells.sum())[1])  # the products must not overflow
    has = cells[:-1] * cells.sum()
    due = np.outer(cells[:-1].sum(axis=1), cells.sum(axis=0))
    return np.divide(np.minimum(has, due), np.maximum(has, due), np.ones_like(due), where=due > 0)


def balance_of(labels: Indices, groups: Indices, weights: Floats, k: int) -> float:
    """Return the balance over all columns of ``groups``, shape (n, columns)."""
    tables = (composition(labels, column, weights, k) for column in groups.T)
    return min(float(group_balances(cells).min()) for cells in tables)
