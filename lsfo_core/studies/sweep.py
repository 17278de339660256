"""One setting moved through several values: runs with several seeds at each, or whole curves."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.model.pose import check_spots, repose
from lsfo_core.model.problem import Problem
from lsfo_core.model.settings import MAX_CLUSTERS, Settings
from lsfo_core.solvers.solve import solve, warm_up
from lsfo_core.studies.curve import CurvePoint, walk_curve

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
) -> pd.DataFrame:
    """Return one line for each value and seed, with the settings, ``feasible`` and ``MEASURES``.

    Seeds count up from ``settings.seed``. Radii are computed once for each k, and are not part of
    ``seconds``. In this process the runs take turns, each on all threads, so that times compare.
    """
    items = []
    for run in _runs(problem, settings, parameter, values, n_seeds):
        problem = repose(problem, run, progress)
        items.append((problem, run))
    lines = run_batch(_measure, items, progress=progress, label="Runs", n_jobs=1)
    return pd.DataFrame(lines).astype({"feasible": "boolean"})


def curves_for(
    problem: Problem,
    settings: Settings,
    outliers: Sequence[float],
    *,
    n_points: int = 10,
    gammas: Sequence[float] | None = None,
    progress: Progress = silent,
) -> dict[int, list[CurvePoint]]:
    """Return the trade-off curve for each value of m, by its count of rows, least first."""
    counts = outlier_counts(problem.X, settings, outliers)
    walk = partial(_walk, settings, n_points, gammas)
    runs = [replace(problem, m=m) for m in counts]
    return dict(zip(counts, run_batch(walk, runs, progress=progress, label="Curves"), strict=True))


def outlier_counts(X: Floats, settings: Settings, outliers: Sequence[float]) -> list[int]:
    """Check values of m, each a count or a share, and return the different counts, rising."""
    runs = [replace(settings, n_outliers=m) for m in outliers]
    for run in runs:
        run.check(len(X))
    return sorted({run.outlier_count(len(X)) for run in runs})


def spread_over_seeds(runs: pd.DataFrame, parameter: str) -> pd.DataFrame:
    """Return, for each value, the least, median and greatest of each measure over the seeds.

    ``missed`` counts the strict runs that did not meet γ. Columns are named as ``cost_median``.
    """
    by_value = runs.groupby(parameter)
    summary = by_value[list(MEASURES)].agg(["min", "median", "max"])
    summary.columns = ["_".join(parts) for parts in summary.columns]
    summary["runs"] = by_value.size()
    summary["missed"] = by_value["feasible"].agg(lambda met: (~met).sum()).astype(int)
    return summary.reset_index()


def default_values(parameter: str, settings: Settings, n_rows: int) -> list[float]:
    """Return a handful of values worth trying, the present one among them."""
    k, m = settings.n_clusters, settings.outlier_count(n_rows)
    if parameter == "n_clusters":
        most = min(n_rows - m, MAX_CLUSTERS)
        return sorted({min(max(round(k * f), 1), most) for f in (0.3, 0.5, 0.75, 1, 1.5, 2)})
    if parameter == "n_outliers":
        usual = m or max(1, n_rows // 100)
        return sorted({min(round(usual * f), n_rows - k) for f in (0, 0.25, 0.5, 1, 2, 4)})
    if parameter == "gamma":
        return sorted({1.0, 1.1, 1.2, 1.3, 1.5, 2.0, settings.gamma})
    return sorted({1e-5, 1e-4, 1e-3, 1e-2, 1e-1, settings.epsilon})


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
        run.check(len(problem.X), problem.terms.total_weight)
        check_spots(problem, run.n_clusters)
        if problem.weights is None:
            run = replace(run, n_outliers=run.outlier_count(len(problem.X)))
        moved.append(run)
    seeds = range(settings.seed, settings.seed + n_seeds)
    return [replace(run, seed=seed) for run in dict.fromkeys(moved) for seed in seeds]


def _walk(
    settings: Settings, n_points: int, gammas: Sequence[float] | None, problem: Problem
) -> list[CurvePoint]:
    *_, points = walk_curve(problem, settings, n_points=n_points, gammas=gammas, progress=relay)
    return points


def _measure(item: tuple[Problem, Settings]) -> dict[str, object]:
    problem, settings = item
    _load_kernels_once()
    result = solve(problem, settings, progress=relay)
    return {
        "method": settings.method,
        **{name: getattr(settings, name) for name in (*PARAMETERS, "seed")},
        "feasible": result.feasible,
        "cost": result.cost,
        "max_fairness_ratio": result.max_fairness_ratio,
        "outliers": result.n_outliers,
        "seconds": result.seconds,
    }


@cache
def _load_kernels_once() -> None:
    """Keep the loading of kernels out of the first run's time, on every worker too."""
    warm_up(relay)
