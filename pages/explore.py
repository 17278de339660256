"""Explore: what does the algorithm do with this data and these four sliders?"""

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import navigation, state, steer, work
from lsfo_app.shell.player import show_player
from lsfo_app.views.explore import finder, groups, headline, offer, pinned, runs, steering, tables
from lsfo_core.base.errors import InputError

navigation.enter_page("explore")

with st.container(key="explore-title", horizontal=True, vertical_alignment="center"):
    st.title(text.escape(state.current_title()), anchor=False, width="content")
    subtitle = st.container(key="explore-subtitle")
    tools = st.container(key="explore-tools", width="content", horizontal=True, gap="xsmall")

try:
    run = work.current_run()
except InputError as error:
    if not isinstance(error, work.NeedsStrictError):
        steer.chips(None)  # a push may be the cause, so it must stay removable
    raise
with subtitle:
    headline.subtitle(run)
with tools:
    runs.buttons(run)
    finder.search_box(run.prepared)

headline.numbers(run)
# All that comes and goes stands in a container, so that the player keeps its place and its picture.
with st.container(key="explore-verdict", gap="xsmall"):
    in_the_way = offer.show(run) if run.result.feasible is False else None
    with st.container(key="line-outliers", horizontal=True, vertical_alignment="center"):
        st.caption(headline.describe_outliers(run))
        for_selection = st.empty()
        steering.who_button(run)
    pinned.line(run)
    steer.chips(run)
    groups.line(run)

selection = show_player(
    run,
    key="explore",
    focus_row=finder.focus(run.prepared),
    on_lock=steer.follow_player,
    highlight=in_the_way,
)

if len(selection.rows):
    with for_selection:  # the table of these rows is out of sight, below the picture
        steering.protect_button(run, selection.rows, "explore.protect.above", quiet=True)

with st.container():
    if (row := finder.row_card(run, selection.row)) is not None:
        steering.row_buttons(run, row)
    tables.selected(run, selection)
    headline.notices(run)
with st.container():
    pinned.comparison(run)
tables.understand(run)
offer.look_into(run)
