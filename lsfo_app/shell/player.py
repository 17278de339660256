"""The player on a Streamlit page, and what the viewer selects in it."""

import functools
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.presentation.player import sources
from lsfo_app.presentation.player.options import CodeLine, Highlight, Options
from lsfo_app.presentation.player.payload import build_payload, identity
from lsfo_app.presentation.player.scene import Scene, build_scene
from lsfo_app.presentation.player.tiles import tile_server
from lsfo_app.shell.cache import remember
from lsfo_app.shell.progress import progress_bar
from lsfo_core.base.arrays import Indices, no_indices
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.distances import space_of
from lsfo_core.explain.frames import BINS, bins_of, steps_of, top_ratio
from lsfo_core.explain.projection import Axis, inside_polygon
from lsfo_core.explain.run import Run
from lsfo_core.model.trace import StepKind

SMALL_SCENE = 200_000  # bytes; a larger one goes to each browser only once


@dataclass(frozen=True, eq=False)
class Selection:
    """The clicked row and the selected rows, drawn or not, as positions in the matrix."""

    row: int | None = None
    rows: Indices = field(default_factory=no_indices)
    title: str = "in the lasso"  # completes "212 rows …"


@dataclass(frozen=True)
class Lock:
    """The viewer's wish to hold a centre at ``point``, or to ``release`` it from there."""

    slot: int
    point: tuple[float, ...]  # in the coordinates of the matrix
    former: tuple[float, ...]  # where the centre stood
    release: bool = False
    row: int | None = None  # the row or the site that the centre was snapped to
    site: int | None = None


def show_player(
    run: Run,
    *,
    key: str,
    focus_row: int | None = None,
    height: int | None = None,
    presentation: bool = False,
    code: Sequence[CodeLine] | None = None,
    start_at: int | StepKind | None = None,
    compact: bool = False,
    lasso: bool = True,
    on_lock: Callable[[Lock], None] | None = None,
    highlight: Highlight | None = None,
    link: str | None = None,
) -> Selection:
    """Draw a run, at its last step unless ``start_at`` gives a step's index or kind.

    ``focus_row`` is shown as if it had been clicked. Without a ``height``, the player fills the
    window below its place on the page. ``presentation`` enlarges marks and type, and ``code`` puts
    pseudocode beside the picture. ``compact`` leaves only the scatter; compact players of the same
    data share their view. Turn ``lasso`` off on a page that does not list the selected rows.

    With ``on_lock``, centres can be clicked and dragged; it is called before the next rerun.
    Players of the same data and ``link`` share their view.
    """
    options = Options(
        focus_row=focus_row,
        height=height,
        presentation=presentation,
        code=code or (),
        start_at=start_at,
        compact=compact,
        lasso=lasso,
        locking=on_lock is not None,
        answered=st.session_state.get(f"player.answered.{key}"),
        tiles=tile_server(),
        highlight=highlight,
        link=link,
    )
    sent = f"player.sent.{key}"
    # Inside a container, so that the player keeps its place when a progress bar comes and goes.
    with st.container(gap=None):
        place = st.container()
        with progress_bar() as progress:
            scene = scene_of(run.prepared)
            with_scene = len(scene.packed) < SMALL_SCENE or st.session_state.get(sent) != scene.id
            payload = build_payload(run, scene, options, with_scene=with_scene, progress=progress)
    with place:
        state = _component()(
            key=f"player-{key}",
            data=payload,
            on_selection_change=lambda: None,
            on_lock_change=functools.partial(_pass_on_lock, key, on_lock),
            on_missing_change=lambda: st.session_state.pop(sent, None),  # the browser asks again
        )
    st.session_state[sent] = scene.id
    return read_selection(run, state.get("selection"))


def _pass_on_lock(key: str, on_lock: Callable[[Lock], None] | None) -> None:
    if on_lock and (wish := st.session_state[f"player-{key}"].get("lock")):
        st.session_state[f"player.answered.{key}"] = wish["id"]
        on_lock(read_lock(wish))


def read_lock(wish: Mapping[str, Any]) -> Lock:
    """Turn what the browser asked for into a lock."""
    point, former = (tuple(map(float, wish[name])) for name in ("point", "former"))
    return Lock(wish["slot"], point, former, wish["release"], wish["row"], wish["site"])


def scene_of(prepared: Prepared) -> Scene:
    """Return the scene, built once for each data set."""
    return remember(("scene", prepared.digest), lambda: build_scene(prepared))


def read_selection(run: Run, report: Mapping[str, Any] | None) -> Selection:
    """Turn what the browser reported into rows. A report on other data selects nothing."""
    prepared = run.prepared
    if not report or report["scene"] != prepared.digest:
        return Selection()
    if (bars := report.get("bars")) and bars["run"] == identity(run):
        rows = remember(("bars", json.dumps(bars)), lambda: _brushed(run, bars))
        return Selection(report["row"], rows, _brush_title(run, bars))
    if not (lasso := report["lasso"]):
        return Selection(report["row"])
    key = ("lasso", prepared.digest, json.dumps(lasso))
    return Selection(report["row"], remember(key, lambda: _lassoed(prepared, lasso)))


def _brushed(run: Run, bars: Mapping[str, Any]) -> Indices:
    bins = bins_of(run.prepared.X, run.result, bars["step"], space_of(run.prepared))
    return np.flatnonzero((bins >= bars["from"]) & (bins <= bars["to"]))


def _brush_title(run: Run, bars: Mapping[str, Any]) -> str:
    width = top_ratio(run.result) / BINS
    low, high = text.number(bars["from"] * width), text.number((bars["to"] + 1) * width)
    span = f"from {low} to {high}" if bars["to"] < BINS else f"above {low}"
    earlier = bars["step"] < len(steps_of(run.result)) - 1
    return f"with a fairness ratio {span}" + f" at step {bars['step'] + 1}" * earlier


def _lassoed(prepared: Prepared, lasso: Mapping[str, Any]) -> Indices:
    projection = scene_of(prepared).projection
    xs, ys = (projection.coordinates(prepared.X, Axis(*axis)) for axis in lasso["axes"])
    left, right, bottom, top = lasso["bounds"]  # rows beyond these were pinned to the edge
    return inside_polygon(xs.clip(left, right), ys.clip(bottom, top), np.array(lasso["polygon"]))


@functools.cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component(
        "lsfo_player",
        html=sources.read("player.html"),
        css=sources.read("player.css"),
        js=sources.script(),
    )
