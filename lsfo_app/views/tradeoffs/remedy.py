"""What to do about a group that is dropped more than others: cap every loss, or protect it."""

import numpy as np
import pandas as pd
import streamlit as st

from lsfo_app.presentation import sentences, text
from lsfo_app.shell import state, steer
from lsfo_core.data.features import labels
from lsfo_core.explain.run import Run


def show(run: Run, column: str, groups: pd.DataFrame) -> None:
    """Draw both remedies, and the price of any that is in force."""
    if not (run.result.n_outliers or state.current().wanted.steering):
        steer.chips(run)
        return
    with st.container(border=True):
        left, right = st.columns(2, gap="medium")
        with left:
            st.markdown("**Even out the loss**")
            steer.cap_control(run, column)
        with right:
            st.markdown("**Or drop nobody of one group**")
            _protect(run, column, groups)
        priced_above = column in run.settings.steering.groups
        steer.chips(run, but="cap" if priced_above else "")


def _protect(run: Run, column: str, groups: pd.DataFrame) -> None:
    # By the low end of the interval, so that one row of two does not come first.
    losing = groups[groups["discarded"] > 0].sort_values("discarded_low", ascending=False)
    shares = dict(zip(losing["group"], losing["discarded_share"], strict=True))
    if not shares:
        st.caption("Nobody is dropped.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        group = st.selectbox(
            "Group to protect",
            list(shares),
            format_func=lambda name: (
                f"{sentences.shorten(name, 24)}: loses {text.percent(shares[name])}"
            ),
            key=f"tradeoffs.protect.{hash((column, *shares))}",
            width=290,
            help="The groups that lose rows, the one most clearly above the rest first.",
        )
        why = "Solve again without dropping any of its rows. Others may be dropped in their place."
        if not steer.button("Protect it", "protect", key="tradeoffs.protect", help=why):
            return
    prepared = run.prepared
    members = prepared.groups(column, pooled=True) == group
    if np.array_equal(members, labels(prepared.table, column, prepared.rows) == group):
        steer.protect_value(column, group)
    else:  # a range of numbers, or the rarer values
        steer.protect_rows(np.flatnonzero(members).tolist())
    st.rerun()
