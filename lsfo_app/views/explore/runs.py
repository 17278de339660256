"""The list of this visit's runs, each one click away, and the pin."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from lsfo_app.presentation import style, text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts, history
from lsfo_app.shell.history import Entry
from lsfo_core.explain.run import Run

CHART_HEIGHT = 230
LIST_HEIGHT = 250
_OPEN = "explore.runs.open"


def buttons(run: Run) -> None:
    """Draw the pin, and once there is a run to go back to, the list."""
    past = history.history()
    pinned = past.pinned is not None and past.rival is None
    st.button(
        "Unpin" if pinned else "Pin",
        key="explore-pin",
        icon=":material/keep_off:" if pinned else ":material/keep:",
        on_click=history.unpin if pinned else history.pin,
        help=None if pinned else "Keep this run, and set every later one against it.",
    )
    entries = past.of(run.prepared.digest)
    if len(entries) < 2 or past.shown is None:
        return
    menu = st.popover("Runs", icon=":material/history:", key=_OPEN, on_change="rerun")
    if menu.open:
        with menu, st.container(key="explore-runs", gap="xsmall"):
            _chart(entries, run, past.shown.entry.number)
            with st.container(height=LIST_HEIGHT if len(entries) > 5 else "content", gap=None):
                for entry in reversed(entries):
                    _line(entry, Units.of(run.prepared), past)


def _line(entry: Entry, units: Units, past: history.History) -> None:
    now, pinned = (seen and seen.entry is entry for seen in (past.shown, past.pinned))
    notes = [
        f"cost {units.cost(entry.cost)}",
        f"ρ {text.ratio(entry.ratio, entry.settings.gamma)}",
        *([f"{entry.unmet} not met"] if entry.unmet else []),
        *["from the curve"] * (entry.curve_point is not None),
        *["pinned"] * bool(pinned),
    ]
    st.button(
        f"**{entry.number}.** {text.escape(entry.title)} :gray[{' · '.join(notes)}]",
        key=f"explore-run-{entry.number}",
        type="secondary" if now else "tertiary",
        width="stretch",
        wrap=True,
        on_click=history.go_back_to,
        args=(entry.number,),
    )


def _chart(entries: Sequence[Entry], run: Run, shown: int) -> None:
    """Plot the runs whose cost is in the same units as this one's."""
    alike = [
        entry
        for entry in entries
        if math.isfinite(entry.ratio) and entry.settings.objective == run.settings.objective
    ]
    key = f"runs-{shown}-{len(entries)}"  # a new key forgets the click that led here
    for point in charts.show(figure(alike, shown), key=key, height=CHART_HEIGHT, select="points"):
        if (number := point["customdata"][0]) != shown:
            history.go_back_to(number)
            st.rerun()


def figure(entries: Sequence[Entry], shown: int) -> go.Figure:
    """Return the runs as numbered points of cost against ρ."""
    chart = charts.cost_and_ratio_axes()
    for method, title in style.SOLVER_TITLES.items():
        ours = [entry for entry in entries if entry.settings.method == method]
        chart.add_scatter(
            x=[entry.ratio for entry in ours],
            y=[entry.cost for entry in ours],
            name=title,
            mode="markers+text",
            text=[str(entry.number) for entry in ours],
            textposition="top center",
            customdata=[[entry.number] for entry in ours],
            hovertext=[charts.plain(entry.title) for entry in ours],
            hoverinfo="text",
            cliponaxis=False,
            marker={
                "symbol": style.METHOD_SYMBOLS[method],
                "color": style.METHOD_COLORS[method],
                "opacity": 1,
                "size": [15 if entry.number == shown else 10 for entry in ours],
                "line": {
                    "color": charts.palette().ink,
                    "width": [2 * (entry.number == shown) for entry in ours],
                },
            },
        )
    return chart
