"""Who is in each cluster: the line that warns of an imbalance, and the Groups tab."""

import streamlit as st

from lsfo_app.presentation import limits, makeup, sentences, text
from lsfo_app.presentation.makeup_picture import STYLE_SHEET, picture
from lsfo_app.presentation.units import Units
from lsfo_app.shell import grid, history, limit_forms, state, steer, work
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.table import listed
from lsfo_core.explain.composition import FOUR_FIFTHS, Composition, out_of_balance
from lsfo_core.explain.run import Run
from lsfo_core.explain.standout import grouping_column, protected_columns


def line(run: Run) -> None:
    """Say if a cluster is out of balance beyond chance, by a protected column that has no limit."""
    held = () if run.settings.min_balance is None else run.settings.steering.groups
    columns = [column for column in protected_columns(run.prepared) if column not in held]
    found = out_of_balance([work.composition(run, column) for column in columns])
    if not found:
        return
    column, wanted = found[0].column, state.current().wanted
    said = text.escape(makeup.imbalance(found[0], Units.of(run.prepared)))
    with st.container(key="line-imbalance", horizontal=True, vertical_alignment="center"):
        st.caption(f"**Out of balance:** {said}")
        if wanted.min_balance is None or column not in wanted.steering.groups:
            _balance_button(column)
        menu = st.popover("See who", type="tertiary", key="explore.see.open", on_change="rerun")
        if menu.open:
            with menu, st.container(key="explore-see"):
                _show(run, work.composition(run, column))
                st.caption("The Groups tab, under the picture, has every column.")


def panel(run: Run) -> None:
    """Draw the Groups tab."""
    prepared = run.prepared
    names = list(prepared.table.columns)
    first = (*run.settings.steering.groups, *protected_columns(prepared))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        column = st.selectbox(
            "Make-up by",
            names,
            index=names.index(first[0] if first else grouping_column(prepared)),
            key=f"explore.groups.column.{prepared.table.digest}",
            persist_state="session",
            width=220,
            help="Any column, clustered by or not. Numbers are cut into ranges, rare values are "
            "pooled, and missing ones form a group.",
        )
        refusal = (
            _ranges(prepared, column) if prepared.table.columns[column].values is not None else ""
        )
        _protected(prepared)
    if refusal:
        st.error(text.escape(refusal))
    seen = work.composition(run, column)
    _show(run, seen)
    grid.offer_csv(makeup.table(seen, Units.of(prepared)), f"{run.source.stem}-make-up.csv")
    with st.container(border=True):
        st.markdown("**Make every cluster mirror the whole**")
        st.caption(
            "At a balance of 0.8, a group that is 40% of all rows is 32% to 50% of every cluster. "
            "Some rows then go to a centre that is not their nearest."
        )
        steer.submit(limit_forms.balance("tab", column))


def _balance_button(column: str) -> None:
    wanted = state.current().wanted
    least = FOUR_FIFTHS if wanted.min_balance is None else wanted.min_balance
    asked = limits.balanced(state.unstarted(wanted), least, (*wanted.steering.groups, column))
    label = f"Balance by {text.escape(sentences.shorten(column, 20))}"
    about = f"Solve again with a balance of at least {least:g} by {limits.columns(asked)}."
    if wanted.max_group_share is not None:
        about += " The cap on each group's loss applies to the same columns."
    if steer.button(label, "balance", key="explore.balance", help=text.escape(about), quiet=True):
        steer.submit(asked)


def _show(run: Run, seen: Composition) -> None:
    units = Units.of(run.prepared)
    st.markdown(
        f"**The balance is {text.escape(makeup.balance(seen.balance))}.** "
        f"{text.escape(makeup.summary(seen, units))}",
        help=makeup.BALANCE_HELP,
    )
    st.html(STYLE_SHEET)
    st.html(picture(seen, units))


def _ranges(prepared: Prepared, column: str) -> str:
    """Draw the cut points of a column of numbers. Return why those typed cannot be used, if so."""
    ranges = dict(prepared.recipe.ranges)
    now = ", ".join(f"{cut:.15g}" for cut in ranges.get(column, ()))
    typed = st.text_input(
        "Cut at",
        now,
        placeholder="Such as 30, 60",
        key=f"explore.groups.cuts.{column}.{state.session().edition}",
        width=180,
        help="Each number begins a range: “30, 60” gives under 30, 30 to under 60, and 60 or over. "
        "Leave it empty for ranges of about equal size.",
    )
    if typed == now:
        return ""
    try:
        ranges[column] = text.read_numbers(typed)
        regrouped = prepared.regrouped(ranges=tuple(ranges.items()))
    except (InputError, ValueError) as error:
        return f"The ranges stay as they were: {str(error).removesuffix('.')}."
    history.regroup(regrouped)
    st.rerun()


def _protected(prepared: Prepared) -> None:
    now, guessed = prepared.recipe.group_columns, listed(list(protected_columns(prepared)))
    named = st.multiselect(
        "Protected columns",
        list(prepared.table.columns),
        now,
        placeholder=f"Until you name some: {guessed}" if guessed else "Such as sex or age",
        key=f"explore.groups.protected.{state.session().edition}",
        width=320,
        help="Explore warns when a cluster is out of balance by one of these. The cap, the balance "
        "and Who pays start from them, and the report shows each.",
    )
    if tuple(named) != now:
        history.regroup(prepared.regrouped(group_columns=named))
        st.rerun()
