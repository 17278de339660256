"""The question that every method answers, and the one function that scores an answer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.distances import farthest, nearest
from lsfo_core.model.result import OutlierKind, Result, fairness_ratios


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose k centres, at least cost, with all but m rows within ``gamma`` times their radius."""

    X: Floats
    radii: Floats
    k: int
    m: int
    gamma: float  # may be infinite
    own_radii: bool = False  # the user gave them, so they stay when k changes
    rank_error: float = 0.0  # of estimated radii; see ``Radii``

    @cached_property
    def limits(self) -> Floats:
        """The largest squared distance at which each row is served fairly."""
        if self.gamma == np.inf:
            return np.full(len(self.X), np.inf)
        return _limits(self.radii, float(self.gamma))

    @cached_property
    def by_radius(self) -> Indices:
        """The rows in the order of their fair radii."""
        return np.argsort(self.radii, kind="stable")

    def on_rows(self, rows: Indices) -> "Problem":
        """Return the same problem on a sample, of which the same share may be dropped."""
        m = min(round(self.m * len(rows) / len(self.X)), len(rows) - self.k)
        return replace(self, X=self.X[rows], radii=self.radii[rows], m=m)

    def all_kept(self) -> Kinds:
        """Return outlier kinds that drop no row."""
        return np.zeros(len(self.X), dtype=np.int8)

    def far_dropped(self, points: Floats, count: int) -> Kinds:
        """Return outlier kinds that drop the rows farthest from some points, fair or not."""
        kinds = self.all_kept()
        kinds[farthest(nearest(self.X, points)[1], count)] = OutlierKind.COST
        return kinds

    def outliers(self, squared: Floats) -> tuple[Kinds, int]:
        """Return the best outliers at these distances, and the excess.

        They are the rows past their limit, then the farthest of the rest until there are m. If more
        than m are past their limit, the m of highest fairness ratio go.
        """
        kinds = self.all_kept()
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

    def gamma_met(self, centers: Indices) -> float:
        """Return the least γ that these centres meet: the highest ratio but m."""
        distances = np.sqrt(nearest(self.X, self.X[centers])[1])
        return float(np.partition(fairness_ratios(distances, self.radii), -self.m - 1)[-self.m - 1])


def score(problem: Problem, centers: Indices | Floats, kinds: Kinds | None = None) -> Result:
    """Measure any centres in float64: row positions, shape (k,), or points, shape (k, d).

    Without ``kinds`` the problem's own rule drops rows, and ``feasible`` says whether its limits
    hold. Add a method's extras with ``dataclasses.replace``.
    """
    rows = centers.astype(np.int64) if centers.ndim == 1 else np.full(len(centers), -1)
    points = problem.X[rows] if centers.ndim == 1 else centers.astype(np.float64)
    labels, squared = nearest(problem.X, points)
    kinds, excess = problem.outliers(squared) if kinds is None else (kinds, None)
    kept = kinds == OutlierKind.KEPT
    labels[~kept] = -1
    cost = float(squared[kept].sum())
    distances = np.sqrt(squared, out=squared)
    ratios = fairness_ratios(distances, problem.radii)
    return Result(
        centers=points,
        center_indices=rows,
        labels=labels,
        outlier_kind=kinds,
        distances=distances,
        fair_radii=problem.radii,
        fairness_ratios=ratios,
        cost=cost,
        max_fairness_ratio=float(ratios.max(where=kept, initial=0.0)),
        feasible=None if excess is None else not excess,
    )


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
