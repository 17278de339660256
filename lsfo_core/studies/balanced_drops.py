"""Which rows a balanced result can lose, with every other row keeping its cluster."""

import numpy as np

from lsfo_core.base.arrays import Indices, Mask
from lsfo_core.model.balance import composition, group_balances
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result

MOST_REFUSALS = 5000  # under a balance near 1 hardly any row can go, and trying all would be slow


def spare_rows(
    problem: Problem, result: Result, groups: Indices, weight: float, balance: float
) -> Mask:
    """Return the farthest kept rows, up to a weight, whose loss leaves at least this balance.

    The very farthest are often those that were sent across to make the balance.
    """
    weights, labels, protected = problem.row_weights, result.labels, problem.data.protected
    tables = [composition(labels, column, weights, len(result.centers)) for column in groups.T]
    spare, refusals = np.zeros(len(labels), dtype=bool), 0

    def drop(row: int, amount: float) -> None:
        for cells, group in zip(tables, groups[row], strict=True):
            cells[labels[row], group] -= amount
            cells[-1, group] += amount

    candidates = np.flatnonzero(result.kept if protected is None else result.kept & ~protected)
    lightest = weights.min(where=weights > 0, initial=np.inf)
    for row in candidates[np.argsort(-result.distances[candidates], kind="stable")]:
        if weight < lightest or refusals == MOST_REFUSALS:
            break
        if not 0 < weights[row] <= weight:
            continue
        drop(row, weights[row])
        if all(group_balances(cells)[labels[row]].min() >= balance for cells in tables):
            spare[row], weight = True, weight - weights[row]
        else:
            drop(row, -weights[row])
            refusals += 1
    return spare
