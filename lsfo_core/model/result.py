"""The one result type that every method returns."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds, Mask, no_floats, no_indices
from lsfo_core.model.trace import Trace


class OutlierKind(IntEnum):
    """Whether a row was kept, and if not, why."""

    KEPT = 0
    FAIRNESS = 1
    COST = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A clustering of an (n, d) matrix. Per-row arrays cover outliers too."""

    method: str = ""
    centers: Floats  # (k, d), in the user's coordinates; some baselines open fewer than k
    center_indices: Indices  # (k,), -1 for a centre that is not a row
    # (n,), -1 for an outlier. A row's centre need not be its nearest, so read the labels and the
    # distances from here, and never work them out from the centres.
    labels: Indices
    outlier_kind: Kinds  # (n,)
    distances: Floats  # (n,), to the row's own centre; for an outlier, to the nearest
    fair_radii: Floats  # (n,)
    fairness_ratios: Floats  # (n,), never NaN, possibly infinite
    cost: float
    max_fairness_ratio: float
    anchor_indices: Indices = field(default_factory=no_indices)
    anchor_radii: Floats = field(default_factory=no_floats)
    trace: Trace = ()  # empty for the baselines
    locally_optimal: bool = False
    limit_reached: bool = False  # LSFO would have dropped more than `max_outliers`
    feasible: bool | None = None  # strict solver: both constraints were checked and hold
    rank_error: float = 0.0  # of estimated radii, as a share of all rows; 0 if none are estimated
    rho_checked: bool = False  # radii are estimated, yet ρ and `feasible` hold for the true ones
    fitted_rows: int | None = None  # set where a slow method fitted on a sample of this size
    notices: tuple[str, ...] = ()
    seconds: float = 0.0
    weights: Floats | None = None  # (n,), unless all are 1
    site_indices: Indices | None = None  # (k,) if there are sites; -1 for a centre that is none
    n_fixed: int = 0  # the solver's first centres, which were not its to choose
    slots: Indices | None = None  # if clusters were renumbered: each one's index in the solver
    held_rows: Indices | None = None  # free centres: rows whose limits keep one from its best place
    lower_bound: float | None = None  # with a proof: no solution costs less
    optimal: bool = False  # proven, within a relative 1e-4
    balance: float | None = None  # measured whenever there are groups; see ``model.balance``
    broken: tuple[str, ...] = ()  # under a balance or sizes: the options that do not hold

    @property
    def kept(self) -> Mask:
        """Which rows are not outliers."""
        return self.outlier_kind == OutlierKind.KEPT

    @property
    def rho_estimated(self) -> bool:
        """Whether ρ and ``feasible`` refer to estimated radii, as in runs that were saved so."""
        return self.rank_error > 0 and not self.rho_checked

    @property
    def is_fixed(self) -> Mask:
        """Which centres were fixed."""
        return (np.arange(len(self.centers)) if self.slots is None else self.slots) < self.n_fixed

    @property
    def n_outliers(self) -> int:
        """How many rows were dropped."""
        return int(np.count_nonzero(self.outlier_kind))

    @property
    def dropped_weight(self) -> float:
        """The weight of the dropped rows; without weights, their number."""
        return self.n_outliers if self.weights is None else float(self.weights[~self.kept].sum())

    @property
    def share_within_radius(self) -> float:
        """The share of the kept weight that has a centre within its own fair radius."""
        weights = None if self.weights is None else self.weights[self.kept]
        return float(np.average(self.fairness_ratios[self.kept] <= 1, weights=weights))

    def count(self, kind: OutlierKind) -> int:
        """Return how many rows are of one kind."""
        return int(np.count_nonzero(self.outlier_kind == kind))


def fairness_ratios(distances: Floats, radii: Floats) -> Floats:
    """Divide distances by fair radii, with 0/0 = 0 and d/0 = ∞."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(distances, radii, out=np.zeros(len(distances)), where=distances > 0)
