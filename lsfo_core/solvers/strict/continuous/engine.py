"""The continuous engine: random swap (relocate one centre, then descend), with no rounds."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.continuous.descent import PenalizedLloyd
from lsfo_core.solvers.strict.engine import Chain, Effort, Engine
from lsfo_core.solvers.strict.ils import iterated_local_search
from lsfo_core.solvers.strict.multistart import multistart
from lsfo_core.solvers.strict.perturb import relocations
from lsfo_core.solvers.strict.solution import Path, Solution, assess, unassessed
from lsfo_core.solvers.swaps.sampling import sample


class ContinuousChain(Chain):
    """It descends from each of some points at a first penalty, and goes on from the best."""

    def __init__(
        self, problem: Problem, starts: Sequence[Floats], penalty: float, context: SearchContext
    ) -> None:
        self.problem, self.starts, self.penalty = problem, starts, penalty
        self.lloyd, self.best = PenalizedLloyd(problem, context), unassessed()
        self._ranked_for = self.best

    def descend(self, context: SearchContext) -> Solution:
        best = unassessed()
        for points in self.starts:
            found = self.lloyd.run(points, self.penalty, best)
            best = found if found.beats(best) else best
        return best

    def perturb(self, best: Solution, context: SearchContext, effort: Effort) -> Solution:
        problem, exponent = self.problem, context.params.continuous.penalty_exponent
        if best is not self._ranked_for:
            self._ranked_for = best
            self._relocations = relocations(problem, problem.at(best.centers), context)
        start = problem.at(next(self._relocations).applied_to(problem, best.centers))
        penalty = max(1.0, best.penalty ** context.rng.uniform(-exponent, exponent))
        found = self.lloyd.run(start, penalty, best)
        return found._replace(path=(*best.path, *found.path))


class ContinuousEngine(Engine):
    """Two chains, from a low and from a firm penalty. Each spends all its effort at once."""

    name = "continuous"

    def start_chains(self, starts: Sequence[Solution]) -> Sequence[Chain]:
        points = [self.problem.at(start.centers) for start in sorted(starts, key=Solution.rank)]
        return self.context.in_parallel(partial(self._search, points), (False, True))

    def finish(self, found: Solution, starts: Sequence[Solution]) -> Solution:
        start, params = min(starts, key=Solution.rank), self.context.params.continuous
        if found.violation > start.violation:
            found = self._descend(start.path[-1:], params.rigid_penalty)
        steps = np.unique(np.linspace(0, len(found.path) - 1, params.traced_steps).round())
        return assess(self.problem, (*start.path, *(found.path[int(step)] for step in steps)))

    def polish(self, best: Solution) -> Solution:
        """Descend once from an assessed solution, and return the better of the two."""
        found = self._descend(best.path, self.context.params.continuous.polish_penalty)
        return min(best, found, key=Solution.rank)

    def seek_feasible(self, start: Path, *, thorough: bool) -> Solution:
        params = self.context.params
        found = self._descend(start, params.continuous.polish_penalty)
        if not (found.violation and thorough):
            return found
        engine = ContinuousEngine(self.problem, self.context, params.free_step_share)
        return multistart(engine, [found.path])

    def _descend(self, path: Path, penalty_per_row: float) -> Solution:
        penalty = len(self.problem.X) / self.problem.k * penalty_per_row
        found = PenalizedLloyd(self.problem, self.context).run(self.problem.at(path[-1]), penalty)
        return found.after(path)

    def _search(self, starts: list[Floats], firm: bool, context: SearchContext) -> Chain:
        """Run one chain. On large data it relocates on a sample, and only descends on all rows."""
        problem, params, most = self.problem, context.params.continuous, context.params.search_rows
        (n, d), run = problem.X.shape, partial(self._run_chain, context, firm)
        size = max(params.sample_rows, params.sample_rows_per_center * problem.k)
        size = max(size, params.sample_rows_per_feature * d)
        if n <= 3 * size and n <= 2 * most:
            return run(n, starts, self.share)
        on_sample = run(min(size, most), starts, self.share * params.sample_share)
        chain = run(n, [starts[0], problem.at(on_sample.best.centers)], 0.0)
        if self._is_tight(chain.best):
            again = run(most, [problem.at(chain.best.centers), *starts], self.share).best
            if n > 2 * most:
                again = run(n, [problem.at(again.centers)], 0.0).best
            again = again._replace(path=(*chain.best.path, *again.path))
            chain.best = min(chain.best, again, key=Solution.rank)
        return chain

    def _run_chain(
        self, context: SearchContext, firm: bool, rows: int, starts: list[Floats], share: float
    ) -> Chain:
        """Search on about so many rows for a share of the effort, and end with a close descent."""
        problem, params = self.problem, context.params.continuous
        if len(problem.X) > 2 * rows:
            problem = sample(problem, rows, context.rng)[1]
        (n, d), k = problem.X.shape, problem.k
        low = 1.0 if share else params.gentle_penalty
        penalty = n / k * params.firm_penalty if firm else low
        chain = ContinuousChain(problem, starts, penalty, context)
        most = k * min(params.max_steps_per_center, 3 * n)
        affordable = min(params.min_work / (n * (d + 12)), most)
        effort = Effort(share * max(params.steps_per_center * k, affordable))
        best = iterated_local_search(chain, context, effort)
        closer = chain.lloyd.run(problem.at(best.centers), best.penalty, last=True)
        chain.best = min(best, closer.after(best.path), key=Solution.rank)
        return chain

    def _is_tight(self, solution: Solution) -> bool:
        problem, params = self.problem, self.context.params
        squared = problem.nearest(solution.centers)[1]
        unfair = float(problem.row_weights[squared > problem.limits].sum())
        is_any_held = bool((squared > params.at_limit * problem.limits).any())
        return is_any_held and unfair >= params.continuous.tight_share * problem.m
