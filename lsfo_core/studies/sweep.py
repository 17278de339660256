"""One setting moved through several values: runs with several seeds at each, or whole curves."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.table_problem import budget_of, staying, table_problem
from lsfo_core.geometry.radii import Radii
from lsfo_core.model.build import check_candidates, rebuild_problem
from lsfo_core.model.limit_checks import check_limits
from lsfo_core.model.problem import Problem
from lsfo_core.model.setting_checks import MAX_CLUSTERS
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve, warm_up
from lsfo_core.studies.curve import Balances, CurvePoint, walk_curve
from lsfo_core.studies.measures import WIDER_MEASURES, wider_measures

PARAMETERS = ("n_clusters", "n_outliers", "gamma", "epsilon")
MEASURES = ("cost", "max_fairness_ratio", "outliers", "seconds")
MAX_RUNS = 1000


def sweep(
    problem: Problem,
    settings: Settings,
    parameter: str,
    values: Sequence[float],
    *,
    n_seeds: int = 3,
    progress: Progress = silent,
    arrived: Callable[[pd.DataFrame], None] | None = None,
) -> pd.DataFrame:
    """Return one line for each value and seed, with the settings, ``feasible`` and ``MEASURES``.

    Seeds count up from ``settings.seed``. Radii are computed once for each k, and are not part of
    ``seconds``. In this process the runs take turns, each on all threads, so that times compare.
    ``arrived`` is given the lines so far after each run.
    """
    items = []
    for run in _runs(problem, settings, parameter, values, n_seeds):
        problem = rebuild_problem(problem, run, progress)
        items.append((problem, run))
    lines = []
    for line in run_batch(_measure, items, progress=progress, label="Runs", n_jobs=1):
        lines.append(line)
        if arrived:
            arrived(_table(lines))
    return _table(lines)


def curves_for(
    problem: Problem,
    settings: Settings,
    outliers: Sequence[float],
    *,
    n_points: int = 10,
    gammas: Sequence[float] | None = None,
    balances: Balances = None,
    progress: Progress = silent,
) -> dict[float, list[CurvePoint]]:
    """Return the curve or map for each m, by its count of rows or its weight, least first."""
    counts = outlier_counts(
        problem.X, settings, outliers, problem.data.total_weight, problem.weights
    )
    walk = partial(_walk, settings, n_points=n_points, gammas=gammas, balances=balances)
    runs = [replace(problem, m=m) for m in counts]
    for run in runs if problem.is_coupled else ():
        check_limits(run)
    return dict(zip(counts, run_batch(walk, runs, progress=progress, label="Curves"), strict=True))


def outlier_counts(
    X: Floats,
    settings: Settings,
    outliers: Sequence[float],
    total_weight: float | None = None,
    weights: Floats | None = None,
) -> list[float]:
    """Check values of m, each an amount or a share, and return the different amounts, rising."""
    runs = [replace(settings, n_outliers=m) for m in outliers]
    for run in runs:
        run.check(len(X), total_weight, weights)
    return sorted({run.outlier_count(len(X), total_weight, weights) for run in runs})


def spread_over_seeds(runs: pd.DataFrame, parameter: str) -> pd.DataFrame:
    """Return, for each value, the least, median and greatest of each measure over the seeds.

    ``missed`` counts the strict runs that missed a limit. Columns are named as ``cost_median``.
    """
    by_value = runs.groupby(parameter)
    summary = by_value[[name for name in (*MEASURES, *WIDER_MEASURES) if name in runs]].agg(
        ["min", "median", "max"]
    )
    summary.columns = ["_".join(parts) for parts in summary.columns]
    summary["runs"] = by_value.size()
    summary["missed"] = by_value["feasible"].agg(lambda met: (~met).sum()).astype(int)
    return summary.reset_index()


def default_values(parameter: str, settings: Settings, prepared: Prepared) -> list[float]:
    """Return a handful of values worth trying, the present one among them if it is finite."""
    if parameter == "n_clusters":
        least, most = _possible_k(settings, prepared)
        tried = (round(settings.n_clusters * f) for f in (0.3, 0.5, 0.75, 1, 1.5, 2))
        ks = sorted({min(max(k, least), most) for k in tried})
        return _allowed(parameter, ks, settings, prepared)
    if parameter == "n_outliers":
        return multiples_of_m(settings, prepared, (0, 0.25, 0.5, 1, 2, 4))
    if parameter == "gamma":
        below = (0.9, 0.95) if settings.centers == "free" else ()
        return sorted({*below, 1.0, 1.1, 1.2, 1.3, 1.5, 2.0, settings.gamma} - {np.inf})
    return sorted({1e-5, 1e-4, 1e-3, 1e-2, 1e-1, settings.epsilon})


def multiples_of_m(settings: Settings, prepared: Prepared, factors: Sequence[float]) -> list[float]:
    """Return multiples of m, or of 1% if that is 0: counts of rows, or shares of the weight."""
    m, n_rows, total = budget_of(prepared, settings), len(prepared.X), prepared.total_weight
    values: set[float]
    if total is None:
        usual = m or max(1, n_rows // 100)
        values = {min(round(usual * f), n_rows - settings.n_clusters) for f in factors}
    else:
        share = float(f"{m / total:.2g}") or 0.01
        values = {float(f"{share * f:.4g}") for f in factors if share * f < 0.99}
    return _allowed("n_outliers", sorted(values), settings, prepared)


def _allowed(
    parameter: str, values: Sequence[float], settings: Settings, prepared: Prepared
) -> list[float]:
    """Leave out the values that a balance or sizes rule out, unless that is all of them."""
    if not (settings.min_balance or settings.min_size or settings.max_size):
        return list(values)
    allowed, any_radii = [], Radii(np.ones(len(prepared.X)))
    for value in values:
        change: dict[str, Any] = {parameter: value, "init": None, "init_points": None}
        with suppress(InputError):
            table_problem(prepared, replace(settings, **change), any_radii)
            allowed.append(value)
    return allowed or list(values)


def _possible_k(settings: Settings, prepared: Prepared) -> tuple[int, int]:
    stay = staying(prepared, settings.steering)
    if prepared.sites is not None:
        spots = prepared.sites if stay is None else np.vstack([stay, prepared.sites])
        most = len(np.unique(spots, axis=0))
    elif prepared.total_weight is None:
        most = len(prepared.X) - int(budget_of(prepared, settings))
    else:
        most = int(np.count_nonzero(np.asarray(prepared.weights)))
    return 1 if stay is None else len(stay), min(most, MAX_CLUSTERS)


def _runs(
    problem: Problem, settings: Settings, parameter: str, values: Sequence[float], n_seeds: int
) -> list[Settings]:
    """Return the settings of every run, all checked before any starts."""
    if parameter not in PARAMETERS:
        raise InputError(f"A sweep moves one of {', '.join(PARAMETERS)}; got {parameter!r}.")
    if parameter == "epsilon" and settings.method != "lsfo":
        raise InputError("Only LSFO has a least gain, ε, so there is nothing to sweep.")
    if not (n_seeds >= 1 and 1 <= len(values) * n_seeds <= MAX_RUNS):
        raise InputError(
            f"A sweep takes from 1 to {MAX_RUNS:,} runs; got {len(values)} values with "
            f"{n_seeds} seeds each."
        )
    moved = []
    for value in values:
        change: dict[str, Any] = {parameter: value, "init": None, "init_points": None}
        run = replace(settings, **change)
        run.check(len(problem.X), problem.data.total_weight, problem.weights)
        check_candidates(problem, run.n_clusters)
        if problem.weights is None:
            run = replace(run, n_outliers=run.outlier_count(len(problem.X)))
        moved.append(run)
    seeds = range(settings.seed, settings.seed + n_seeds)
    return [replace(run, seed=seed) for run in dict.fromkeys(moved) for seed in seeds]


def _walk(settings: Settings, problem: Problem, **axes: Any) -> list[CurvePoint]:
    *_, points = walk_curve(problem, settings, progress=relay, **axes)
    return points


def _measure(item: tuple[Problem, Settings]) -> dict[str, object]:
    problem, settings = item
    _load_kernels_once(strict=settings.method == "strict")
    result = solve(problem, settings, progress=relay)
    return {
        "method": settings.method,
        **{name: getattr(settings, name) for name in (*PARAMETERS, "seed")},
        "n_outliers": problem.m,
        "feasible": result.feasible,
        "cost": result.cost,
        "max_fairness_ratio": result.max_fairness_ratio,
        "outliers": result.n_outliers,
        "seconds": result.seconds,
        **wider_measures(result, problem.space.curved),
        **({} if result.balance is None else {"balance": result.balance}),
    }


def _table(lines: list[dict[str, object]]) -> pd.DataFrame:
    return pd.DataFrame(lines).astype({"feasible": "boolean"})


@cache
def _load_kernels_once(*, strict: bool) -> None:
    """Keep the loading of kernels out of the first run's time, on every worker too."""
    warm_up(relay, strict=strict)
