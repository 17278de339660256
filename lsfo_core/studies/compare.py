"""Several methods on the same data, scored so that dropping more rows earns nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.data.table import TEXT
from lsfo_core.geometry.distances import farthest, squared_table
from lsfo_core.model.problem import Problem, score
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.solvers.solve import solve

TITLES = {"lsfo": "LSFO", "strict": "Strict"} | {name: b.title for name, b in BASELINES.items()}
QUICK_METHODS = tuple(name for name in TITLES if name not in BASELINES or not BASELINES[name].slow)
# Rows dropped by every method: m; as many as the method that drops most; or each its own.
SCORINGS = ("equal", "most", "own")


@dataclass(frozen=True)
class Outcome:
    """What one method came to: a result, or the reason why there is none."""

    method: str
    result: Result | None = None
    failure: str = ""


def compare(
    problem: Problem, settings: Search, methods: Sequence[str], *, progress: Progress = silent
) -> Iterator[Outcome]:
    """Yield each method's outcome on its own terms. They run in turn, so that times compare."""
    if unknown := [method for method in methods if method not in TITLES]:
        raise InputError(f"There is no method {unknown[0]!r}; choose from {', '.join(TITLES)}.")
    runs = [replace(settings, method=method) for method in methods]
    return run_batch(
        partial(attempt, problem), runs, progress=progress, label="Comparing", n_jobs=1
    )


def attempt(problem: Problem, settings: Search) -> Outcome:
    """Run one method inside a batch. Whatever goes wrong with it must not cost the others."""
    try:
        return Outcome(settings.method, solve(problem, settings, progress=relay))
    except InputError as error:
        return Outcome(settings.method, failure=str(error))
    except Exception as error:
        return Outcome(settings.method, failure=f"It failed with {type(error).__name__}: {error}")


def with_dropped(problem: Problem, result: Result, n_dropped: int) -> Result:
    """Score the same centres with ``n_dropped`` rows left out.

    The method's own outliers go first. If they are too few, its farthest other rows follow; if
    too many, the nearest of them count again. A row that lies on a centre is never added.
    """
    if result.n_outliers == n_dropped:
        return result
    kinds = result.outlier_kind.copy()
    if result.n_outliers < n_dropped:
        others = np.where(result.kept, result.distances, 0.0)
        kinds[farthest(others, n_dropped - result.n_outliers)] = OutlierKind.COST
    else:
        own = np.flatnonzero(kinds)
        by_distance = own[np.argsort(-result.distances[own], kind="stable")]
        kinds[by_distance[n_dropped:]] = OutlierKind.KEPT
    scored = score(replace(problem, radii=result.fair_radii), result.centers, kinds)
    return replace(
        result,
        labels=scored.labels,
        outlier_kind=kinds,
        cost=scored.cost,
        max_fairness_ratio=scored.max_fairness_ratio,
        # These spoke of the method's own outliers.
        trace=(),
        locally_optimal=False,
        feasible=None,
    )


def rescore(problem: Problem, outcomes: Sequence[Outcome], scoring: str) -> list[Outcome]:
    """Apply one of ``SCORINGS`` to outcomes that are on their own terms."""
    if scoring == "own":
        return list(outcomes)
    counts = [outcome.result.n_outliers for outcome in outcomes if outcome.result]
    n_dropped = {"equal": problem.m, "most": max([problem.m, *counts])}[scoring]
    return [
        replace(outcome, result=outcome.result and with_dropped(problem, outcome.result, n_dropped))
        for outcome in outcomes
    ]


def numbered_like(result: Result, model: Result) -> Result:
    """Renumber clusters to follow the nearest ones of ``model``, so that their colours match."""
    k = len(result.centers)
    gaps = np.zeros((k, k))
    gaps[: len(model.centers)] = squared_table(model.centers[:k], result.centers)
    _, order = linear_sum_assignment(gaps)
    return replace(
        result,
        centers=result.centers[order],
        center_indices=result.center_indices[order],
        labels=np.where(result.kept, np.argsort(order)[result.labels], -1),
        trace=(),
    )


def comparison_table(outcomes: Sequence[Outcome], noisy: Mask | None = None) -> pd.DataFrame:
    """Return one line per method. ``noisy`` marks injected noise, and adds the share dropped."""
    types = {
        "method": TEXT,
        "cost": "float64",
        "max_fairness_ratio": "float64",
        "share_within_radius": "float64",
        "outliers": "Int64",
        "noise_caught": "float64",
        "centers": "Int64",
        "fitted_rows": "Int64",
        "seconds": "float64",
        "failure": TEXT,
    }
    if noisy is None or not noisy.any():
        noisy = None
        del types["noise_caught"]
    lines = [
        {"method": outcome.method, "failure": outcome.failure}
        | (_measures(outcome.result, noisy) if outcome.result else {})
        for outcome in outcomes
    ]
    return pd.DataFrame(lines, columns=list(types)).astype(types)


def _measures(result: Result, noisy: Mask | None) -> dict[str, float | None]:
    return {
        "cost": result.cost,
        "max_fairness_ratio": result.max_fairness_ratio,
        "share_within_radius": result.share_within_radius,
        "outliers": result.n_outliers,
        "noise_caught": None if noisy is None else float(np.mean(~result.kept[noisy])),
        "centers": len(result.centers),
        "fitted_rows": result.fitted_rows or len(result.labels),
        "seconds": result.seconds,
    }
