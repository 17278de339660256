"""Number one result's clusters after another's, so that a cluster keeps its number and colour."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.model.result import Result
from lsfo_core.model.trace import Step

_PASSES = 4
Numbers = Mapping[tuple[float, ...], int]  # clusters' numbers, by where their centres stand


def numbered_like(result: Result, model: Result, held: Numbers | None = None) -> Result:
    """Renumber clusters so that as many rows as can have the label that they have in ``model``.

    Before that, a fixed centre keeps its number whichever rows it serves: the one it has as a fixed
    centre of ``model``, else the one that ``held`` gives its place, else that of a centre of
    ``model`` there. Numbers stay 0 to k - 1, so where k has shrunk, the highest move into the gaps.
    """
    k = len(result.centers)
    shared = overlaps(model, result)[:k]
    gains = np.vstack([shared, np.eye(k)[len(shared) :] / (k + 1)])
    everywhere = numbers_by_place(model)
    fixed = {place: number for place, number in everywhere.items() if model.is_fixed[number]}
    for numbers in (everywhere, held or {}, fixed):
        bonus = gains.sum() + 1  # outweighs all that came before
        for place, number in numbers.items():
            if number < k and len(place) == result.centers.shape[1]:
                there = np.isclose(result.centers, place, rtol=1e-12, atol=0).all(axis=1)
                gains[number, there & result.is_fixed] += bonus
    return renumbered(result, linear_sum_assignment(gains, maximize=True)[1])


def numbers_by_place(result: Result) -> dict[tuple[float, ...], int]:
    """Return each cluster's number by where its centre stands."""
    return {tuple(center): number for number, center in enumerate(result.centers.tolist())}


def numbered_apart(result: Result, n_colors: int, first: int = 0) -> Result:
    """Renumber the clusters from ``first`` on, so that those of one colour lie far apart.

    Colours come round again every ``n_colors`` numbers. Numbers are traded while that helps.
    Where some numbers are settled already, so are those of fixed centres.
    """
    k = len(result.centers)
    if k <= max(n_colors, first + 1):
        return result
    points = result.centers
    # By rank of distance, so that sparse regions count as much as crowded ones.
    ranks = cdist(points, points).argsort(axis=1, kind="stable").argsort(axis=1)
    clash = 1.0 / np.maximum(np.minimum(ranks, ranks.T), 1) ** 2
    np.fill_diagonal(clash, 0.0)
    numbers, everyone = np.arange(k), np.arange(k)
    felt = clash @ np.eye(n_colors)[numbers % n_colors]  # by each cluster, from each colour
    movable = everyone[(everyone >= first) & ~result.is_fixed] if first else everyone
    for one in np.tile(movable, _PASSES):
        colors = numbers % n_colors
        now = felt[one, colors[one]] + felt[everyone, colors]
        traded = felt[one, colors] + felt[:, colors[one]] - 2 * clash[one]
        gains = np.where(colors == colors[one], 0.0, now - traded)
        other = movable[gains[movable].argmax()]
        if gains[other] > 1e-9:
            felt[:, colors[one]] += clash[other] - clash[one]
            felt[:, colors[other]] -= clash[other] - clash[one]
            numbers[[one, other]] = numbers[[other, one]]
    return renumbered(result, np.argsort(numbers))


def overlaps(one: Result, other: Result) -> Floats:
    """Count the rows that each cluster of one result shares with each of another.

    Equal numbers get less than one row more in all, which breaks ties in favour of no change.
    """
    a, b, both = len(one.centers), len(other.centers), one.kept & other.kept
    counts = np.bincount(one.labels[both] * b + other.labels[both], minlength=a * b)
    return counts.reshape(a, b) + np.eye(a, b) / (b + 1)


def renumbered(result: Result, order: Indices) -> Result:
    """Return the same clustering, in which cluster i is what cluster ``order[i]`` was."""
    if (order == np.arange(len(order))).all():
        return result
    numbers = np.argsort(order)
    return replace(
        result,
        centers=result.centers[order],
        center_indices=result.center_indices[order],
        site_indices=None if result.site_indices is None else result.site_indices[order],
        slots=order if result.slots is None else result.slots[order],
        labels=np.where(result.kept, numbers[result.labels], -1),
        trace=tuple(_renumbered_step(step, order, numbers) for step in result.trace),
    )


def _renumbered_step(step: Step, order: Indices, numbers: Indices) -> Step:
    if step.cost is None or len(step.centers) != len(order):  # only anchors so far
        return step
    return replace(
        step,
        centers=step.centers[order],
        points=None if step.points is None else step.points[order],
        slot=int(numbers[step.slot]) if step.slot >= 0 else -1,
    )
