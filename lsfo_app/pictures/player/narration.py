"""One sentence for each step of a run, with its numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsfo_app.pictures.text import count, number, percent, ratio
from lsfo_core.explain.frames import Frames
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind
from lsfo_core.model.trace import Step, StepKind


class Caption(NamedTuple):
    """A word or two for the kind of step, and what happened in it."""

    title: str
    sentence: str


@dataclass(frozen=True)
class _Moment:
    """A step with what came before it, and the phrases that several sentences share."""

    run: Run
    frames: Frames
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
        return f"m = {self.run.settings.outlier_count(len(self.run.prepared.X)):,}"

    @property
    def gamma(self) -> float:
        return self.run.settings.gamma

    def row(self, position: int) -> str:
        return f"row {self.run.prepared.rows[position] + 1:,}"

    def standing(self) -> str:
        cost, rho = self.frames.costs[self.index], self.frames.rho[self.index]
        return f"cost {number(cost)}, ρ = {ratio(rho)}"

    def cost_change(self) -> str:
        old, new = self.frames.costs[self.index - 1 : self.index + 1]
        if old == new:
            return f"the cost stays at {number(new)}"
        was, now = _told_apart(old, new)
        share = f" ({percent(abs(new / old - 1))})" if old > 0 else ""
        return f"the cost {'falls' if new < old else 'rises'} from {was} to {now}{share}"

    def unserved(self) -> str:
        """For the strict solver: how far the step is from meeting γ, if that is news."""
        if excess := self.step.excess:
            verb = "lies" if excess == 1 else "lie"
            return f"; beyond the {self.m} allowed, {count(excess, 'row')} {verb} too far for γ"
        return "; every kept row is now within γ fair radii" if self.before.excess else ""


def narrate(run: Run, frames: Frames) -> list[Caption]:
    """Return a caption for each step."""
    return [_TELLERS[step.kind](_Moment(run, frames, i)) for i, step in enumerate(frames.steps)]


def _told_apart(a: float, b: float) -> tuple[str, str]:
    digits = next((n for n in range(4, 16) if number(a, n) != number(b, n)), 4)
    return number(a, digits), number(b, digits)


def _leave(n_rows: int) -> str:
    return f"{count(n_rows, 'row')} {'leaves' if n_rows == 1 else 'leave'}"


def _start(now: _Moment) -> Caption:
    n, k = len(now.run.prepared.X), now.run.settings.n_clusters
    radius = f"the distance within which it finds {count(-(-n // k), 'row')}, a share of 1/{k}"
    if now.run.prepared.radii is not None:
        radius = "taken from your own column"
    return Caption("Start", f"{count(n, 'row')}, no centres yet; each has a fair radius, {radius}.")


def _fairness_outliers(now: _Moment) -> Caption:
    rows = now.step.changed
    least = number(now.run.result.fair_radii[rows].min(initial=np.inf), 3)
    return Caption(
        "Fairness outliers",
        f"{_leave(len(rows))} first: the most isolated, with a fair radius of {least} or more.",
    )


def _anchor(now: _Moment) -> Caption:
    anchors, added = now.step.anchors, len(now.step.anchors) - len(now.before.anchors)
    if added > 1:
        return Caption(
            "Anchors",
            f"{added:,} more anchors appear in the same way: {len(anchors):,} zones, "
            f"too many for {now.k} centres.",
        )
    among = "of all kept rows" if len(anchors) == 1 else "of the rows with no anchor in reach"
    return Caption(
        f"Anchor {len(anchors)}",
        f"{now.row(anchors[-1]).capitalize()} has the smallest fair radius {among}; its zone, "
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
            f"{count(len(now.step.changed), 'row')} left out: {now.standing()}{now.unserved()}.",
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
    move = f"Centre {step.slot} moves from {now.row(step.row_out)} to {now.row(step.row_in)}"
    if len(step.changed) and not now.strict:
        return Caption(
            "Swap and discard",
            f"{move}, and {_leave(len(step.changed))} for lying farthest: {now.cost_change()}.",
        )
    if back := int(np.count_nonzero(step.changed_to == OutlierKind.KEPT)):
        move += f", which takes {count(back, 'outlier')} back in"
    return Caption("Swap", f"{move}: {now.cost_change()}{now.unserved()}.")


def _refused(now: _Moment) -> Caption:
    step = now.step
    was, would_be = _told_apart(now.frames.costs[now.index], step.refused_cost or 0.0)
    return Caption(
        "Refused",
        f"Moving centre {step.slot} to {now.row(step.row_in)} would cut the cost from {was} to "
        f"{would_be}, but the zone of {now.row(step.anchors[step.zone])} would have no centre.",
    )


def _discard(now: _Moment) -> Caption:
    return Caption(
        "Discard",
        f"{_leave(len(now.step.changed))} for lying farthest from the centres: "
        f"{now.cost_change()}{now.unserved()}.",
    )


def _jump(now: _Moment) -> Caption:
    moved = int(np.count_nonzero(now.step.centers != now.before.centers))
    return Caption(
        "Jump",
        f"A wider search finds a better layout, with {count(moved, 'centre')} moved: "
        f"{now.cost_change()}{now.unserved()}.",
    )


def _done(now: _Moment) -> Caption:
    result = now.run.result
    within = percent(now.frames.share_within_radius(now.index))
    served = f"{count(result.n_outliers, 'row')} dropped, and {within} of the rest"
    if not result.n_outliers:
        served = f"and {within} of all rows"
    if result.feasible is False:
        opening = f"No solution was found for γ = {number(now.gamma)}; this is the fairest seen"
    elif result.limit_reached:
        opening = "The limit on outliers is reached"
    elif result.locally_optimal:
        opening = "No swap or discard gains enough"
    elif result.trace:
        opening = "The search finds nothing better"
    else:
        opening = f"With {count(len(result.centers), 'centre')}"
    return Caption("Result", f"{opening}: {now.standing()}, {served} within their fair radius.")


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
    StepKind.DONE: _done,
}
