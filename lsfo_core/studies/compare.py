"""Several methods on the same data, scored so that dropping more rows earns nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from lsfo_core.assign import score
from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.data.table import TEXT
from lsfo_core.model.build import not_offered
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.settings import Search, Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.measures import wider_measures

FREE = "strict-free"  # in a comparison, "strict" keeps to rows or sites
TITLES = {
    "lsfo": "LSFO",
    "strict": "Strict",
    **{name: baseline.title for name, baseline in BASELINES.items()},
    FREE: "Strict anywhere",
}
QUICK_METHODS = tuple(name for name in TITLES if name not in BASELINES or not BASELINES[name].slow)
# Rows dropped by every method: m; as many as the method that drops most; or each its own.
SCORINGS = ("equal", "most", "own")


@dataclass(frozen=True)
class Outcome:
    """What one method came to: a result, or the reason why there is none."""

    method: str
    result: Result | None = None
    failure: str = ""
    lacks: tuple[str, ...] = ()  # it sat out, as it does not offer these parts of the problem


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


def lacking(problem: Problem, method: str) -> list[str]:
    """Name the parts of a problem that keep a method out of a comparison."""
    if method == FREE:
        return [] if problem.data.sites is None else ["sites"]
    return not_offered(replace(problem, free=False), method)


def settings_for(method: str, settings: Settings) -> Settings:
    """Return the settings of one fit that a comparison's method stands for."""
    if method == FREE:
        return replace(settings, method="strict", centers="free")
    return replace(settings, method=method, centers="rows")


def attempt(problem: Problem, settings: Search) -> Outcome:
    """Run one method inside a batch. Whatever goes wrong with it must not cost the others."""
    method = settings.method
    if lacks := lacking(problem, method):
        why = f"It sits out, as it does not offer {' or '.join(lacks)}; Strict does."
        return Outcome(method, failure=why, lacks=tuple(lacks))
    search = replace(settings, method="strict" if method == FREE else method, prove=False)
    try:
        result = solve(replace(problem, free=method == FREE), search, progress=relay)
        return Outcome(method, replace(result, method=method))
    except InputError as error:
        return Outcome(settings.method, failure=str(error))
    except Exception as error:
        return Outcome(settings.method, failure=f"It failed with {type(error).__name__}: {error}")


def with_dropped(problem: Problem, result: Result, weight: float) -> Result:
    """Score the same centres with that many rows, or that much weight, left out.

    The method's own outliers go first. If they are too few, its farthest other rows follow; if
    too many, the nearest of them count again. A row that lies on a centre is never added, and one
    that is protected, too heavy or past its group's cap is passed over.
    """
    kept, turns = result.kept, np.empty(len(problem.X))
    turns[np.lexsort((-result.distances, kept))] = np.arange(len(turns), 0, -1)
    turns[kept & (result.distances == 0)] = 0
    rows, kinds = problem.costliest(turns, weight), problem.all_kept()
    kinds[rows] = np.where(kept[rows], OutlierKind.COST, result.outlier_kind[rows])
    if np.array_equal(kinds, result.outlier_kind):
        return result
    scored = score(replace(problem, radii=result.fair_radii), result.centers, kinds, result.labels)
    return replace(
        result,
        labels=scored.labels,
        outlier_kind=kinds,
        distances=scored.distances,
        fairness_ratios=scored.fairness_ratios,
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
    weights = [outcome.result.dropped_weight for outcome in outcomes if outcome.result]
    weight = {"equal": problem.m, "most": max([problem.m, *weights])}[scoring]
    return [
        replace(outcome, result=outcome.result and with_dropped(problem, outcome.result, weight))
        for outcome in outcomes
    ]


def comparison_table(
    outcomes: Sequence[Outcome], noisy: Mask | None = None, *, places: bool = False
) -> pd.DataFrame:
    """Return one line per method, ending in any ``wider_measures``.

    ``noisy`` marks injected noise, and adds the share dropped.
    """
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
    wider = [wider_measures(o.result, places) if o.result else {} for o in outcomes]
    return pd.DataFrame(lines, columns=list(types)).astype(types).join(pd.DataFrame(wider))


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
