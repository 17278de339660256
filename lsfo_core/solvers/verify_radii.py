"""Verify a result that was found with estimated fair radii against the true ones.

Only rows that could change ρ or the verdict on γ have the bounds on their radii narrowed (see
``geometry.radius_bounds``). A strict result that proves to miss γ is repaired and checked again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import Floats, Kinds
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import largest, nearest
from lsfo_core.geometry.radius_bounds import RadiusBounds
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind, Result, fairness_ratios
from lsfo_core.solvers.limited import judged, relabeled
from lsfo_core.solvers.strict import Path, SearchContext, path_of, repair, result_of

WORST_SERVED = 32  # kept rows of highest ratio that are measured first, to show how high ρ is
ESTIMATE_REPAIRS = 2  # repairs that go by the estimated radii
LOWER_BOUND_REPAIRS = 2  # and then by the least radii possible
_MARGIN = 1e-12  # so that no rounding leaves a narrowed row in doubt


class RadiusVerifier:
    """Judges results by the true radii of a problem whose own are estimates.

    ``radii`` are those estimates, each moved inside what has been shown of the true radius. What is
    learnt from one result serves the next, at any γ.
    """

    def __init__(self, problem: Problem, seed: int, progress: Progress) -> None:
        self.radii, self._problem = problem.radii, problem
        self._context = SearchContext(np.random.default_rng(seed), progress)
        floor = np.zeros(len(problem.X))
        if problem.data.sites is not None:
            floor = np.sqrt(nearest(problem.X, problem.candidates)[1])
        self._bounds = RadiusBounds(problem.X, problem.k, problem.weights, floor, progress)

    def check(self, result: Result, gamma: float, spares: Sequence[Path] = ()) -> Result:
        """Return the result with its true ρ. A strict one is judged again at γ, and repaired.

        ``spares`` are solutions to fall back on if no repair meets γ.
        """
        self._bounds.separate(self._problem.space.embed(result.centers))
        if result.feasible is None:
            result = self._with_true_ratio(result)
        elif self._problem.is_coupled:
            result = self._relabeled(self._with_true_ratio(result), gamma)
        else:
            path = path_of(self._problem, result)
            path = self._repaired(path, gamma, bool(result.feasible), spares)
            result = result_of(self._at(gamma), path, self._context)
        claims = "ρ holds" if result.feasible is None else "ρ and the verdict on γ hold"
        notice = (
            f"Most fair radii are estimated from a sample, but {claims} for the true radii: every "
            "kept row was checked, with less than one chance in a billion of any error."
        )
        notices = (*result.notices, notice)
        return replace(
            result, rank_error=self._problem.rank_error, rho_checked=True, notices=notices
        )

    def verdict(self, path: Path, gamma: float) -> tuple[bool, float]:
        """Return whether the end of a path truly misses γ, and its true ρ. Lower is better."""
        problem = self._problem
        points = problem.space.embed(problem.coordinates(path[-1]))  # as they will be reported
        squared = nearest(problem.X, points)[1]
        distances = problem.space.distances(squared)
        kinds, violation = self._at(gamma).outliers(squared)
        while self._narrow(distances, kinds, gamma):
            kinds, violation = self._at(gamma).outliers(squared)
        ratios = fairness_ratios(distances, self.radii)
        return violation > 0, float(ratios.max(where=kinds == OutlierKind.KEPT, initial=0.0))

    def _with_true_ratio(self, result: Result) -> Result:
        """Return the same centres and labels, with their true ρ."""
        while self._narrow(result.distances, result.outlier_kind, None):
            pass
        ratios = fairness_ratios(result.distances, self.radii)
        worst = float(ratios.max(where=result.kept, initial=0.0))
        return replace(
            result, fair_radii=self.radii, fairness_ratios=ratios, max_fairness_ratio=worst
        )

    def _relabeled(self, result: Result, gamma: float) -> Result:
        """Repair a result under a balance or sizes, and judge it by its true ρ."""
        for number in range(ESTIMATE_REPAIRS + LOWER_BOUND_REPAIRS if result.feasible else 0):
            if result.max_fairness_ratio <= gamma:
                break
            if found := relabeled(self._for_repair(gamma, number), result, self._context):
                result = self._with_true_ratio(found)
        return judged(self._at(gamma), result)

    def _for_repair(self, gamma: float, number: int) -> Problem:
        """Return the problem with the estimated radii, or for later repairs the least possible."""
        problem, bounds = self._at(gamma), self._bounds
        if number < ESTIMATE_REPAIRS:
            return problem
        low = problem.space.arcs(bounds.low)
        return replace(problem, radii=np.where(bounds.low > bounds.floor, low, self.radii))

    def _at(self, gamma: float) -> Problem:
        return replace(self._problem, radii=self.radii, gamma=gamma)

    def _repaired(
        self, path: Path, gamma: float, seemed_fair: bool, spares: Sequence[Path]
    ) -> Path:
        """Return the first path that truly meets γ, or else the fairest."""
        paths, verdicts = [path], [self.verdict(path, gamma)]
        for number in range(ESTIMATE_REPAIRS + LOWER_BOUND_REPAIRS if seemed_fair else 0):
            if not verdicts[-1][0]:
                break
            paths.append(repair(self._for_repair(gamma, number), paths[-1], self._context))
            verdicts.append(self.verdict(paths[-1], gamma))
        for spare in spares if verdicts[-1][0] else ():
            paths.append((*path, spare[-1]))
            verdicts.append(self.verdict(spare, gamma))
        best = paths[verdicts.index(min(verdicts))]
        if best is not paths[-1]:  # the estimates have moved since it was judged
            self.verdict(best, gamma)
        return best

    def _narrow(self, distances: Floats, kinds: Kinds, gamma: float | None) -> bool:
        """Narrow the bounds of rows that are in doubt, and return whether there were any.

        Doubt ends when the worst-served kept row has its exact radius, no kept row can be served
        worse, and, given a γ, each row that was dropped as unfair surely is.
        """
        bounds, space, kept = self._bounds, self._problem.space, kinds == OutlierKind.KEPT
        ratios = fairness_ratios(distances, self.radii)
        kept_ratios = np.where(kept, ratios, 0.0)
        rho = float(kept_ratios.max())
        guessed = rho > 0 and not bounds.known(np.flatnonzero(kept_ratios == rho)).any()
        if guessed:
            bounds.measure(top := largest(kept_ratios, WORST_SERVED))
            exact = fairness_ratios(distances[top], space.arcs(bounds.low[top]))
            rho = min(rho, float(exact.max(where=kept[top], initial=0.0)))

        unknown = ~bounds.known()
        at_worst = fairness_ratios(distances, space.arcs(bounds.low))
        high = np.flatnonzero(kept & unknown & (at_worst > rho))
        bounds.narrow(high, space.chords(distances[high] / rho) * (1 + _MARGIN), -1)
        low = high[:0]
        if gamma is not None:
            low = np.flatnonzero((kinds == OutlierKind.FAIRNESS) & unknown & (ratios > gamma))
            cutoffs = np.where(ratios[low] > max(rho, gamma), max(rho, gamma), gamma)
            in_doubt = (cutoffs > 0) & (
                fairness_ratios(distances[low], space.arcs(bounds.high[low])) <= cutoffs
            )
            low, cutoffs = low[in_doubt], cutoffs[in_doubt]
            bounds.narrow(low, space.chords(distances[low] / cutoffs) * (1 - _MARGIN), 1)
        if not (guessed or len(high) or len(low)):
            return False
        self.radii = np.clip(self._problem.radii, space.arcs(bounds.low), space.arcs(bounds.high))
        return True
