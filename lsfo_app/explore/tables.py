"""Under the picture: the clusters, who is badly served, who was left out, and the downloads."""

import numpy as np
import streamlit as st

from lsfo_app import text
from lsfo_app.downloads import download_panel
from lsfo_app.explore import finder, grid
from lsfo_core.analysis import profiles
from lsfo_core.arrays import Indices
from lsfo_core.run import Run

N_WORST = 50
MOST_ROWS = 5000  # in one table on the page; the download has them all
_HINT = "Tick a line to see that row in the picture."


def lassoed(run: Run, rows: Indices) -> None:
    """Show the rows inside the lasso, if there are any."""
    if len(rows) == 0:
        return
    st.subheader(f"{text.count(len(rows), 'row')} in the lasso", anchor=False)
    shown = rows[:MOST_ROWS]
    grid.show_rows(run.prepared, profiles.measure_rows(run.prepared, run.result, shown))
    _say_if_cut(len(rows))


def understand(run: Run) -> None:
    """Draw the tabs. Only the open one is computed."""
    panels = {
        "Clusters": _clusters,
        "Worst served": _worst_served,
        "Outliers": _outliers,
        "Download": download_panel,
    }
    tabs = st.tabs(list(panels), key="explore.tab", on_change="rerun")
    for tab, draw in zip(tabs, panels.values(), strict=True):
        if tab.open:
            with tab:
                draw(run)


def _clusters(run: Run) -> None:
    prepared, centers = run.prepared, run.result.center_indices
    table = profiles.cluster_profiles(prepared, run.result)
    ours = table.columns[: -len(prepared.features)]
    st.caption("One line for each cluster, in original units. Tick a line to see its centre.")
    grid.show(
        table.iloc[:, : len(ours) + grid.MOST_COLUMNS],
        ours=ours,
        key=_key("clusters", run),
        on_pick=lambda cluster: _point_at(run, centers[cluster]),
    )


def _worst_served(run: Run) -> None:
    table = profiles.worst_served(run.prepared, run.result, N_WORST)
    beyond = int(np.count_nonzero(run.result.fairness_ratios[run.result.kept] > 1))
    st.caption(
        f"The kept rows of largest fairness ratio. Beyond their fair radius: {beyond:,}. {_HINT}"
    )
    grid.show_rows(run.prepared, table, key=_key("worst", run), on_pick=lambda i: _point_at(run, i))


def _outliers(run: Run) -> None:
    if run.result.n_outliers == 0:
        st.info("No row was dropped. Raise “Outliers, m” to let the farthest go.")
        return
    table = profiles.outlier_table(run.prepared, run.result, MOST_ROWS)
    st.caption(f"The rows that were dropped, farthest from a centre first. {_HINT}")
    grid.show_rows(run.prepared, table, key=_key("out", run), on_pick=lambda i: _point_at(run, i))
    _say_if_cut(run.result.n_outliers)


def _point_at(run: Run, position: int) -> None:
    if position >= 0:
        finder.point_at(run.prepared, int(run.prepared.rows[position]))


def _key(name: str, run: Run) -> str:
    """Tie a table's ticks to one result: in the next, the same line is another row."""
    return f"explore.{name}.{hash((run.prepared.digest, run.settings, run.curve_point))}"


def _say_if_cut(n_rows: int) -> None:
    if n_rows > MOST_ROWS:
        st.caption(f"These are the first {MOST_ROWS:,} of {n_rows:,}. The download has every row.")
