"""The exact method: raise the Lagrangian bound, then let HiGHS solve what it does not rule out.

HiGHS gets the candidates of least reduced cost, and more of them each time. A solution that uses
any other costs at least the Lagrangian bound plus that candidate's reduced cost, so the lesser of
that and HiGHS's bound holds for the whole problem. At every step, bound ≤ optimum ≤ value.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Indices, Kinds, Mask
from lsfo_core.compute.mip import MipError, solve_mip
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.budget import drop_unfair
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import OutlierKind
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.lower_bound import Certificate, certificates
from lsfo_core.proof.program import program_for, reduced_costs
from lsfo_core.proof.relaxation import Relaxation

TOLERANCE = 1e-4  # a cost this little above the bound is called optimal
MARGIN = 1e-6  # taken off HiGHS's bounds, which hold up to its own tolerances
MAX_ROWS = 10_000  # distinct ones, past which HiGHS is not tried
FIRST_CANDIDATES = 3  # times k: the first program is small, to find a better solution soon
GROWTH = 4  # in candidates, from one program to the next


class Solution(NamedTuple):
    """A solution that was checked in float64."""

    value: float
    centers: Centers
    kinds: Kinds
    labels: Indices | None = None  # where rows need not be at their nearest centre


@dataclass(frozen=True)
class Bounds:
    """What is known: the best value lies from ``bound`` to ``value``."""

    value: float  # inf until there is a solution
    bound: float = 0.0
    best: Solution | None = None  # None while ``value`` is that of the caller's own solution
    stopped: str = ""  # why the work ended with the gap open

    @property
    def closed(self) -> bool:
        """Whether the solution is optimal, or it is proven that there is none."""
        return self.value <= self.bound * (1 + TOLERANCE)


def close_gap(problem: Relaxation, bounds: Bounds, clock: Clock) -> Iterator[Bounds]:
    """Yield each improvement on what is known. The last says why the work ended."""
    yield bounds
    work = _ExactSearch(problem, clock, bounds)
    try:
        yield from work.improvements()
        why = "the data is too large for HiGHS, so this is the bound alone"
    except TimeUp:
        why = f"the time limit of {clock.limit:g} s was reached"
    except MipError as error:
        why = f"HiGHS stopped because {error}"
    if not work.bounds.closed:
        yield replace(work.bounds, stopped=why)


def least_dropped(problem: Problem, centers: Centers, clock: Clock) -> Iterator[Bounds]:
    """Improve on centres that miss γ, by the weight that must be dropped to meet it.

    A bound above m proves that there is no solution, and a value within m is one.
    """
    relaxed = Relaxation(problem, cover=True)
    first = evaluate(relaxed, centers)
    return close_gap(relaxed, Bounds(first.value, best=first), clock)


def evaluate(relaxed: Relaxation, centers: Centers, dropped: Mask | None = None) -> Solution:
    """Return the solution with these centres; its value is inf if they break a limit.

    With unequal weights, ``dropped`` may spend the budget better than the problem's own rule.
    """
    problem = relaxed.problem
    squared = nearest(problem.X, problem.at(centers))[1]
    kinds, remaining = problem.all_kept(), problem.budget.allowances.copy()
    if drop_unfair(squared, problem.limits, problem.budget, remaining, kinds):
        return Solution(math.inf, centers, kinds)
    if relaxed.cover:
        return Solution(float(problem.row_weights[kinds != 0].sum()), centers, kinds)
    choices = [problem.outliers(squared)[0]]
    if dropped is not None:
        kinds[dropped & (kinds == 0) & (squared > 0)] = OutlierKind.COST
        is_dropped, marked = kinds.astype(np.float64), problem.all_kept()
        if not drop_unfair(is_dropped, np.zeros(len(kinds)), problem.budget, remaining, marked):
            choices.append(kinds)
    solutions = [Solution(problem.cost(squared, choice), centers, choice) for choice in choices]
    return min(solutions, key=lambda solution: solution.value)


class _ExactSearch:
    """One run of the method. ``bounds`` is what it has shown so far."""

    def __init__(self, problem: Relaxation, clock: Clock, bounds: Bounds) -> None:
        self.problem, self.clock, self.bounds = problem, clock, bounds

    def improvements(self) -> Iterator[Bounds]:
        """Yield until the gap is closed, or no program that HiGHS can take is left."""
        problem = self.problem
        proof = Certificate(0.0, np.zeros(len(problem.points)), np.zeros(len(problem.candidates)))
        if self.bounds.closed:
            return
        for found in certificates(problem, self.clock):
            proof = max(proof, found, key=lambda certificate: certificate.value)
            yield from self._raise_bound(proof.value)
            if self.bounds.closed:
                return
        if len(problem.points) <= MAX_ROWS:
            yield from self._by_highs(proof)

    def _by_highs(self, proof: Certificate) -> Iterator[Bounds]:
        """Solve on ever more candidates, in order of rising reduced cost."""
        problem, check_time = (
            self.problem,
            partial(self.clock.check_time, "Closing the gap with HiGHS"),
        )
        extra = reduced_costs(problem, proof)
        order = np.lexsort((-proof.savings, np.arange(len(extra)) >= problem.n_fixed))
        # For each candidate, a bound on the solutions that use it.
        lower_bounds = np.append(proof.value + extra[order], np.inf)
        count, done = FIRST_CANDIDATES * problem.k, 0
        while not self.bounds.closed:
            cutoff = self._cutoff()
            needed = max(problem.k, int(np.searchsorted(lower_bounds, cutoff)))
            count = needed if needed < 2 * count else count
            program = program_for(problem, proof, order[:count], cutoff, check_time)
            if program is None:
                return
            if count <= done:  # it had all that it needs, so its best failed the check in float64
                raise MipError("some weights come closer to the budget than it can tell apart")
            with closing(solve_mip(program.mip, check_time)) as messages:
                for message in messages:
                    if isinstance(message, float):
                        bound = message * program.unit * (1 - MARGIN)
                        yield from self._raise_bound(min(bound, float(lower_bounds[count])))
                    else:
                        yield from self._update_incumbent(evaluate(problem, *program.read(message)))
                    if self.bounds.closed:
                        break
            count, done = count * GROWTH, count

    def _cutoff(self) -> float:
        """Return a bound that would close the gap, with a little to spare."""
        value, problem = self.bounds.value, self.problem
        cutoff = value / (1 + 0.9 * TOLERANCE)
        return min(cutoff, value - 0.5) if problem.cover and problem.whole_weights else cutoff

    def _raise_bound(self, bound: float) -> Iterator[Bounds]:
        bound = min(self.problem.tightened(bound), self.bounds.value)
        if bound > self.bounds.bound:
            self.bounds = replace(self.bounds, bound=bound)
            yield self.bounds

    def _update_incumbent(self, solution: Solution) -> Iterator[Bounds]:
        if solution.value < self.bounds.value * (1 - 1e-12):
            self.bounds = Bounds(solution.value, min(self.bounds.bound, solution.value), solution)
            yield self.bounds
