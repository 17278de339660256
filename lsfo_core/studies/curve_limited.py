"""The points of a curve or a map under a balance or sizes.

Each starts from the answer without those limits and from its neighbours. Each solution is offered
to every point whose limits it keeps, so cost never falls as a limit tightens.
"""

import math
import time
from dataclasses import replace

import numpy as np

from lsfo_core.base.progress import Progress
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.solvers.limited import limited, restated
from lsfo_core.solvers.strict import SearchContext, path_of, result_of
from lsfo_core.solvers.verify_radii import RadiusVerifier
from lsfo_core.studies.curve_nearest import NearestCurve

COLD_SHARE = 0.6  # of a single fit's effort, for a point with no neighbour under the limits
WARM_SHARE = 0.1

Limits = tuple[float, float]  # γ, and the least balance or 0


class LimitedCurve:
    """The best result so far at each γ and balance. Sizes and caps are the problem's own."""

    def __init__(self, problem: Problem, seed: int, progress: Progress) -> None:
        self._problem, self._seed = problem, seed
        self._own_balance = float(problem.min_balance or 0.0)
        self._nearest = NearestCurve(problem.without_limits(), seed, progress)
        self._context = SearchContext(np.random.default_rng([seed, 1]), progress)
        self._results: dict[Limits, Result] = {}
        self._spares: list[Result] = []  # solutions that are no point's
        self._verifiers: dict[float, RadiusVerifier] = {}

    def found(self) -> dict[Limits, Result]:
        """Return the results by their γ and their least balance."""
        return self._results

    def tightest(self) -> float:
        """Return the least γ found at the problem's own balance. A point at γ = ∞ must be there."""
        if not any(result.feasible for result in self._results.values()):
            return math.inf
        gamma = self._nearest.tightest()
        if gamma == math.inf or not self._problem.is_coupled:
            return gamma
        loosest = math.inf, self._own_balance
        fairest = self._search((gamma, self._own_balance), fairest=True)
        if spare := self._cheaper(loosest, None, fairest):
            self._spares.append(spare)
        serving = self._serving(loosest)
        met = min((result.max_fairness_ratio for result in serving), default=math.inf)
        return gamma if met <= gamma else round_up(met)

    def add(self, gamma: float, balance: float | None = None) -> Result:
        """Find one more point, by default at the problem's own balance."""
        limits = gamma, self._own_balance if balance is None else balance
        started, looser = time.perf_counter(), list(self._looser(limits).values())
        missed = [result for result in looser if not result.feasible]
        if missed or any(_serves(result, limits) for result in looser):
            # No search: it would miss again, or find what it found for the looser point.
            result = missed[0] if missed else None
        else:
            result = self._search(limits)
        for other in self._serving(limits)[:1]:
            result = self._cheaper(limits, result, other)
        result = result or self._search(limits)
        if not result.feasible:  # the solver's notice speaks of a single fit
            result = replace(result, notices=(), broken=result.broken or ("gamma",))
        for theirs, old in self._results.items():
            if _serves(result, theirs):
                self._results[theirs] = self._cheaper(theirs, old, result) or old
        self._results[limits] = replace(result, seconds=time.perf_counter() - started)
        return self._results[limits]

    def _at(self, limits: Limits) -> Problem:
        radii = self._nearest.problem(limits[0]).radii
        return replace(self._problem, gamma=limits[0], min_balance=limits[1] or None, radii=radii)

    def _looser(self, limits: Limits) -> dict[Limits, Result]:
        return {
            (gamma, balance): result
            for (gamma, balance), result in self._results.items()
            if gamma >= limits[0] and balance <= limits[1]
        }

    def _serving(self, limits: Limits) -> list[Result]:
        """Return the known solutions that keep these limits, cheapest first."""
        known = [*self._results.values(), *self._spares]
        return sorted((each for each in known if _serves(each, limits)), key=lambda each: each.cost)

    def _search(self, limits: Limits, *, fairest: bool = False) -> Result:
        gamma = limits[0]
        unlimited = self._nearest.results.get(gamma) or self._nearest.add(gamma)
        problem = self._at(limits)
        if not problem.is_coupled:
            return unlimited
        if not unlimited.feasible:
            return replace(unlimited, broken=("gamma",))
        # The dearest looser point is the nearest. One without a balance or sizes adds nothing.
        looser = [
            result
            for theirs, result in self._looser(limits).items()
            if result.feasible and self._at(theirs).is_coupled
        ]
        neighbors = sorted(looser, key=lambda each: each.cost)[-1:] + self._serving(limits)[:1]
        starts = [problem.space.embed(each.centers) for each in neighbors]
        share = WARM_SHARE if starts and not fairest else COLD_SHARE
        result = limited(problem, unlimited, self._context, starts, share, fairest=fairest)
        return self._verified(limits, result)

    def _cheaper(self, limits: Limits, own: Result | None, other: Result) -> Result | None:
        """Return a point's own result, or else another's that costs less, restated for it."""
        if own and own.feasible and own.cost <= other.cost:
            return own
        problem = replace(self._at(limits), radii=other.fair_radii)
        if problem.is_coupled:
            offered = restated(problem, other, self._context)
        else:
            offered = result_of(problem, path_of(problem, other), self._context)
        offered = self._verified(limits, offered)
        return replace(offered, seconds=own.seconds if own else 0.0) if offered.feasible else own

    def _verified(self, limits: Limits, result: Result) -> Result:
        """Judge a result by the true radii, where the problem's are estimates."""
        if not self._problem.rank_error:
            return result
        gamma, balance = limits
        if balance not in self._verifiers:
            progress = self._context.progress
            self._verifiers[balance] = RadiusVerifier(self._at(limits), self._seed, progress)
        return self._verifiers[balance].check(result, gamma)


def _serves(result: Result, limits: Limits) -> bool:
    """Say whether a result keeps this γ and balance, and the limits that all points share."""
    gamma, balance = limits
    keeps_both = result.max_fairness_ratio <= gamma and (result.balance or 0.0) >= balance
    return keeps_both and bool(result.feasible)
