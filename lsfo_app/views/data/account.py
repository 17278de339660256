"""What became of each column, and the buttons that change it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import state
from lsfo_app.shell.navigation import plain_errors
from lsfo_app.views.data.uploads import Upload, current_upload, open_upload, uploads
from lsfo_core.data.account import Use, by_use
from lsfo_core.data.gaps import costly_columns
from lsfo_core.data.notices import override_of
from lsfo_core.data.prepare import Prepared, prepare
from lsfo_core.data.table import Table, listed, quoted

REMEDIES = {
    "one-hot": "To use it, choose it under categories, above.",
    "role": "Change the role in the Columns tab.",
    "plain": "To use it, stop clustering as places.",
}
SHOWN_NOTICES = 4
MOST_NAMES = 15  # of one use; the Columns tab has them all


def notices() -> None:
    """List what was guessed, skipped or converted, the weightiest first, with any remedies."""
    prepared = state.current_data()
    table = prepared.table
    told_elsewhere = ("columns", "missing")  # by `columns` and `sparse_column`
    found = [notice for notice in prepared.notices if override_of(notice) not in told_elsewhere]
    upload = current_upload()
    if not (found or (upload and table.options.keep_totals)):
        return
    title = f"What was guessed, skipped or converted ({len(found)})"
    with (
        st.expander(title, expanded=True, icon=":material/info:"),
        st.container(key="data-notices"),
    ):
        lines = [f"- {text.escape(notice)}" for notice in found]
        n_shown = len(lines) if len(lines) == SHOWN_NOTICES + 1 else SHOWN_NOTICES
        st.markdown("\n".join(lines[:n_shown]))
        if rest := lines[n_shown:]:
            with st.expander(f"{len(rest)} more, which matter less"):
                st.markdown("\n".join(rest))
        if upload and (table.options.keep_totals or "keep_totals" in map(override_of, found)):
            _keep_totals(upload, table)
        if upload and any(column.stand_ins for column in table.columns.values()):
            _keep_stand_ins(upload, table)


def _keep_totals(upload: Upload, table: Table) -> None:
    keep = st.toggle(
        "Keep the rows that look like no data",
        table.options.keep_totals,
        key=f"data.keep_totals.{uploads().edition}",
        help="Turn this on if a row that is listed under *Rows not used* is real data.",
    )
    if keep != table.options.keep_totals:
        open_upload(upload, replace(upload.options, keep_totals=keep))


def _keep_stand_ins(upload: Upload, table: Table) -> None:
    names = [name for name, column in table.columns.items() if column.stand_ins]
    told = dict(upload.options.roles)
    kept = all(name in told for name in names)
    keep = st.toggle(
        "Take the stand-ins for missing values as numbers",
        kept,
        key=f"data.keep_stand_ins.{uploads().edition}",
        help="Turn this on if a value such as −999 was really measured.",
    )
    if keep != kept:
        others = [(name, role) for name, role in told.items() if name not in names]
        roles = (*others, *((name, "number") for name in names if keep))
        open_upload(upload, replace(upload.options, roles=roles))


def columns() -> None:
    """Say what each column is used as, or why it is not and how to change that."""
    prepared = state.current_data()
    groups = by_use(prepared)
    n_used = sum(len(names) for use, names in groups.items() if use.used)
    n_all = len(prepared.table.columns)
    title = f"Columns used: {n_used:,} of {n_all:,}"
    with (
        st.expander(title, expanded=n_used < n_all, icon=":material/view_column:"),
        st.container(key="data-account", gap=None),
    ):
        for place, (use, names) in enumerate(groups.items()):
            with st.container(horizontal=True, gap="small"):
                st.markdown(_line(use, names), width="stretch")
                if use.remedy in ("choose", "fill"):
                    _offer(prepared, use, names, f"data.use.{place}")


def _line(use: Use, names: list[str]) -> str:
    shown = listed([f"**{text.escape(name)}**" for name in names], MOST_NAMES)
    shown += " (see the Columns tab)" * (len(names) > MOST_NAMES)
    reason = text.escape(use.of(len(names)))
    if use.used:
        return f":green-badge[Used] {shown}, as {reason}."
    remedy = REMEDIES.get(use.remedy, "").replace(
        "use it", "use it" if len(names) == 1 else "use one"
    )
    return f":gray-badge[Not used] {shown}: {reason}." + f" :gray[{remedy}]" * bool(remedy)


def _offer(prepared: Prepared, use: Use, names: list[str], key: str) -> None:
    fill = use.remedy == "fill"
    label = {1: "Use it", 2: "Use both"}.get(len(names), "Use all") + ", filled" * fill
    how = "Add to the features, as numbers"
    how += ", and fill the gaps in every feature with its median." if fill else "."
    how += " To add just one, pick it under Features to cluster by." * (len(names) > 1)
    if st.button(label, key=key, type="tertiary", help=how):
        missing = "median" if fill else prepared.recipe.missing
        _change(prepared, columns=(*prepared.numeric_features, *names), missing=missing)


def sparse_column() -> None:
    """Offer both remedies if a column's gaps cost many rows."""
    prepared = state.current_data()
    if "missing" not in map(override_of, prepared.notices):
        return
    recipe, features = prepared.recipe, prepared.numeric_features
    if (costly := costly_columns(prepared.table, features)) is None:
        return
    names = text.escape(listed([quoted(name) for name in costly.columns]))
    names = names or "the features"
    it = "it" if len(costly.columns) == 1 else "them"
    with st.container(horizontal=True, vertical_alignment="center", key="data-sparse"):
        st.warning(
            f"**Gaps in {names} cost {costly.n_rows:,} of the {prepared.table.n_rows:,} rows**"
            + (", which have every other number." if costly.columns else "."),
            icon=":material/warning:",
        )
        leave = costly.columns and st.button(
            f"Leave {it} out of the features", help="Cluster these rows by the other features."
        )
        fill = st.button(
            "Fill the gaps with the median",
            help="Keep the column. Each missing number becomes its feature's middle value.",
        )
    if leave:
        kept = tuple(name for name in features if name not in costly.columns)
        _change(prepared, columns=kept, log=tuple(name for name in recipe.log if name in kept))
    if fill:
        _change(prepared, missing="median")


def _change(prepared: Prepared, **choices: Any) -> None:
    with plain_errors():
        recipe = replace(prepared.recipe, **choices)
        changed = prepare(prepared.table, recipe, **prepared.second_tables)
        state.use_prepared(changed, state.current_source())
        st.rerun()
