"""The two halves of a Lloyd step with penalties: assign and trim the rows, then move the centres.

A row pays cost + penalty·(cost − limit)₊. For Σ d each row's weight is divided by its distance,
which is Weiszfeld's step.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import allocation_free, inlined
from lsfo_core.geometry.distances import squared_between, squared_four, two_nearest
from lsfo_core.geometry.space import ARC, EARTH, ROOT, cost_of
from lsfo_core.model.budget import Budget, trimmed_sum
from lsfo_core.solvers.strict.continuous import constrained_mean as means

NEAR = 0.85  # a row past this share of its squared limit may reach it in one step
HARTIGAN_PASSES = 8


class LloydState(NamedTuple):
    """The problem, the centres, and what is known of each row."""

    X: Floats
    budget: Budget
    form: int
    n_fixed: int
    sums: means.ClusterSums
    constraints: means.Constraints
    squared: Floats  # to its own centre
    bounds: Floats  # no other centre is nearer than this (Hamerly)
    paid: Floats
    kinds: Kinds
    scratch: Indices
    left: Floats  # scratch too, one for each allowance


@allocation_free
def assign_rows(state: LloydState, penalty: float, threshold: float) -> tuple[float, float]:
    """Follow the centres from their origins; return the objective and the trim threshold."""
    X, form, (centers, limits, multipliers, _) = state.X, state.form, state.constraints
    origins, points = state.sums.origins, state.sums.points
    fastest, most, next_most = 0, 0.0, 0.0
    for center in range(len(points)):
        drift = math.sqrt(squared_between(origins, center, points, center))
        if drift > most:
            fastest, most, next_most = center, drift, most
        else:
            next_most = max(next_most, drift)
        for j in range(points.shape[1]):
            origins[center, j] = points[center, j]
    for i in range(np.uint64(len(X))):
        bound = max(state.bounds[i] - next_most, 0.0)
        squared = squared_between(X, i, points, centers[i])
        if centers[i] != fastest:  # measured if need be, so that a relocation spoils no bound
            to_fastest = state.bounds[i] - most
            if to_fastest <= 0 or to_fastest * to_fastest <= squared:
                to_fastest = math.sqrt(squared_between(X, i, points, fastest))
            bound = min(bound, to_fastest)
        if squared >= bound * bound:
            own, squared, _, second = two_nearest(X, i, points)
            bound = math.sqrt(second)
            if own != centers[i]:
                centers[i], multipliers[i] = own, 0.0
        state.squared[i], state.bounds[i] = squared, bound
        cost = cost_of(squared, form) if form else squared
        is_unfair = squared > limits[i]
        state.paid[i] = cost + penalty * (cost - cost_of(limits[i], form)) if is_unfair else cost
    return trimmed_sum(state.paid, state.budget, threshold, state.left, state.kinds, state.scratch)


@allocation_free
def move_centers(state: LloydState, penalty: float, step: float, tiny: float) -> None:
    """Move the centres. A ``step`` from 1 to 2 aims past the means, which saves steps."""
    X, form, sums, near, size = state.X, state.form, state.sums, state.scratch, 0
    centers, limits, multipliers, caps = state.constraints
    _clear(sums)
    for i in range(np.uint64(len(X))):
        if state.kinds[i] or centers[i] < state.n_fixed:
            multipliers[i] = 0.0
            continue
        weight = state.budget.weights[i]
        if form:
            weight *= _slope(state.squared[i], form, tiny)
        means.add_weight(X, i, weight, sums, centers[i])
        if form & ARC:  # a proximal term: else the mean of antipodes is always one of the two
            sums.weights[centers[i]] += weight * state.squared[i] / (2 * EARTH**2)
        if multipliers[i] > 0 or state.squared[i] >= NEAR * limits[i]:
            near[size], caps[i], size = i, penalty * weight, size + 1
    for center in range(len(sums.weights)):
        sums.weights[center] /= step
    for row in near[:size]:
        multipliers[row] = min(multipliers[row], caps[row])
        means.add_weight(X, row, multipliers[row], sums, centers[row])
    for center in range(len(sums.weights)):
        if sums.weights[center] > 0:
            means.set_mean(sums, center, form & ARC > 0)
    if size:
        means.constrain(X, near[:size], state.constraints, sums, form & ARC > 0)


@allocation_free
def move_single_rows(state: LloydState) -> None:
    """Move single rows wherever that gains once both means have followed (Hartigan and Wong).

    Where clusters are small or features many, a row draws its own mean so near that Lloyd's steps
    never let it go. Limits play no part here.
    """
    X, sums, centers, weights = state.X, state.sums, state.constraints.centers, state.budget.weights
    totals, points = sums.weights, sums.points
    _clear(sums)
    for i in range(len(X)):
        means.add_weight(X, i, 0.0 if state.kinds[i] else weights[i], sums, centers[i])
    for center in range(state.n_fixed, len(points)):
        if totals[center] > 0:
            means.set_mean(sums, center, False)
    for _ in range(HARTIGAN_PASSES):
        has_moved = False
        for i in range(len(X)):
            own, weight = centers[i], weights[i]
            if state.kinds[i] or own < state.n_fixed or totals[own] <= 1.001 * weight:
                continue
            best = own
            least = squared_between(X, i, points, own) * totals[own] / (totals[own] - weight)
            for first in range(state.n_fixed, len(points), 4):
                center = first
                for squared in squared_four(X, i, points, first):
                    if center != own and center < len(points):
                        cost = squared * totals[center] / (totals[center] + weight)
                        best, least = (center, cost) if cost < least else (best, least)
                    center += 1
            if best != own:
                for center, change in ((own, -weight), (best, weight)):
                    means.add_weight(X, i, change, sums, center)
                    means.set_mean(sums, center, False)
                centers[i], state.bounds[i], has_moved = best, 0.0, True
        if not has_moved:
            break


@inlined
def _clear(sums: means.ClusterSums) -> None:
    for center in range(len(sums.weights)):
        sums.weights[center] = 0.0
        for j in range(sums.offsets.shape[1]):
            sums.offsets[center, j] = 0.0


@inlined
def _slope(squared: float, form: int, tiny: float) -> float:
    """Return how fast a cost grows with the squared distance, up to a common factor."""
    squared = max(squared, 1e-12 * tiny) if squared else tiny  # so a centre can leave a row
    slope = math.sqrt(cost_of(squared, form & ARC) / squared) if not form & ROOT else squared**-0.5
    if form & ARC:
        slope /= math.sqrt(max(1 - squared / (2 * EARTH) ** 2, 1e-4))
    return slope
