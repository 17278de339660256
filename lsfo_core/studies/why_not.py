"""Diagnose infeasibility: whether γ provably cannot be met, by which rows, and what would work.

The proof is a lower bound on the weight that must be dropped to meet γ (``proof.exact``); above m,
there is no solution, with or without a balance and sizes. Where γ alone can be met, those limits
conflict with it (``conflict``). A remedy changes one limit, and is solved before it is offered.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.budget import LEEWAY, drop_unfair
from lsfo_core.model.build import rebuild_problem
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result, fairness_ratios
from lsfo_core.model.settings import Settings
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.exact import evaluate, least_dropped
from lsfo_core.proof.relaxation import Relaxation
from lsfo_core.solvers.solve import solve
from lsfo_core.solvers.strict import SearchContext, search
from lsfo_core.solvers.zero_weights import without_zero_weights
from lsfo_core.studies.conflict import Changes, Loosened, as_setting, limits_of, loosened

TIME_LIMIT = 20.0
PROOF_SHARE = 0.75
ALWAYS_MET = 2.0  # with the usual fair radii and centres on rows, a solution exists at this γ
SHORT_SEARCH = 0.1  # the share of a full search that each other k gets
K_STEPS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


class Remedy(NamedTuple):
    """One change that works. The settings have first centres only if the search needs them."""

    # "gamma", "n_outliers", "n_clusters", "min_balance" or "sizes"; "several" if no one limit is
    # enough; "init" if the limits can be met as they are.
    name: str
    changes: Changes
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
    # The limits that were not met together: of "gamma", "min_balance", "sizes", "max_group_share".
    conflict: tuple[str, ...] = ("gamma",)


@dataclass(frozen=True, eq=False)
class _Question:
    """What was asked, for solving it again with changes."""

    problem: Problem
    settings: Settings
    progress: Progress

    def confirmed(self, name: str, changes: Changes, start: Floats) -> list[Remedy]:
        """Return the remedy if a full fit meets every limit, if need be from these centres."""
        changed = replace(self.settings, **changes)
        if name == "n_clusters":
            changed = replace(changed, init=None, init_points=None)
        started = replace(changed, init=None, init_points=tuple(map(tuple, start.tolist())))
        with suppress(InputError):  # m may be past its range, or k too large for the sizes
            rebuilt = rebuild_problem(self.problem, changed, self.progress)
            for tried in [changed, started] if changes else [started]:
                if (answer := solve(rebuilt, tried, progress=self.progress)).feasible:
                    named = name if changes else "init"
                    return [Remedy(named, changes, tried, answer, tried is started)]
        return []

    def looser_gamma(self, result: Result) -> list[Remedy]:
        """Return the γ that a result meets as a remedy, if γ is all that it misses."""
        met = result.max_fairness_ratio
        gamma = round_up(met) if met < math.inf else ALWAYS_MET
        if gamma <= self.problem.gamma or not misses_only_gamma(result):
            return []
        return self.confirmed("gamma", {"gamma": gamma}, result.centers)

    def as_reached(self, result: Result) -> list[Remedy]:
        """Return all the values that a result does meet, as the remedy of last resort."""
        changes = Changes()
        for between in limits_of(self.problem).values():
            changes |= between(self.problem, result, 0.0)
        if (met := result.max_fairness_ratio) > self.problem.gamma:
            changes["gamma"] = round_up(met)
        return self.confirmed("several", changes, result.centers) if changes else []


def misses_only_gamma(result: Result) -> bool:
    """Say whether a result keeps every other limit, so that a looser γ is enough for it."""
    return set(result.broken) <= {"gamma"}


def explain_miss(
    problem: Problem,
    settings: Settings,
    result: Result,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
) -> WhyNot:
    """Explain a result that is not feasible.

    The proof may take most of the time, and the search for another k gets the rest. Every remedy
    is also solved in full, which the limit does not count, nor the search for looser limits.
    """
    asked = _Question(problem, replace(settings, prove=False, max_outliers=None), progress)
    if not problem.is_coupled:
        return _explain_gamma(asked, result, time_limit)
    smaller, search_settings, _ = without_zero_weights(problem, asked.settings)
    unlimited = solve(smaller.without_limits(), search_settings, progress=progress)
    if unlimited.feasible:
        why = _explain_conflict(
            asked, result, loosened(smaller, unlimited, settings.seed, progress)
        )
    else:
        why = _explain_gamma(asked, result, time_limit)
    return why if why.remedies else replace(why, remedies=tuple(asked.as_reached(result)))


def _explain_conflict(asked: _Question, result: Result, found: dict[str, Loosened]) -> WhyNot:
    """Explain a miss where γ alone is met. A limit is in the conflict if lifting it helps."""
    remedies = asked.looser_gamma(result)
    for name, (changes, centers) in found.items():
        remedies += asked.confirmed(name, changes, centers)
    others = list(found or limits_of(asked.problem)) or ["max_group_share"]
    past = np.flatnonzero(
        result.kept
        & (result.fairness_ratios > asked.problem.gamma)
        & (asked.problem.row_weights > 0)
    )
    rows = past[np.argsort(-result.fairness_ratios[past], kind="stable")]
    if as_asked := [remedy for remedy in remedies if remedy.name == "init"]:
        remedies, rows = as_asked[:1], rows[:0]
    return WhyNot(
        proven=False,
        least=0.0,
        rows=rows,
        ratios=result.fairness_ratios[rows],
        guarded=False,
        remedies=tuple(remedies),
        conflict=("gamma", *others) if misses_only_gamma(result) else tuple(others),
    )


def _explain_gamma(asked: _Question, result: Result, time_limit: float) -> WhyNot:
    """Explain a γ that is missed even without a balance and sizes. The remedies keep those."""
    problem, settings, progress = asked.problem.without_limits(), asked.settings, asked.progress
    # The result is the fairest one seen, which need not leave the fewest rows past γ.
    found = [problem.space.embed(result.centers), _short_search(problem, settings, progress)[0]]
    cover = Relaxation(problem, cover=True)
    started = time.monotonic()
    least, points = _cover(cover, found, PROOF_SHARE * time_limit, progress)
    time_left = max(time_limit - (time.monotonic() - started), (1 - PROOF_SHARE) * time_limit)
    rows, ratios, guarded = _unfair_rows(cover.problem, points)

    needed, places = float(problem.row_weights[rows].sum()), problem.coordinates(points)
    remedies: list[Remedy] = []
    tried_k: list[int] = []
    if not guarded and needed <= problem.m * LEEWAY:
        remedies += asked.confirmed("init", {}, places)
    if remedies:
        rows, ratios = rows[:0], ratios[:0]
    else:
        remedies += asked.looser_gamma(result)
        if not guarded and needed > problem.m:
            more = {"n_outliers": as_setting(problem, needed)}
            remedies += asked.confirmed("n_outliers", more, places)
        if other := _other_k(problem, settings, tried_k, Clock(time_left, progress)):
            remedies += asked.confirmed("n_clusters", {"n_clusters": other[0]}, other[1])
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
    problem = without_zero_weights(problem, settings)[0].without_limits()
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
