"""One sentence for each step of a run, with its numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsfo_app.presentation.text import count, number, percent, ratio
from lsfo_app.presentation.units import Units
from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.explain.distances import space_of
from lsfo_core.explain.frames import Frames, points_of
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind
from lsfo_core.model.trace import Step, StepKind

LONGEST_NAME = 40


class Caption(NamedTuple):
    """A word or two for the kind of step, and what happened in it."""

    title: str
    sentence: str


@dataclass(frozen=True)
class _Moment:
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


def narrate(run: Run, frames: Frames) -> list[Caption]:
    """Return a caption for each step."""
    units = Units.of(run.prepared, run.settings)
    return [
        _TELLERS[step.kind](_Moment(run, frames, units, i)) for i, step in enumerate(frames.steps)
    ]


def _start(now: _Moment) -> Caption:
    n, k = len(now.run.prepared.X), now.run.settings.n_clusters
    total = now.run.prepared.total_weight
    share = now.units.amount(-(-n // k) if total is None else total / k)
    radius = f"the distance within which it finds {share}, a share of 1/{k}"
    if now.run.prepared.sites is not None:
        radius += ", or to its nearest site if that is farther"
    if now.run.prepared.radii is not None:
        radius = "taken from your own column"
    return Caption(
        "Start", f"{now.rows(np.arange(n))}, no centres yet; each has a fair radius, {radius}."
    )


def _fairness_outliers(now: _Moment) -> Caption:
    rows = now.step.changed
    least = now.units.distance(now.run.result.fair_radii[rows].min(initial=np.inf))
    return Caption(
        "Fairness outliers",
        f"{now.leaving()} first: the most isolated, with a fair radius of {least} or more.",
    )


def _anchor(now: _Moment) -> Caption:
    anchors, added = now.step.anchors, len(now.step.anchors) - len(now.before.anchors)
    if added > 1:
        return Caption(
            "Anchors",
            f"{added:,} more anchors appear in the same way: {len(anchors):,} zones, "
            f"too many for {now.k} centres.",
        )
    name = now.row(anchors[-1])
    among = "of all kept rows" if len(anchors) == 1 else "of the rows with no anchor in reach"
    return Caption(
        f"Anchor {len(anchors)}",
        f"{name[0].upper()}{name[1:]} has the smallest fair radius {among}; its zone, "
        f"{number(now.gamma)} times that radius, must always hold a centre.",
    )


def _set_cover(now: _Moment) -> Caption:
    kept = len(now.step.anchors)
    verdict = ", still too many" if kept > now.run.settings.n_clusters else ""
    return Caption(
        "Set cover",
        f"There are more anchors than {now.k} centres, so zones widen to γ + 2 = "
        f"{number(now.gamma + 2)} fair radii and a greedy set cover keeps {kept:,} of the "
        f"{len(now.before.anchors):,}{verdict}.",
    )


def _refilter(now: _Moment) -> Caption:
    return Caption(
        "New anchors",
        f"With more zones than {now.k} centres, the anchors are chosen afresh at γ + 2 = "
        f"{number(now.gamma + 2)} fair radii, which leaves {len(now.step.anchors):,}.",
    )


def _fill(now: _Moment) -> Caption:
    anchors, centers = len(now.before.centers), len(now.step.centers)
    if now.strict:
        return Caption(
            "First centres",
            f"The search starts from {count(centers, 'centre')}, with "
            f"{now.rows(now.step.changed)} left out: {now.standing()}{now.unserved()}.",
        )
    if anchors == centers:
        return Caption("Fill", f"The anchors already make up {now.k}: {now.standing()}.")
    return Caption(
        "Fill",
        f"A centre goes on each anchor, and a random draw that favours distant rows adds "
        f"{centers - anchors} more to make {now.k}: {now.standing()}.",
    )


def _swap(now: _Moment) -> Caption:
    step = now.step
    old = now.candidate(now.before, step.slot, step.row_out)
    new = now.candidate(step, step.slot, step.row_in)
    way = f"from {old}" if old else f"by {now.units.distance(now.shifts[step.slot])}"
    move = f"Centre {step.slot} moves {way}" + (f" to {new}" if new else "")
    if len(step.changed) and not now.strict:
        return Caption(
            "Swap and discard",
            f"{move}, and {now.leaving()} for lying farthest: {now.cost_change()}.",
        )
    if len(back := step.changed[step.changed_to == OutlierKind.KEPT]):
        move += f", which takes {now.rows(back, 'outlier')} back in"
    return Caption("Swap", f"{move}: {now.cost_change()}{now.unserved()}.")


def _refused(now: _Moment) -> Caption:
    step = now.step
    was, would_be = now.told_apart(now.frames.costs[now.index], step.refused_cost or 0.0)
    return Caption(
        "Refused",
        f"Moving centre {step.slot} to {now.row(step.row_in)} would cut the cost from {was} to "
        f"{would_be}, but the zone of {now.row(step.anchors[step.zone])} would have no centre.",
    )


def _discard(now: _Moment) -> Caption:
    return Caption(
        "Discard",
        f"{now.leaving()} for lying farthest from the centres: "
        f"{now.cost_change()}{now.unserved()}.",
    )


def _jump(now: _Moment) -> Caption:
    moved = int(np.count_nonzero(now.shifts))
    return Caption(
        "Jump",
        f"A wider search finds a better layout, with {count(moved, 'centre')} moved: "
        f"{now.cost_change()}{now.unserved()}.",
    )


def _glide(now: _Moment) -> Caption:
    moved, held = int(np.count_nonzero(now.shifts)), _holding(now.step.held, now)
    who = f"{count(moved, 'centre')} {'glides' if moved == 1 else 'glide'}"
    move = f"{who} by up to {now.units.distance(now.shifts.max())}" if moved else "No centre moves"
    return Caption("Glide", f"{move}: {now.cost_change()}{now.unserved() or held}.")


def _holding(rows: Indices | None, now: _Moment) -> str:
    if rows is None or not len(rows):
        return ""
    best = "mean" if now.units.objective == "squared" else "median"
    if len(rows) == 1:
        return f"; the limit of {now.row(rows[0])} holds its centre back from the {best}"
    return f"; the limits of {len(rows):,} rows hold their centres back from the {best}"


def _done(now: _Moment) -> Caption:
    result = now.run.result
    within = percent(now.frames.share_within_radius(now.index))
    served = f"{now.rows(np.flatnonzero(result.outlier_kind))} dropped, and {within} of the rest"
    if not result.n_outliers:
        served = f"and {within} of all {now.units.noun}"
    if result.feasible is False:
        opening = f"No solution was found for γ = {number(now.gamma)}; this is the fairest seen"
    elif result.optimal:
        opening = "No solution is cheaper, by proof"
    elif result.limit_reached:
        opening = "The limit on outliers is reached"
    elif result.locally_optimal:
        opening = "No swap or discard gains enough"
    elif result.trace:
        opening = "The search finds nothing better"
    else:
        opening = f"With {count(len(result.centers), 'centre')}"
    served += f" within their fair radius{_holding(result.held_rows, now)}"
    return Caption("Result", f"{opening}: {now.standing()}, {served}.")


_TELLERS = {
    StepKind.START: _start,
    StepKind.FAIRNESS_OUTLIERS: _fairness_outliers,
    StepKind.ANCHOR: _anchor,
    StepKind.SET_COVER: _set_cover,
    StepKind.REFILTER: _refilter,
    StepKind.FILL: _fill,
    StepKind.SWAP: _swap,
    StepKind.REFUSED: _refused,
    StepKind.DISCARD: _discard,
    StepKind.JUMP: _jump,
    StepKind.GLIDE: _glide,
    StepKind.DONE: _done,
}
