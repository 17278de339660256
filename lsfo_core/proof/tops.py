"""The most valuable items that fit in their group's room and in the whole, taken in fractions.

It is how much the k best centres earn, and how much the dropped rows would have paid. Both are
given in the dual form, by a threshold for each group, which any thresholds keep an upper bound.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices


class Rooms(NamedTuple):
    """How much weight may be taken."""

    groups: Indices  # of each item
    caps: Floats  # for each group; inf where only the whole limits it
    whole: float


class Top(NamedTuple):
    """The best that fits."""

    total: float
    thresholds: Floats  # (items,): what an item must be worth to be taken; inf in a cap of 0
    shares: Floats  # (items,): how much of it is taken


def top(values: Floats, weights: Floats, allowances: Rooms, width: float = 0.0) -> Top:
    """Return the largest sum of weight times value. No value below 0 is taken.

    With a ``width`` the sum is smooth: a share rises from 0 to 1 over that much past the threshold.
    """
    groups, caps, whole = allowances
    own = np.where((caps > 0) & (whole > 0), 0.0, np.inf)
    capped = np.isfinite(caps) & (own == 0)
    heights = ((own == 0)[groups] & (values > 0)).astype(np.float64)
    if len(some := np.flatnonzero(capped[groups] & (heights > 0))):
        found, heights[some] = _fill(
            values[some], weights[some], heights[some], groups[some], caps, width
        )
        own = np.maximum(own, found)
    common, shares = 0.0, np.zeros(len(values))
    if len(some := _contenders(values, weights * heights, whole, width)):
        (common,), shares[some] = _fill(
            values[some], weights[some], heights[some], 0 * some, np.array([whole]), width
        )
    own = np.maximum(own, common)
    excess = np.maximum(values - own[groups], 0)
    gains = shares * (excess - width * shares / 2) if width else excess
    total = whole * common + np.sum(caps[capped] * (own[capped] - common)) + np.sum(weights * gains)
    return Top(float(total), own[groups], shares)


def _contenders(values: Floats, weights: Floats, room: float, width: float) -> Indices:
    """Return the items that might be taken, and the next, so that the rest need no sorting."""
    items = np.flatnonzero(weights)
    count = int(room / weights[items].mean()) + 2 if len(items) else 0
    while count < len(items):
        least = np.partition(values[items], -count)[-count]
        if weights[items[values[items] >= least]].sum() > room:
            return items[values[items] >= least - width]
        count *= 2
    return items


def _fill(
    values: Floats, weights: Floats, heights: Floats, groups: Indices, caps: Floats, width: float
) -> tuple[Floats, Floats]:
    """Return the threshold that fills each cap, and the shares, which ``heights`` limit."""
    thresholds = np.zeros(len(caps))
    if not width:
        order = np.lexsort((-values, groups))
        group, amounts = groups[order], (weights * heights)[order]
        before = np.cumsum(amounts) - amounts
        left = caps[group] - (before - before[np.searchsorted(group, group)])
        np.maximum.at(thresholds, group, np.where(left < amounts, values[order], 0))
        shares = np.empty(len(values))
        shares[order] = np.clip(left, 0, amounts) / weights[order]
        return thresholds, shares
    # The weight taken is piecewise linear in the threshold, with two corners for each item.
    corners, group = np.concatenate([values, values - width * heights]), np.tile(groups, 2)
    order = np.lexsort((-corners, group))
    corners, group = corners[order], group[order]
    rising = np.maximum(np.cumsum(np.concatenate([weights, -weights])[order])[:-1], 0)
    steps = np.where(group[1:] == group[:-1], rising * (corners[:-1] - corners[1:]), 0)
    taken = np.concatenate([[0.0], np.cumsum(steps)]) / width
    full = np.flatnonzero(np.bincount(groups, weights * heights, len(caps)) > caps * (1 + 1e-9))
    found = np.interp(taken[np.searchsorted(group, full)] + caps[full], taken, corners)
    thresholds[full] = np.maximum(found, 0)
    return thresholds, np.clip((values - thresholds[groups]) / width, 0, heights)
