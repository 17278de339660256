"""The current data: its size, its notices, its rows and its columns."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import state
from lsfo_app.shell.cache import remember
from lsfo_app.views.data.uploads import current_upload, open_upload, uploads
from lsfo_core.data.account import account
from lsfo_core.data.features import labels
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.data.table import CHOSEN_ROLES, TEXT, Table, listed, quoted

ROLES = {
    "number": "Number",
    "text": "Text",
    "id": "Identifier",
    "date": "Date",
    "constant": "Constant",
    "empty": "Empty",
    "derived": "Derived",
}
SHOWN_ROWS = 500
SHOWN_COLUMNS = 200
HEIGHT = 350


def summary() -> None:
    """Say what the data is, and lead on to Explore."""
    prepared, source = state.current_data(), state.current_source()
    n_rows, n_features = prepared.X.shape
    rows = text.count(prepared.table.n_rows, "row")
    rows = rows if n_rows == prepared.table.n_rows else f"{n_rows:,} of {rows}"
    parts = [rows, "as places" if prepared.places else f"by {text.count(n_features, 'feature')}"]
    about = f"**{', clustered '.join(parts)}.**"
    asked = (
        [f"{Units.of(prepared).amount(total)} in all"] if (total := prepared.total_weight) else []
    )
    for points, noun in (prepared.sites, "candidate site"), (prepared.fixed, "fixed centre"):
        asked += [] if points is None else [text.count(len(points), noun)]
    about += f" {', '.join(asked)}." * bool(asked)
    if state.is_built_in(source):
        dataset = DATASETS[source.name]
        about += f" {text.escape(dataset.description)} :gray[{text.escape(dataset.credit)}]"
    left, right = st.columns([4, 1.1], vertical_alignment="center")
    left.subheader(text.escape(state.current_title()), anchor=False)
    if right.button(
        "Explore this data",
        type="primary",
        icon=":material/arrow_forward:",
        icon_position="right",
        width="stretch",
        help="Cluster it and watch the run. Every page now uses this data.",
    ):
        st.switch_page("pages/explore.py")
    st.markdown(about)


def tables() -> None:
    """Show the rows as typed, the columns as understood, and the rows that are not used."""
    prepared = state.current_data()
    table = prepared.table
    rows, columns, unused = st.tabs(["Rows", "Columns", "Rows not used"], key="data.view")
    with rows:
        _show_rows(table, np.arange(table.n_rows))
    with columns:
        _show_columns(prepared)
    with unused:
        if len(prepared.rows) == table.n_rows:
            st.caption("Every row is used.")
        else:
            reasons = prepared.unused_reasons()
            # Rows that chance left out come last: nothing is wrong with them.
            by_chance = (reasons == "not in the subsample").to_numpy()
            faulty = (reasons != "").to_numpy() & ~by_chance
            _show_rows(table, np.r_[np.flatnonzero(faulty), np.flatnonzero(by_chance)], reasons)


def _show_rows(table: Table, rows: np.ndarray, reasons: pd.Series | None = None) -> None:
    first = rows[:SHOWN_ROWS]
    frame = table.cells.iloc[first, :SHOWN_COLUMNS].astype(TEXT).fillna("")
    # Keyed by position, since Streamlit gives some column names a meaning.
    config: dict[Any, Any] = {
        f"c{j}": st.column_config.TextColumn(
            name, alignment="right" if table.columns[name].role == "number" else "left"
        )
        for j, name in enumerate(frame)
    }
    frame = frame.set_axis(list(config), axis=1).set_axis(pd.Index(first + 1, name="Row"))
    if reasons is not None:
        frame.insert(0, "Why not", reasons.iloc[first].to_numpy())
    st.dataframe(frame, column_config=config, height=min(HEIGHT, 35 * len(frame) + 38))
    cut = [f"{len(first):,} of {len(rows):,} rows"] * (len(rows) > len(first))
    cut += [f"{SHOWN_COLUMNS} columns"] * (len(table.columns) > SHOWN_COLUMNS)
    st.caption(f"Cells as they were typed{': the first ' if cut else ''}{' and '.join(cut)}.")


def _show_columns(prepared: Prepared) -> None:
    table, upload = prepared.table, current_upload()
    frame = remember(("columns", table.digest), lambda: describe_columns(table)).copy()
    uses = account(prepared).values()
    frame.insert(2, "Used", [f"{'As' if use.used else 'No:'} {use.reason}" for use in uses])
    skewed = [quoted(n) for n in frame["Column"][frame.pop("Skewed")] if n in prepared.features]
    offered = [role for role in ROLES if role in CHOSEN_ROLES or table.with_role(role)]
    edited = st.data_editor(
        frame,
        column_config={
            "Role": st.column_config.SelectboxColumn(
                options=[ROLES[role] for role in offered],
                required=True,
                help="Only numbers can be features as they are. Text can be one-hot encoded.",
            ),
            "Spread": st.column_config.BarChartColumn(
                help="How many rows lie at each value, from the least to the greatest.",
                color="blue",
                width="small",
                y_min=0,
            ),
            "Missing": st.column_config.NumberColumn(help="Cells without a number."),
        },
        disabled=[name for name in frame if name != "Role" or upload is None],
        hide_index=True,
        height=min(HEIGHT, 35 * len(frame) + 38),
        placeholder="",
        key=f"data.roles.{table.digest}.{uploads().edition}",
    )
    lines = [text.escape(f"{listed(skewed)}: skewed, so try the logarithm.")] * bool(skewed)
    st.caption("  \n".join([*lines, *["Double-click a role to change it."] * (upload is not None)]))
    if upload is None:
        return
    changed = edited["Role"] != frame["Role"]
    if changed.any():
        by_title = {title: role for role, title in ROLES.items()}
        told = dict(upload.options.roles)
        told |= zip(frame["Column"][changed], edited["Role"][changed].map(by_title), strict=True)
        roles = tuple((name, role) for name, role in told.items() if role in CHOSEN_ROLES)
        open_upload(upload, replace(upload.options, roles=roles))


def describe_columns(table: Table) -> pd.DataFrame:
    """Return one line for each column: its role, what it holds, and whether it is skewed."""
    lines = []
    for name, column in table.columns.items():
        line: dict[str, Any] = {"Column": name, "Role": ROLES[column.role], "Values": ""}
        line |= {"Spread": None, "Missing": column.n_missing or None, "Skewed": False}
        if column.values is None:
            some = ", ".join(labels(table, name, slice(200)).unique()[:3])
            line["Values"] = some[:23] + "…" * (len(some) > 23)
        else:
            values = np.delete(table.numbers(name), list(table.left_out))
            line |= _describe_numbers(values[~np.isnan(values)])
        lines.append(line)
    return pd.DataFrame(lines).astype({"Missing": "Int64"})


def _describe_numbers(values: np.ndarray) -> dict[str, Any]:
    if not len(values):
        return {}
    low, high = values.min(), values.max()
    found: dict[str, Any] = {"Values": f"{text.number(low)} to {text.number(high)}"}
    if low / 2 < high / 2:
        places = (values / 2 - low / 2) / (high / 2 - low / 2)  # halved, so as not to overflow
        found["Spread"] = np.histogram(places, 16, (0, 1))[0].tolist()
        found["Skewed"] = np.mean(((places - places.mean()) / places.std()) ** 3) > 3
    return found
