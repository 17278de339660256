"""Lloyd's steps under soft limits: assign, drop the dearest, and move each centre.

A row past its limit pays ``price`` times its excess cost on top. For Σ d each row's weight is
divided by its distance, which is Weiszfeld's step.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import allocation_free, inlined, unsigned
from lsfo_core.geometry.distances import squared_between, squared_four, two_nearest
from lsfo_core.geometry.space import ARC, EARTH, ROOT, cost_of
from lsfo_core.model.budget import Budget
from lsfo_core.solvers.strict.free.pull import Balance, Ropes, add_weight, place, tighten
from lsfo_core.solvers.strict.free.sleep import (
    AWAKE,
    CLOCK,
    FLOOR,
    LISTED,
    TRAVEL,
    Sleep,
    add_sleepers,
    count_sleeper,
    sleepers_cost,
    wake_all,
)
from lsfo_core.solvers.strict.prices import drop_and_add

NEAR = 0.85  # a row within this share of its squared limit may come to pull in one step
SLEEPY, RESTLESS = 2000, 3  # on fewer rows, or within so many steps of a jump, none sleeps
DROWSY = 0.6  # a sleeper's cost stays under this share of the edge
NAP = 3.0  # a row sleeps only if it has room for so many moves like the last


class Rows(NamedTuple):
    """What is known of each row."""

    ropes: Ropes
    squared: Floats  # to its own centre
    margins: Floats  # no other centre is nearer than this (Hamerly's bound)
    sleep: Sleep
    # The rest is for the rows that are awake, in their order.
    budget: Budget
    paid: Floats
    kinds: Kinds
    scratch: Indices
    left: Floats  # scratch too, one for each room of the budget


@allocation_free
def assign(
    X: Floats,
    rows: Rows,
    balance: Balance,
    budget: Budget,
    form: int,
    price: float,
    edge: float,
    quiet: int,
) -> tuple[float, float]:
    """Follow the centres from ``origins`` to ``points``; return the objective and the edge.

    ``quiet`` counts the steps since centres last jumped. At 0 every row is woken.
    """
    sleep, (weights, groups, allowances) = rows.sleep, rows.budget
    (origins, _, _, points), anew = balance, not quiet
    while True:
        if anew:
            wake_all(sleep, rows.margins, points)
        floor = DROWSY * edge if allowances[-1] else np.inf
        if anew or quiet < RESTLESS or form or len(X) < SLEEPY:
            floor = 0.0
        size = _visit(X, rows, balance, budget, form, price, floor)
        for slot in range(len(points)):
            for j in range(points.shape[1]):
                origins[slot, j] = points[slot, j]
        awake = Budget(weights[:size], groups[:size], allowances)
        paid, kinds = rows.paid[:size], rows.kinds[:size]
        value, edge = drop_and_add(paid, awake, 0.8 * edge, rows.left, kinds, rows.scratch)
        anew = (
            allowances[-1] > 0 and edge < sleep.figures[FLOOR]
        )  # a sleeper might have been dropped
        if not anew:
            return value + sleepers_cost(sleep, points), edge


@inlined
def _visit(
    X: Floats, rows: Rows, balance: Balance, budget: Budget, form: int, price: float, floor: float
) -> int:
    """Measure the rows that are awake or due, and list those that cannot sleep below ``floor``."""
    (slots, aims, pulls, _), squared, margins, sleep, listed, paid = rows[:6]
    alarms, _, _, facts, figures, awake = sleep
    origins, _, _, points = balance
    wildest, most, next_most = 0, 0.0, 0.0
    for slot in range(len(points)):
        drift = math.sqrt(squared_between(origins, slot, points, slot))
        facts[slot, CLOCK] += drift
        if drift > most:
            wildest, most, next_most = slot, drift, most
        else:
            next_most = max(next_most, drift)
    for slot in range(len(points)):
        facts[slot, CLOCK] += next_most if slot == wildest else most
    travel, due, size = figures[TRAVEL], 0, 0
    for row in range(np.uint64(len(X))):
        awake[np.uint64(due)] = row
        due += alarms[row] <= facts[np.uint64(slots[row]), CLOCK]
    for position in range(due):
        i = unsigned(awake[position])
        was, slept = slots[i], alarms[i] != AWAKE
        # The centre that moved most may be measured, so that a jump does not spoil every bound.
        known, own = margins[i] - travel * slept, was
        margin, mine = max(known - next_most, 0.0), squared_between(X, i, points, own)
        if own != wildest:
            bound = known - most
            if bound <= 0 or bound * bound <= mine:
                bound = math.sqrt(squared_between(X, i, points, wildest))
            margin = min(margin, bound)
        if slept or mine >= margin * margin:
            own, mine, _, second = two_nearest(X, i, points)
            margin = math.sqrt(second)
            if own != was:
                slots[i], pulls[i] = own, 0.0
        squared[i], weight, room = mine, budget.weights[i], 0.0
        if floor and not pulls[i]:
            room = min(margin, math.sqrt(min(NEAR * aims[i], floor))) - math.sqrt(mine)
        sleeps = room > NAP * most
        if slept and (own != was or not sleeps):
            count_sleeper(X, i, was, -weight, sleep)
        if sleeps:
            if own != was or not slept:
                count_sleeper(X, i, own, weight, sleep)
            margins[i], alarms[i] = margin + travel + most, facts[own, CLOCK] + room
            continue
        margins[i], alarms[i], cost = margin, AWAKE, cost_of(mine, form) if form else mine
        at, size = np.uint64(size), size + 1
        paid[at] = cost + price * (cost - cost_of(aims[i], form)) if mine > aims[i] else cost
        awake[at], listed.weights[at], listed.groups[at] = i, weight, budget.groups[i]
    figures[TRAVEL], figures[FLOOR], figures[LISTED] = (
        travel + most,
        max(figures[FLOOR], floor),
        size,
    )
    return size


@allocation_free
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
    ropes, squared, sleep, kinds, near = (
        rows.ropes,
        rows.squared,
        rows.sleep,
        rows.kinds,
        rows.scratch,
    )
    slots, aims, pulls, caps = ropes
    totals = balance.totals
    _clear(balance)
    add_sleepers(sleep, balance, n_fixed)
    size = 0
    for position in range(int(sleep.figures[LISTED])):
        i = unsigned(sleep.awake[position])
        if kinds[position] or slots[i] < n_fixed:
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


@allocation_free
def shift_rows(X: Floats, rows: Rows, balance: Balance, weights: Floats, n_fixed: int) -> None:
    """Move single rows wherever that gains once both means have followed (Hartigan and Wong).

    Where clusters are small or features many, a row draws its own mean so near that Lloyd's steps
    never let it go. Limits play no part here, and every row must be awake.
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
