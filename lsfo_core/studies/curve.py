"""The price of fairness: the strict solver's cost as γ tightens, or γ and the balance together."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from numbers import Integral, Real

import numpy as np
import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.limit_checks import check_limits
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.zero_weights import without_zero_weights
from lsfo_core.studies.curve_limited import LimitedCurve
from lsfo_core.studies.curve_nearest import NearestCurve

AUTO = "auto"
# A map's own axes: the first few of these balances that bind, and multiples of the least γ found.
BALANCES = (0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.98, 0.99)
MAP_BALANCES = 5
MAP_GAMMAS = (2.0, 1.4, 1.15, 1.0)

Balances = Iterable[float] | str | None


@dataclass(frozen=True, eq=False)
class CurvePoint:
    """The best solution found at one γ and balance. No limit is an infinite γ, a balance of 0."""

    gamma: float
    result: Result
    min_balance: float = 0.0


def curve_table(points: Sequence[CurvePoint]) -> pd.DataFrame:
    """Return one row of figures per point. One that misses a balance or sizes has no cost."""
    table = pd.DataFrame(
        {
            "gamma": point.gamma,
            "feasible": point.result.feasible,
            "cost": math.nan if point.result.broken else point.result.cost,
            "max_fairness_ratio": point.result.max_fairness_ratio,
            "share_within_radius": point.result.share_within_radius,
            "outliers": point.result.n_outliers,
            "fairness_outliers": point.result.count(OutlierKind.FAIRNESS),
            "cost_outliers": point.result.count(OutlierKind.COST),
            "seconds": point.result.seconds,
            "center_indices": point.result.center_indices.tolist(),
        }
        for point in points
    )
    if points[0].result.balance is not None:
        table["min_balance"] = [point.min_balance for point in points]
        table["balance"] = [point.result.balance for point in points]
    return table


def walk_curve(
    problem: Problem,
    settings: Search,
    *,
    n_points: int = 10,
    gammas: Iterable[float] | None = None,
    balances: Balances = None,
    progress: Progress = silent,
) -> Iterator[list[CurvePoint]]:
    """Yield the points so far, by rising balance and then falling γ, each time one arrives.

    Earlier points may improve on the way. The problem's own γ does not matter. ``balances``, which
    may be ``AUTO``, take the place of its own balance and make a map: a point for each with each γ.
    """
    given_gammas = _check_gammas(n_points, gammas)
    given_balances = _check_balances(problem, balances)
    problem, settings, on_all_rows = without_zero_weights(problem, settings)
    on_all_rows, done = cache(on_all_rows), 0.0

    def report(message: str, _: float | None) -> None:
        progress(message, done)

    if balances is not None:
        grid = LimitedCurve(replace(problem, min_balance=None), settings.seed, report)
        curve: NearestCurve | LimitedCurve = grid
        steps = _over_both(grid, given_gammas, given_balances)
    else:
        curve = (LimitedCurve if problem.is_coupled else NearestCurve)(
            problem, settings.seed, report
        )
        steps = _over_gamma(curve, given_gammas, n_points)
    for share in steps:
        done = share
        points = [CurvePoint(g, on_all_rows(result), b) for (g, b), result in curve.found().items()]
        yield sorted(points, key=lambda point: (point.min_balance, -point.gamma))


def _over_gamma(
    curve: NearestCurve | LimitedCurve, gammas: list[float] | None, n_points: int
) -> Iterator[float]:
    """Add points from the loosest to the tightest, and after each yield the share done."""
    planned = n_points if gammas is None else len(gammas)
    if gammas is None:
        loosest = curve.add(math.inf)
        yield 1 / planned
        gammas = _spaced_gammas(loosest, curve.tightest(), n_points - 1)
    for gamma in gammas:
        curve.add(gamma)
        yield len(curve.found()) / planned


def _over_both(
    curve: LimitedCurve, gammas: list[float] | None, balances: list[float] | None
) -> Iterator[float]:
    """Add the loosest balance at each γ, then every other line and column, then the rest."""
    loosest = curve.add(gammas[0] if gammas else math.inf, balances[0] if balances else 0.0)
    yield 0.0
    if balances is None:
        binding = [balance for balance in BALANCES if balance > (loosest.balance or 0.0)]
        balances = [0.0, *binding[:MAP_BALANCES]]
    if gammas is None:
        gammas = [math.inf, *_round_gammas(curve.tightest())]
    cells = [(line, column) for line in range(len(balances)) for column in range(len(gammas))]
    cells.sort(key=lambda cell: (cell[0] > 0, cell[0] > 0 and 1 in (cell[0] % 2, cell[1] % 2)))
    for line, column in cells[1:]:
        curve.add(gammas[column], balances[line])
        yield len(curve.found()) / len(cells)


def _round_gammas(tightest: float) -> list[float]:
    """Return a few multiples of 0.05, falling to just above the least γ found."""
    if tightest == math.inf:
        return []
    return sorted({math.ceil(20 * tightest * factor) / 20 for factor in MAP_GAMMAS}, reverse=True)


def _spaced_gammas(loosest: Result, tightest: float, count: int) -> list[float]:
    """Return values of γ below the unconstrained ρ, closer together where cost rises fastest."""
    ratios = np.minimum(loosest.fairness_ratios, loosest.max_fairness_ratio)
    top = float(ratios.max(where=loosest.kept & np.isfinite(ratios), initial=0.0))
    if tightest == np.inf:
        return []
    steps = np.arange(count) / count
    gammas = tightest + np.round(max(0.0, min(top, 4 * tightest) - tightest) * steps**1.5, 3)
    return sorted({round(float(gamma), 3) for gamma in gammas}, reverse=True)


def _check_gammas(n_points: int, gammas: Iterable[float] | None) -> list[float] | None:
    if not (isinstance(n_points, Integral) and 2 <= n_points <= 100):
        raise InputError(f"n_points must be a whole number from 2 to 100; got {n_points}.")
    if gammas is None:
        return None
    given = list(gammas)
    if not given or not all(isinstance(gamma, Real) and float(gamma) > 0 for gamma in given):
        raise InputError(f"gammas must be one or more numbers above 0; got {given}.")
    return sorted({float(gamma) for gamma in given}, reverse=True)


def _check_balances(problem: Problem, balances: Balances) -> list[float] | None:
    if balances is None:
        return None
    if problem.data.groups is None:
        raise InputError("A balance is about each cluster's groups, so balances needs groups too.")
    if isinstance(balances, str) and balances == AUTO:
        check_limits(replace(problem, min_balance=BALANCES[0]))
        return None
    given = list(balances) if np.iterable(balances) and not isinstance(balances, str) else []
    if not given or not all(isinstance(b, Real) and 0 <= float(b) <= 1 for b in given):
        raise InputError(
            f'balances must be "auto" or a list of numbers from 0 to 1; got {given or balances!r}.'
        )
    check_limits(replace(problem, min_balance=max(given)))
    return sorted({float(balance) for balance in given})
