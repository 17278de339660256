"""The scikit-learn face of the solvers: validate, solve, set attributes."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted, validate_data

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.pool import threads
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.pose import RandomState, check_matrix, pose, seed_from
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve


class _FairClusterer(ClusterMixin, BaseEstimator):
    """What the two estimators share."""

    n_clusters: int
    n_outliers: float
    gamma: float
    n_init: int
    random_state: RandomState
    n_jobs: int | None

    def predict(self, X: ArrayLike) -> Indices:
        """Return the nearest centre of each row, shape (n,). New rows are never outliers."""
        check_is_fitted(self)
        with threads(self.n_jobs):
            return nearest(self._validated(X, reset=False), self.cluster_centers_)[0]

    def _validated(self, X: ArrayLike, *, reset: bool) -> Floats:
        options = {"dtype": np.float64, "order": "C", "ensure_all_finite": False}
        return check_matrix(validate_data(self, X, reset=reset, **options))

    def _fit(self, X: ArrayLike, radii: ArrayLike | None, **own_settings: Any) -> Result:
        settings = Settings(
            n_clusters=self.n_clusters,
            n_outliers=self.n_outliers,
            gamma=self.gamma,
            n_init=self.n_init,
            seed=seed_from(self.random_state),
            **own_settings,
        )
        with threads(self.n_jobs):
            result = solve(pose(self._validated(X, reset=True), settings, radii), settings)
        self.center_indices_ = result.center_indices
        self.cluster_centers_ = result.centers
        self.labels_ = result.labels
        self.outlier_kind_ = result.outlier_kind
        self.inertia_ = result.cost
        self.max_fairness_ratio_ = result.max_fairness_ratio
        self.fair_radii_ = result.fair_radii
        self.fairness_ratios_ = result.fairness_ratios
        self.rank_error_ = result.rank_error
        self.notices_ = result.notices
        self.trace_ = result.trace
        return result


class LSFO(_FairClusterer):
    """Local search for individually fair k-means with outliers (Maity, Das and Dasgupta, 2025).

    It may drop more than m rows, and γ is not a cap on the fairness ratio: without set cover every
    kept row ends within 2γ times its fair radius. For hard limits on both, use ``StrictLSFO``.
    The input is not scaled.

    Parameters
    ----------
    n_clusters : k, the number of centres, which are rows of the data.
    n_outliers : m, as a count or as a fraction below 1.
    gamma : γ, the radius of an anchor's zone in units of its fair radius.
    epsilon : ε. A move must lower the cost by more than the fraction ε/k.
    max_outliers : the most rows to drop in all; by default 3m.
    swap_search : "exhaustive" tries every swap in stage 3, and "sampled" a few hundred candidates.
        "auto" is exhaustive up to 10,000 rows.
    n_init : the number of runs, of which the cheapest is kept.
    random_state : a seed fixes the result on any number of threads.
    n_jobs : the number of threads; None means all cores.

    Attributes
    ----------
    center_indices_, cluster_centers_ : the centres as row positions (k,) and as points (k, d).
    labels_ : (n,), the cluster of each row, or -1 for an outlier.
    outlier_kind_ : (n,), 0 kept, 1 fairness outlier, 2 cost outlier.
    inertia_ : the sum of squared distances from kept rows to their centres.
    fair_radii_, fairness_ratios_ : (n,), each row's radius, and its distance divided by it.
    max_fairness_ratio_ : ρ, the highest ratio among kept rows.
    anchor_indices_, anchor_radii_ : the zones, each of which holds a centre.
    locally_optimal_ : whether an exhaustive search ended with no move left to gain ε/k.
    limit_reached_ : whether ``max_outliers`` stopped the discarding.
    rank_error_ : 0 unless radii were estimated; then their error as a share of the rows.
    notices_ : sentences on anything that qualifies the result.
    trace_ : the steps of the run.
    """

    def __init__(
        self,
        n_clusters: int = 10,
        *,
        n_outliers: float = 0.01,
        gamma: float = 3.0,
        epsilon: float = 1e-4,
        max_outliers: int | None = None,
        swap_search: str = "auto",
        n_init: int = 1,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_outliers = n_outliers
        self.gamma = gamma
        self.epsilon = epsilon
        self.max_outliers = max_outliers
        self.swap_search = swap_search
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: object = None, *, fair_radii: ArrayLike | None = None) -> Self:
        """Cluster X, shape (n, d). ``fair_radii``, shape (n,), reuses radii or sets your own."""
        result = self._fit(
            X,
            fair_radii,
            epsilon=self.epsilon,
            max_outliers=self.max_outliers,
            swap_search=self.swap_search,
        )
        self.anchor_indices_ = result.anchor_indices
        self.anchor_radii_ = result.anchor_radii
        self.locally_optimal_ = result.locally_optimal
        self.limit_reached_ = result.limit_reached
        return self


class StrictLSFO(_FairClusterer):
    """At most m outliers, and every kept row within γ times its fair radius of a centre.

    The search is a heuristic, but both constraints are checked in float64. If no solution is found
    it warns, sets ``feasible_`` to False and keeps the fairest one seen, whose
    ``max_fairness_ratio_`` is the least γ that was met. The input is not scaled.

    Parameters
    ----------
    gamma : γ, the highest fairness ratio allowed for a kept row.
    init : k row positions to start from, besides the solver's own starts. If those centres meet γ,
        so does the result.
    n_clusters, n_outliers, n_init, random_state, n_jobs : as for ``LSFO``.

    Attributes
    ----------
    feasible_ : whether both constraints hold.

    The rest are those of ``LSFO``, less the zones, ``locally_optimal_`` and ``limit_reached_``.
    """

    def __init__(
        self,
        n_clusters: int = 10,
        *,
        n_outliers: float = 0.01,
        gamma: float = 2.0,
        init: Any = None,
        n_init: int = 1,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_outliers = n_outliers
        self.gamma = gamma
        self.init = init
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: object = None, *, fair_radii: ArrayLike | None = None) -> Self:
        """Cluster X, shape (n, d). ``fair_radii``, shape (n,), reuses radii or sets your own."""
        result = self._fit(X, fair_radii, method="strict", init=self.init)
        self.feasible_ = bool(result.feasible)
        if not self.feasible_:
            warnings.warn(result.notices[0], ConvergenceWarning, stacklevel=2)
        return self
