"""Ways out of a local optimum: send a centre to another region, or push it within its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.prices import far_cost
from lsfo_core.solvers.strict.starts import completed
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.evaluation import Layout, Screen

Held = TypeVar("Held", Indices, Floats)  # centres as spots, or as points

JUDGED_ROWS = 4000  # on which jumps are ranked


class Kick(NamedTuple):
    """Some slots, and the spots that they go to."""

    slots: Indices
    spots: Indices

    def of(self, problem: Problem, centers: Held) -> Held:
        """Return the centres after the kick. A centre does not go to a spot that has one."""
        kicked = centers.copy()
        for slot, spot in zip(self.slots, self.spots, strict=True):
            if (problem.at(kicked) != problem.candidates[spot]).any(axis=1).all():
                kicked[slot] = spot if centers.ndim == 1 else problem.candidates[spot]
        return kicked


def jumps(problem: Problem, points: Floats, rng: Generator) -> Iterator[Kick]:
    """Yield kicks without end: mostly the cheapest swaps into another cluster, some at random."""
    everyone, n_fixed, k = np.arange(len(problem.X)), problem.n_fixed, problem.k
    judged = find.stratified_sample(everyone, max(JUDGED_ROWS, 20 * k), rng)
    few, rows = problem.on_rows(judged), np.arange(len(judged))
    few = replace(few, data=replace(few.data, fixed=None, sites=None))
    assignment = Assignment(few, points)
    ceiling = far_cost(few, assignment.squared) * (1 if few.m else 30)
    screen = Screen(Layout(assignment, rows, ceiling), ceiling)
    paid = few.row_weights * np.minimum(few.costs(assignment.squared), 30 * ceiling)
    tried = np.zeros((k, k))  # how often each centre was sent to each cluster
    np.fill_diagonal(tried, 1 if k > 1 else 0)
    while True:
        drawn = find.weighted_sample(rows, paid + 1e-300, 32 + 3 * k, rng)
        homes, spots = (
            assignment.nearest.center_index[drawn],
            problem.nearest_candidate[judged[drawn]],
        )
        losses = screen.costs(drawn) - screen.cost
        for _ in range(8):
            luck = rng.random()
            if luck < 0.08:
                yield Kick(np.arange(k), completed(problem, everyone[:0], rng))
                continue
            shuffled = losses + 0.3 * screen.cost / k * (tried[homes] + rng.random(losses.shape))
            shuffled[:, :n_fixed] = np.inf
            which, slot = divmod(int(shuffled.argmin()), k)
            tried[homes[which], slot] += 1
            count = 1 + (luck > 0.75)
            slots, lands = (
                np.r_[slot, rng.integers(n_fixed, k)],
                np.r_[which, rng.integers(len(spots))],
            )
            yield Kick(slots[:count], spots[lands[:count]])


def nudges(assignment: Assignment, rng: Generator) -> Iterator[Kick]:
    """Yield kicks without end that push a centre some way within its cluster."""
    problem, everyone = assignment.problem, np.arange(len(assignment.X))
    while True:
        few = find.stratified_sample(everyone, int(problem.k * 8 * 12 ** rng.random()), rng)
        rows = find.near_targets(assignment, few, assignment.points, 1)
        for row in rng.permutation(rows)[: problem.k // 3 + 1]:
            slots = np.maximum(assignment.nearest.center_index[[row]], problem.n_fixed)
            yield Kick(slots, problem.nearest_candidate[[row]])
