"""The matrix engine's chains, and their rounds: two chains, which go on while they disagree."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lsfo_core.base.arrays import no_indices
from lsfo_core.compute.records import record_of
from lsfo_core.compute.rng import new_rng_state
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.engine import Chain, Effort, Engine, Round
from lsfo_core.solvers.strict.ils import iterated_local_search
from lsfo_core.solvers.strict.matrix import annealing
from lsfo_core.solvers.strict.matrix.cost_matrix import CostMatrix
from lsfo_core.solvers.strict.matrix.fast_interchange import empty_table
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.starts import completed, greedy_start

LOGGED_STEPS = 80  # the most that a chain adds to a path


class MatrixChain(Chain):
    """It descends at once, and keeps its table and penalties from one round to the next.

    With a ``low`` start, a row of small radius pays little at first for going unserved. That lets a
    dense region give up a centre.
    """

    def __init__(
        self, matrix: CostMatrix, start: Path, context: SearchContext, rises: int, low: bool = False
    ) -> None:
        problem, params, penalty = matrix.problem, context.params, matrix.first_penalty
        n, n_tiles = matrix.costs.lows.shape
        low_penalty = params.matrix.low_penalty if low else math.inf
        status = annealing.Status(penalty, penalty, low_penalty, problem.n_fixed, params.self_check)
        self.matrix, self.start, self.status = matrix, start, record_of(status)
        self.state = annealing.State(
            current=empty_table(n, problem.k, n_tiles),
            accepted=empty_table(n, problem.k, n_tiles),
            status=self.status,
            params=record_of(params.matrix),
            budget=problem.budget,
            nearest_column=matrix.nearest_column,
            max_fair_cost=matrix.max_fair_cost,
            penalties=np.zeros(n),
            log=np.zeros((LOGGED_STEPS, problem.k), dtype=np.int64),
            rng=new_rng_state(context.rng),
            values=np.zeros(n),
            left=problem.budget.allowances.copy(),
            kinds=problem.all_kept(),
            heap=np.zeros(n + 1, dtype=np.int64),
        )
        self.state.current.centers[:] = positions_in(matrix.points, problem.at(start[-1]))
        annealing.begin(matrix.costs, self.state, rises)
        self.best = self._best_logged()

    def descend(self, context: SearchContext) -> Solution:
        return self.best

    def perturb(self, best: Solution, context: SearchContext, effort: Effort) -> Solution:
        """Run a batch of perturbations, at a temperature that falls as the effort is spent."""
        params = context.params.matrix
        work, perturbations = self.status.work, self.status.perturbations
        context.report(self.matrix.problem, best.violation)
        last_work = work + min(params.batch_work, effort.work / params.batches)
        last = int(perturbations + effort.perturbations / params.batches + 1)
        temperature = params.temperature * (1 - effort.spent)
        annealing.anneal(self.matrix.costs, self.state, last_work, last, temperature)
        context.work += self.status.work - work
        context.perturbations += self.status.perturbations - perturbations
        return self._best_logged()

    def _best_logged(self) -> Solution:
        status = self.status
        if status.self_check and status.wrong_predictions:
            raise AssertionError("A swap did not change the objective by what was predicted.")
        steps = self.matrix.candidates[self.state.log[: status.n_logged]]
        return Solution(status.best_violation, status.best_cost, (*self.start, *steps))


class MatrixEngine(Engine):
    """One chain starts from greedy centres and one from random ones, unless starts are given."""

    name = "matrix"

    def start_chains(self, starts: Sequence[Solution]) -> Sequence[Chain]:
        problem, context = self.problem, self.context
        paths = [start.path for start in starts] or [(greedy_start(problem, context.rng),)]
        if len(paths) < 2:
            paths.append((completed(problem, no_indices(), context.rng),))
        matrix, rises = CostMatrix(problem, paths[0][-1]), context.params.matrix.first_rises
        self._chains = context.in_parallel(
            lambda j, own: MatrixChain(matrix, paths[j], own, rises, low=j % 2 == 1),
            range(len(paths)),
        )
        return self._chains

    def rounds(self) -> Iterator[Round]:
        """Double the perturbations in each round. The more of them break a limit, the more work."""
        problem, params, share = self.problem, self.context.params.matrix, self.share
        size = problem.k - problem.n_fixed + params.extra_centers
        first_round = share * params.perturbations * size
        max_tries = share * params.max_visits * problem.k * len(self._chains[0].matrix.candidates)
        for number in range(params.max_rounds):
            statuses = [chain.status for chain in self._chains]
            work = np.mean([status.work for status in statuses])
            tries = np.mean([status.perturbations for status in statuses])
            tightness = np.array([min(s.rises / max(s.perturbations, 1), 1) for s in statuses])
            per_center = np.interp(tightness.mean(), [0, 1], [params.loose_work, params.tight_work])
            work_left = share**1.5 * size * per_center - work
            best, second = sorted((chain.best for chain in self._chains), key=Solution.rank)[:2]
            is_hopeless = self.context.is_hopeless(problem, best.violation)
            if tries and (is_hopeless or work_left <= 0 or tries > max_tries):
                return
            agree = not second.violation and not best.beats(second)
            is_long = tries >= first_round * (1 + params.tight_perturbations * tightness.mean())
            least_work = share**3 * tightness.min() ** 2 * size * params.tight_work / 2
            if agree and is_long and work >= least_work:
                return
            allowed = max(work_left / (8 if is_hopeless else 1), 1e6)
            yield Round(len(self._chains), Effort(allowed, first_round * 2**number))

    def finish(self, found: Solution, starts: Sequence[Solution]) -> Solution:
        return assess(self.problem, found.path)

    def seek_feasible(self, start: Path, *, thorough: bool) -> Solution:
        problem, params = self.problem, self.context.params.matrix
        matrix, size = CostMatrix(problem, start[-1]), problem.k + params.extra_centers
        work = params.thorough_work if thorough else params.brief_work
        each = params.thorough_perturbations if thorough else params.brief_perturbations
        effort = Effort(size * work, size * min(each, len(problem.candidates) / 4))

        def run(_: int, own: SearchContext) -> Solution:
            chain = MatrixChain(matrix, start, own, params.step_rises)
            found = iterated_local_search(chain, own, effort, until_feasible=True)
            return assess(problem, found.path)

        return min(self.context.in_parallel(run, range(2)), key=Solution.rank)
