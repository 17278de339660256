"""Mahabadi and Vakilian (2020): single swaps over all rows, with a centre near each anchor."""

from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines import greedy
from lsfo_core.solvers.baselines.means import paid
from lsfo_core.solvers.swaps.evaluation import swap_costs
from lsfo_core.solvers.swaps.zones import Zones

LEAST_GAIN = 0.01
BATCH = 1024


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Swap until no row, in place of any centre, lowers the cost by 1%."""
    X = problem.X
    anchors, centers = greedy.seed(problem, progress)
    zones = zones_of(problem, anchors)
    # In random order, a batch of a sorted file is as good a place to look as any other.
    order = np.random.default_rng(settings.seed).permutation(len(X))
    batches = np.array_split(order, -(-len(X) // BATCH))
    cost = float(paid(problem, X[centers]).sum())
    turn = fruitless = 0
    while fruitless < len(batches):
        progress("Trying every swap", fruitless / len(batches))
        swap = best_swap(
            problem, zones, centers, batches[turn % len(batches)], (1 - LEAST_GAIN) * cost
        )
        turn, fruitless = turn + 1, fruitless + 1
        if swap is not None:
            centers, cost, fruitless = swap[0], float(swap[1].sum()), 0
    result = score(problem, centers, problem.all_kept())
    return replace(result, anchor_indices=anchors, anchor_radii=problem.radii[anchors])


def zones_of(problem: Problem, anchors: Indices) -> Zones:
    """Return the anchors' fair balls."""
    return Zones(problem.X, anchors, problem.space.chords(problem.radii[anchors]))


def best_swap(
    problem: Problem, zones: Zones, centers: Indices, candidates: Indices, to_beat: float
) -> tuple[Indices, Floats] | None:
    """Make the cheapest swap that empties no zone, if it costs less than ``to_beat``.

    Returns the new centres and what each row then pays.
    """
    costs = np.where(
        zones.allowed(centers, candidates), swap_costs(problem, centers, candidates), np.inf
    )
    position, slot = divmod(int(costs.argmin()), len(centers))
    if costs[position, slot] >= to_beat:
        return None
    swapped = centers.copy()
    swapped[slot] = candidates[position]
    costs = paid(problem, problem.X[swapped])  # swaps were priced in float32
    return (swapped, costs) if costs.sum() < to_beat else None
