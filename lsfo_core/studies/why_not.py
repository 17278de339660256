"""Diagnose infeasibility: whether γ provably cannot be met, by which rows, and what would work.

The proof is a lower bound on the weight that must be dropped to meet γ (``proof.exact``); above m,
there is no solution. A remedy changes one of γ, m and k, and is solved before it is offered.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.budget import LEEWAY, drop_unfair
from lsfo_core.model.build import rebuild_problem
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result, fairness_ratios
from lsfo_core.model.settings import Settings
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.exact import evaluate, least_dropped
from lsfo_core.proof.relaxation import Relaxation
from lsfo_core.solvers.solve import solve
from lsfo_core.solvers.strict import SearchContext, round_up, search
from lsfo_core.solvers.zero_weights import without_zero_weights

TIME_LIMIT = 20.0
PROOF_SHARE = 0.75
ALWAYS_MET = 2.0  # with the usual fair radii and centres on rows, a solution exists at this γ
SHORT_SEARCH = 0.1  # the share of a full search that each other k gets
K_STEPS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


class Remedy(NamedTuple):
    """One change that works. The settings have first centres only if the search needs them."""

    name: str  # "gamma", "n_outliers" or "n_clusters"; "init" if the limits can be met as they are
    value: Any
    settings: Settings
    result: Result
    needs_start: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class WhyNot:
    """What is known of limits that the strict solver missed."""

    proven: bool  # no solution exists
    least: float  # no centres meet γ with less weight dropped; inf if no m is enough
    rows: Indices  # what the best centres found leave past γ, worst first
    ratios: Floats  # the fairness ratios of those rows
    guarded: bool  # the rows are protected, or more than their group's cap, so m is no help
    remedies: tuple[Remedy, ...]
    tried_k: tuple[int, ...] = ()


def explain_miss(
    problem: Problem,
    settings: Settings,
    result: Result,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
) -> WhyNot:
    """Explain a result that is not feasible.

    The proof may take most of the time, and the search for another k gets the rest. Every remedy
    is also solved in full, which the limit does not count.
    """
    settings = replace(settings, prove=False, max_outliers=None)
    # The result is the fairest one seen, which need not leave the fewest rows past γ.
    found = [problem.space.embed(result.centers), _short_search(problem, settings, progress)[0]]
    cover = Relaxation(problem, cover=True)
    started = time.monotonic()
    least, points = _cover(cover, found, PROOF_SHARE * time_limit, progress)
    time_left = max(time_limit - (time.monotonic() - started), (1 - PROOF_SHARE) * time_limit)
    rows, ratios, guarded = _unfair_rows(cover.problem, points)

    def confirmed(name: str, value: Any, start: Floats) -> Iterator[Remedy]:
        changed = settings if name == "init" else replace(settings, **{name: value})
        if name == "n_clusters":
            changed = replace(changed, init=None, init_points=None)
        started = replace(changed, init=None, init_points=tuple(map(tuple, start.tolist())))
        with suppress(InputError):  # m may be past its range
            rebuilt = rebuild_problem(problem, changed, progress)
            attempts = [started] if name == "init" else [changed, started]
            for tried in attempts:
                if (answer := solve(rebuilt, tried, progress=progress)).feasible:
                    yield Remedy(name, value, tried, answer, tried is started)
                    return

    needed, places = float(problem.row_weights[rows].sum()), problem.coordinates(points)
    remedies: list[Remedy] = []
    tried_k: list[int] = []
    if not guarded and needed <= problem.m * LEEWAY:
        remedies += confirmed("init", None, places)
    if remedies:
        rows, ratios = rows[:0], ratios[:0]
    else:
        met = result.max_fairness_ratio
        if (gamma := round_up(met) if met < math.inf else ALWAYS_MET) > problem.gamma:
            remedies += confirmed("gamma", gamma, result.centers)
        if not guarded:
            remedies += confirmed("n_outliers", _as_setting(problem, needed), places)
        if other := _other_k(problem, settings, tried_k, Clock(time_left, progress)):
            remedies += confirmed("n_clusters", *other)
    return WhyNot(
        proven=least > problem.m * LEEWAY,
        least=least,
        rows=rows,
        ratios=ratios,
        guarded=guarded,
        remedies=tuple(remedies),
        tried_k=tuple(sorted(tried_k)),
    )


def _cover(
    cover: Relaxation, found: list[Floats], time_limit: float, progress: Progress
) -> tuple[float, Floats]:
    """Return a bound on the weight that must be dropped, and the centres that drop least."""
    problem, clock = replace(cover.problem, m=cover.m), Clock(time_limit, progress)
    points = min(found, key=lambda centers: evaluate(cover, centers).value)
    if problem.rank_error:  # what holds for estimated radii proves nothing of the true ones
        return 0.0, points
    if not problem.free:
        *_, last = least_dropped(problem, points, clock)
        return last.bound, problem.at(last.best.centers) if last.best else points
    # Move a free centre to its row of least radius, and each row is within twice its limit.
    doubled = replace(problem, free=False, gamma=2 * problem.gamma * (1 + 1e-9))
    rows, _ = problem.space.nearest_squared(points, cover.candidates)
    *_, last = least_dropped(doubled, cover.candidates[rows], clock)
    return last.bound, points


def _short_search(
    problem: Problem, settings: Settings, progress: Progress, share: float = 3 * SHORT_SEARCH
) -> tuple[Floats, bool]:
    """Return the centres of a short strict search, and whether they meet γ."""
    problem = without_zero_weights(problem, settings)[0]
    found = search(
        problem, SearchContext(np.random.default_rng(settings.seed), progress), (), share
    )
    return problem.at(found.centers), not found.violation


def _unfair_rows(unlimited: Problem, points: Floats) -> tuple[Indices, Floats, bool]:
    """Return the rows past γ with their ratios; if some may not be dropped at any m, only those."""
    squared, budget = unlimited.nearest(points)[1], unlimited.budget
    unfair, remaining = unlimited.all_kept(), budget.allowances.copy()
    guarded = drop_unfair(squared, unlimited.limits, budget, remaining, unfair) > 0
    rows = np.flatnonzero(unfair & (remaining[budget.groups] < 0) if guarded else unfair)
    ratios = fairness_ratios(unlimited.space.distances(squared[rows]), unlimited.radii[rows])
    order = np.argsort(-ratios, kind="stable")
    return rows[order], ratios[order], guarded


def _as_setting(problem: Problem, weight: float) -> float:
    """Return an ``n_outliers`` of few digits that allows this weight. Below 1 it is a share."""
    if weight >= 1 and weight % 1 == 0:
        return int(weight)
    m = weight if weight >= 1 else weight / float(problem.row_weights.sum())
    return float(Context(prec=4, rounding=ROUND_CEILING).create_decimal(m))


def _other_k(
    problem: Problem, settings: Settings, tried: list[int], clock: Clock
) -> tuple[int, Floats] | None:
    """Return the nearest k found to work, with its centres, and list every k that is tried.

    Fair radii grow as k falls, so fewer centres may help as well as more, unless radii are given.
    """

    def check_time(*_: object) -> None:
        clock.check_time("Trying other numbers of centres")

    def attempt(k: int) -> tuple[int, Floats] | None:
        changed = replace(settings, n_clusters=k, init=None, init_points=None)
        try:
            rebuilt = rebuild_problem(problem, changed, check_time)
        except InputError:
            return None
        points, works = _short_search(rebuilt, changed, check_time, SHORT_SEARCH)
        tried.append(k)
        return (k, rebuilt.coordinates(points)) if works else None

    best, k, signs = None, problem.k, (1,) if problem.own_radii else (1, -1)
    with suppress(TimeUp):
        for before, step in pairwise(K_STEPS):
            for sign in signs:
                # The far end of an interval is tried first, and the rest only if that works.
                interval = [k + sign * by for by in range(step, before, -1) if k + sign * by > 0]
                if interval and (best := attempt(interval[0])):
                    for nearer in interval[1:]:
                        best = attempt(nearer) or best
                    return best
    return best
