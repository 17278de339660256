"""A flat map of rows and centres, on which the pointer shows any row's fair ball."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from lsfo_app.presentation import style
from lsfo_app.presentation.bundle import bundle
from lsfo_app.presentation.paths import ASSETS
from lsfo_core.base.arrays import Floats
from lsfo_core.model.result import Result

FOLDER = ASSETS / "learn"
GROUPS = ("Owners", "Renters")  # drawn as dots and as squares


class Box(NamedTuple):
    """The part of the plane that is always in view: its middle and its size."""

    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Board:
    """What a board shows."""

    description: str  # for those who cannot see it
    points: Floats
    box: Box
    radii: Floats | None = None
    result: Result | None = None
    places: Sequence[str] | None = None  # where each row lives
    labels: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    pinned: Sequence[int] = ()  # rows whose fair balls show while nothing is pointed at
    by_fairness: bool = False  # colour rows by whether they are stranded, not by cluster
    ringed: Sequence[int] = ()  # kept rows that are past γ
    groups: Sequence[int] | None = None  # each row's position in ``GROUPS``
    displaced: Sequence[int] = ()  # rows that are not with their nearest centre
    answer: Sequence[int] = ()  # the solver's centres, drawn hollow beside the visitor's
    sandbox: Mapping[str, Any] | None = None  # the terms of sketch.js; they make the map editable
    reserve: int = 0  # pixels of the window to leave free below the board


def show_board(
    board: Board, *, key: str, presenting: bool, on_draw: Callable[[], None] = lambda: None
) -> None:
    """Draw a board. After an edit, ``on_draw`` finds it in ``st.session_state[key]["drawing"]``."""
    result = board.result
    radii = result.fair_radii if result else board.radii
    data = {
        "description": board.description,
        "points": board.points.tolist(),
        "box": board.box._asdict(),
        "radii": None if radii is None else radii.tolist(),
        "centers": result.centers.tolist() if result else [],
        "kinds": result.outlier_kind.tolist() if result else [],
        "clusters": result.labels.tolist() if result else [],
        "distances": result.distances.tolist() if result else [],
        "beyond": (result.fairness_ratios > 1).tolist() if result and board.by_fairness else None,
        "places": board.places,
        "labels": board.labels,
        "pinned": board.pinned,
        "ringed": board.ringed,
        "groups": board.groups,
        "groupTitles": GROUPS,
        "displaced": board.displaced,
        "answer": board.answer,
        "sandbox": board.sandbox,
        "reserve": board.reserve,
        "presentation": presenting,
        "kindTitles": list(style.KIND_TITLES.values()),
        "palettes": {theme: asdict(palette) for theme, palette in style.PALETTES.items()},
    }
    _component()(key=key, data=data, on_drawing_change=on_draw)


@functools.cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component(
        "lsfo_board",
        html=(FOLDER / "board.html").read_text(encoding="utf-8"),
        css=(FOLDER / "board.css").read_text(encoding="utf-8"),
        js=bundle(FOLDER / "board.js"),
    )
