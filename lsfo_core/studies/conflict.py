"""When γ, a balance and sizes cannot all be had: how far each must give way, the others held."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.base.progress import Progress
from lsfo_core.model.balance import cluster_sizes
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.solvers.limited import limited
from lsfo_core.solvers.strict import SearchContext

BISECTIONS = 4
SHARE = 0.1  # of a fit's effort, for each step

Changes = dict[str, Any]  # new values of settings, by name
Between = Callable[[Problem, Result, float], Changes]


class Loosened(NamedTuple):
    """Values at which a solution was found, and its centres in the user's coordinates."""

    changes: Changes
    centers: Floats


def loosened(
    problem: Problem, unlimited: Result, seed: int, progress: Progress
) -> dict[str, Loosened]:
    """Return the highest ``min_balance`` and the narrowest ``sizes`` found, where either helps.

    ``unlimited`` is a feasible result for ``without_limits``. No row may have a weight of 0.
    """
    context = SearchContext(np.random.default_rng([seed, 1]), progress)

    def attempt(changes: Changes, start: Result | None) -> Result:
        starts = [] if start is None else [problem.space.embed(start.centers)]
        changed = replace(problem, **changes)
        if not changed.is_coupled:
            return unlimited
        share = SHARE if start else 3 * SHARE
        return limited(changed, unlimited, context, starts, share, fairest=False)

    found = {}
    for name, between in limits_of(problem).items():
        lifted = dict.fromkeys(("min_size", "max_size") if name == "sizes" else (name,))
        if not (best := attempt(lifted, None)).feasible:
            continue
        first, low, high = best, 0.0, 1.0
        changes = between(problem, first, low)
        for _ in range(BISECTIONS):
            tried = between(problem, first, middle := (low + high) / 2)
            if (result := best if tried == changes else attempt(tried, best)).feasible:
                best, changes, low = result, tried, middle
            else:
                high = middle
        found[name] = Loosened(changes, best.centers)
    return found


def limits_of(problem: Problem) -> dict[str, Between]:
    """Name the limits that can give way, each with its values part of the way from a result's."""
    limits: dict[str, Between] = {}
    if problem.min_balance:
        limits["min_balance"] = _balance_between
    if problem.min_size or problem.max_size is not None:
        limits["sizes"] = _sizes_between
    return limits


def as_setting(problem: Problem, weight: float, rounding: str = ROUND_CEILING) -> float:
    """Return a setting of few digits for this weight. Below 1 it is a share."""
    if weight >= 1 and weight % 1 == 0:
        return int(weight)
    value = weight if weight >= 1 else weight / float(problem.row_weights.sum())
    return float(Context(prec=4, rounding=rounding).create_decimal(value))


def _balance_between(problem: Problem, result: Result, part: float) -> Changes:
    reached, asked = result.balance or 0.0, problem.min_balance or 0.0
    if reached >= asked:
        return {}
    return {"min_balance": math.floor(100 * (reached + part * (asked - reached))) / 100 or None}


def _sizes_between(problem: Problem, result: Result, part: float) -> Changes:
    sizes = cluster_sizes(result.labels, problem.row_weights, problem.k)
    (least, most), changes = problem.size_range, Changes()
    are_whole = bool((problem.row_weights % 1 == 0).all())
    if (smallest := float(sizes.min())) < least:
        size = smallest + part * (least - smallest)
        size = math.floor(size) if are_whole else size
        changes["min_size"] = as_setting(problem, size, ROUND_FLOOR) or None
    if (largest := float(sizes.max())) > most:
        size = largest + part * (most - largest)
        changes["max_size"] = as_setting(problem, math.ceil(size) if are_whole else size)
    return changes
