"""Close the gap between a solution and the bound: first by prices, then by HiGHS."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Kinds, Mask
from lsfo_core.compute.mip import MipError, solve_mip
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.budget import drop_unfair
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import OutlierKind
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.lower_bound import Certificate, certificates
from lsfo_core.proof.program import program_for, surcharges
from lsfo_core.proof.relaxation import Relaxation

TOLERANCE = 1e-4  # a cost this little above the bound is called optimal
MARGIN = 1e-6  # taken off HiGHS's bounds, which hold up to its own tolerances
MAX_ROWS = 10_000  # distinct ones, past which HiGHS is not tried
FIRST_SPOTS = 3  # times k: the first program has so few, and is there to find a better solution
GROWTH = 4


class Answer(NamedTuple):
    """A solution that was checked in float64."""

    value: float
    centers: Centers
    kinds: Kinds


@dataclass(frozen=True)
class Standing:
    """What is known: the best value lies from ``bound`` to ``value``."""

    value: float  # inf until there is a solution
    bound: float = 0.0
    best: Answer | None = None  # None while ``value`` is that of the caller's own solution
    stopped: str = ""  # why the work ended with the gap open

    @property
    def closed(self) -> bool:
        """Whether the solution is optimal, or it is proven that there is none."""
        return self.value <= self.bound * (1 + TOLERANCE)


def close_gap(problem: Relaxation, now: Standing, clock: Clock) -> Iterator[Standing]:
    """Yield each improvement on what is known. The last says why the work ended."""
    yield now
    work = _Closing(problem, clock, now)
    try:
        yield from work.improvements()
        why = "the data is too large for HiGHS, so this is the bound alone"
    except TimeUp:
        why = f"the time limit of {clock.limit:g} s was reached"
    except MipError as error:
        why = f"HiGHS stopped because {error}"
    if not work.now.closed:
        yield replace(work.now, stopped=why)


def least_dropped(problem: Problem, centers: Centers, clock: Clock) -> Iterator[Standing]:
    """Improve on centres that miss γ, by the weight that must be dropped to meet it.

    A bound above m proves that there is no solution, and a value within m is one.
    """
    relaxed = Relaxation(problem, cover=True)
    first = judge(relaxed, centers)
    return close_gap(relaxed, Standing(first.value, best=first), clock)


def judge(relaxed: Relaxation, centers: Centers, dropped: Mask | None = None) -> Answer:
    """Measure centres; the value is inf if they break a limit.

    With unequal weights, ``dropped`` may spend the budget better than the problem's own rule.
    """
    problem = relaxed.problem
    squared = nearest(problem.X, problem.at(centers))[1]
    kinds, left = problem.all_kept(), problem.budget.allowances.copy()
    if drop_unfair(squared, problem.limits, problem.budget, left, kinds):
        return Answer(math.inf, centers, kinds)
    if relaxed.cover:
        return Answer(float(problem.row_weights[kinds != 0].sum()), centers, kinds)
    choices = [problem.outliers(squared)[0]]
    if dropped is not None:
        kinds[dropped & (kinds == 0) & (squared > 0)] = OutlierKind.COST
        going, marked = kinds.astype(np.float64), problem.all_kept()
        if not drop_unfair(going, np.zeros(len(kinds)), problem.budget, left, marked):
            choices.append(kinds)
    answers = [Answer(problem.cost(squared, choice), centers, choice) for choice in choices]
    return min(answers, key=lambda answer: answer.value)


class _Closing:
    def __init__(self, problem: Relaxation, clock: Clock, now: Standing) -> None:
        self.problem, self.clock, self.now = problem, clock, now

    def improvements(self) -> Iterator[Standing]:
        """Yield until the gap is closed, or no program that HiGHS can take is left."""
        problem = self.problem
        proof = Certificate(0.0, np.zeros(len(problem.points)), np.zeros(len(problem.spots)))
        if self.now.closed:
            return
        for found in certificates(problem, self.clock):
            proof = max(proof, found, key=lambda certificate: certificate.value)
            yield from self._raise_bound(proof.value)
            if self.now.closed:
                return
        if len(problem.points) <= MAX_ROWS:
            yield from self._by_highs(proof)

    def _by_highs(self, proof: Certificate) -> Iterator[Standing]:
        """Solve on ever more spots, those that the certificate likes best first."""
        problem, look = self.problem, partial(self.clock.look, "Closing the gap with HiGHS")
        extra = surcharges(problem, proof)
        order = np.lexsort((-proof.earnings, np.arange(len(extra)) >= problem.n_fixed))
        floors = np.append(proof.value + extra[order], np.inf)  # of solutions that use each spot
        count, done = FIRST_SPOTS * problem.k, 0
        while not self.now.closed:
            goal = self._goal()
            needed = max(problem.k, int(np.searchsorted(floors, goal)))
            count = needed if needed < 2 * count else count
            program = program_for(problem, proof, order[:count], goal, look)
            if program is None or count <= done:
                return
            with closing(solve_mip(program.mip, look)) as messages:
                for message in messages:
                    if isinstance(message, float):
                        bound = message * program.unit * (1 - MARGIN)
                        yield from self._raise_bound(min(bound, float(floors[count])))
                    else:
                        yield from self._offer(judge(problem, *program.read(message)))
                    if self.now.closed:
                        break
            count, done = count * GROWTH, count

    def _goal(self) -> float:
        """Return a bound that would close the gap, with a little to spare."""
        value, problem = self.now.value, self.problem
        goal = value / (1 + 0.9 * TOLERANCE)
        return min(goal, value - 0.5) if problem.cover and problem.whole_weights else goal

    def _raise_bound(self, bound: float) -> Iterator[Standing]:
        if (bound := min(self.problem.tightened(bound), self.now.value)) > self.now.bound:
            self.now = replace(self.now, bound=bound)
            yield self.now

    def _offer(self, answer: Answer) -> Iterator[Standing]:
        if answer.value < self.now.value * (1 - 1e-12):
            self.now = Standing(answer.value, min(self.now.bound, answer.value), answer)
            yield self.now
