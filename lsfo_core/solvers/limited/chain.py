"""A chain of alternating descents, with a ranked swap or a random relocation before each."""

from collections.abc import Iterator, Sequence

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.model.problem import Centers
from lsfo_core.solvers.limited.descent import Alternation, Relaxed, is_vacant
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.strict import SearchContext, Solution
from lsfo_core.solvers.strict.engine import Chain, Effort
from lsfo_core.solvers.strict.solution import unassessed
from lsfo_core.solvers.swaps import candidates as find


class LimitedChain(Chain):
    """A solution's cost here is the descent's objective. ``seen`` keeps every local optimum."""

    def __init__(self, alternation: Alternation, starts: Sequence[Centers]) -> None:
        self.alternation, self.problem, self.starts = alternation, alternation.problem, starts
        self.best = unassessed()
        self.seen: list[Solution] = []
        self._relaxed: Relaxed | None = None
        self._swaps: Iterator[tuple[int, int]] = iter(())

    def descend(self, context: SearchContext) -> Solution:
        return min(
            (self._descend(start, None, gently=True) for start in self.starts), key=Solution.rank
        )

    def perturb(self, best: Solution, context: SearchContext, effort: Effort) -> Solution:
        problem, rng, relaxed = self.problem, context.rng, self._relaxed
        assert relaxed is not None
        context.perturbations += 1
        centers, multipliers = relaxed.centers.copy(), relaxed.dual.multipliers.copy()
        swap = None if problem.free or rng.random() > PARAMS.swap_share else next(self._swaps, None)
        center, candidate = swap or self._random_relocation(relaxed, context)
        if not is_vacant(problem, centers, candidate):
            return best
        centers[center] = problem.candidates[candidate] if problem.free else candidate
        if not swap:
            multipliers[self.alternation.constraints.options == center] = 0
        return self._descend(centers, multipliers, gently=not swap)

    def _descend(self, centers: Centers, multipliers: Floats | None, *, gently: bool) -> Solution:
        run, cutoff = self.alternation.run, self._relaxed.dual.value if self._relaxed else np.inf
        if gently and self.problem.gamma < np.inf:
            centers, dual, _ = run(
                centers, multipliers, PARAMS.low_penalty, 3 * PARAMS.tolerance, cutoff
            )
            multipliers = dual.multipliers
        found = run(centers, multipliers, PARAMS.penalty, PARAMS.tolerance, cutoff)
        if found.dual.value < cutoff * (1 - 1e-4):
            found = run(
                found.centers, found.dual.multipliers, PARAMS.penalty, PARAMS.close_tolerance
            )
            self._relaxed, self._swaps = found, self._ranked_swaps(found)
        self.seen.append(Solution(0.0, found.dual.value, (found.centers,)))
        return self.seen[-1]

    def _random_relocation(self, relaxed: Relaxed, context: SearchContext) -> tuple[int, int]:
        """Send any centre to a row, drawn by weight or by what it pays at its nearest centre."""
        problem, rng = self.problem, context.rng
        odds = problem.row_weights
        if rng.random() < 0.5:
            odds = odds * (np.minimum(relaxed.costs.min(axis=1), PARAMS.penalty) + 1e-9)
        row = find.weighted_sample(np.arange(len(odds)), odds, 1, rng)[0]
        return int(rng.integers(problem.n_fixed, problem.k)), int(problem.nearest_candidate[row])

    def _ranked_swaps(self, relaxed: Relaxed) -> Iterator[tuple[int, int]]:
        """Yield swaps by a lower bound on their objective: the dual at the same multipliers."""
        problem, alternation, k = self.problem, self.alternation, self.problem.k
        others = np.arange(problem.n_fixed, len(problem.candidates))
        drawn = find.stratified_sample(others, PARAMS.ranked_candidates, alternation.context.rng)
        costs = alternation.penalized(problem.squared_table(drawn), problem.limits, PARAMS.penalty)
        alternation.context.work += 2 * costs.size
        surcharges = relaxed.dual.surcharges[alternation.constraints.types]
        paid = surcharges + np.column_stack([relaxed.costs, np.zeros(len(costs))])
        own, least_two = paid.argmin(axis=1), np.partition(paid, 1, axis=1)[:, :2]
        clusters = problem.space.nearest_squared(problem.at(drawn), problem.at(relaxed.centers))[0]
        bounds = np.full((k, len(drawn)), np.inf)
        for center in range(problem.n_fixed, k):
            near = (clusters == center) | (costs.size <= PARAMS.small_matrix)
            rest = np.where((own == center)[:, None], least_two[:, 1:], least_two[:, :1])
            new = np.minimum(costs[:, near] + surcharges[:, [center]], rest)
            bounds[center, near] = alternation.constraints.weights @ new
        for position in np.argsort(bounds, axis=None)[: np.isfinite(bounds).sum()]:
            center, place = divmod(int(position), len(drawn))
            if is_vacant(problem, relaxed.centers, drawn[place]):
                yield center, int(drawn[place])
