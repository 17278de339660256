"""Search for a row, and keep track of the one that the picture points out."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import grid, work
from lsfo_core.base.arrays import Indices
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.finding import find_rows
from lsfo_core.explain.profiles import explain_rows
from lsfo_core.explain.run import Run

MOST_LISTED = 200
_FOCUS = "explore.focus"  # the table's digest, and a position in the table
_CLICKED = "explore.clicked"
_FOUND = "explore.found"  # the last search, and the row picked among its matches


def search_box(prepared: Prepared) -> None:
    """Draw the search field and, after a search, the list of its matches."""
    table = prepared.table
    query = st.text_input(
        "Find a row",
        key=f"explore.query.{table.digest}",
        placeholder="Find a row by number or text",
        icon=":material/search:",
        label_visibility="collapsed",
        width=250,
    ).strip()[:200]
    picked = None
    if query:
        found = work.remember(("found", table.digest, query), lambda: find_rows(table.cells, query))
        places = {int(row): place for place, row in enumerate(found[:MOST_LISTED], start=1)}
        picked = st.selectbox(
            "Matching rows",
            list(places),
            format_func=lambda row: f"Row {row + 1:,} ({places[row]} of {len(found):,})",
            key=f"explore.match.{table.digest}.{query}",
            placeholder="No row matches",
            disabled=not places,
            label_visibility="collapsed",
            width=215,
        )
    if st.session_state.get(_FOUND, ("", None)) != (query, picked):
        st.session_state[_FOUND] = (query, picked)
        point_at(prepared, picked)


def point_at(prepared: Prepared, table_row: int | None) -> None:
    """Have the picture point out this row of the table, or none."""
    st.session_state[_FOCUS] = (prepared.table.digest, table_row)


def pointer(prepared: Prepared, positions: Indices) -> Callable[[int], None]:
    """Return a callback that points out the i-th of these clustered rows; -1 is no row.

    Streamlit keeps every callback until its session ends, so this one holds no data and no result.
    """
    digest = prepared.table.digest
    rows = np.where(positions >= 0, prepared.rows[positions], -1).astype(np.int32)

    def point(i: int) -> None:
        if i < len(rows) and rows[i] >= 0:
            st.session_state[_FOCUS] = (digest, int(rows[i]))

    return point


def focus(prepared: Prepared) -> int | None:
    """Return the position in the clustered matrix of the row to point out, if it was used."""
    row = _table_row(prepared)
    positions = np.flatnonzero(prepared.rows == row)
    return int(positions[0]) if len(positions) else None


def row_card(run: Run, clicked: int | None) -> int | None:
    """Say how the row that was last found or clicked fares, or why it is not in the picture.

    Returns its position in the matrix, if it has one.
    """
    prepared = run.prepared
    if clicked != st.session_state.get(_CLICKED):
        st.session_state[_CLICKED] = clicked
        point_at(prepared, None if clicked is None else int(prepared.rows[clicked]))
    row, position = _table_row(prepared), focus(prepared)
    if row is None:
        return None
    if position is None:
        why = text.escape(prepared.unused_reasons().iloc[row])
        st.info(f"Row {row + 1:,} is not in the picture, because it was not clustered: {why}.")
        return None
    grid.show(grid.with_cells(prepared, explain_rows(prepared, run.result, np.array([position]))))
    return position


def _table_row(prepared: Prepared) -> int | None:
    digest, row = st.session_state.get(_FOCUS, (None, None))
    return row if digest == prepared.table.digest else None
