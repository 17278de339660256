"""Bateni et al. (2024): sampled swaps, then Lloyd steps, with a centre near each anchor."""

from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import nearest, squared_to
from lsfo_core.geometry.space import EARTH
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines import greedy
from lsfo_core.solvers.baselines.icml20 import best_swap, zones_of
from lsfo_core.solvers.baselines.means import cluster_means, paid, placed
from lsfo_core.solvers.swaps.zones import Zones

SWAPS = 500
LLOYD_STEPS = 20
LLOYD_REACH = 3.0  # in Lloyd steps a zone is this many fair radii wide


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Return centres that are, in general, not rows."""
    X, radii = problem.X, problem.radii
    anchors, centers = greedy.seed(problem, progress)
    rng = np.random.default_rng(settings.seed)
    centers = sampled_swaps(problem, zones_of(problem, anchors), centers, rng, progress)
    points, reach = X[centers], LLOYD_REACH * radii[anchors]
    # Means of places lie underground. One this near an anchor has its zone straight above it.
    room = EARTH * np.sin(np.minimum(reach / EARTH, np.pi / 2)) if problem.space.curved else reach
    for step in range(LLOYD_STEPS):
        progress("Moving centres toward their means", step / LLOYD_STEPS)
        means = cluster_means(problem, nearest(X, points)[0], points)
        for slot, mean in enumerate(means):
            share = allowed_share(points, slot, mean, X[anchors], room)
            points[slot] += share * (mean - points[slot])
    result = score(problem, placed(problem, points), problem.all_kept())
    return replace(result, anchor_indices=anchors, anchor_radii=reach)


def sampled_swaps(
    problem: Problem, zones: Zones, centers: Indices, rng: np.random.Generator, progress: Progress
) -> Indices:
    """Draw rows by what they pay, and swap each in if that lowers the cost."""
    running = np.cumsum(paid(problem, problem.X[centers]))
    for step in range(SWAPS):
        progress("Trying sampled swaps", step / SWAPS)
        cost = running[-1]
        if cost == 0:
            break
        drawn = np.searchsorted(running, cost * (1 - rng.random(1)))
        if swap := best_swap(problem, zones, centers, drawn, cost):
            centers, running = swap[0], np.cumsum(swap[1])
    return centers


def allowed_share(
    points: Floats, slot: int, target: Floats, anchors: Floats, reach: Floats
) -> float:
    """Return how much of the way to ``target`` one centre can go without emptying a zone."""
    move = target - points[slot]
    length = np.linalg.norm(move)
    if length == 0:
        return 0.0
    offsets = points[slot] - anchors
    alone = np.ones(len(anchors), dtype=np.bool_)
    if len(points) > 1:
        alone = nearest(anchors, np.delete(points, slot, axis=0))[1] > reach**2
    # The far root of |offset + t·move/length| = reach is where the path leaves a zone.
    along = offsets @ (move / length)
    room = np.maximum(reach**2 - squared_to(anchors, points[slot]), 0)
    exits = (np.sqrt(along**2 + room) - along) / length
    # Stop a hair short of the edge, so that rounding does not carry the centre over it.
    return float(np.min(exits * (1 - 1e-9), where=alone, initial=1.0))
