"""The price of fairness: the strict solver's cost from no limit down to the tightest γ found."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.strict import (
    Path,
    SearchContext,
    Solution,
    assess,
    min_gamma,
    path_of,
    result_of,
    round_up,
    search,
)
from lsfo_core.solvers.verify_radii import RadiusVerifier
from lsfo_core.solvers.zero_weights import without_zero_weights

WARM_SHARE = 0.3  # of a cold search's effort, for a point that starts from its neighbours
TRACE_SHARE = 0.25  # of the length of a single fit's trace


@dataclass(frozen=True, eq=False)
class CurvePoint:
    """The best solution found at one γ, which is infinite where there is no limit."""

    gamma: float
    result: Result


def curve_table(points: Sequence[CurvePoint]) -> pd.DataFrame:
    """Return one row of figures per point."""
    return pd.DataFrame(
        {
            "gamma": point.gamma,
            "feasible": point.result.feasible,
            "cost": point.result.cost,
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


def walk_curve(
    problem: Problem,
    settings: Search,
    *,
    n_points: int = 10,
    gammas: Iterable[float] | None = None,
    progress: Progress = silent,
) -> Iterator[list[CurvePoint]]:
    """Yield the curve so far, loosest γ first, each time a point arrives.

    Earlier points may improve on the way. The problem's own γ does not matter.
    """
    planned_gammas = _check_gammas(n_points, gammas)
    problem, settings, on_all_rows = without_zero_weights(problem, settings)
    planned = n_points if planned_gammas is None else len(planned_gammas)
    curve = _Curve(problem, settings.seed, planned, progress, on_all_rows)
    waypoints: list[tuple[Centers, float]] = []
    on_rows = _OnRows(curve, settings.seed) if problem.free else None
    if planned_gammas is None:
        yield curve.add(np.inf, on_rows.starts(np.inf) if on_rows else [])
        ends = [curve.solutions[np.inf].path, *(on_rows.fairest() if on_rows else [])]
        path = min_gamma(curve.problem(0.0), ends, curve.context)
        waypoints = [(centers, problem.gamma_met(centers)) for centers in path[len(ends[0]) : -1]]
        waypoints.append((path[-1], 0.0))
        tightest = round_up(curve.gamma_met(path))
        planned_gammas = _spaced_gammas(curve.results[np.inf], tightest, n_points - 1)
    for gamma in planned_gammas:
        # A point's trace begins where its neighbour's ended.
        neighbour = [solution.path[-1:] for solution in curve.solutions.values()][-1:]
        spare = [(centers,) for centers, met in waypoints if met <= gamma][:1]
        yield curve.add(gamma, neighbour + spare + (on_rows.starts(gamma) if on_rows else []))


class _OnRows:
    """Centres on rows, solved beside a free curve: swaps find what Lloyd's steps miss.

    It draws the random numbers that the curve on rows would, so the free curve ends no less fair.
    """

    def __init__(self, curve: "_Curve", seed: int) -> None:
        self._curve = curve
        self._context = SearchContext(np.random.default_rng([seed, 0]), curve.context.progress)
        self._last: list[Path] = []
        self._fairest: list[Path] = []
        self._tightest = 0.0

    def starts(self, gamma: float) -> list[Path]:
        """Return the best rows for the next, tighter γ; past their reach, the fairest."""
        if gamma < self._tightest:
            return self._fairest
        starts = self._last + self._fairest
        share = WARM_SHARE if starts else 1.0
        self._last = [search(self._on_rows(gamma), self._context, starts, share).path[-1:]]
        return self._last

    def fairest(self) -> list[Path]:
        """Return the fairest rows."""
        problem = self._on_rows(0.0)
        self._fairest = [min_gamma(problem, self._last, self._context)[-1:]]
        self._tightest = problem.gamma_met(self._fairest[0][-1])
        return self._fairest

    def _on_rows(self, gamma: float) -> Problem:
        return replace(self._curve.problem(gamma), free=False)


class _Curve:
    """The best solution so far at each γ."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        planned: int,
        progress: Progress,
        on_all_rows: Callable[[Result], Result],
    ) -> None:
        self._on_all_rows = on_all_rows
        self._problem = problem
        self.solutions: dict[float, Solution] = {}
        self.results: dict[float, Result] = {}
        self.context = SearchContext(
            np.random.default_rng([seed, 0]),
            lambda message, _: progress(message, len(self.results) / planned),
        )
        self._verifier = (
            RadiusVerifier(problem, seed, self.context.progress) if problem.rank_error else None
        )
        self._clock = time.perf_counter()

    def problem(self, gamma: float) -> Problem:
        """Return the problem at γ, with the radii as they are best known."""
        return replace(self._problem, gamma=gamma, radii=(self._verifier or self._problem).radii)

    def gamma_met(self, path: Path) -> float:
        """Return the least γ that the end of a path truly meets."""
        if self._verifier:
            return self._verifier.verdict(path, 0.0)[1]
        return self._problem.gamma_met(path[-1])

    def add(self, gamma: float, starts: list[Path]) -> list[CurvePoint]:
        """Solve at a tighter γ. Its centres also serve each looser γ, which keeps cost in order."""
        share = WARM_SHARE if self.solutions else 1.0
        new = search(self.problem(gamma), self.context, starts, share)
        new, result = self._judged(gamma, new, starts)
        least = assess(self.problem(np.inf), new.path).cost if self.solutions else 0.0
        for looser, old in self.solutions.items():
            if not old.violation and old.cost <= least:
                continue
            offered = assess(self.problem(looser), (*old.path, new.centers))
            if offered.rank() < old.rank():
                offered, theirs = self._judged(looser, offered)
                if offered.rank() < old.rank():
                    self._set(looser, offered, theirs, self.results[looser].seconds)
        self._set(gamma, new, result, time.perf_counter() - self._clock)
        self._clock = time.perf_counter()
        return [CurvePoint(*point) for point in self.results.items()]

    def _judged(
        self, gamma: float, solution: Solution, spares: Sequence[Path] = ()
    ) -> tuple[Solution, Result]:
        """Return a solution and its result, both by the true radii."""
        result = result_of(self.problem(gamma), solution.path, self.context, TRACE_SHARE)
        if self._verifier:
            result = self._verifier.check(result, gamma, spares)
            solution = assess(self.problem(gamma), path_of(self._problem, result))
        return solution, result

    def _set(self, gamma: float, solution: Solution, result: Result, seconds: float) -> None:
        self.solutions[gamma] = solution
        self.results[gamma] = replace(self._on_all_rows(result), seconds=seconds)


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
