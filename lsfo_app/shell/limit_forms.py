"""The forms that set a balance or sizes. Each returns the new settings once they are sent."""

from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import constraints, limits, makeup, text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import state
from lsfo_core.base.errors import InputError
from lsfo_core.explain.composition import FOUR_FIFTHS
from lsfo_core.explain.table_problem import check_settings
from lsfo_core.model.settings import Settings


def balance(key: str, column: str | None = None) -> Settings | None:
    """Draw the least balance and its columns, which start with ``column`` among them."""
    choice = state.current()
    now = choice.wanted
    first = list(dict.fromkeys([*now.steering.groups, *filter(None, [column])]))
    key = f"limits.{key}.{hash((choice.prepared.digest, now.min_balance, *first))}"
    with st.form(key, border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            least = st.number_input(
                "Least balance",
                0.0,
                1.0,
                float(FOUR_FIFTHS if now.min_balance is None else now.min_balance),
                step=0.05,
                format="%g",
                key=f"{key}.least",
                width=140,
                help=makeup.BALANCE_HELP,
            )
            columns = st.multiselect(
                "Columns to balance",
                list(choice.prepared.table.columns),
                first,
                key=f"{key}.columns",
                width=260,
                help="Each is balanced by itself: women and each race, but not women of each race.",
            )
        if now.max_group_share is not None:
            st.caption("The cap on each group's loss applies to the same columns.")
        label = "Balance the clusters" if now.min_balance is None else "Change the balance"
        if not st.form_submit_button(constraints.switching(label, now)):
            return None
    if not columns:
        st.error("Choose at least one column to balance.")
        return None
    return limits.balanced(state.unstarted(now), round(least, 10), tuple(columns))


def sizes(key: str) -> Settings | None:
    """Draw the smallest and the largest size."""
    choice = state.current()
    now, noun = choice.wanted, Units.of(choice.prepared).noun
    key = f"limits.{key}.{now.min_size}.{now.max_size}"
    with st.form(key, border=False):
        with st.container(horizontal=True):
            typed = {
                name: st.text_input(
                    title,
                    _spelled(getattr(now, name)),
                    placeholder="No limit",
                    key=f"{key}.{name}",
                    width=140,
                    help=f"A number of {noun}, such as 800, or a share of all, such as 5%.",
                )
                for name, title in limits.SIZES.items()
            }
        st.caption(f"For every cluster: a number of {noun}, or a share such as 5%.")
        if not st.form_submit_button(constraints.switching("Limit the sizes", now)):
            return None
    try:
        least, most = map(_read, typed.values())
        asked = replace(state.unstarted(now), min_size=least, max_size=most)
        check_settings(choice.prepared, replace(choice.settings, min_size=least, max_size=most))
    except (InputError, ValueError) as error:
        st.error(text.escape(text.without_code_names(error)))
        return None
    return asked


def _spelled(size: float | None) -> str:
    if size is None:
        return ""
    return f"{100 * size:.10g}%" if 0 < size < 1 else f"{size:.10g}"


def _read(typed: str) -> float | None:
    word = text.without_thousands(typed).replace(" ", "")
    return text.read_count_or_share(word) if word else None
