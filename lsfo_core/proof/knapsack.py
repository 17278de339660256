"""The fractional knapsack, with a capacity for each group of items and one for them all.

    maximise Σ weight·value·share, with 0 ≤ share ≤ 1 and Σ weight·share within each capacity

It gives the total of the k largest savings, and the most w·λ that the budget can drop. The total is
worked out in the dual form, from a threshold t(g) for each group, at least the common threshold t:

    total = whole·t + Σ cap(g)·(t(g) − t) + Σ weight·max(0, value − t(g)).

That is an upper bound for any thresholds, so an error in them cannot make a proof wrong.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices


class Capacities(NamedTuple):
    """How much weight may be taken."""

    groups: Indices  # of each item
    caps: Floats  # for each group; inf where only the whole limits it
    whole: float


class Packing(NamedTuple):
    """The solution of a knapsack."""

    total: float
    thresholds: Floats  # (items,): what an item must be worth to be taken; inf in a cap of 0
    shares: Floats  # (items,): how much of it is taken


def fractional_knapsack(
    values: Floats, weights: Floats, capacities: Capacities, width: float = 0.0
) -> Packing:
    """Return the largest sum of weight times value. No value below 0 is taken.

    With a ``width`` the sum is smooth: a share rises from 0 to 1 over that much past the threshold.
    """
    groups, caps, whole = capacities
    by_group = np.where((caps > 0) & (whole > 0), 0.0, np.inf)
    capped = np.isfinite(caps) & (by_group == 0)
    max_shares = ((by_group == 0)[groups] & (values > 0)).astype(np.float64)
    if len(some := np.flatnonzero(capped[groups] & (max_shares > 0))):
        found, max_shares[some] = _fill_capacities(
            values[some], weights[some], max_shares[some], groups[some], caps, width
        )
        by_group = np.maximum(by_group, found)
    common, shares = 0.0, np.zeros(len(values))
    if len(some := _likely_items(values, weights * max_shares, whole, width)):
        (common,), shares[some] = _fill_capacities(
            values[some],
            weights[some],
            max_shares[some],
            np.zeros_like(some),
            np.array([whole]),
            width,
        )
    by_group = np.maximum(by_group, common)
    surplus = np.maximum(values - by_group[groups], 0)
    gains = shares * (surplus - width * shares / 2) if width else surplus
    total = (
        whole * common
        + np.sum(caps[capped] * (by_group[capped] - common))
        + np.sum(weights * gains)
    )
    return Packing(float(total), by_group[groups], shares)


def _likely_items(values: Floats, weights: Floats, capacity: float, width: float) -> Indices:
    """Return the items that might be taken, and the next, so that the rest need no sorting."""
    items = np.flatnonzero(weights)
    count = int(capacity / weights[items].mean()) + 2 if len(items) else 0
    while count < len(items):
        least = np.partition(values[items], -count)[-count]
        if weights[items[values[items] >= least]].sum() > capacity:
            return items[values[items] >= least - width]
        count *= 2
    return items


def _fill_capacities(
    values: Floats, weights: Floats, max_shares: Floats, groups: Indices, caps: Floats, width: float
) -> tuple[Floats, Floats]:
    """Return the threshold that fills each cap, and the shares, which ``max_shares`` limit."""
    thresholds = np.zeros(len(caps))
    if not width:
        order = np.lexsort((-values, groups))
        group, amounts = groups[order], (weights * max_shares)[order]
        before = np.cumsum(amounts) - amounts
        left = caps[group] - (before - before[np.searchsorted(group, group)])
        np.maximum.at(thresholds, group, np.where(left < amounts, values[order], 0))
        shares = np.empty(len(values))
        shares[order] = np.clip(left, 0, amounts) / weights[order]
        return thresholds, shares
    # The weight taken is piecewise linear in the threshold, with two breakpoints for each item.
    breakpoints, group = np.concatenate([values, values - width * max_shares]), np.tile(groups, 2)
    order = np.lexsort((-breakpoints, group))
    breakpoints, group = breakpoints[order], group[order]
    rising = np.maximum(np.cumsum(np.concatenate([weights, -weights])[order])[:-1], 0)
    steps = np.where(group[1:] == group[:-1], rising * (breakpoints[:-1] - breakpoints[1:]), 0)
    taken = np.concatenate([[0.0], np.cumsum(steps)]) / width
    full = np.flatnonzero(np.bincount(groups, weights * max_shares, len(caps)) > caps * (1 + 1e-9))
    found = np.interp(taken[np.searchsorted(group, full)] + caps[full], taken, breakpoints)
    thresholds[full] = np.maximum(found, 0)
    return thresholds, np.clip((values - thresholds[groups]) / width, 0, max_shares)
