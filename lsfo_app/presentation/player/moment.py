"""One step of a run, and the phrases from which its sentence is made."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lsfo_app.presentation.text import count, number, percent, ratio
from lsfo_app.presentation.units import Units
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.explain.distances import space_of
from lsfo_core.explain.frames import Frames, first_assigned, points_of
from lsfo_core.explain.run import Run
from lsfo_core.model.trace import Step, StepKind

LONGEST_NAME = 40


@dataclass(frozen=True)
class Moment:
    """A step with what came before it, and the phrases that several sentences share."""

    run: Run
    frames: Frames
    units: Units
    index: int

    @property
    def step(self) -> Step:
        return self.frames.steps[self.index]

    @property
    def before(self) -> Step:
        return self.frames.steps[max(0, self.index - 1)]

    @property
    def strict(self) -> bool:
        return self.run.result.method == "strict"

    @property
    def k(self) -> str:
        return f"k = {self.run.settings.n_clusters}"

    @property
    def m(self) -> str:
        return f"m = {self.units.amount(self.run.m) if self.units.weighted else number(self.run.m)}"

    @property
    def gamma(self) -> float:
        return self.run.settings.gamma

    @property
    def limits(self) -> str:
        """Name the limits that can send a row past its nearest centre."""
        settings, names = self.run.settings, []
        if settings.min_balance:
            names.append(f"a balance of {settings.min_balance:g}")
        if settings.min_size or settings.max_size is not None:
            names.append("the limits on size")
        return " and ".join(names) or "each group's cap"

    @property
    def prepares_for_limits(self) -> bool:
        """Whether centres move only to suit those limits: the step gains nothing without them."""
        steps, costs = self.frames.steps, self.frames.costs
        if steps[first_assigned(steps)].kind != StepKind.REASSIGN:
            return False
        is_last_move = self.index == first_assigned(steps) - 1
        is_no_better = costs[self.index] >= costs[self.index - 1] or self.step.excess > 0
        return is_last_move and self.step.kind != StepKind.FILL and is_no_better

    def row(self, position: int) -> str:
        prepared = self.run.prepared
        name = prepared.names(np.array([position]))[0] if prepared.places else ""
        return name[:LONGEST_NAME] or f"row {prepared.rows[position] + 1:,}"

    def rows(self, rows: Indices, noun: str = "row") -> str:
        """Say "3 rows", or with weights "3 rows (1,200 people)"."""
        weights = self.run.prepared.weights
        amount = "" if weights is None else f" ({self.units.amount(float(weights[rows].sum()))})"
        return count(len(rows), noun) + amount

    def leaving(self) -> str:
        rows = self.step.changed
        return f"{self.rows(rows)} {'leaves' if len(rows) == 1 else 'leave'}"

    def candidate(self, step: Step, center: int, row: int) -> str:
        """Name the row or site that a centre stands on; "" if it is neither."""
        prepared = self.run.prepared
        if prepared.site_list is not None:
            sites = prepared.site_list
            for site in np.flatnonzero(
                (points_of(prepared.X, step)[center] == sites.X).all(axis=1)
            ):
                name = prepared.listed_names(replace(sites, rows=sites.rows[[site]]))[0]
                return name[:LONGEST_NAME] or f"site {site + 1:,}"
        return self.row(row) if row >= 0 else ""

    @cached_property
    def shifts(self) -> Floats:
        """How far each centre has moved in this step."""
        X, space = self.run.prepared.X, space_of(self.run.prepared)
        old, new = (points_of(X, step) for step in (self.before, self.step))
        if len(old) != len(new):
            return np.full(len(new), np.inf)
        return space.paired(new, old)

    def standing(self) -> str:
        cost, rho = self.frames.costs[self.index], self.frames.rho[self.index]
        return f"cost {self.units.cost(cost)}, ρ = {ratio(rho, self.run.settings.gamma)}"

    def cost_change(self) -> str:
        old, new = self.frames.costs[self.index - 1 : self.index + 1]
        if old == new:
            return f"the cost stays at {self.units.cost(new)}"
        was, now = self.told_apart(old, new)
        share = f" ({percent(abs(new / old - 1))})" if old > 0 else ""
        return f"the cost {'falls' if new < old else 'rises'} from {was} to {now}{share}"

    def told_apart(self, a: float, b: float) -> tuple[str, str]:
        if self.units.cost(a) != self.units.cost(b):
            return self.units.cost(a), self.units.cost(b)
        digits = next((n for n in range(4, 16) if number(a, n) != number(b, n)), 4)
        return number(a, digits), number(b, digits)

    def unserved(self) -> str:
        """For the strict solver: how far the step is from meeting γ, if that is news."""
        if violation := self.step.excess:
            verb = "lies" if violation == 1 else "lie"
            amount = self.units.amount(violation)
            return f"; beyond the {self.m} allowed, {amount} {verb} too far for γ"
        return "; every kept row is now within γ fair radii" if self.before.excess else ""
