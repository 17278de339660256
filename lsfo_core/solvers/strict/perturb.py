"""Perturbations in Python: relocate a centre to another region, or shift it within its cluster."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats, Indices, no_indices
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.solution import far_cost
from lsfo_core.solvers.strict.starts import completed
from lsfo_core.solvers.swaps import candidates as find
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.evaluation import Layout, Screen

WILD = 30  # a cap on what one row counts for, as a factor, or it would decide everything


class Move(NamedTuple):
    """The indices of some centres, and the candidates that they go to."""

    moved: Indices
    candidates: Indices

    def applied_to(self, problem: Problem, centers: Centers) -> Centers:
        """Return the centres after the move. A centre does not go to a candidate that has one."""
        after = centers.copy()
        for center, candidate in zip(self.moved, self.candidates, strict=True):
            if (problem.at(after) != problem.candidates[candidate]).any(axis=1).all():
                after[center] = candidate if centers.ndim == 1 else problem.candidates[candidate]
        return after


def relocations(problem: Problem, points: Floats, context: SearchContext) -> Iterator[Move]:
    """Yield moves without end: mostly the cheapest swaps into another cluster, some at random."""
    params, rng, n_fixed, k = context.params, context.rng, problem.n_fixed, problem.k
    ranked = find.stratified_sample(np.arange(len(problem.X)), max(params.ranked_rows, 20 * k), rng)
    few, rows = problem.on_rows(ranked), np.arange(len(ranked))
    few = replace(few, data=replace(few.data, fixed=None, sites=None))
    assignment = Assignment(few, points)
    ceiling = far_cost(few, assignment.squared) * (1 if few.m else WILD)
    screen = Screen(Layout(assignment, rows, ceiling), ceiling)
    paid = few.row_weights * np.minimum(few.costs(assignment.squared), WILD * ceiling)
    tried = np.zeros((k, k))  # how often each centre was sent to each cluster
    np.fill_diagonal(tried, 1 if k > 1 else 0)
    while True:
        drawn = find.weighted_sample(rows, paid + 1e-300, 32 + 3 * k, rng)
        clusters = assignment.nearest.center_index[drawn]
        candidates = problem.nearest_candidate[ranked[drawn]]
        losses = screen.costs(drawn) - screen.cost
        for _ in range(8):
            luck = rng.random()
            if luck < params.restart_share:
                yield Move(np.arange(k), completed(problem, no_indices(), rng))
                continue
            noise = tried[clusters] + rng.random(losses.shape)
            noisy = losses + params.ranking_noise * screen.cost / k * noise
            noisy[:, :n_fixed] = np.inf
            which, center = divmod(int(noisy.argmin()), k)
            tried[clusters[which], center] += 1
            moved = np.array([center, rng.integers(n_fixed, k)])
            targets = candidates[[which, int(rng.integers(len(candidates)))]]
            count = 2 if luck > 1 - params.double_share else 1
            yield Move(moved[:count], targets[:count])


def shifts(assignment: Assignment, rng: Generator) -> Iterator[Move]:
    """Yield moves without end, each of a centre to the nearest of 8 to 96 of its rows."""
    problem, everyone = assignment.problem, np.arange(len(assignment.X))
    while True:
        few = find.stratified_sample(everyone, int(problem.k * 8 * 12 ** rng.random()), rng)
        rows = find.near_targets(assignment, few, assignment.points, 1)
        for row in rng.permutation(rows)[: problem.k // 3 + 1]:
            moved = np.maximum(assignment.nearest.center_index[[row]], problem.n_fixed)
            yield Move(moved, problem.nearest_candidate[[row]])
