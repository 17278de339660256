"""Several methods on the same data, scored so that dropping more rows earns nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from lsfo_core.assign import score
from lsfo_core.assign.constraints import broken_limits
from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.table import TEXT
from lsfo_core.model.balance import balance_of, cluster_sizes
from lsfo_core.model.build import not_offered
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.settings import Search, Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.solvers.baselines.bera import USUAL_BALANCE
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.balanced_drops import spare_rows
from lsfo_core.studies.measures import wider_measures

FREE = "strict-free"  # in a comparison, "strict" keeps to rows or sites
TITLES = {
    "lsfo": "LSFO",
    "strict": "Strict",
    **{name: baseline.title for name, baseline in BASELINES.items()},
    FREE: "Strict anywhere",
}
STRICT = ("strict", FREE)
GROUP_METHODS = tuple(name for name, baseline in BASELINES.items() if baseline.needs_groups)
_SLOW = tuple(name for name, baseline in BASELINES.items() if baseline.slow)
QUICK_METHODS = tuple(name for name in TITLES if name not in (*_SLOW, *GROUP_METHODS))
GROUPS = "groups"  # in ``Outcome.lacks``: here it is the problem that lacks what the method needs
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


def default_methods(*, grouped: bool) -> tuple[str, ...]:
    """Return the quick methods, with those that need groups if there are any."""
    return (*QUICK_METHODS, *GROUP_METHODS) if grouped else QUICK_METHODS


def balance_columns(prepared: Prepared, settings: Settings) -> tuple[str, ...]:
    """Return the columns that balance is measured by: those of a limit, else the protected ones."""
    return settings.steering.groups or prepared.recipe.group_columns


def with_protected_groups(problem: Problem, prepared: Prepared) -> Problem:
    """Give a problem without groups those of the protected columns, so that they are measured."""
    if problem.data.groups is not None or not prepared.recipe.group_columns:
        return problem
    codes = [prepared.grouping(column)[0] for column in prepared.recipe.group_columns]
    return replace(problem, data=replace(problem.data, groups=np.column_stack(codes)))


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
    if method in GROUP_METHODS:
        if problem.data.groups is None:
            why = "It sits out, as it balances groups and no column is protected."
            return Outcome(method, failure=why, lacks=(GROUPS,))
        problem = replace(problem, min_size=None, max_size=None, max_group_share=None)
    elif method not in STRICT:
        problem = problem.without_limits()  # ``rescore`` then says which of them it misses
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


def with_dropped(problem: Problem, result: Result, weight: float, balance: float = 0) -> Result:
    """Score the same centres with that many rows, or that much weight, left out.

    The method's own outliers go first. If they are too few, its farthest other rows follow; if
    too many, the nearest of them count again. A row that lies on a centre is never added, and one
    that is protected, too heavy, past its group's cap or needed for ``balance`` is passed over.
    """
    kept, turns = result.kept, np.empty(len(problem.X))
    turns[np.lexsort((-result.distances, kept))] = np.arange(len(turns), 0, -1)
    turns[kept & (result.distances == 0)] = 0
    if balance and (groups := problem.data.groups) is not None:
        spare = spare_rows(problem, result, groups, weight - result.dropped_weight, balance)
        turns[kept & ~spare] = 0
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
        balance=scored.balance,
        # These spoke of the method's own outliers.
        trace=(),
        locally_optimal=False,
        feasible=None,
    )


def rescore(problem: Problem, outcomes: Sequence[Outcome], scoring: str) -> list[Outcome]:
    """Apply one of ``SCORINGS`` to outcomes that are on their own terms, and count the limits.

    A row that stays keeps its label.
    """
    weights = [outcome.result.dropped_weight for outcome in outcomes if outcome.result]
    weight = {"equal": problem.m, "most": max([problem.m, *weights]), "own": None}[scoring]
    return [
        replace(outcome, result=outcome.result and _rescored(problem, outcome.result, weight))
        for outcome in outcomes
    ]


def _rescored(problem: Problem, result: Result, weight: float | None) -> Result:
    own = _with_limits_counted(problem, result)
    # Strict has spent as much of m as the limits allow, and one more row could break them.
    if weight is None or (problem.is_coupled and result.method in STRICT and weight == problem.m):
        return own
    aim = problem.min_balance if result.method in (*STRICT, *GROUP_METHODS) else None
    if aim is None and result.method in GROUP_METHODS:
        aim = USUAL_BALANCE
    balance = min(aim or 0, own.balance or 0)
    scored = _with_limits_counted(problem, with_dropped(problem, own, weight, balance))
    if set(scored.broken) - set(own.broken):
        notice = "The rows that this scoring drops break a limit that it keeps on its own terms."
        return replace(scored, notices=(*scored.notices, notice))
    return scored


def _with_limits_counted(problem: Problem, result: Result) -> Result:
    """Measure the balance and, under a balance or sizes, name every limit but m that fails."""
    labels, groups = result.labels, problem.data.groups
    if groups is not None:
        balance = balance_of(labels, groups, problem.row_weights, len(result.centers))
        result = replace(result, balance=balance)
    if not problem.is_coupled:
        return result
    broken = broken_limits(replace(problem, gamma=math.inf), labels, np.zeros(len(labels)))
    if result.max_fairness_ratio > problem.gamma:
        broken.insert(0, "gamma")
    return replace(result, broken=tuple(name for name in broken if name != "n_outliers"))


def comparison_table(
    outcomes: Sequence[Outcome],
    noisy: Mask | None = None,
    *,
    places: bool = False,
    problem: Problem | None = None,
) -> pd.DataFrame:
    """Return one line per method, ending in any ``wider_measures``.

    ``noisy`` marks injected noise, and adds the share dropped. ``problem`` adds what its groups
    and its limits call for.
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
    limits = [_limit_measures(o.result, problem) if o.result and problem else {} for o in outcomes]
    table = pd.DataFrame(lines, columns=list(types)).astype(types)
    return table.join(pd.DataFrame(wider)).join(pd.DataFrame(limits))


def _limit_measures(result: Result, problem: Problem) -> dict[str, float | str]:
    found: dict[str, float | str] = {} if result.balance is None else {"balance": result.balance}
    if problem.min_size or problem.max_size is not None:
        sizes = cluster_sizes(result.labels, problem.row_weights, problem.k)
        found |= {"smallest_cluster": float(sizes.min()), "largest_cluster": float(sizes.max())}
    if problem.is_coupled:
        found["limits_missed"] = " ".join(result.broken)
    return found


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
