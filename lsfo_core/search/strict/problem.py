"""The paper's Definition 3, and the best outliers for fixed centres."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lsfo_core.arrays import Floats, Indices, Kinds
from lsfo_core.geometry.distances import farthest, nearest
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.jit import kernel
from lsfo_core.result import OutlierKind, fairness_ratios
from lsfo_core.search.candidates import at_most

Path = tuple[Indices, ...]


class Solution(NamedTuple):
    """Centres, how good they are, and the centres that the search passed on its way to them."""

    excess: int  # rows past γ·δ, beyond the m that may be dropped
    cost: float
    path: Path

    @property
    def centers(self) -> Indices:
        """The end of the path."""
        return self.path[-1]

    def rank(self) -> tuple[int, float]:
        """Lower is better: first meet γ, then save cost."""
        return self.excess, self.cost


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose centres so that all but m rows are within ``gamma`` times their radius."""

    X: Floats
    radii: Floats
    m: int
    gamma: float  # may be infinite

    @cached_property
    def limits(self) -> Floats:
        """The largest squared distance at which each row is served fairly."""
        if self.gamma == np.inf:
            return np.full(len(self.X), np.inf)
        return _limits(self.radii, float(self.gamma))

    @cached_property
    def _by_radius(self) -> Indices:
        return np.argsort(self.radii, kind="stable")

    def sample(self, size: int, k: int, rng: Generator) -> tuple[Indices, "Problem"]:
        """Return about ``size`` rows, k of them distinct, and the same problem on those alone.

        They are spread evenly along the fair radii, so that sparse rows get their exact share.
        """
        distinct, _ = distinct_rows(self.X, np.arange(len(self.X)), k)
        rows = np.union1d(at_most(self._by_radius, size, rng), distinct)
        m = min(round(self.m * len(rows) / len(self.X)), len(rows) - k)
        return rows, Problem(self.X[rows], self.radii[rows], m, self.gamma)

    def outliers(self, squared: Floats) -> tuple[Kinds, int]:
        """Return the best outliers at these distances, and the excess.

        They are the rows past their limit, then the farthest of the rest until there are m. If more
        than m are past their limit, the m of highest fairness ratio go.
        """
        kinds = np.zeros(len(squared), dtype=np.int8)
        unfair = np.flatnonzero(squared > self.limits)
        excess = len(unfair) - self.m
        if excess > 0:
            ratios = fairness_ratios(np.sqrt(squared[unfair]), self.radii[unfair])
            unfair = unfair[farthest(ratios, self.m)]
        elif excess < 0:
            others = squared.copy()
            others[unfair] = 0
            kinds[farthest(others, -excess)] = OutlierKind.COST
        kinds[unfair] = OutlierKind.FAIRNESS
        return kinds, max(0, excess)

    def assess(self, path: Path) -> Solution:
        """Judge the centres at the end of a path."""
        squared = nearest(self.X, self.X[path[-1]])[1]
        kinds, excess = self.outliers(squared)
        return Solution(excess, float(squared.sum(where=kinds == 0)), path)

    def gamma_met(self, centers: Indices) -> float:
        """Return the least γ that these centres meet: the highest ratio but m."""
        distances = np.sqrt(nearest(self.X, self.X[centers])[1])
        return float(np.partition(fairness_ratios(distances, self.radii), -self.m - 1)[-self.m - 1])


@kernel
def _limits(radii: Floats, gamma: float) -> Floats:
    """Square γ·δ so that "d² ≤ limit" means both "d ≤ γ·δ" and "d / δ ≤ γ" to the last bit.

    The last bit matters: at γ = 1 a centre is often exactly the row that sets a radius.
    """
    limits = np.zeros(len(radii))
    for i in range(len(radii)):
        reach = min(gamma * radii[i], 1e150)
        if reach < 1e-150:
            continue
        while reach / radii[i] > gamma:
            reach = np.nextafter(reach, 0.0)
        limit = reach * reach
        while np.sqrt(np.nextafter(limit, np.inf)) <= reach:
            limit = np.nextafter(limit, np.inf)
        limits[i] = limit
    return limits
