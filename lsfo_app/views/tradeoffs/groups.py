"""Who pays: each group's loss, fairness ratios and trips, and what can be done about a loss."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from lsfo_app.presentation import limits, sentences, style, text
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import MEAN_TRIP, Units
from lsfo_app.shell import charts, steer, work
from lsfo_app.views.tradeoffs import figures, remedy, shared
from lsfo_core.base.errors import InputError
from lsfo_core.explain.audit import audit_groups
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import Service, served
from lsfo_core.explain.standout import pooled_standouts

MOST_NAMED = 5


def show() -> None:
    """Draw the audit of the result that Explore shows, by a column of the visitor's choice."""
    st.subheader("Who is served badly, and who is left out?", anchor=False)
    try:
        run = work.current_run()
    except InputError:
        steer.chips(None)  # a push may be the cause, so it must stay removable
        raise
    result, units, service = run.result, Units.of(run.prepared), served(run.result)
    name, beside_kmeans = _controls(run)
    audit = partial(audit_groups, run.prepared.column(name), cuts=run.prepared.recipe.cuts(name))
    groups = audit(result)
    audits = {style.SOLVER_TITLES[result.method]: (result.method, groups)}

    beyond, dropped = 1 - result.share_within_radius, service.share_left_out
    st.markdown(
        f"{text.escape(text.percent(dropped))} of all {units.noun} are {units.gone}. "
        f"{sentences.who_stands_out(groups, 'discarded', dropped) if dropped else ''}  \n"
        f"{text.escape(text.percent(beyond))} of kept {units.noun} have no centre within their "
        f"fair radius. {sentences.who_stands_out(groups, 'beyond', beyond) if beyond else ''}"
    )
    _pooled_losers(run, name)
    if result.feasible is False:
        missed = f"This run misses {limits.unmet(result)}; it is the nearest answer found."
        st.warning(missed, icon=":material/warning:")
    with st.container():
        remedy.show(run, name, groups)
    with st.container():
        if beside_kmeans:
            audits |= _kmeans(run, audit)
    _panels(audits, service, beyond, units)
    table = _readable(groups, units)
    columns = {
        heading: st.column_config.NumberColumn(format="localized")
        for heading in table.select_dtypes("number")
    }
    st.dataframe(table, hide_index=True, height="content", column_config=columns)


def _pooled_losers(run: Run, name: str) -> None:
    if found := pooled_standouts(run.prepared, run.result, name)[:MOST_NAMED]:
        named = ", ".join(
            f"**{text.escape(one.group)}** ({text.escape(text.percent(one.share))})"
            for one in found
        )
        st.markdown(
            f"Among the rarer values, these lose clearly more: {named}. A cap counts the rarer "
            "values as one group; to spare just one, protect it under “Steer” on Explore."
        )


def _controls(run: Run) -> tuple[str, bool]:
    table = run.prepared.table
    names, key = list(table.columns), f"tradeoffs.column.{table.digest}"
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        name = st.selectbox(
            "Group rows by",
            names,
            index=names.index(st.session_state.get(key) or steer.first_column(run)),
            key=key,
            persist_state="session",
            width=280,
            help="Any column, clustered by or not. Numbers are cut into ranges, rare values are "
            "pooled, and missing ones form a group.",
        )
        beside_kmeans = st.toggle(
            "Beside plain k-means",
            key="tradeoffs.beside",
            persist_state="session",
            help="With as much dropped. The difference is what fairness does for each group.",
        )
    return name, beside_kmeans


def _kmeans(run: Run, audit: Callable[..., pd.DataFrame]) -> dict[str, tuple[str, pd.DataFrame]]:
    """Return the audit of plain k-means, and draw the key to the two kinds of mark."""
    with work.progress_bar() as progress:
        kmeans = shared.kmeans_dropping(run.result.dropped_weight, progress)
    if kmeans is None:
        st.caption("Plain k-means cannot keep to sites, or to fixed or locked centres.")
        return {}
    own = run.result.method
    keys = [
        (own, "◆" if own == "strict" else "●", f"{style.SOLVER_TITLES[own]}, as on Explore"),
        ("kmeans", "■", "Plain k-means"),
    ]
    st.markdown(
        "\u2003".join(
            f':color[{mark}]{{foreground="{style.METHOD_COLORS[method]}"}} {title}'
            for method, mark, title in keys
        )
    )
    return {"Plain k-means": ("kmeans", audit(kmeans))}


def _panels(audits: figures.Audits, service: Service, beyond: float, units: Units) -> None:
    gone, far = units.gone.capitalize(), "Kept, but beyond their fair radius"
    panels = [
        figures.share_panel(audits, "discarded", service.share_left_out, gone, units),
        figures.share_panel(audits, "beyond", beyond, far, units),
        figures.ratio_panel(audits, f"Fairness ratio of kept {units.noun}", units),
    ]
    if units.places:
        panels.insert(1, figures.trip_panel(audits, service.mean_trip, f"{MEAN_TRIP}, km", units))
    with st.container(key=f"tiles-groups-{len(panels)}"):
        for number, panel in enumerate(panels):
            charts.show(panel, key=f"groups-{number}")
    st.caption(
        "Bars are 95% intervals: a wide one means that the group has too few rows to judge. A box "
        "holds the middle half of a group's ratios, its whiskers 90%, and the dot is the worst. "
        f"Dotted lines mark a ratio of 1, and the figure for all {units.noun}."
    )


def _readable(groups: pd.DataFrame, units: Units) -> pd.DataFrame:
    def ratio(x: float) -> str:
        return "–" if math.isnan(x) else text.ratio(x)

    def share(x: float, low: float, high: float) -> str:
        return "–" if math.isnan(x) else f"{text.percent(x)} ({figures.interval(low, high)})"

    def median(x: float, low: float, high: float) -> str:
        return ratio(x) + ("" if math.isnan(low) else f" ({ratio(low)} to {ratio(high)})")

    def each(spell: Callable[..., str], *names: str) -> list[str]:
        return [spell(*values) for values in groups[list(names)].to_numpy()]

    def amounts(name: str) -> pd.Series:
        return groups[name].round(0 if groups["weight"].sum() >= 1e4 else 4)

    noun, ends = units.noun.capitalize(), ("share", "low", "high")
    trips = (
        {f"{MEAN_TRIP}, km": each(measures(units)["mean_trip"].show, "mean_distance")}
        if units.places
        else {}
    )
    return pd.DataFrame(
        {
            "Group": groups["group"],
            "Rows": groups["rows"],
            noun: amounts("weight"),
            f"{noun} {units.gone}": amounts("discarded_weight"),
            f"Share {units.gone}": each(share, *(f"discarded_{end}" for end in ends)),
            **trips,
            "Beyond fair radius": each(share, *(f"beyond_{end}" for end in ends)),
            "Median ratio (95% interval)": each(
                median, "ratio_median", "median_low", "median_high"
            ),
            "Worst ratio": each(ratio, "ratio_max"),
        }
    )
