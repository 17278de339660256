"""The public functions: validate, pose a problem, and answer in plain types.

Each spells out its keywords for its callers, and hands them on as ``locals()``, in which the table
of options finds its own.
"""

import math
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils import Bunch

from lsfo_core.base.arrays import Floats, no_indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.base.scalars import plain
from lsfo_core.compute.pool import threads
from lsfo_core.model.build import RandomState, build_problem, radii_of, settings_from
from lsfo_core.model.data_checks import check_matrix
from lsfo_core.model.problem_data import problem_data
from lsfo_core.model.setting_checks import check_clusters
from lsfo_core.proof.lower_bound import prove_bound
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.curve import curve_table, walk_curve
from lsfo_core.studies.why_not import TIME_LIMIT, explain_miss


def fair_radii(
    X: ArrayLike,
    n_clusters: int = 10,
    *,
    sample_weight: ArrayLike | None = None,
    metric: str = "euclidean",
    sites: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    exact: bool | None = None,
    n_jobs: int | None = None,
) -> Floats:
    """Return each row's distance to its ⌈n/k⌉-th nearest row, itself counting as the first.

    With ``sample_weight`` it is the least distance that holds 1/k of all weight. With ``sites`` it
    is at least the distance to the nearest site or ``fixed`` centre.

    By default the radii are exact up to 100,000 distinct rows. Above that they are estimated from
    a sample, with a warning that states the error. ``exact=True`` or ``False`` decides instead.
    """
    matrix, n_clusters, exact = check_matrix(X), plain(n_clusters), plain(exact)
    check_clusters(n_clusters, len(matrix))
    data = problem_data(X, locals())
    with threads(n_jobs):
        radii = radii_of(matrix, n_clusters, data, exact=exact)
    if radii.rank_error and exact is None:
        warnings.warn(
            f"Fair radii are estimated from a sample, with a rank error of {radii.rank_error:.2%} "
            "of the rows. Pass exact=True for exact radii, or exact=False to accept this.",
            stacklevel=2,
        )
    return radii.values


def tradeoff_curve(
    X: ArrayLike,
    n_clusters: int = 10,
    *,
    n_outliers: float = 0.01,
    n_points: int = 10,
    gammas: Iterable[float] | None = None,
    balances: Iterable[float] | str | None = None,
    metric: str = "euclidean",
    objective: str = "squared",
    centers: str = "rows",
    max_group_share: float | None = None,
    min_balance: float | None = None,
    min_size: float | None = None,
    max_size: float | None = None,
    sample_weight: ArrayLike | None = None,
    fair_radii: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    protected: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Return the least cost found at each γ with at most ``n_outliers`` rows dropped.

    One row per γ, loosest first. By default these are no limit (``inf``) and up to
    ``n_points - 1`` values down to the tightest γ that the search can meet; ``gammas`` sets them
    instead. Among feasible rows, cost never falls as γ tightens.

    ``balances`` makes a map, with a row for each of these values of ``min_balance`` and each γ.
    It needs ``groups``; 0 is no limit, and ``"auto"`` chooses up to six. By default γ then takes
    up to five values. A row for which nothing was found under a balance or sizes has no ``cost``.

    The columns are ``gamma``, ``feasible``, ``cost``, ``max_fairness_ratio``,
    ``share_within_radius``, ``outliers``, ``fairness_outliers``, ``cost_outliers``, ``seconds`` and
    ``center_indices``. Where centres need not be rows, ``centers`` holds their coordinates, and
    with sites there is ``site_indices``. With ``groups`` there are ``min_balance`` and the
    ``balance`` reached. The other keywords are those of ``StrictLSFO``.
    """
    settings, data = settings_from(locals()), problem_data(X, locals())
    with threads(n_jobs):
        problem = build_problem(X, settings, fair_radii, data=data)
        ladder = None if gammas is None else map(plain, gammas)
        *_, points = walk_curve(
            problem, settings, n_points=plain(n_points), gammas=ladder, balances=balances
        )
    table, results = curve_table(points), [point.result for point in points]
    if problem.free or problem.candidates is not problem.X:
        table["centers"] = [result.centers.tolist() for result in results]
    if sites is not None:
        table["site_indices"] = [np.asarray(result.site_indices).tolist() for result in results]
    return table


def cost_lower_bound(
    X: ArrayLike,
    *,
    n_clusters: int = 10,
    n_outliers: float = 0.01,
    gamma: float,
    metric: str = "euclidean",
    objective: str = "squared",
    centers: str = "rows",
    max_group_share: float | None = None,
    min_balance: float | None = None,
    min_size: float | None = None,
    max_size: float | None = None,
    sample_weight: ArrayLike | None = None,
    fair_radii: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    protected: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    time_limit: float = 60.0,
    n_jobs: int | None = None,
    progress: Progress = silent,
) -> float:
    """Return a cost that no clustering meeting ``StrictLSFO``'s constraints can go below.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
    n_clusters : int
        At most this many rows are centres.
    n_outliers : int or float
        At most this many rows are dropped: a count, or a fraction below 1.
    gamma : float
        Every kept row lies within ``gamma`` fair radii of a centre. ``inf`` lifts this.
    fair_radii : array-like of shape (n_samples,), optional
        The radii that the constraint is about. By default they are computed. Where there are too
        many rows for exact radii, the bound holds for the estimated ones, and a warning says so.
    metric, objective, max_group_share, sample_weight, sites, fixed, protected, groups
        As for ``StrictLSFO``. There is no bound for ``centers="free"``.
    min_balance, min_size, max_size
        Likewise. They only raise the least cost, so the bound holds under them but may be far off.
    time_limit : float
        Seconds for the search, after the radii. The bound is valid whenever it stops, and is 0
        until one pass over all pairs of rows has finished.
    n_jobs : int, optional
        Threads; all cores by default. Unless time runs out, the answer does not depend on it.
    progress : callable, optional
        Called often with a message and the share done. If it raises, the work is abandoned.

    Returns
    -------
    float
        ``inf`` only if it is proven that no such clustering exists.
    """
    points = check_matrix(X)
    settings, data = settings_from(locals(), prove=True), problem_data(X, locals())
    if gamma == math.inf and fair_radii is None:
        fair_radii = np.ones(len(points))
    with threads(n_jobs):
        problem = build_problem(points, settings, fair_radii, progress, data=data, distinct=False)
        if problem.rank_error:
            warnings.warn(
                "There are too many rows for exact fair radii, so the bound holds for estimated "
                f"ones, whose rank may be off by {problem.rank_error:.2%} of the rows.",
                stacklevel=2,
            )
        return prove_bound(problem, time_limit=settings.time_limit, progress=progress)


def why_not(
    X: ArrayLike,
    n_clusters: int = 10,
    *,
    n_outliers: float = 0.01,
    gamma: float,
    metric: str = "euclidean",
    objective: str = "squared",
    centers: str = "rows",
    max_group_share: float | None = None,
    min_balance: float | None = None,
    min_size: float | None = None,
    max_size: float | None = None,
    sample_weight: ArrayLike | None = None,
    fair_radii: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    protected: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    time_limit: float = TIME_LIMIT,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
) -> Bunch:
    """Say whether ``StrictLSFO``'s limits can be met, and if not, why not and what would work.

    ``time_limit`` is for the proof and the search for another k; a few fits come on top. The other
    keywords are those of ``StrictLSFO`` and its ``fit``.

    Returns
    -------
    Bunch
        ``feasible`` : whether a solution was found.
        ``proven`` : whether it is proven that none exists.
        ``least_outliers`` : no smaller number or weight of outliers allows a solution; ``inf`` if
        none does.
        ``rows`` : the positions of the rows that stand in the way, worst first.
        ``remedies`` : dicts for ``StrictLSFO.set_params``, each of which was fitted and met the
        limits: the nearest ``gamma``, ``n_outliers`` and ``n_clusters`` found, the highest
        ``min_balance`` and the narrowest sizes, with ``init`` where the search needs it.
        ``conflict`` : the limits that were not met together, among ``"gamma"``,
        ``"min_balance"``, ``"sizes"`` and ``"max_group_share"``.
    """
    settings, data = settings_from(locals(), method="strict"), problem_data(X, locals())
    with threads(n_jobs):
        problem = build_problem(X, settings, fair_radii, data=data)
        if (result := solve(problem, settings)).feasible:
            return Bunch(
                feasible=True,
                proven=False,
                least_outliers=0.0,
                rows=no_indices(),
                remedies=[],
                conflict=(),
            )
        why = explain_miss(problem, settings, result, settings.time_limit)
    remedies = [
        remedy.changes
        | ({"init": np.array(remedy.settings.init_points)} if remedy.needs_start else {})
        for remedy in why.remedies
    ]
    return Bunch(
        feasible=any(remedy.name == "init" for remedy in why.remedies),
        proven=why.proven,
        least_outliers=why.least,
        rows=why.rows,
        remedies=remedies,
        conflict=why.conflict,
    )
