"""Draw the tables of Explore, with the same columns looking the same in each."""

import html
import io
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import charts
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.profiles import LONGEST_TRIP, MEAN_TRIP, TRIP, join
from lsfo_core.export import write_table
from lsfo_core.export.tables import arrow_cells

MOST_COLUMNS = 100  # on the page; a saved table has them all
SENTENCES = ("What sets it apart", "Reason", "What drives its distance")

_ROW_HELP = "Its place in your table, counting data rows from 1."
COLUMNS: dict[str, Any] = {
    "Row": st.column_config.NumberColumn(format="%,d", help=_ROW_HELP, pinned=True),
    "Centre row": st.column_config.NumberColumn(
        format="%,d", help=f"The row that is the centre. {_ROW_HELP} Its values end the line."
    ),
    "Rows": st.column_config.NumberColumn(format="%,d", help="Kept rows in the cluster."),
    "Centre": st.column_config.TextColumn(help="What your table calls the place of the centre."),
    "Kind": st.column_config.TextColumn(
        help="A fixed or locked centre stays where it was put; the others were chosen."
    ),
    **{
        name: st.column_config.NumberColumn(format="%,.2f", help=f"{about}, as the crow flies.")
        for name, about in {
            MEAN_TRIP: "The average way to this centre",
            LONGEST_TRIP: "The longest way to this centre",
            TRIP: "The way to the row's centre (if it is dropped, to the nearest)",
        }.items()
    },
    "People": st.column_config.NumberColumn(format="localized"),
    "Worst ratio": st.column_config.NumberColumn(
        format="%.2f", help="The largest fairness ratio in the cluster."
    ),
    "Fairness ratio": st.column_config.NumberColumn(
        format="%.2f", help="Distance to the row's centre, divided by its fair radius."
    ),
    **dict.fromkeys(
        ("Ratio", "Ratio before", "Ratio now"), st.column_config.NumberColumn(format="%.2f")
    ),
    "What sets it apart": st.column_config.TextColumn(
        help="The cluster's mean against the mean of all kept rows, in original units, where they "
        "differ by half a standard deviation or more."
    ),
    "Reason": st.column_config.TextColumn(
        help="Distances are in km for places, and else measured after scaling."
    ),
    "What drives its distance": st.column_config.TextColumn(
        help="Each feature's share of the squared distance to the row's centre, then the row's "
        "value against the centre's, in original units."
    ),
}


def with_cells(prepared: Prepared, table: pd.DataFrame) -> pd.DataFrame:
    """Return a table of rows, followed by their cells as they were typed."""
    return join(table, prepared.table.cells.iloc[prepared.rows[table.index]])


def show(
    table: pd.DataFrame,
    *,
    key: str | None = None,
    on_pick: Callable[[int], None] | None = None,
) -> None:
    """Draw a table. ``on_pick`` is given the position of a line when that line is ticked."""
    options: dict[str, Any] = {
        "hide_index": True,
        "column_config": _fitted_columns(table),
        "placeholder": "–",
        "key": key,
    }
    if key and on_pick:

        def picked() -> None:
            for line in st.session_state[key]["selection"]["rows"]:
                on_pick(line)

        options |= {"on_select": picked, "selection_mode": "single-row"}
    shown = table.iloc[:, :MOST_COLUMNS]
    if "Cluster" in shown:
        tags = [[] if pd.isna(label) else [str(label)] for label in shown["Cluster"]]
        shown = shown.assign(Cluster=tags)
    st.dataframe(shown, **options)


def show_shares(table: pd.DataFrame, shares: Sequence[str]) -> None:
    """Draw a table of groups, with some columns as bars on one scale.

    It is plain HTML, which wraps to fit a phone where Streamlit's grid would be cut off.
    """
    top = float(table[list(shares)].max(axis=None)) or 1.0

    def cell(name: str, value: Any) -> str:
        if isinstance(value, str):
            return f'<th scope="row">{html.escape(value)}</th>'
        if name not in shares or pd.isna(value):
            return f"<td>{text.number(value)}</td>"
        bar = f'<span style="width: {value / top:.1%}; background: {charts.palette().kept}"></span>'
        return f'<td class="share">{html.escape(text.percent(value))}{bar}</td>'

    head = "".join(f'<th scope="col">{html.escape(name)}</th>' for name in table.columns)
    lines = ("".join(map(cell, table.columns, line)) for line in table.itertuples(index=False))
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    st.html(f'<table class="shares"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def _fitted_columns(table: pd.DataFrame) -> dict[str, Any]:
    """Give clusters their colours, and sentences the width that Streamlit would cut."""
    columns = dict(COLUMNS)
    if "Cluster" in table:
        labels = sorted(table["Cluster"].dropna().unique().tolist())
        columns["Cluster"] = st.column_config.MultiselectColumn(
            options=[str(label) for label in labels],
            color=[charts.palette().cluster(label) for label in labels] or None,
            width=70,
        )
    for name in SENTENCES:
        if name in table and len(table):
            longest = max(len(name), table[name].str.len().max())
            columns[name] = {**columns[name], "width": min(int(5.6 * longest) + 30, 720)}
    return columns


def offer_csv(table: pd.DataFrame, file_name: str) -> None:
    """Draw a button that saves a table. Unlike Streamlit's own, it keeps formulas as text."""

    def build() -> bytes:
        file = io.BytesIO()
        write_table(arrow_cells(table), file, "csv")
        return file.getvalue()

    st.download_button(
        "Save this table",
        build,
        file_name=file_name,
        mime="text/csv",
        key=f"explore.save.{file_name}",
        help="As a CSV file.",
        icon=":material/download:",
        type="tertiary",
        on_click="ignore",
    )
