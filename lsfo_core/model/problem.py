"""The question that every method answers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.geometry.space import Space, costs_of, space_for
from lsfo_core.model.budget import LEEWAY, Budget, budget_for, drop_costliest, drop_unfair, kept_sum
from lsfo_core.model.problem_data import PLAIN, ProblemData
from lsfo_core.model.result import OutlierKind, fairness_ratios

# What solvers hold: positions in ``Problem.candidates``, (k,), or points like those of X, (k, d).
Centers = Indices | Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose k centres, at least cost, with all but m within ``gamma`` times their radius."""

    X: Floats  # as the solvers see it; see ``Space``
    radii: Floats
    k: int
    m: float  # a weight; without weights, a whole number
    gamma: float  # may be infinite
    own_radii: bool = False  # the user gave them, so they stay when k changes
    rank_error: float = 0.0  # of estimated radii; see ``Radii``
    data: ProblemData = PLAIN
    objective: str = "squared"
    free: bool = False  # centres may stand anywhere
    max_group_share: float | None = None
    min_balance: float | None = None
    min_size: float | None = None  # a weight, or below 1 a share of the whole; see ``size_range``
    max_size: float | None = None
    places: Floats | None = None  # the rows in the user's coordinates, where those are not X

    @property
    def space(self) -> Space:
        """The metric, which also says how X relates to the user's coordinates."""
        return space_for(self.data.metric)

    @property
    def form(self) -> int:
        """How a squared distance becomes a cost; see ``cost_of``."""
        return self.space.form(self.objective)

    @property
    def given(self) -> Floats:
        """The rows in the user's coordinates."""
        return self.X if self.places is None else self.places

    @property
    def weights(self) -> Floats | None:
        """Each row's weight, or None if all are 1."""
        return self.data.weights

    @cached_property
    def row_weights(self) -> Floats:
        """Each row's weight."""
        return np.ones(len(self.X)) if self.weights is None else self.weights

    @property
    def n_fixed(self) -> int:
        """How many centres stay. They are the first centres, and the first candidates."""
        return 0 if self.data.fixed is None else len(self.data.fixed)

    @cached_property
    def given_candidates(self) -> Floats:
        """The candidates in the user's coordinates."""
        others = self.given if self.data.sites is None else self.data.sites
        return others if self.data.fixed is None else np.vstack([self.data.fixed, others])

    @cached_property
    def candidates(self) -> Floats:
        """Where a centre that is not free may stand: the fixed ones, then the sites or the rows."""
        return (
            self.X
            if self.given_candidates is self.given
            else self.space.embed(self.given_candidates)
        )

    @cached_property
    def nearest_candidate(self) -> Indices:
        """The nearest candidate to each row, other than a fixed centre."""
        if self.data.sites is None:
            return np.arange(len(self.X)) + self.n_fixed
        return self.nearest(self.candidates[self.n_fixed :])[0] + self.n_fixed

    @cached_property
    def limits(self) -> Floats:
        """The largest squared distance at which each row is served fairly."""
        limits = self.space.limits(self.radii, self.gamma)
        return limits if self.weights is None else np.where(self.weights > 0, limits, np.inf)

    @cached_property
    def budget(self) -> Budget:
        """Who may be dropped. It caps only the first column of groups; see ``is_coupled``."""
        protected = self.data.protected
        never = np.zeros(len(self.X), dtype=np.bool_) if protected is None else protected
        groups = None if self.data.groups is None else self.data.groups[:, 0]
        return budget_for(self.row_weights, self.m, never, groups, self.max_group_share)

    @cached_property
    def size_range(self) -> tuple[float, float]:
        """The least and the most weight that a cluster may keep; whole numbers without weights."""
        total = float(self.row_weights.sum())
        sizes = self.min_size or 0.0, math.inf if self.max_size is None else self.max_size
        # In binary, 10% of 70 is a little over 7.
        least, most = (float(f"{size * total:.14g}") if size < 1 else size for size in sizes)
        return (
            (float(np.ceil(least)), float(np.floor(most)))
            if self.weights is None
            else (least, most)
        )

    @property
    def is_coupled(self) -> bool:
        """Whether limits tie the rows together in a way that ``outliers`` cannot see."""
        has_columns = self.data.groups is not None and self.data.groups.shape[1] > 1
        caps_overlap = has_columns and self.max_group_share is not None
        return bool(self.min_balance or self.min_size or self.max_size is not None or caps_overlap)

    def without_limits(self) -> "Problem":
        """Return the problem without the limits that couple its rows. Its optimum is no dearer."""
        groups = None if self.data.groups is None else self.data.groups[:, :1]
        data = replace(self.data, groups=groups) if self.max_group_share is not None else self.data
        return replace(self, min_balance=None, min_size=None, max_size=None, data=data)

    @cached_property
    def by_radius(self) -> Indices:
        """The rows in the order of their fair radii, to a few parts in a thousand."""
        radii = np.minimum(self.radii, 1e300)
        bits = (radii / (radii.max() or 1.0)).astype(np.float32).view(np.uint32)
        return np.argsort((bits >> 15).astype(np.uint16), kind="stable")  # a radix sort

    def at(self, centers: Centers) -> Floats:
        """Return centres as points like X's."""
        return (
            self.candidates[centers.astype(np.int64)] if centers.ndim == 1 else as_matrix(centers)
        )

    def nearest(self, centers: Centers) -> tuple[Indices, Floats]:
        """Return each row's nearest centre, the first among equals, and the squared distance."""
        return self.space.nearest_squared(self.X, self.at(centers))

    def squared_table(self, centers: Centers, rows: Indices | None = None) -> Floats:
        """Return the squared distance from each row, or each of some, to each centre."""
        return self.space.squared_table(self.X if rows is None else self.X[rows], self.at(centers))

    def squared_to(self, centers: Centers, rows: Indices, labels: Indices) -> Floats:
        """Return the squared distance from each of some rows to the centre that its label names."""
        return self.space.paired_squared(self.X[rows], self.at(centers)[labels])

    def coordinates(self, centers: Centers) -> Floats:
        """Return centres in the user's coordinates, exactly so for those on a candidate."""
        if centers.ndim == 1:
            return self.given_candidates[centers.astype(np.int64)]
        points = self.space.restore(as_matrix(centers))
        if self.space.curved:
            found = positions_in(self.candidates, as_matrix(centers))
            points[found >= 0] = self.given_candidates[found[found >= 0]]
        return points

    def on_rows(self, rows: Indices) -> "Problem":
        """Return the same problem on a sample, of which the same share may be dropped."""
        total, part = float(self.row_weights.sum()), float(self.row_weights[rows].sum())
        m = self.m * part / total
        least, most = (
            size if size is None or size < 1 or part == total else min(size / total, 1 - 1e-15)
            for size in (self.min_size, self.max_size)
        )
        return replace(
            self,
            X=self.X[rows],
            radii=self.radii[rows],
            m=min(round(m), len(rows) - self.k) if self.weights is None else m,
            min_size=least,
            max_size=most,
            data=self.data.on_rows(rows),
            places=None if self.places is None else self.places[rows],
        )

    def costs(self, squared: Floats) -> Floats:
        """Return what a unit of weight pays at each squared distance. It may be the same array."""
        return costs_of(squared, self.form)

    def cost(self, squared: Floats, kinds: Kinds) -> float:
        """Return what the kept rows pay at these squared distances."""
        return kept_sum(self.costs(squared), self.row_weights, kinds)

    def all_kept(self) -> Kinds:
        """Return outlier kinds that drop no row."""
        return np.zeros(len(self.X), dtype=np.int8)

    def costliest(self, keys: Floats, weight: float | None = None) -> Indices:
        """Return the rows that the budget, or one of another ``weight``, drops by falling key."""
        budget, kinds = self.budget, self.all_kept()
        if weight is not None and weight > self.m:
            budget = replace(self, m=weight).budget
        left = budget.allowances.copy()
        left[-1] = left[-1] if weight is None else weight * LEEWAY
        self._spend(keys, budget, left, kinds)
        return np.flatnonzero(kinds)

    def far_dropped(self, points: Floats, weight: float) -> Kinds:
        """Return outlier kinds that drop the rows farthest from some points, fair or not."""
        kinds = self.all_kept()
        kinds[self.costliest(self.nearest(points)[1], weight)] = OutlierKind.COST
        return kinds

    def outliers(self, squared: Floats) -> tuple[Kinds, float]:
        """Return the outliers at these distances, and the violation: unfair weight that stays.

        They are the rows past their limit, then the farthest of the rest that fit in the budget.
        If those past their limit do not all fit, they go by falling fairness ratio.
        """
        kinds, left = self.all_kept(), self.budget.allowances.copy()
        violation = drop_unfair(squared, self.limits, self.budget, left, kinds)
        if violation:
            ratios = fairness_ratios(self.space.distances(squared), self.radii)
            dropped = self.costliest(np.where(kinds, ratios, 0.0))
            kinds = self.all_kept()
            kinds[dropped] = OutlierKind.FAIRNESS
        else:
            self._spend(squared, self.budget, left, kinds)
        counts_rows = self.weights is None and self.data.groups is None
        return kinds, round(violation) if counts_rows else violation

    def gamma_met(self, centers: Centers) -> float:
        """Return the least γ that these centres meet: the highest ratio that cannot be dropped."""
        distances = self.space.distances(self.nearest(centers)[1])
        ratios = fairness_ratios(distances, self.radii)
        ratios[self.costliest(ratios)] = 0
        return float(ratios.max(where=self.row_weights > 0, initial=0.0))

    def _spend(self, keys: Floats, budget: Budget, left: Floats, kinds: Kinds) -> None:
        if left[-1] > 0:
            some = keys[:: len(keys) // 1000 + 1]
            place = int(len(some) * max(0, 0.99 - 2 * left[-1] / float(self.row_weights.sum())))
            guess = float(np.partition(some, place)[place])
            drop_costliest(keys, budget, left, guess, kinds, np.empty(len(keys) + 1, np.int64))
