"""Where each centre goes while its rows stay its own: as near their mean as their limits allow.

That point is again a mean, with an extra weight, the pull, on rows at their limit. Each pull in
turn is set so that its row is just reached, which is coordinate ascent on the dual. Pulls are
capped, so that limits which cannot all be met are traded against cost.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.space import EARTH

PASSES = 4  # over all rows near their limit
SWEEPS = 60  # over those that pull, after each pass
SETTLED = 1e-8  # a change in a cluster's weight, as a share, that no longer matters


class Balance(NamedTuple):
    """Each cluster's weighted mean, as a sum of offsets from where its centre stood."""

    origins: Floats  # (k, d)
    sums: Floats  # (k, d)
    totals: Floats  # (k,)
    points: Floats  # (k, d): the means


class Ropes(NamedTuple):
    """For each row."""

    slots: Indices
    aims: Floats  # the squared distance to get within
    pulls: Floats
    caps: Floats


@inlined
def place(balance: Balance, slot: int, curved: bool) -> float:
    """Set one mean; on the globe, lift it to the surface and return the share of the way it was."""
    origins, sums, totals, points = balance
    length, share = 0.0, 1 / totals[slot]
    for j in range(points.shape[1]):
        points[slot, j] = origins[slot, j] + sums[slot, j] * share
        length += points[slot, j] ** 2
    if not curved:
        return 1.0
    depth = math.sqrt(length) / EARTH
    for j in range(points.shape[1]):
        points[slot, j] = points[slot, j] / depth if depth else origins[slot, j]
    return depth


@inlined
def add_weight(X: Floats, row: int, weight: float, balance: Balance, slot: int) -> None:
    """Count a row toward a mean, which is not yet placed."""
    origins, sums, totals, _ = balance
    i, own = np.uint64(row), np.uint64(slot)
    for j in range(X.shape[1]):
        sums[own, np.uint64(j)] += weight * (X[i, np.uint64(j)] - origins[own, np.uint64(j)])
    totals[own] += weight


@subroutine
def tighten(X: Floats, near: Indices, ropes: Ropes, balance: Balance, curved: bool) -> None:
    """Set the pulls of the rows ``near``, whose present pulls the balance already counts."""
    slots, aims, pulls, caps = ropes
    for turn in range(PASSES + 1):
        taut, news = 0, 0
        for position in range(len(near)):
            row = near[position]
            is_new = (
                pulls[row] == 0 and squared_between(X, row, balance.points, slots[row]) > aims[row]
            )
            if is_new or pulls[row] > 0:
                near[position], near[taut] = near[taut], row
                taut, news = taut + 1, news + is_new
        if turn and not news:
            break
        _sweep(X, near[:taut], ropes, balance, curved, True)
    # Two ropes that pull the same way hand over slowly. End with none too slack, if one too tight.
    _sweep(X, near[:taut], ropes, balance, curved, False)
    for row in near[:taut]:
        if aims[row] == 0 and 2 * pulls[row] > balance.totals[slots[row]] and caps[row] > 0:
            for j in range(X.shape[1]):  # no finite pull would bring it all the way
                balance.points[slots[row], j] = X[row, j]


@subroutine
def _sweep(
    X: Floats, rows: Indices, ropes: Ropes, balance: Balance, curved: bool, may_ease: bool
) -> None:
    """Adjust each row's pull until none changes. Rows that rest at 0 or their cap drop out."""
    slots, aims, pulls, caps = ropes
    size = len(rows)
    for _ in range(SWEEPS):
        largest, position = 0.0, 0
        while position < size:
            row = rows[position]
            slot, old = slots[row], pulls[row]
            depth = place(balance, slot, curved)
            distance = math.sqrt(squared_between(X, row, balance.points, slot))
            aim = math.sqrt(aims[row])
            if not aim:
                more = np.inf
            elif curved:
                angle, allowed = _angle(distance), _angle(aim)
                more = depth * math.sin(angle - allowed) / math.sin(allowed)
            else:
                more = distance / aim - 1
            new = min(max(old + more * balance.totals[slot], 0.0 if may_ease else old), caps[row])
            if new != old:
                add_weight(X, row, new - old, balance, slot)
                place(balance, slot, curved)
                pulls[row], largest = new, max(largest, abs(new - old) / balance.totals[slot])
            if new == old and may_ease and not 0 < new < caps[row]:
                size -= 1
                rows[position], rows[size] = rows[size], row
            else:
                position += 1
        if largest < SETTLED:
            break


@inlined
def _angle(chord: float) -> float:
    return 2 * math.asin(min(chord / (2 * EARTH), 1.0))
