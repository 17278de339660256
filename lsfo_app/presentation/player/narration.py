"""One sentence for each step of a run, with its numbers."""

from typing import NamedTuple

import numpy as np

from lsfo_app.presentation.player.moment import Moment
from lsfo_app.presentation.text import count, number, percent, ratio
from lsfo_app.presentation.units import Units
from lsfo_core.base.arrays import Indices
from lsfo_core.explain.distances import displaced_rows
from lsfo_core.explain.frames import Frames
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind
from lsfo_core.model.trace import StepKind


class Caption(NamedTuple):
    """A word or two for the kind of step, and what happened in it."""

    title: str
    sentence: str


def narrate(run: Run, frames: Frames) -> list[Caption]:
    """Return a caption for each step."""
    units = Units.of(run.prepared, run.settings)
    moments = (Moment(run, frames, units, i) for i in range(len(frames.steps)))
    return [
        _make_ready(now) if now.prepares_for_limits else _TELLERS[now.step.kind](now)
        for now in moments
    ]


def _start(now: Moment) -> Caption:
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


def _fairness_outliers(now: Moment) -> Caption:
    rows = now.step.changed
    least = now.units.distance(now.run.result.fair_radii[rows].min(initial=np.inf))
    return Caption(
        "Fairness outliers",
        f"{now.leaving()} first: the most isolated, with a fair radius of {least} or more.",
    )


def _anchor(now: Moment) -> Caption:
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


def _set_cover(now: Moment) -> Caption:
    kept = len(now.step.anchors)
    verdict = ", still too many" if kept > now.run.settings.n_clusters else ""
    return Caption(
        "Set cover",
        f"There are more anchors than {now.k} centres, so zones widen to γ + 2 = "
        f"{number(now.gamma + 2)} fair radii and a greedy set cover keeps {kept:,} of the "
        f"{len(now.before.anchors):,}{verdict}.",
    )


def _refilter(now: Moment) -> Caption:
    return Caption(
        "New anchors",
        f"With more zones than {now.k} centres, the anchors are chosen afresh at γ + 2 = "
        f"{number(now.gamma + 2)} fair radii, which leaves {len(now.step.anchors):,}.",
    )


def _fill(now: Moment) -> Caption:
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


def _swap(now: Moment) -> Caption:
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


def _refused(now: Moment) -> Caption:
    step = now.step
    was, would_be = now.told_apart(now.frames.costs[now.index], step.refused_cost or 0.0)
    return Caption(
        "Refused",
        f"Moving centre {step.slot} to {now.row(step.row_in)} would cut the cost from {was} to "
        f"{would_be}, but the zone of {now.row(step.anchors[step.zone])} would have no centre.",
    )


def _discard(now: Moment) -> Caption:
    return Caption(
        "Discard",
        f"{now.leaving()} for lying farthest from the centres: "
        f"{now.cost_change()}{now.unserved()}.",
    )


def _jump(now: Moment) -> Caption:
    moved = int(np.count_nonzero(now.shifts))
    return Caption(
        "Jump",
        f"A wider search finds a better layout, with {count(moved, 'centre')} moved: "
        f"{now.cost_change()}{now.unserved()}.",
    )


def _glide(now: Moment) -> Caption:
    moved, held = int(np.count_nonzero(now.shifts)), _holding(now.step.held, now)
    who = f"{count(moved, 'centre')} {'glides' if moved == 1 else 'glide'}"
    move = f"{who} by up to {now.units.distance(now.shifts.max())}" if moved else "No centre moves"
    return Caption("Glide", f"{move}: {now.cost_change()}{now.unserved() or held}.")


def _make_ready(now: Moment) -> Caption:
    moved = int(np.count_nonzero(now.shifts))
    return Caption(
        "Make ready",
        f"{count(moved, 'centre')} {'moves' if moved == 1 else 'move'} to suit {now.limits}; with "
        f"rows still at their nearest centre, {now.cost_change()}{now.unserved()}.",
    )


def _reassign(now: Moment) -> Caption:
    step, result = now.step, now.run.result
    rows = displaced_rows(now.run.prepared, result)
    who = "every kept row stays with its nearest centre"
    if len(rows):
        who = f"{now.rows(rows)} {'leaves its' if len(rows) == 1 else 'leave their'} nearest centre"
    if len(back := step.changed[step.changed_to == OutlierKind.KEPT]):
        who += f", with {now.rows(back, 'outlier')} taken back in"
    aim = "In trying for" if set(result.broken) - {"gamma"} else "To keep"
    old, new = (ratio(rho, now.gamma) for rho in now.frames.rho[now.index - 1 : now.index + 1])
    rho = f"ρ stays at {new}" if old == new else f"ρ goes from {old} to {new}"
    return Caption("Reassign", f"{aim} {now.limits}, {who}: {now.cost_change()}, and {rho}.")


def _holding(rows: Indices | None, now: Moment) -> str:
    if rows is None or not len(rows):
        return ""
    best = "mean" if now.units.objective == "squared" else "median"
    if len(rows) == 1:
        return f"; the limit of {now.row(rows[0])} holds its centre back from the {best}"
    return f"; the limits of {len(rows):,} rows hold their centres back from the {best}"


def _done(now: Moment) -> Caption:
    result = now.run.result
    within = percent(now.frames.share_within_radius(now.index))
    served = f"{now.rows(np.flatnonzero(result.outlier_kind))} dropped, and {within} of the rest"
    if not result.n_outliers:
        served = f"and {within} of all {now.units.noun}"
    if now.strict and set(result.broken) - {"gamma"}:
        opening = f"No solution was found that keeps {now.limits}; this is the nearest seen"
    elif now.strict and result.broken:
        opening = f"No solution was found with both γ = {number(now.gamma)} and {now.limits}"
    elif result.feasible is False:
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
    StepKind.REASSIGN: _reassign,
    StepKind.DONE: _done,
}
