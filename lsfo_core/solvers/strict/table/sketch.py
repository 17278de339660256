"""Large data as a few thousand lines: neighbouring rows that fare alike travel as one bundle.

A bundle stands at its mean, lifted in one more dimension by its spread, so its cost is exact while
one centre serves it whole. Rows near their limit, or near being dropped, stay single.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.distances import squared_between, squared_table
from lsfo_core.model.budget import NEVER, Budget
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind
from lsfo_core.solvers.swaps.assignment import Assignment

PIVOTS = 16  # wider data is ordered by its distances to this many rows
SINGLES = 0.24  # of the lines; half as many go to each of the next levels
LEVELS = 4  # of closeness, each with larger bundles than the last; then comes the bulk


@dataclass(frozen=True, eq=False, kw_only=True)
class Sketch(Problem):
    """A problem on bundles, with the spots and the budget of the whole."""

    whole: Problem
    whole_spots: Floats
    reach: Floats
    members: Indices  # one row of each bundle

    @cached_property
    def spots(self) -> Floats:
        """Those of the whole."""
        return self.whole_spots

    @cached_property
    def limits(self) -> Floats:
        """The largest squared distance at which each bundle is served fairly."""
        return self.reach

    @cached_property
    def budget(self) -> Budget:
        """The rooms of the whole."""
        _, groups, rooms = self.whole.budget
        groups = groups[self.members]
        groups[self.mass > rooms[groups]] = NEVER
        return Budget(self.mass, groups, rooms)


class Sketcher:
    """Draws sketches of one table."""

    def __init__(self, problem: Problem, rng: Generator) -> None:
        X, self.spots = problem.X, np.pad(problem.spots, ((0, 0), (0, 1)))
        if X.shape[1] > PIVOTS:
            X = squared_table(X, X[rng.integers(len(X), size=PIVOTS)])
            X -= X.mean(axis=1, keepdims=True)
        tree = KDTree(X, leafsize=8, balanced_tree=False, compact_nodes=False)
        self.order = tree.indices.astype(np.int64)

    def around(self, assignment: Assignment, size: int, rng: Generator) -> Sketch:
        """Bundle the rows into about ``size`` lines, by how they fare under an assignment.

        A bundle has the slack of a random member, so unfair weight is counted rightly on average.
        Bundles ignore the borders of clusters: following them would favour the present centres.
        """
        problem, squared = assignment.problem, assignment.squared
        rows, starts = self._bundles(problem, squared, size)
        counts = np.diff(starts, append=len(rows))
        weights = np.add.reduceat(problem.mass[rows], starts)
        shares = problem.mass[rows] / np.repeat(weights, counts)
        average = csr_array((shares, rows, np.append(starts, len(rows))), (len(starts), len(rows)))
        members, means = rows[starts + rng.integers(counts)], average @ problem.X
        own, spreads = np.empty_like(rows), np.empty(len(rows))
        own[rows] = np.repeat(np.arange(len(starts)), counts)
        _squared_to_own(problem.X, means, own, spreads)
        lifts, to_center = average @ spreads, np.empty(len(starts))
        slots = assignment.nearest.slot[members].astype(np.int64)
        _squared_to_own(means, assignment.points, slots, to_center)
        limits = problem.limits[members]
        reach = np.maximum(to_center + lifts + (limits - squared[members]), 0)

        same = {field.name: getattr(problem, field.name) for field in fields(Problem)}
        same |= {"X": np.c_[means, np.sqrt(lifts)], "radii": problem.radii[members], "places": None}
        same["terms"] = replace(problem.terms.on_rows(members), weights=weights)
        reach = np.where(counts == 1, limits, reach * (1 + 1e-12))
        return Sketch(**same, whole=problem, whole_spots=self.spots, reach=reach, members=members)

    def _bundles(self, problem: Problem, squared: Floats, size: int) -> tuple[Indices, Indices]:
        """Return the rows bundle by bundle, and where each bundle starts."""
        kinds = problem.outliers(squared)[0]
        level = _levels(_closeness(problem, squared, kinds), SINGLES * size)
        shares = np.r_[np.inf, [SINGLES / 2] * (LEVELS - 1), 1 - SINGLES * (LEVELS + 1) / 2]
        fill = size * shares / np.maximum(np.bincount(level, problem.mass, LEVELS + 1), 1e-200)
        # In the bulk a group only counts for the rows that are dropped, or never may be.
        groups = problem.budget.groups.astype(np.int64)
        groups = np.where((level < LEVELS) | (kinds > 0), groups, groups != NEVER)
        fate = 2 * (kinds > 0) + (squared > problem.limits)
        keys = (groups * 4 + fate) * (LEVELS + 1) + level
        keys = keys.astype(np.min_scalar_type(keys.max()))[self.order]
        by_key = np.argsort(keys, kind="stable")
        rows, keys = self.order[by_key], keys[by_key]
        filled = np.floor(np.cumsum(np.minimum(fill[level] * problem.mass, 1)[rows]) + 1e-6)
        is_first = np.r_[True, (filled[1:] > filled[:-1]) | (keys[1:] != keys[:-1])]
        return rows, np.flatnonzero(is_first)


@kernel
def _squared_to_own(X: Floats, points: Floats, own: Indices, out: Floats) -> None:
    """Write the squared distance from each row to the point that ``own`` names."""
    for i in range(len(X)):
        out[i] = squared_between(X, i, points, own[i])


def _closeness(problem: Problem, squared: Floats, kinds: Kinds) -> Floats:
    """Return how near each row is to crossing its limit, or the edge of the budget: 0 is at it."""
    edge = squared.min(where=kinds == OutlierKind.COST, initial=np.inf)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        to_limit = np.abs(squared / problem.limits - 1)
        return np.fmin(np.fmin(to_limit, 2 * np.abs(squared / edge - 1)), 1.0)


def _levels(closeness: Floats, singles: float) -> np.ndarray:
    """Return 0 for about so many of the closest rows, and LEVELS for all but the first seventh."""
    n = len(closeness)
    growth = max(2.0, (n / 7 / singles) ** (1 / (LEVELS - 1)))
    some = np.sort(closeness[:: n // 8192 + 1])
    ranks = np.minimum(singles * growth ** np.arange(LEVELS) / n, 1) * (len(some) - 1)
    level = np.zeros(n, dtype=np.int8)
    for bound in some[ranks.astype(int)]:
        level += closeness >= bound
    return level
