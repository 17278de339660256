"""Who pays: each group's size, fairness ratios and share dropped."""

import math

import pandas as pd
import streamlit as st

from lsfo_app.pictures import sentences, style, text
from lsfo_app.shell import charts, state, work
from lsfo_app.views.tradeoffs import figures, shared
from lsfo_core.data.features import BLANK
from lsfo_core.data.table import Table
from lsfo_core.explain.audit import audit_groups

USUAL_COLUMNS = ("race", "ethnicity", "sex", "gender")


def show() -> None:
    """Draw the audit of the result that Explore shows, by a column of the visitor's choice."""
    st.subheader("Who is served badly, and who is left out?", anchor=False)
    table = state.current_data().table
    names = list(table.columns)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        name = st.selectbox(
            "Group rows by",
            names,
            index=names.index(_first_column(table)),
            key=f"tradeoffs.column.{table.digest}",
            persist_state="session",
            width=280,
            help="Any column, clustered by or not. Numbers are cut into ranges, rare values are "
            "pooled, and missing ones form a group.",
        )
        beside_kmeans = st.toggle(
            "Beside plain k-means",
            key="tradeoffs.beside",
            persist_state="session",
            help="With as many rows dropped. The difference is what fairness does for each group.",
        )
    run = work.current_run()
    result, column = run.result, run.prepared.column(name)
    column = column.mask(column == BLANK)
    groups = audit_groups(column, result)
    title = f"{style.SOLVER_TITLES[result.method]}, as on Explore"
    audits = {title: (result, groups)}
    if beside_kmeans:
        with work.progress_bar() as progress:
            kmeans = shared.kmeans_dropping(result.n_outliers, progress)
        audits["Plain k-means"] = (kmeans, audit_groups(column, kmeans))

    beyond, dropped = 1 - result.share_within_radius, result.n_outliers / len(column)
    st.markdown(
        f"{text.escape(text.percent(beyond))} of kept rows have no centre within their fair "
        f"radius. {sentences.who_stands_out(groups, 'beyond', beyond) if beyond else ''}  \n"
        f"{text.escape(text.percent(dropped))} of all rows are dropped. "
        f"{sentences.who_stands_out(groups, 'discarded', dropped) if dropped else ''}"
    )
    if result.feasible is False:
        st.warning("γ was not met, so this is the fairest answer found.", icon=":material/warning:")
    charts.show(figures.audit_panels(audits), key="groups")
    st.caption(
        "A box holds the middle half of a group's ratios, its whiskers 90%, and the dot is the "
        "worst. Bars are 95% intervals: a wide one means that the group is too small to judge. "
        "Dotted lines mark a ratio of 1 and the shares among all rows."
    )
    counts = dict.fromkeys(("Rows", "Rows dropped"), st.column_config.NumberColumn(format="%,d"))
    st.dataframe(_readable(groups), hide_index=True, height="content", column_config=counts)


def _first_column(table: Table) -> str:
    by_lower = {name.lower(): name for name in table.columns}
    usual = (by_lower[name] for name in USUAL_COLUMNS if name in by_lower)
    texts = (name for name, role in table.roles.items() if role == "text")
    return next(usual, next(texts, state.current_data().transforms[0].column))


def _readable(groups: pd.DataFrame) -> pd.DataFrame:
    def ratio(x: float) -> str:
        return "–" if math.isnan(x) else text.ratio(x)

    def share(x: float, low: float, high: float) -> str:
        return "–" if math.isnan(x) else f"{text.percent(x)} ({figures.interval(low, high)})"

    return pd.DataFrame(
        {
            "Group": line.group,
            "Rows": line.rows,
            "Median ratio (95% interval)": ratio(line.ratio_median)
            + (
                ""
                if math.isnan(line.median_low)
                else f" ({ratio(line.median_low)} to {ratio(line.median_high)})"
            ),
            "Worst ratio": ratio(line.ratio_max),
            "Beyond fair radius": share(line.beyond_share, line.beyond_low, line.beyond_high),
            "Rows dropped": line.discarded,
            "Share dropped": share(line.discarded_share, line.discarded_low, line.discarded_high),
        }
        for line in groups.itertuples()
    )
