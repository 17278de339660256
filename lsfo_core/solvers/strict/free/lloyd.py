"""Lloyd's steps under soft limits: assign, drop the dearest, and move each centre.

A row past its limit pays ``price`` times its excess cost on top. For Σ d each row's weight is
divided by its distance, which is Weiszfeld's step.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import inlined, lean
from lsfo_core.geometry.distances import squared_between, squared_four, two_nearest
from lsfo_core.geometry.space import ARC, EARTH, ROOT, cost_of
from lsfo_core.model.budget import Budget
from lsfo_core.solvers.strict.free.pull import Balance, Ropes, add_weight, place, tighten
from lsfo_core.solvers.strict.prices import drop_and_add

NEAR = 0.85  # a row within this share of its squared limit may come to pull in one step


class Rows(NamedTuple):
    """What is known of each row."""

    ropes: Ropes
    squared: Floats  # to its own centre
    margins: Floats  # no other centre is nearer than this (Hamerly's bound)
    paid: Floats
    kinds: Kinds
    scratch: Indices
    left: Floats  # scratch too, one for each room of the budget


@lean
def assign(
    X: Floats, rows: Rows, balance: Balance, budget: Budget, form: int, price: float, edge: float
) -> tuple[float, float]:
    """Follow the centres from ``origins`` to ``points``; return the objective and the edge."""
    origins, _, _, points = balance
    (slots, aims, pulls, _), squared, margins, paid, kinds, scratch, left = rows
    wildest, most, next_most = 0, 0.0, 0.0
    for slot in range(len(points)):
        drift = math.sqrt(squared_between(origins, slot, points, slot))
        if drift > most:
            wildest, most, next_most = slot, drift, most
        else:
            next_most = max(next_most, drift)
    for i in range(np.uint64(len(X))):
        # The centre that moved most may be measured, so that a jump does not spoil every bound.
        own, margin = slots[i], max(margins[i] - next_most, 0.0)
        mine = squared_between(X, i, points, own)
        if own != wildest:
            bound = margins[i] - most
            if bound <= 0 or bound * bound <= mine:
                bound = math.sqrt(squared_between(X, i, points, wildest))
            margin = min(margin, bound)
        if mine >= margin * margin:
            slot, mine, _, second = two_nearest(X, i, points)
            margin = math.sqrt(second)
            if slot != own:
                slots[i], pulls[i] = slot, 0.0
        squared[i], margins[i] = mine, margin
        cost = cost_of(mine, form) if form else mine
        paid[i] = cost + price * (cost - cost_of(aims[i], form)) if mine > aims[i] else cost
    for slot in range(len(points)):
        for j in range(points.shape[1]):
            origins[slot, j] = points[slot, j]
    return drop_and_add(paid, budget, 0.8 * edge, left, kinds, scratch)


@lean
def move(
    X: Floats,
    rows: Rows,
    balance: Balance,
    weights: Floats,
    form: int,
    n_fixed: int,
    price: float,
    stride: float,
    tiny: float,
) -> None:
    """Move the centres. A ``stride`` from 1 to 2 aims past the means, which saves steps."""
    ropes, squared, _, _, kinds, near, _ = rows
    slots, aims, pulls, caps = ropes
    totals = balance.totals
    _clear(balance)
    size = 0
    for i in range(len(X)):
        if kinds[i] or slots[i] < n_fixed:
            pulls[i] = 0.0
            continue
        weight = weights[i] * _slope(squared[i], form, tiny) if form else weights[i]
        add_weight(X, i, weight, balance, slots[i])
        if pulls[i] > 0 or squared[i] >= NEAR * aims[i]:
            near[size], caps[i], size = i, price * weight, size + 1
    for slot in range(len(totals)):
        totals[slot] /= stride
    for row in near[:size]:
        pulls[row] = min(pulls[row], caps[row])
        add_weight(X, row, pulls[row], balance, slots[row])
    for slot in range(len(totals)):
        if totals[slot] > 0:
            place(balance, slot, form & ARC > 0)
    if size:
        tighten(X, near[:size], ropes, balance, form & ARC > 0)


@inlined
def _clear(balance: Balance) -> None:
    for slot in range(len(balance.totals)):
        balance.totals[slot] = 0.0
        for j in range(balance.sums.shape[1]):
            balance.sums[slot, j] = 0.0


@inlined
def _slope(squared: float, form: int, tiny: float) -> float:
    """Return how fast a cost grows with the squared distance, up to a common factor."""
    squared = max(squared, 1e-12 * tiny) if squared else tiny  # so a centre can leave a row
    slope = math.sqrt(cost_of(squared, form & ARC) / squared) if not form & ROOT else squared**-0.5
    if form & ARC:
        slope /= math.sqrt(max(1 - squared / (2 * EARTH) ** 2, 1e-4))
    return slope


@lean
def shift_rows(X: Floats, rows: Rows, balance: Balance, weights: Floats, n_fixed: int) -> None:
    """Move single rows wherever that gains once both means have followed (Hartigan and Wong).

    Where clusters are small or features many, a row draws its own mean so near that Lloyd's steps
    never let it go. Limits play no part here.
    """
    slots, kinds = rows.ropes.slots, rows.kinds
    _, _, totals, points = balance
    _clear(balance)
    for i in range(len(X)):
        add_weight(X, i, 0.0 if kinds[i] else weights[i], balance, slots[i])
    for slot in range(n_fixed, len(points)):
        if totals[slot] > 0:
            place(balance, slot, False)
    for _ in range(8):
        shifted = False
        for i in range(len(X)):
            own, weight = slots[i], weights[i]
            if kinds[i] or own < n_fixed or totals[own] <= 1.001 * weight:
                continue
            best = own
            least = squared_between(X, i, points, own) * totals[own] / (totals[own] - weight)
            for first in range(n_fixed, len(points), 4):
                slot = first
                for squared in squared_four(X, i, points, first):
                    if slot != own and slot < len(points):
                        cost = squared * totals[slot] / (totals[slot] + weight)
                        best, least = (slot, cost) if cost < least else (best, least)
                    slot += 1
            if best != own:
                for slot, change in ((own, -weight), (best, weight)):
                    add_weight(X, i, change, balance, slot)
                    place(balance, slot, False)
                slots[i], rows.margins[i], shifted = best, 0.0, True
        if not shifted:
            break
