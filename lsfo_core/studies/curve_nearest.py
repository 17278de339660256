"""The points of a curve where each row goes to its nearest centre, so only γ and m limit it."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.base.progress import Progress
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import Result
from lsfo_core.solvers.strict import (
    Path,
    SearchContext,
    Solution,
    assess,
    min_gamma,
    path_of,
    result_of,
    search,
)
from lsfo_core.solvers.verify_radii import RadiusVerifier

WARM_SHARE = 0.3  # of a cold search's effort, for a point that starts from its neighbours
TRACE_SHARE = 0.25  # of the length of a single fit's trace


class NearestCurve:
    """The best solution so far at each γ. The problem must not be coupled."""

    def __init__(self, problem: Problem, seed: int, progress: Progress) -> None:
        self._problem = problem
        self.solutions: dict[float, Solution] = {}
        self.results: dict[float, Result] = {}
        self.context = SearchContext(np.random.default_rng([seed, 0]), progress)
        self._verifier = RadiusVerifier(problem, seed, progress) if problem.rank_error else None
        self._on_rows = _OnRows(self, seed) if problem.free else None
        self._waypoints: list[tuple[Centers, float]] = []  # towards the least γ, with the γ met
        self._clock = time.perf_counter()

    def problem(self, gamma: float) -> Problem:
        """Return the problem at γ, with the radii as they are best known."""
        return replace(self._problem, gamma=gamma, radii=(self._verifier or self._problem).radii)

    def found(self) -> dict[tuple[float, float], Result]:
        """Return the results by their γ and their least balance, which here is none."""
        return {(gamma, 0.0): result for gamma, result in self.results.items()}

    def tightest(self) -> float:
        """Return the least γ found. The point without a limit must have been added."""
        ends = [self.solutions[np.inf].path, *(self._on_rows.fairest() if self._on_rows else [])]
        path = min_gamma(self.problem(0.0), ends, self.context)
        on_the_way = path[len(ends[0]) : -1]
        self._waypoints = [(centers, self._problem.gamma_met(centers)) for centers in on_the_way]
        self._waypoints.append((path[-1], 0.0))
        if self._verifier:
            return round_up(self._verifier.verdict(path, 0.0)[1])
        return round_up(self._problem.gamma_met(path[-1]))

    def add(self, gamma: float) -> Result:
        """Solve at a tighter γ. Its centres also serve each looser γ, which keeps cost in order."""
        # A point's trace begins where its neighbour's ended.
        starts = [solution.path[-1:] for solution in self.solutions.values()][-1:]
        starts += [(centers,) for centers, met in self._waypoints if met <= gamma][:1]
        starts += self._on_rows.starts(gamma) if self._on_rows else []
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
        return self.results[gamma]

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
        self.results[gamma] = replace(result, seconds=seconds)


class _OnRows:
    """Centres on rows, solved beside a free curve: swaps find what Lloyd's steps miss.

    It draws the random numbers that the curve on rows would, so the free curve ends no less fair.
    """

    def __init__(self, curve: NearestCurve, seed: int) -> None:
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
