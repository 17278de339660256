"""What all lessons share: their scenes, and the column of words beside the picture."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsfo_app.presentation import style, text
from lsfo_app.shell import work
from lsfo_app.views.learn.board import Box
from lsfo_core.data.prepare import Prepared, Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources import scenes
from lsfo_core.model.result import Result

PLANE = Recipe(columns=("x", "y"), scaling="none")
CITY_BOX = Box(0, 0, 28, 16)
LEAST_BALANCE = "Least balance"
BALANCE_HELP = (
    "Set each group's share of each cluster against its share of everyone, the smaller over the "
    "larger. The balance is the worst of these."
)


class Stage(NamedTuple):
    """The places that a lesson fills. The story stands above the controls that decide it."""

    story: DeltaGenerator
    controls: DeltaGenerator
    numbers: DeltaGenerator
    picture: DeltaGenerator
    presenting: bool


def scene(make: Callable[..., pd.DataFrame], *arguments: float) -> Prepared:
    """Return a generated scene, ready to be clustered in its own units."""
    return work.remember(
        ("lesson scene", make.__name__, arguments),
        lambda: prepare(table_from_frame(make(*arguments), make.__name__), PLANE),
    )


def city() -> Prepared:
    """Return the scene of the app's first screen."""
    return scene(scenes.city)


def places(prepared: Prepared) -> list[str]:
    """Return where each row of a scene lives."""
    return prepared.column("place").tolist()


def slider(label: str, notches: Sequence[float], start: float, *, key: str, help: str) -> float:
    """Draw a lesson's slider, which keeps its place while other lessons are open."""
    return st.select_slider(
        label,
        notches,
        value=start,
        format_func=text.number,
        key=f"learn.{key}",
        help=help,
        persist_state="session",
    )


def show_numbers(stage: Stage, numbers: Mapping[str, tuple[str, str]]) -> None:
    """Draw headline numbers, given as ``{label: (value, help)}``."""
    row = stage.numbers.container(horizontal=True, gap="medium")
    for label, (value, meaning) in numbers.items():
        row.metric(label, value, help=meaning, width="content")


def cost_of(result: Result) -> dict[str, tuple[str, str]]:
    """Return the cost, for ``show_numbers``."""
    meaning = "The sum of squared distances from kept rows to their centre."
    return {style.COST: (text.number(result.cost), meaning)}


def worst_ratio_of(result: Result) -> dict[str, tuple[str, str]]:
    """Return ρ, for ``show_numbers``."""
    meaning = "The farthest that any kept row is from its centre, in its own fair radii."
    return {style.WORST_RATIO: (text.ratio(result.max_fairness_ratio), meaning)}


def show_table(place: DeltaGenerator, lines: Sequence[Sequence[str]]) -> None:
    """Draw a small table of our own words and numbers. The first line is its header."""
    ruled = [lines[0], ["---"] * len(lines[0]), *lines[1:]]
    markdown = "\n".join(f"| {' | '.join(line)} |" for line in ruled)
    place.container(key="learn-table").markdown(markdown)
