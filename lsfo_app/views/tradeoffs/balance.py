"""The price of balance: cost against balance, and a map of cost over γ and balance together."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsfo_app.presentation import balance_map, text
from lsfo_app.presentation import study_tables as tables
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts, curves, state, steer, work
from lsfo_app.views.tradeoffs import shared
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.settings import Settings
from lsfo_core.studies.curve import CurvePoint

HEIGHT = 420
_SO_FAR = "tradeoffs.map.so_far"  # session key: an unfinished map's job, and its points
_STOPPED = "tradeoffs.map.stopped"  # session key: the job that the visitor stopped


def show() -> None:
    """Draw both charts as their points arrive, then the price and the ways into Explore."""
    steer.chips(None)
    headline = st.empty()
    headline.subheader("What does it cost for each cluster to mirror the whole?", anchor=False)
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    if not (columns := _columns(controls)):
        st.info("Choose a column that puts rows into groups, such as sex or an age band.")
        return
    prepared = state.current_data()
    settings = curves.map_settings(shared.curve_settings(), columns)
    units, job = Units.of(prepared, settings), (prepared.digest, settings)
    why = "On this much data, the map's thirty points may take a minute or two."
    if not shared.may_start("map", job, "Draw the map", why):
        return

    button, slot = controls.empty(), st.empty()
    stopped = st.session_state.get(_STOPPED) == job
    if stopped:
        button.button("Start again", on_click=st.session_state.pop, args=(_STOPPED, None))
        theirs, points = st.session_state.get(_SO_FAR, (None, []))
        if theirs != job:
            return
    else:
        button.button(
            "Stop",
            on_click=st.session_state.__setitem__,
            args=(_STOPPED, job),
            help="Keep the points found so far.",
        )
        points = _walk(job, settings, partial(_charts, slot, units, None))
        button.empty()

    edition = hash((job, len(points)))
    with controls:
        chosen, is_opened = _chooser(points, settings, key=f"tradeoffs.cell.{edition}")
    headline.subheader(balance_map.price(points, points[chosen]), anchor=False)
    clicked = _charts(slot, units, chosen, points, f"map-{edition}")
    st.caption(_notes(points, settings, units, stopped))
    for position in [chosen] if is_opened else map(_position, clicked):
        if points[position].result.feasible:
            state.open_in_explore(_run(points, position, settings, stopped))


def _columns(place: DeltaGenerator) -> list[str]:
    """Draw the choice of columns. A cap shares them with the balance, so it decides them."""
    prepared, settings = state.current_data(), shared.curve_settings()
    first = settings.steering.groups or prepared.recipe.group_columns[:1]
    return place.multiselect(
        "Groups to balance",
        list(prepared.table.columns),
        list(first),
        key=f"tradeoffs.balanced.{hash((prepared.digest, first))}",
        persist_state="session",
        disabled=settings.max_group_share is not None,
        width=280,
        help="Each value of each column is a group, and numbers are cut into ranges. While each "
        "group's loss is capped, these are the cap's columns.",
    )


def _walk(job: Hashable, settings: Settings, draw: Callable[..., object]) -> list[CurvePoint]:
    drafts = shared.Drafts()

    def arrived(points: list[CurvePoint]) -> None:
        if points[0].result.feasible:
            st.session_state[_SO_FAR] = job, points
            drafts.draw(partial(draw, points))

    with work.progress_bar() as progress:
        points = curves.curve_for(settings, progress, arrived, on_map=True)
    st.session_state.pop(_SO_FAR, None)
    return points


def _charts(
    slot: DeltaGenerator, units: Units, chosen: int | None, points: list[CurvePoint], key: str
) -> list[dict[str, Any]]:
    """Draw the two charts, and return the marks that were clicked. A draft has no chosen point."""
    palette, lines = charts.palette(), go.Figure()
    lines.update_yaxes(title=measures(units)["cost"].heading, **charts.PLAIN_NUMBERS)
    balance_map.add_lines(lines, points, units, palette, chosen)
    figures = {"balance": lines, "map": balance_map.cost_map(points, units, palette, chosen)}
    titles = {"balance": "Cost against balance", "map": "Extra cost of both limits together"}
    clicked = []
    with slot.container():
        for column, (name, figure) in zip(st.columns(2, gap="large"), figures.items(), strict=True):
            with column:
                st.markdown(f"**{titles[name]}**")
                clicked += charts.show(
                    figure,
                    key=f"{key}-{name}",
                    height=HEIGHT,
                    select=None if chosen is None else "points",
                    filename=f"lsfo-{name}",
                )
    return clicked


def _position(mark: dict[str, Any]) -> int:
    return int(mark["customdata"])


def _chooser(points: list[CurvePoint], settings: Settings, key: str) -> tuple[int, bool]:
    """Draw the way to a point that needs no mouse. Return the point, and whether to open it."""
    labels = {
        position: f"{balance_map.limits(point)}: {balance_map.extra(points, point)}"
        for position, point in enumerate(points)
        if point.result.feasible
    }
    chosen = st.selectbox(
        "Point of the map",
        list(labels),
        index=list(labels).index(balance_map.usual(points)),
        format_func=labels.__getitem__,
        key=key,
        width=300,
        help="The heading prices this point against the one with neither limit.",
    )
    is_opened = st.button(
        "Open in Explore", type="primary", help="Show this very solution, with its steps."
    )
    prepared = state.current_data()
    st.download_button(
        "CSV",
        tables.curve_lines(prepared, {budget_of(prepared, settings): points}).to_csv(index=False),
        "lsfo-map.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        help="Every point of the map, as a table.",
    )
    return chosen, is_opened


def _run(points: list[CurvePoint], position: int, settings: Settings, stopped: bool) -> Run:
    """A point of an unfinished map has no position that a script or an address could repeat."""
    run = curves.point_run(points, position, settings, on_map=True)
    return Run(run.prepared, run.settings, run.result, run.source) if stopped else run


def _notes(points: list[CurvePoint], settings: Settings, units: Units, stopped: bool) -> str:
    m = units.amount(budget_of(state.current_data(), settings))
    notes = [
        "A balance of 0.8 means that no group's share of a cluster is below 0.8 times its share "
        "of the whole, or above 1.25 times. γ is how far a kept row may be from its centre, in "
        f"its own fair radii. Each point is a checked solution with at most {m} {units.gone}: "
        "click one to open it in Explore.",
        balance_map.reach(points),
    ]
    if stopped:
        notes.insert(0, f"Stopped after {text.count(len(points), 'point')}.")
    return " ".join(notes)
