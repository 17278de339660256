"""A chain of tiled descents, with a relocation or a shift before each."""

from dataclasses import dataclass

import numpy as np

from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.engine import Chain, Effort
from lsfo_core.solvers.strict.params import DescentParams
from lsfo_core.solvers.strict.perturb import relocations, shifts
from lsfo_core.solvers.strict.solution import Solution
from lsfo_core.solvers.strict.tiled.descent import Descent


@dataclass(eq=False)
class TiledChain(Chain):
    """Each run lays the rows out afresh. A share of its perturbations are relocations."""

    problem: Problem
    best: Solution
    how: DescentParams
    relocation_share: float

    def descend(self, context: SearchContext) -> Solution:
        self._lay_out(self.best.centers, context)
        penalty = max(context.params.tiled.first_penalty, self.best.penalty / 2)
        return self._descent.run(self.best.path, self.how, penalty)

    def perturb(self, best: Solution, context: SearchContext, effort: Effort) -> Solution:
        params, rng = context.params.tiled, context.rng
        gaps = self.problem.at(best.centers) - self._descent.assignment.points
        if (gaps**2).sum(axis=1).max() > params.relayout_drift * self._typical_squared:
            self._lay_out(best.centers, context)
        luck, start, pinned = rng.random(), best.centers, -1
        in_kernel = luck < params.penalized_relocations * self.relocation_share
        if not in_kernel:
            move = next(self._relocations if luck < self.relocation_share else self._shifts)
            start, pinned = move.applied_to(self.problem, start), int(move.moved[0])
        penalty = max(1.0, best.penalty * params.penalty_dip ** rng.random())
        cutoff = np.inf if best.violation else best.cost
        found = self._descent.run(
            (start,), self.how, penalty, pinned=pinned, relocate=in_kernel, cutoff=cutoff
        )
        return found.after(best.path)

    def _lay_out(self, centers: Centers, context: SearchContext) -> None:
        self._descent = Descent(self.problem, centers, context)
        assignment = self._descent.assignment
        self._typical_squared = float(np.median(assignment.squared[::16]))
        self._relocations = relocations(self.problem, assignment.points, context)
        self._shifts = shifts(assignment, context.rng)
