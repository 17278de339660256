"""Trade-offs: what does each step of fairness cost, and who pays?"""

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import navigation, state
from lsfo_app.views.tradeoffs import balance, curve, dropping, gap, groups, sweeps

PARTS = {
    "Price of fairness": curve.show,
    "Price of balance": balance.show,
    "Dropping rows": dropping.show,
    "Sweep a setting": sweeps.show,
    "Who pays": groups.show,
    "How good is this answer": gap.show,
}

navigation.enter_page("tradeoffs")

st.title(f"Trade-offs: {text.escape(state.current_title())}", anchor=False)
navigation.show_parts(PARTS, key="tradeoffs.part")
