"""The scikit-learn face of the solvers: validate, solve, set attributes."""

import inspect
import warnings
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.compute.pool import threads
from lsfo_core.geometry.distances import nearest, squared_table
from lsfo_core.geometry.space import costs_of, space_for
from lsfo_core.model.build import RandomState, build_problem, settings_from
from lsfo_core.model.data_checks import check_matrix, check_per_row, check_places
from lsfo_core.model.far_points import far_points
from lsfo_core.model.options import DEFAULTS, FIT_KEYWORDS, parameters_of
from lsfo_core.model.problem_data import problem_data
from lsfo_core.model.result import Result
from lsfo_core.solvers.solve import solve


class _FairClusterer(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator
):
    """What the two estimators share."""

    _method: ClassVar[str]
    n_jobs: int | None
    metric: str
    objective: str = DEFAULTS["objective"]  # ``score`` reads it, and LSFO has no such parameter

    def __init_subclass__(cls, **others: Any) -> None:
        """Keep each option's default on the class, where it stands in if an old pickle has none."""
        super().__init_subclass__(**others)
        for name, parameter in inspect.signature(cls.__init__).parameters.items():
            if name in parameters_of(cls._method) and parameter.default is not parameter.empty:
                setattr(cls, name, parameter.default)

    def predict(self, X: ArrayLike) -> Indices:
        """Return the nearest centre of each row, shape (n,). New rows are never outliers."""
        with threads(self.n_jobs):
            return nearest(*self._embedded(X))[0]

    def transform(self, X: ArrayLike) -> Floats:
        """Return the distance from each row to each centre, shape (n, k); for places, in km."""
        with threads(self.n_jobs):
            return space_for(self.metric).distances(squared_table(*self._embedded(X)))

    def score(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return minus the cost of serving every row of X from its nearest centre.

        No row is dropped, or a search over ``n_outliers`` would always choose the largest.
        """
        with threads(self.n_jobs):
            squared = nearest(*self._embedded(X))[1]
        costs = costs_of(squared, space_for(self.metric).form(self.objective))
        if sample_weight is None:
            return -float(costs.sum())
        given = np.full(len(costs), sample_weight) if np.isscalar(sample_weight) else sample_weight
        return -float(costs @ check_per_row(given, len(costs), "weight", "Weights (sample_weight)"))

    def fit_predict(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None, **others: Any
    ) -> Indices:
        """Fit, and return ``labels_``, in which outliers are -1."""
        return self.fit(X, y, sample_weight=sample_weight, **others).labels_

    def fit_transform(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None, **others: Any
    ) -> Floats:
        """Fit, and return ``transform(X)``."""
        return self.fit(X, y, sample_weight=sample_weight, **others).transform(X)

    @property
    def _n_features_out(self) -> int:
        return len(self.cluster_centers_)  # not stored, so that an old pickle has it too

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _embedded(self, X: ArrayLike) -> tuple[Floats, Floats]:
        """Return new rows and the centres, both as the solvers see them."""
        check_is_fitted(self)
        rows, space = self._validated(X, reset=False), space_for(self.metric)
        if space.curved:
            check_places(rows, "the data")
        return space.embed(rows), space.embed(self.cluster_centers_)

    def _validated(self, X: ArrayLike, *, reset: bool) -> Floats:
        options = {"dtype": np.float64, "order": "C", "ensure_all_finite": False}
        return check_matrix(validate_data(self, X, reset=reset, accept_sparse=True, **options))

    def _fit(self, X: ArrayLike, radii: ArrayLike | None, **inputs: ArrayLike | None) -> Result:
        parameters = {name: getattr(self, name) for name in parameters_of(self._method)}
        data = problem_data(X, parameters | inputs)
        settings = settings_from(parameters, method=self._method)
        with threads(self.n_jobs):
            problem = build_problem(self._validated(X, reset=True), settings, radii, data=data)
            for sentence in far_points(problem):
                warnings.warn(sentence, stacklevel=3)
            result = solve(problem, settings)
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
    n_outliers : m, as a count or as a fraction below 1. With weights, a weight or a share of it.
    gamma : γ, the radius of an anchor's zone in units of its fair radius.
    epsilon : ε. A move must lower the cost by more than the fraction ε/k.
    max_outliers : the most rows to drop in all; by default 3m.
    swap_search : "exhaustive" tries every swap in stage 3, and "sampled" a few hundred candidates.
        "auto" is exhaustive up to 10,000 rows.
    metric : "great-circle" takes X as (latitude, longitude) in degrees, and measures in km.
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

    _method = "lsfo"

    def __init__(
        self,
        n_clusters: int = 10,
        *,
        n_outliers: float = 0.01,
        gamma: float = 3.0,
        epsilon: float = 1e-4,
        max_outliers: int | None = None,
        swap_search: str = "auto",
        metric: str = "euclidean",
        n_init: int = 1,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_outliers = n_outliers
        self.gamma = gamma
        self.metric = metric
        self.epsilon = epsilon
        self.max_outliers = max_outliers
        self.swap_search = swap_search
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(
        self,
        X: ArrayLike,
        y: object = None,
        sample_weight: ArrayLike | None = None,
        *,
        fair_radii: ArrayLike | None = None,
        **others: ArrayLike | None,
    ) -> Self:
        """Cluster X, shape (n, d). A row stands for ``sample_weight`` people, shape (n,).

        ``fair_radii``, shape (n,), reuses radii or sets your own.
        """
        if asked := [name for name, value in others.items() if value is not None]:
            if asked[0] not in FIT_KEYWORDS:
                raise TypeError(f"LSFO.fit() got an unexpected keyword argument {asked[0]!r}")
            raise InputError(
                f"LSFO is the paper's method and takes no {asked[0]}; StrictLSFO does."
            )
        result = self._fit(X, fair_radii, sample_weight=sample_weight)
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
    gamma : γ, the highest fairness ratio allowed for a kept row; ``inf`` sets no limit.
    init : k row positions or points to start from, besides the solver's own starts. If those
        centres meet γ, so does the result.
    centers : "rows", or "free" to let centres stand anywhere.
    objective : "squared" sums squared distances, and "distance" the distances themselves.
    max_group_share : the most that each of ``fit``'s groups may lose, as a share of its weight.
    min_balance : the least balance by ``fit``'s groups, from 0 to 1. At 0.8, a group's share of
        each cluster is at least 0.8 and at most 1 / 0.8 times its share of all rows.
    min_size, max_size : limits on each cluster's kept rows or weight; below 1, as shares of all.
        Under these three a row may belong to a centre that is not its nearest.
    prove : also prove how far from the optimum the result can be, and take a better one if found.
    time_limit : seconds, for the proof only.
    n_clusters, n_outliers, metric, n_init, random_state, n_jobs : as for ``LSFO``.

    Attributes
    ----------
    feasible_ : whether every limit holds.
    balance_ : the balance that was reached, if ``groups`` were given; else None.
    center_indices_, site_indices_ : (k,), each centre's position among the rows and the sites; -1
        where it is none of them.
    lower_bound_, optimal_ : with ``prove``, a cost that no solution goes below, and whether the
        result is within a relative 1e-4 of it. Otherwise None and False.

    The rest are those of ``LSFO``, less the zones, ``locally_optimal_`` and ``limit_reached_``.
    """

    _method = "strict"

    def __init__(
        self,
        n_clusters: int = 10,
        *,
        n_outliers: float = 0.01,
        gamma: float = 2.0,
        centers: str = "rows",
        metric: str = "euclidean",
        objective: str = "squared",
        max_group_share: float | None = None,
        min_balance: float | None = None,
        min_size: float | None = None,
        max_size: float | None = None,
        prove: bool = False,
        time_limit: float = 60.0,
        init: Any = None,
        n_init: int = 1,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_outliers = n_outliers
        self.gamma = gamma
        self.centers = centers
        self.metric = metric
        self.objective = objective
        self.max_group_share = max_group_share
        self.min_balance = min_balance
        self.min_size = min_size
        self.max_size = max_size
        self.prove = prove
        self.time_limit = time_limit
        self.init = init
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(
        self,
        X: ArrayLike,
        y: object = None,
        sample_weight: ArrayLike | None = None,
        *,
        fair_radii: ArrayLike | None = None,
        sites: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
        protected: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Cluster X, shape (n, d). ``sample_weight`` and ``fair_radii`` are as for ``LSFO``.

        Centres are chosen among ``sites``, shape (s, d). The centres ``fixed``, shape (f, d), stay,
        count toward k, and come first. Rows where ``protected`` is true are never dropped.
        ``groups`` labels each row, in one column or several, for ``min_balance`` and
        ``max_group_share``.
        """
        result = self._fit(
            X,
            fair_radii,
            sample_weight=sample_weight,
            sites=sites,
            fixed=fixed,
            protected=protected,
            groups=groups,
        )
        no_sites = np.full(len(result.centers), -1)
        self.site_indices_ = no_sites if result.site_indices is None else result.site_indices
        self.lower_bound_, self.optimal_ = result.lower_bound, result.optimal
        self.feasible_, self.balance_ = bool(result.feasible), result.balance
        if not self.feasible_:
            warnings.warn(result.notices[0], ConvergenceWarning, stacklevel=2)
        return self
