"""Balance, sizes and the budget as linear constraints on who goes where, and their recount.

A row's *option* is one of k clusters, or k for being dropped. Rows of one *type* are alike in every
group, and in whether they may be dropped. With Y[t, j] the weight of type t that takes option j,
constraint c reads  Σₜ factors[c, t]·Y[t, options[c]] ≤ bounds[c].
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.model.balance import balance_of, cluster_sizes, composition
from lsfo_core.model.budget import LEEWAY, NEVER
from lsfo_core.model.problem import Problem


class Constraints(NamedTuple):
    """Weights, and so bounds, are scaled to a mean of 1 for each row."""

    weights: Floats  # (n,)
    types: Indices  # (n,)
    droppable: Mask  # (types,)
    factors: Floats  # (constraints, types)
    options: Indices  # (constraints,)
    bounds: Floats  # (constraints,)


def constraints_of(problem: Problem, n_clusters: int | None = None) -> Constraints:
    """Return the constraints on k clusters, or on so many candidates that may become one."""
    k, scale = n_clusters or problem.k, 1 / float(problem.row_weights.mean())
    weights, may_drop = problem.row_weights * scale, problem.budget.groups != NEVER
    total, m = float(weights.sum()), problem.m * scale
    types, members = _types(problem, may_drop)
    ones = np.ones(members.shape[1])
    group_weights = members @ np.bincount(types, weights)

    in_cluster: list[tuple[Floats, float]] = []
    for member, weight in zip(members, group_weights, strict=True):
        if problem.min_balance and 0 < weight < total:
            in_cluster.append((problem.min_balance * weight / total - member, 0.0))
            if weight / total < problem.min_balance:
                in_cluster.append((member - weight / total / problem.min_balance, 0.0))
    # Sizes were checked against all rows, but rounding could still rule them out on a sample.
    least, most = problem.size_range
    if least > 0:
        in_cluster.append((-ones, -min(least * scale, total / problem.k)))
    if most * scale < total:
        in_cluster.append((ones, max(most * scale, (total - m) / problem.k)))
    in_dropped = [(ones, m)]
    if (share := problem.max_group_share) is not None:
        caps = share * group_weights
        caps = np.floor(caps * LEEWAY) if problem.weights is None else caps
        in_dropped += list(zip(members, caps, strict=True))

    factors, bounds = zip(*in_cluster * k, *in_dropped, strict=True)
    options = np.r_[np.repeat(np.arange(k), len(in_cluster)), np.full(len(in_dropped), k)]
    droppable = np.bincount(types, may_drop) > 0
    return Constraints(
        weights, types, droppable, np.array(factors), options, np.array(bounds, float)
    )


def _types(problem: Problem, may_drop: Mask) -> tuple[Indices, Floats]:
    """Return each row's type, and which types each group holds, shape (groups, types)."""
    groups = problem.data.groups
    matters = problem.min_balance or problem.max_group_share is not None
    columns: list[Indices] = list(groups.T) if groups is not None and matters else []
    types = may_drop.astype(np.int64)
    for column in columns:
        types = np.unique(types * (column.max() + 1) + column, return_inverse=True)[1]
    _, examples, types = np.unique(types, return_index=True, return_inverse=True)
    members = [column[examples] == group for column in columns for group in range(column.max() + 1)]
    return types, np.array(members, dtype=np.float64).reshape(len(members), len(examples))


def broken_limits(problem: Problem, labels: Indices, squared: Floats) -> list[str]:
    """Count every limit again from labels, and return the options that do not hold, by name."""
    weights, groups, k, kept = problem.row_weights, problem.data.groups, problem.k, labels >= 0
    sizes, (least, most) = cluster_sizes(labels, weights, k), problem.size_range
    protected = problem.data.protected
    holds = {
        "gamma": not (kept & (squared > problem.limits)).any(),
        "n_outliers": weights[~kept].sum() <= problem.m * LEEWAY,
        "protected": protected is None or kept[protected].all(),
        "min_size": sizes.min() * LEEWAY >= least,
        "max_size": sizes.max() <= most * LEEWAY,
    }
    if groups is not None and problem.min_balance:
        holds["min_balance"] = balance_of(labels, groups, weights, k) >= problem.min_balance
    if groups is not None and (share := problem.max_group_share) is not None:
        tables = (composition(labels, column, weights, k) for column in groups.T)
        holds["max_group_share"] = all(
            (cells[-1] <= share * cells.sum(axis=0) * LEEWAY).all() for cells in tables
        )
    return [name for name, does_hold in holds.items() if not does_hold]
