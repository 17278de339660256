"""Trade-offs: what does each step of fairness cost, and who pays?"""

import streamlit as st

from lsfo_app import navigation, state, text
from lsfo_app.tradeoffs import curve, dropping, gap, groups, sweeps

PARTS = {
    "Price of fairness": curve.show,
    "Dropping rows": dropping.show,
    "Sweep a setting": sweeps.show,
    "Who pays": groups.show,
    "How good is this answer": gap.show,
}

navigation.enter_page("tradeoffs")

st.title(f"Trade-offs: {text.escape(state.current_title())}", anchor=False)
tabs = st.tabs(list(PARTS), key="tradeoffs.part", on_change="rerun")
for tab, show in zip(tabs, PARTS.values(), strict=True):
    if tab.open:
        with tab, navigation.plain_errors():
            show()
