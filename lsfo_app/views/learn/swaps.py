"""Lesson 5: local search accepts a swap, and refuses a cheaper one that would empty a zone."""

from typing import NamedTuple

import streamlit as st

from lsfo_app.presentation import style, text
from lsfo_app.presentation.player.options import CodeLine
from lsfo_app.shell import work
from lsfo_app.shell.player import show_player
from lsfo_app.views.learn import parts
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.sources import scenes
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.run import Run
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import StepKind

NOTCHES = (2.0, 2.5, 3.0, 3.5, 4.0, 5.0)
START = 2.0
K, M = 7, 3
MOMENTS = ("Accepted", "Refused", "The end")
CODE = (
    CodeLine(
        "Start from BaseCent's zones and k centres",
        [
            *(StepKind.START, StepKind.FAIRNESS_OUTLIERS, StepKind.ANCHOR),
            *(StepKind.SET_COVER, StepKind.REFILTER, StepKind.FILL),
        ],
    ),
    CodeLine("Repeat: try moving a centre to another row"),
    CodeLine("if that would empty a zone, refuse", [StepKind.REFUSED], (), 1),
    CodeLine("else if the cost falls, accept", [StepKind.SWAP], (1,), 1),
    CodeLine("When no move helps, take the better of:"),
    CodeLine("drop the m farthest rows", [StepKind.DISCARD], (), 1),
    CodeLine("move a centre, then drop them", [StepKind.SWAP], (3,), 1),
    CodeLine("Stop when nothing saves the share ε/k", [StepKind.DONE]),
)


class Study(NamedTuple):
    """A real run, and the positions in its trace of the two steps that the lesson is about."""

    run: Run
    accepted: int
    refused: int | None

    def count(self, kind: StepKind) -> int:
        """Return how many steps are of one kind."""
        return sum(step.kind == kind for step in self.run.result.trace)


def study(gamma: float, progress: Progress = silent, seed: int = 0) -> Study:
    """Run LSFO on the sprawling city. Pick its first refusal and the last swap before that."""
    scene = parts.scene(scenes.three_villages)
    settings = Settings(n_clusters=K, n_outliers=M, gamma=gamma, seed=seed)
    result = work.result_of(scene, settings, progress)
    kinds = [step.kind for step in result.trace]
    refused = kinds.index(StepKind.REFUSED) if StepKind.REFUSED in kinds else None
    swaps = [position for position, kind in enumerate(kinds) if kind == StepKind.SWAP]
    accepted = max((p for p in swaps if p < (refused or 0)), default=swaps[0])
    return Study(Run(scene, settings, result, Source.drawn()), accepted, refused)


def story(seen: Study) -> str:
    """Word the lesson."""
    trace = seen.run.result.trace

    def cost(position: int) -> str:
        return text.number(trace[position].cost or 0.0)

    opening = (
        "LSFO improves its centres one **swap** at a time. Here one is accepted because it cuts "
        f"the cost from {cost(seen.accepted - 1)} to {cost(seen.accepted)}."
    )
    if seen.refused is None:
        zones = text.count(len(seen.run.result.anchor_indices), "zone")
        return (
            f"{opening}\n\nAt γ = {text.number(seen.run.settings.gamma)} the map has only {zones}, "
            f"and **no swap is refused**. The villages end with {_village_centers(seen)}. Lower γ "
            "to protect them."
        )
    step = trace[seen.refused]
    in_city = parts.places(seen.run.prepared)[step.anchors[step.zone]] == "City"
    home = "the city" if in_city else "a village"
    return (
        f"{opening}\n\nAnother would cut it from {cost(seen.refused)} to "
        f"{text.number(step.refused_cost or 0.0)}, but is **refused**: the zone in {home} would be "
        f"left with no centre. The villages end with {_village_centers(seen)}."
    )


def _village_centers(seen: Study) -> str:
    places = parts.places(seen.run.prepared)
    return text.count(
        sum(places[row] != "City" for row in seen.run.result.center_indices), "centre"
    )


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        gamma = parts.slider(
            style.GAMMA,
            NOTCHES,
            START,
            key="swaps",
            help="A larger γ makes zones wider and fewer, until they no longer get in the way.",
        )
    with work.progress_bar() as progress:
        seen = study(gamma, progress)
    positions = dict(zip(MOMENTS, (seen.accepted, seen.refused, None), strict=True))
    offered = [name for name in MOMENTS if name != "Refused" or seen.refused is not None]
    with stage.controls:
        moment = st.segmented_control(
            "Go to a step",
            offered,
            default=offered[1],
            required=True,
            key=f"learn.moment.{len(offered)}",
            help="Show one of the two swaps in the text, or the result. The player has all steps.",
        )
    stage.story.markdown(story(seen))
    parts.show_numbers(
        stage,
        {
            "Accepted": (str(seen.count(StepKind.SWAP)), "Swaps made in the whole run."),
            "Refused": (
                str(seen.count(StepKind.REFUSED)),
                "Times that the cheapest swap on offer would have emptied a zone, counted once "
                "for each centre and zone.",
            ),
            "ρ at the end": (
                text.ratio(seen.run.result.max_fairness_ratio),
                "The worst ratio of the finished run. The histogram shows that of each step.",
            ),
        },
    )
    with stage.picture:
        show_player(
            seen.run,
            key="learn-swaps",
            code=CODE,
            start_at=positions[moment or offered[1]],
            presentation=stage.presenting,
            lasso=False,
        )
