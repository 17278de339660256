"""Rows that lie deep inside their cluster sleep until the centres have moved far enough to matter.

Such a row is far from every border, from its limit and from being dropped. Under squared distances
the sleepers of a cluster act through three sums, so a step costs only what the others do.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined
from lsfo_core.geometry.distances import squared_between
from lsfo_core.solvers.strict.free.pull import Balance

AWAKE = -1.0  # in ``alarms``
WEIGHT, SQUARES, COUNT, CLOCK, FACTS = range(5)  # the columns of ``facts``
TRAVEL, FLOOR, LISTED, FIGURES = range(4)


class Sleep(NamedTuple):
    """The sleeping rows, and the list of the others."""

    alarms: Floats  # (n,): the time on its cluster's clock at which a row wakes
    anchors: Floats  # (k, d): the points from which offsets are taken
    sums: Floats  # (k, d): the sleepers' weighted offsets
    # (k, FACTS): their weight, weighted squared offsets and number; and a clock, which adds up the
    # moves of the cluster's centre and of whichever other moved most.
    facts: Floats
    # Each step's longest move, summed; a cost that no sleeper reaches; the length of ``awake``.
    figures: Floats
    awake: Indices


def new_sleep(n_rows: int, k: int, n_features: int) -> Sleep:
    """Return a state in which all rows are awake."""
    (anchors, sums), facts = np.zeros((2, k, n_features)), np.zeros((k, FACTS))
    awake = np.empty(n_rows + 1, dtype=np.int64)
    return Sleep(np.full(n_rows, AWAKE), anchors, sums, facts, np.zeros(FIGURES), awake)


@inlined
def count_sleeper(X: Floats, row: int, slot: int, weight: float, sleep: Sleep) -> None:
    """Add a row to its cluster's sums, or with its weight negated take it out."""
    i, own, squared = np.uint64(row), np.uint64(slot), 0.0
    for j in range(np.uint64(X.shape[1])):
        gap = X[i, j] - sleep.anchors[own, j]
        sleep.sums[own, j] += weight * gap
        squared += gap * gap
    sleep.facts[own, WEIGHT] += weight
    sleep.facts[own, SQUARES] += weight * squared
    sleep.facts[own, COUNT] += np.sign(weight)


@inlined
def wake_all(sleep: Sleep, margins: Floats, points: Floats) -> None:
    """Forget the sleepers. Their margins were kept with the travel at bedtime added."""
    for i in range(len(margins)):
        margins[i] -= sleep.figures[TRAVEL] * (sleep.alarms[i] != AWAKE)
        sleep.alarms[i] = AWAKE
    for slot in range(len(points)):
        for j in range(points.shape[1]):
            sleep.anchors[slot, j], sleep.sums[slot, j] = points[slot, j], 0.0
        for fact in range(FACTS):
            sleep.facts[slot, fact] = 0.0
    sleep.figures[TRAVEL] = sleep.figures[FLOOR] = 0.0


@inlined
def sleepers_cost(sleep: Sleep, points: Floats) -> float:
    """Return what the sleepers pay."""
    anchors, sums, facts, cost = sleep.anchors, sleep.sums, sleep.facts, 0.0
    for slot in range(len(points)):
        if facts[slot, COUNT]:
            cost += facts[slot, SQUARES]
            cost += facts[slot, WEIGHT] * squared_between(points, slot, anchors, slot)
            for j in range(points.shape[1]):
                cost -= 2 * (points[slot, j] - anchors[slot, j]) * sums[slot, j]
    return max(cost, 0.0)


@inlined
def add_sleepers(sleep: Sleep, balance: Balance, n_fixed: int) -> None:
    """Count the sleepers toward the means of the centres that may move."""
    for slot in range(n_fixed, len(balance.totals)):
        if sleep.facts[slot, COUNT]:
            weight = sleep.facts[slot, WEIGHT]
            balance.totals[slot] += weight
            for j in range(balance.sums.shape[1]):
                shift = sleep.anchors[slot, j] - balance.origins[slot, j]
                balance.sums[slot, j] += sleep.sums[slot, j] + weight * shift
