"""Compare: is another method better here, and do the paper's tables hold?"""

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import navigation, state
from lsfo_app.views.compare import methods, paper

PARTS = {"Methods on this data": methods.show, "The paper’s tables": paper.show}

navigation.enter_page("compare")

st.title(f"Compare: {text.escape(state.current_title())}", anchor=False)
navigation.show_parts(PARTS, key="compare.part")
