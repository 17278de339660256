"""Explore: what does the algorithm do with this data and these four sliders?"""

import streamlit as st

from lsfo_app.pictures import text
from lsfo_app.shell import navigation, state, work
from lsfo_app.shell.player import show_player
from lsfo_app.views.explore import finder, headline, offer, tables

navigation.enter_page("explore")

with st.container(key="explore-title", horizontal=True, vertical_alignment="center"):
    st.title(text.escape(state.current_title()), anchor=False, width="content")
    subtitle = st.container()
    search = st.container(width="content", horizontal=True, gap="xsmall")

run = work.current_run()
with subtitle:
    headline.subtitle(run)
with search:
    finder.search_box(run.prepared)

headline.numbers(run)
with st.container(key="explore-verdict"):
    if run.result.feasible is False:
        offer.smallest_gamma(run)
    else:
        headline.outlier_line(run)

selection = show_player(run, key="explore", focus_row=finder.focus(run.prepared))

with st.container():
    finder.row_card(run, selection.row)
    headline.notices(run)
    tables.lassoed(run, selection.rows)
tables.understand(run)
