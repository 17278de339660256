"""The tiled engine's starts and rounds: search samples first, then the best of them on all rows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import no_indices
from lsfo_core.model.problem import Centers
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.engine import Chain, Effort, Engine, Round
from lsfo_core.solvers.strict.ils import iterated_local_search
from lsfo_core.solvers.strict.multistart import best_first, multistart
from lsfo_core.solvers.strict.params import DescentParams
from lsfo_core.solvers.strict.solution import Path, Solution, assess, unassessed
from lsfo_core.solvers.strict.starts import completed, greedy_start, on_candidates
from lsfo_core.solvers.strict.tiled.chain import TiledChain
from lsfo_core.solvers.strict.tiled.descent import Descent
from lsfo_core.solvers.swaps.sampling import lifted, sample


class TiledEngine(Engine):
    """A warm search, with starts and less than the whole effort, has no rounds."""

    name = "tiled"
    _rounds: Sequence[Round] = ()

    def start_chains(self, starts: Sequence[Solution]) -> Sequence[Chain]:
        problem, context, params = self.problem, self.context, self.context.params.tiled
        if starts and self.share < 1:
            return self._warm_chains([start.path for start in starts])
        is_large = problem.k > params.many_centers or problem.X.shape[1] > params.many_features
        divisor = 2 if is_large else 1
        chains = self._new_chains([start.path for start in starts], params.n_samples // divisor)
        if chains[0].best.violation:  # at γ ≥ 2 this start is feasible
            greedy = unassessed((greedy_start(problem, context.rng),))
            chains = best_first([*chains, self._rough_chain(greedy, context)])
        if context.is_hopeless(problem, chains[0].best.violation):
            return chains
        widths: tuple[int, ...] = ()
        patience, length = 1 if problem.k > params.few_centers else 0, 1.0
        if problem.X.size <= params.small_values:
            chains = best_first(chains + self._new_chains([], params.n_samples // divisor))
            widths, patience = params.small_widths, params.small_patience
            length = min(max(1.0, params.small_as_rows / len(problem.X)), params.small_max_length)
        if chains[0].best.violation or self._is_tight(chains[:2]):
            chains += self._new_chains([], params.tight_samples // divisor, params.tight_scale)
            widths, patience = params.tight_widths[2 if is_large else 0 :], params.tight_patience
            length = max(length, params.tight_length / divisor)
        n_rounds = math.ceil(params.max_rounds * self.share)
        widths = (*widths, *[2] * n_rounds)[:n_rounds]
        self._rounds = [Round(width, self._effort(length), patience) for width in widths]
        return chains

    def rounds(self) -> Iterator[Round]:
        yield from self._rounds

    def finish(self, found: Solution, starts: Sequence[Solution]) -> Solution:
        problem, context = self.problem, self.context
        if not starts:  # a set order of clusters, or rounding would choose among equal solutions
            order = np.argsort(found.centers)
            return assess(problem, tuple(centers[order] for centers in found.path))
        best = min([assess(problem, found.path), *starts], key=Solution.rank)
        if self.share < 1 and best.violation and not context.is_hopeless(problem, best.violation):
            return multistart(TiledEngine(problem, context), [best.path])
        return best

    def polish(self, best: Solution) -> Solution:
        """Descend once from an assessed solution, and return the better of the two."""
        found = self._descend(best, self.context.params.tiled.fine, self.context)
        return min(best, assess(self.problem, found.path), key=Solution.rank)

    def seek_feasible(self, start: Path, *, thorough: bool) -> Solution:
        problem, params = self.problem, self.context.params.tiled
        effort = self._effort(params.step_length if thorough else 0.0)

        def run(how: DescentParams, own: SearchContext) -> tuple[float, Path]:
            first = unassessed(start, params.step_penalty)
            chain = TiledChain(problem, first, how, params.relocations)
            found = iterated_local_search(chain, own, effort, until_feasible=how.until_feasible)
            return problem.gamma_met(found.centers), found.path

        ends = self.context.in_parallel(run, params.step_descents)
        return assess(problem, min(ends, key=lambda end: end[0])[1])

    def _new_chains(self, paths: Sequence[Path], n_samples: int, scale: int = 1) -> list[Chain]:
        """Descend roughly from each path, and from the best centres of so many samples."""

        def run(path: Path | None, own: SearchContext) -> Chain:
            start = unassessed(path) if path else self._search_sample(own, scale, scale)
            return self._rough_chain(start, own)

        return best_first(self.context.in_parallel(run, [*paths, *[None] * n_samples]))

    def _warm_chains(self, paths: Sequence[Path]) -> list[Chain]:
        """Search on all rows from the first path, and on a sample from each other."""
        problem, params = self.problem, self.context.params.tiled

        def run(number: int, own: SearchContext) -> Chain:
            if not number:
                chain = TiledChain(problem, unassessed(paths[0]), params.normal, params.relocations)
                iterated_local_search(chain, own, self._effort(self.share))
                return chain
            start = paths[number % len(paths)][-1]
            found = self._search_sample(own, params.warm_sample_work * self.share, 1, start)
            return self._rough_chain(found.after(paths[0]), own)

        return self.context.in_parallel(run, range(max(2, len(paths))))

    def _search_sample(
        self, context: SearchContext, length: float, scale: int, start: Centers | None = None
    ) -> Solution:
        """Return the path and penalty of the best centres on a sample of ``scale`` sizes."""
        problem, params, rng = self.problem, context.params.tiled, context.rng
        size = scale * max(params.sample_rows, params.sample_rows_per_center * problem.k)
        candidates, smaller = sample(problem, size, rng)
        if start is None:
            start = completed(smaller, no_indices(), rng)
        else:
            start = on_candidates(smaller, problem.at(start), rng)
        slope = params.on_sample.slope * params.slope_range ** rng.random()
        how = replace(params.on_sample, slope=slope)
        chain = TiledChain(smaller, unassessed((start,)), how, params.sample_relocations)
        work = length * params.sample_work * max(problem.k / 10, 0.4) ** params.sample_work_exponent
        best = iterated_local_search(chain, context, self._scaled_effort(work))
        return unassessed(lifted(best.path, candidates), best.penalty)

    def _rough_chain(self, start: Solution, context: SearchContext) -> Chain:
        params = context.params.tiled
        best = self._descend(start, params.rough, context)
        return TiledChain(self.problem, best, params.normal, params.relocations)

    def _descend(self, start: Solution, how: DescentParams, context: SearchContext) -> Solution:
        least = context.params.tiled.first_penalty
        penalty = max(context.rng.uniform(least - 1, least + 1), start.penalty / 2)
        return Descent(self.problem, start.centers, context).run(start.path, how, penalty)

    def _effort(self, length: float) -> Effort:
        params, growth = self.context.params.tiled, max(self.problem.k / 10, 1)
        rows = length * params.work_per_row * len(self.problem.X)
        return self._scaled_effort(rows * growth**params.work_exponent)

    def _scaled_effort(self, work: float) -> Effort:
        """Cut the work on wide data in proportion. A tile's overhead is that of six features."""
        narrow = self.context.params.tiled.many_features
        return Effort(work * min(1, (narrow + 6) / (self.problem.X.shape[1] + 6)))

    def _is_tight(self, chains: Sequence[Chain]) -> bool:
        """Tell whether rows at or past their limit take much of the budget, on average."""
        problem, params = self.problem, self.context.params
        squared = np.array([problem.nearest(chain.best.centers)[1] for chain in chains])
        held = (squared > params.at_limit * problem.limits).mean(axis=0) * problem.row_weights
        return bool(held.sum() > params.tiled.tight_share * problem.m)
