"""The present run set against the pinned one."""

import plotly.graph_objects as go
import streamlit as st

from lsfo_app.presentation import runs, style, text
from lsfo_app.presentation.player.options import Highlight
from lsfo_app.shell import charts, grid, history, navigation
from lsfo_app.shell.player import show_player
from lsfo_app.views.explore import finder, steering
from lsfo_core.explain.difference import Difference
from lsfo_core.explain.run import Run

HEIGHT = 440
MOST_ROWS = 2000
SHARES = ("Gained", "Lost", "Dropped before", "Dropped now")


def line(run: Run) -> None:
    """Say, above the picture, what is pinned and what has changed since."""
    past = history.history()
    if past.pinned is None:
        if past.waiting:
            _waiting(past.waiting[-1], run)
        return
    with st.container(key="line-pin", horizontal=True, vertical_alignment="center"):
        st.button(
            f":material/keep: Run {past.pinned.entry.number}",
            key="chip-pin",
            icon=":material/close:",
            icon_position="right",
            on_click=history.unpin,
            help="Unpin it.",
        )
        if past.rival is None:
            st.caption("Pinned. Now change a setting, and the new run is set against this one.")
        else:
            said = text.escape(runs.what_changed(past.rival.run, run))
            st.caption(f"{said} [Compare them below](#pinned).")


def _waiting(pin: history.Seen, run: Run) -> None:
    where = "this data as it was prepared before" if pin.run.source == run.source else "other data"
    with st.container(key="line-pin", horizontal=True, vertical_alignment="center"):
        st.button(
            f":material/keep: Run {pin.entry.number}",
            key="chip-pin",
            icon=":material/close:",
            icon_position="right",
            on_click=history.forget_waiting_pin,
            help="Unpin it.",
        )
        st.caption(f"Still pinned, but on {where}, so this run is not set against it.")
        st.button("Go back to it", type="tertiary", on_click=history.go_to_waiting_pin)


def comparison(run: Run) -> None:
    """Draw both pictures, both histograms, the rows that changed, and who gained and lost."""
    rival = history.history().rival
    if rival is None:
        return
    change = Difference(rival.run.result, run.result)
    with st.container(border=True, key="explore-pinned"):
        st.subheader(f"Against the pinned run {rival.entry.number}", anchor="pinned")
        parts = {
            "Side by side": lambda: _pictures(rival.run, run, change),
            "Rows that changed": lambda: _rows(run, change, rival.entry.number),
            "Who gained and lost": lambda: _groups(run, change),
        }
        navigation.show_parts(parts, key="explore.pinned.tab")


def _pictures(pinned: Run, run: Run, change: Difference) -> None:
    rows = change.changed_rows()
    changed = Highlight(rows, "that changed") if len(rows) else None
    for column, title, one in zip(st.columns(2), ("Pinned", "Now"), (pinned, run), strict=True):
        with column:
            st.caption(f"**{title}:** {text.escape(runs.describe(one))}")
            show_player(
                one,
                key=f"pin-{title.lower()}",
                compact=True,
                height=HEIGHT,
                link="pin",
                highlight=changed,
            )
    charts.show(histograms(change), key="pinned-ratios", height=240)


def histograms(change: Difference) -> go.Figure:
    """Return both runs' fairness ratios on the same bins."""
    edges, before, after = change.histograms()
    palette, middles = charts.palette(), (edges[:-1] + edges[1:]) / 2
    chart = go.Figure()
    chart.add_bar(x=middles, y=after, name="Now", marker_color=palette.kept)
    chart.add_scatter(
        x=edges,
        y=[*before, before[-1]],
        name="Pinned",
        mode="lines",
        line={"shape": "hv", "color": palette.ink, "width": 1.5},
    )
    chart.add_vline(1, line={"color": palette.muted, "dash": "dot", "width": 1})
    chart.update_xaxes(title=style.FAIRNESS_RATIO, hoverformat=".2f")
    chart.update_yaxes(title="Share of those kept", tickformat=".0%", hoverformat=".1%")
    return chart.update_layout(bargap=0.08)


def _rows(run: Run, change: Difference, number: int) -> None:
    rows = change.changed_rows()
    if not len(rows):
        st.info("No row changed cluster, was dropped or came back.")
        return
    shown = rows[:MOST_ROWS]
    table = grid.with_cells(run.prepared, change.describe_rows(run.prepared, shown))
    st.caption("Dropped rows first. Tick a line to see that row in the picture.")
    key = f"explore.changed.{number}.{hash((run.prepared.digest, run.settings))}"
    grid.show(table, key=key, on_pick=finder.pointer(run.prepared, shown))
    if len(rows) > len(shown):
        st.caption(f"The first {len(shown):,} of {len(rows):,}.")
    grid.offer_csv(table, f"{run.source.stem}-changed.csv")


def _groups(run: Run, change: Difference) -> None:
    st.markdown(text.escape(runs.who_gained(change)))
    name = steering.pick_column(run, "Groups by", "gained")
    table = change.by_group(run.prepared.column(name), run.prepared.recipe.cuts(name))
    grid.show_shares(table, SHARES)
