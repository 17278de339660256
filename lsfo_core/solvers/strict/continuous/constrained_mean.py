"""Where each centre goes while its rows stay its own: as near their mean as their limits allow.

That point is again a mean, in which a row at its limit weighs more by its Lagrange multiplier.
Each multiplier in turn is set so that its row is just reached, which is coordinate ascent on the
dual. Multipliers are capped, so that limits which cannot all be met are traded against cost.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.space import EARTH

PASSES = 4  # over all rows near their limit, to find the active ones
SWEEPS = 60  # over the active ones, after each pass
CONVERGED = 1e-8  # a change in a cluster's weight, as a share, that no longer matters


class ClusterSums(NamedTuple):
    """Each cluster's weighted mean, as a sum of offsets from where its centre stood."""

    origins: Floats  # (k, d)
    offsets: Floats  # (k, d)
    weights: Floats  # (k,)
    points: Floats  # (k, d): the means


class Constraints(NamedTuple):
    """For each row: stay within a squared distance of one centre."""

    centers: Indices
    limits: Floats
    multipliers: Floats
    caps: Floats  # of the multipliers


@inlined
def set_mean(sums: ClusterSums, center: int, curved: bool) -> float:
    """Set one mean; on the globe, lift it to the surface and return the share of the way it was."""
    origins, offsets, weights, points = sums
    length, share = 0.0, 1 / weights[center]
    for j in range(points.shape[1]):
        points[center, j] = origins[center, j] + offsets[center, j] * share
        length += points[center, j] ** 2
    if not curved:
        return 1.0
    depth = math.sqrt(length) / EARTH
    for j in range(points.shape[1]):
        points[center, j] = points[center, j] / depth if depth else origins[center, j]
    return depth


@inlined
def add_weight(X: Floats, row: int, weight: float, sums: ClusterSums, center: int) -> None:
    """Count a row toward a mean, which is not yet set."""
    i, own = np.uint64(row), np.uint64(center)
    for j in range(np.uint64(X.shape[1])):
        sums.offsets[own, j] += weight * (X[i, j] - sums.origins[own, j])
    sums.weights[own] += weight


@subroutine
def constrain(
    X: Floats, near: Indices, constraints: Constraints, sums: ClusterSums, curved: bool
) -> None:
    """Set the multipliers of the rows ``near``, whose present ones the sums already count."""
    centers, limits, multipliers, caps = constraints
    for turn in range(PASSES + 1):
        n_active, n_new = 0, 0
        for position in range(len(near)):
            row = near[position]
            is_active = multipliers[row] > 0
            if is_active or squared_between(X, row, sums.points, centers[row]) > limits[row]:
                near[position], near[n_active] = near[n_active], row
                n_active, n_new = n_active + 1, n_new + (not is_active)
        if turn and not n_new:
            break
        _ascend(X, near[:n_active], constraints, sums, curved, True)
    # Two rows on one side hand over slowly. End with no multiplier too low, if one too high.
    _ascend(X, near[:n_active], constraints, sums, curved, False)
    for row in near[:n_active]:
        if limits[row] == 0 and 2 * multipliers[row] > sums.weights[centers[row]] and caps[row] > 0:
            for j in range(X.shape[1]):  # no finite multiplier would bring it all the way
                sums.points[centers[row], j] = X[row, j]


@subroutine
def _ascend(
    X: Floats,
    rows: Indices,
    constraints: Constraints,
    sums: ClusterSums,
    curved: bool,
    may_fall: bool,
) -> None:
    """Adjust each multiplier until none changes. Rows that rest at 0 or their cap drop out."""
    centers, limits, multipliers, caps = constraints
    size = len(rows)
    for _ in range(SWEEPS):
        largest, position = 0.0, 0
        while position < size:
            row = rows[position]
            center, old = centers[row], multipliers[row]
            depth = set_mean(sums, center, curved)
            distance = math.sqrt(squared_between(X, row, sums.points, center))
            limit = math.sqrt(limits[row])
            if not limit:
                more = np.inf
            elif curved:
                angle, allowed = _angle(distance), _angle(limit)
                more = depth * math.sin(angle - allowed) / math.sin(allowed)
            else:
                more = distance / limit - 1
            new = min(max(old + more * sums.weights[center], 0.0 if may_fall else old), caps[row])
            if new != old:
                add_weight(X, row, new - old, sums, center)
                set_mean(sums, center, curved)
                multipliers[row], largest = new, max(largest, abs(new - old) / sums.weights[center])
            if new == old and may_fall and not 0 < new < caps[row]:
                size -= 1
                rows[position], rows[size] = rows[size], row
            else:
                position += 1
        if largest < CONVERGED:
            break


@inlined
def _angle(chord: float) -> float:
    return 2 * math.asin(min(chord / (2 * EARTH), 1.0))
