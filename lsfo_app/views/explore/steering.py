"""Explore's ways to lock, protect and cap that need no pointer."""

import numpy as np
import pandas as pd
import streamlit as st

from lsfo_app.presentation import sentences, text
from lsfo_app.shell import grid, steer, work
from lsfo_core.base.arrays import Indices
from lsfo_core.data.features import labels
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.centers import centers_of
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import group_losses
from lsfo_core.model.steering import Steering

MOST_VALUES = 500  # in the list to protect by; a rarer one can be typed
LOCK_HELP = "The centre stays, whatever else you change, and the others settle around it."
PROTECT_HELP = "They may not be dropped, so each needs a centre within γ fair radii."


def panel(run: Run) -> None:
    """Draw the Steer tab."""
    st.caption("Each is a hard limit, like m and γ. Its price is shown above the picture.")
    left, right = st.columns(2, border=True)
    with left:
        st.markdown("**Lock a centre**")
        st.caption(
            "Or click or drag it in the picture. To put one on a row, find or click the row."
        )
        _lock(run)
    with right:
        st.markdown("**Protect rows from being dropped**")
        st.caption("Or draw round them with the lasso.")
        _protect(run)
    with st.container(border=True):
        st.markdown("**Cap what each group loses**")
        who_is_dropped(run, "cap")


def who_button(run: Run) -> None:
    """Draw the way from the count of dropped rows to who they are."""
    if not (run.result.n_outliers or run.settings.max_group_share is not None):
        return
    menu = st.popover("Who is dropped?", type="tertiary", key="explore.who.open", on_change="rerun")
    if menu.open:
        with menu, st.container(key="explore-who"):
            who_is_dropped(run, "who")


def who_is_dropped(run: Run, key: str) -> None:
    """Name the group that is dropped most, and offer the cap."""
    if found := work.standout(run):
        st.markdown(
            f"Dropped most{' now' * bool(run.settings.steering)}: **{text.escape(found.column)} = "
            f"{text.escape(sentences.shorten(found.group))}**. It loses "
            f"{text.escape(text.percent(found.share))}, against "
            f"{text.escape(text.percent(found.overall))} of everyone."
        )
    else:
        st.markdown("No value of a text column is clearly dropped more than the rest.")
    column = pick_column(run, "Groups by", key)
    steer.cap_control(run, column, key=key)
    if column not in run.settings.steering.groups or run.settings.max_group_share is None:
        losses = group_losses(run.prepared, run.result, Steering(groups=(column,), pooled=True))
        table = pd.DataFrame(losses).rename(columns={"group": "Group", "share": "Dropped"})
        grid.show_shares(table[["Group", "Dropped"]], ["Dropped"])


def pick_column(run: Run, label: str, key: str) -> str:
    """Draw a choice of columns. It starts at ``steer.first_column``."""
    table = run.prepared.table
    names = list(table.columns)
    return st.selectbox(
        label,
        names,
        index=names.index(steer.first_column(run)),
        key=f"explore.{key}.column.{table.digest}",
        persist_state="session",
        width=220,
        help="Any column, clustered by or not.",
    )


def lock_button(run: Run, cluster: int, key: str) -> None:
    """Draw the button that locks a cluster's centre where it stands, or lets it go."""
    point = run.result.centers[cluster].tolist()
    kind = centers_of(run.prepared, run.result).kinds[cluster]
    if kind == "locked":
        if st.button(f"Unlock centre {cluster}", key=key, icon=":material/lock_open:"):
            locked = np.array(run.settings.steering.locked)
            steer.unlock(locked[np.abs(locked - point).sum(axis=1).argmin()].tolist())
            st.rerun()
    elif steer.button(
        f"Lock centre {cluster}",
        "lock",
        key=key,
        help="Your data fixes this centre." if kind == "fixed" else LOCK_HELP,
        disabled=kind == "fixed",
    ):
        steer.lock(point)
        st.rerun()


def protect_button(run: Run, rows: Indices, key: str, *, quiet: bool = False) -> None:
    """Draw the button that protects some rows."""
    label = "Protect this row" if len(rows) == 1 else f"Protect these {len(rows):,} rows"
    done = bool(np.isin(rows, run.settings.steering.protected_rows).all())
    if steer.button(label, "protect", key=key, help=PROTECT_HELP, disabled=done, quiet=quiet):
        steer.protect_rows(rows.tolist())
        st.rerun()


def row_buttons(run: Run, row: int) -> None:
    """Draw what can be done with one row."""
    with st.container(horizontal=True):
        protect_button(run, np.array([row]), "explore.protect.row")
        if len(on := np.flatnonzero(run.result.center_indices == row)):
            lock_button(run, int(on[0]), "explore.lock.row")
        elif run.prepared.sites is None and steer.button(
            "Lock a centre on it", "lock", key="explore.lock.row", help=LOCK_HELP
        ):
            steer.lock(run.prepared.X[row].tolist())
            st.rerun()


def _lock(run: Run) -> None:
    names = centers_of(run.prepared, run.result).names if run.prepared.places else None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cluster = st.selectbox(
            "Centre of cluster",
            range(len(run.result.centers)),
            format_func=lambda i: f"{i}: {names[i]}" if names and names[i] else str(i),
            key="explore.lock.cluster",
            width=220,
            help="The number on its mark in the picture.",
        )
        lock_button(run, cluster, "explore.lock")


def _commonest(prepared: Prepared, column: str) -> list[str]:
    return list(labels(prepared.table, column, prepared.rows).value_counts().index[:MOST_VALUES])


def _protect(run: Run) -> None:
    prepared = run.prepared
    with st.container(horizontal=True, vertical_alignment="bottom"):
        column = pick_column(run, "Rows whose", "protect")
        values = work.remember(
            ("values", prepared.digest, column),
            lambda: _commonest(prepared, column),
        )
        found = work.standout(run)
        value = st.selectbox(
            "Is",
            values,
            index=values.index(found.group) if found and found.group in values else 0,
            key=f"explore.protect.value.{prepared.digest}.{column}",
            accept_new_options=len(values) == MOST_VALUES,
            width=220,
            help="The commonest values come first.",
        )
        if steer.button("Protect them", "protect", key="explore.protect", help=PROTECT_HELP):
            prepared.where(column, value or "")  # refuses a typed value that no row has
            steer.protect_value(column, value or "")
            st.rerun()
