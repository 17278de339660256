"""Under the picture: the clusters, who is badly served, who was left out, and the downloads."""

import functools

import numpy as np
import pandas as pd
import streamlit as st

from lsfo_app.presentation import constraints, text
from lsfo_app.presentation.units import Units, cluster_caption
from lsfo_app.shell import grid, limit_forms, navigation, state, steer
from lsfo_app.shell.player import Selection
from lsfo_app.views.explore import finder, groups, heatmap, steering
from lsfo_app.views.explore.downloads import download_panel
from lsfo_core.explain import profiles
from lsfo_core.explain.run import Run

N_WORST = 50
MOST_ROWS = 5000  # in one table on the page; the download has them all
_HINT = "Tick a line to see that row in the picture, and to protect it."


def selected(run: Run, selection: Selection) -> None:
    """Show the rows inside the lasso or under the brush, if there are any."""
    rows = selection.rows
    if len(rows) == 0:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        title = f"{text.count(len(rows), 'row')} {selection.title}"
        st.subheader(title, anchor=False, width="content")
        steering.protect_button(run, rows, "explore.protect.selected")
        st.caption(f"{np.count_nonzero(~run.result.kept[rows]):,} of them dropped.")
    table = profiles.measure_rows(run.prepared, run.result, rows[:MOST_ROWS])
    _list(run, "lasso", table, len(rows))


def understand(run: Run) -> None:
    """Draw the tabs. Only the open one is computed."""
    panels = {
        "Clusters": _clusters,
        "Groups": groups.panel,
        "Worst served": _worst_served,
        "Outliers": _outliers,
        "Steer": steering.panel,
        "Download": lambda run: download_panel(run, steer.reporter(run)),
    }
    parts = {title: functools.partial(draw, run) for title, draw in panels.items()}
    navigation.show_parts(parts, key="explore.tab")


def _clusters(run: Run) -> None:
    table, centers = profiles.cluster_profiles(run.prepared, run.result), run.result.center_indices
    st.caption(cluster_caption(run) + " Tick a line to see its centre." * bool(centers.max() >= 0))
    grid.show(table, key=_key("clusters", run), on_pick=finder.pointer(run.prepared, centers))
    with st.container(key="line-sizes", horizontal=True, vertical_alignment="center"):
        st.caption(f"The {constraints.size_range(run.result, Units.of(run.prepared))}.")
        key = f"explore.sizes.{state.session().edition}"  # a new one is closed
        menu = st.popover("Limit the sizes", type="tertiary", key=key, on_change="rerun")
        if menu.open:
            with menu:
                steer.submit(limit_forms.sizes("tab"))
        grid.offer_csv(table, f"{run.source.stem}-clusters.csv")
    heatmap.show(run)


def _worst_served(run: Run) -> None:
    table = profiles.worst_served(run.prepared, run.result, N_WORST)
    beyond = int(np.count_nonzero(run.result.fairness_ratios[run.result.kept] > 1))
    st.caption(
        f"The kept rows of largest fairness ratio. Beyond their fair radius: {beyond:,}. {_HINT}"
    )
    _list(run, "worst-served", table, len(table))


def _outliers(run: Run) -> None:
    if run.result.n_outliers == 0:
        st.info("No row was dropped. Raise “Outliers, m” to let the farthest go.")
        return
    table = profiles.outlier_table(run.prepared, run.result, MOST_ROWS)
    st.caption(f"The rows that were dropped, farthest from a centre first. {_HINT}")
    _list(run, "outliers", table, run.result.n_outliers)


def _list(run: Run, name: str, rows: pd.DataFrame, n_in_all: int) -> None:
    table = grid.with_cells(run.prepared, rows)
    grid.show(
        table, key=_key(name, run), on_pick=finder.pointer(run.prepared, rows.index.to_numpy())
    )
    if n_in_all > len(rows):
        st.caption(f"The first {len(rows):,} of {n_in_all:,}. The Download tab has every row.")
    grid.offer_csv(table, f"{run.source.stem}-{name}.csv")


def _key(name: str, run: Run) -> str:
    """Tie a table's ticks to one result: in the next, the same line is another row."""
    return f"explore.{name}.{hash((run.prepared.digest, run.settings, run.curve_point))}"
