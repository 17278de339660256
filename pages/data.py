"""Which data, which columns, scaled how?"""

import streamlit as st

from lsfo_app.shell import navigation
from lsfo_app.views.data import account, choices, places, preview, sources

navigation.enter_page("data")
st.title("Which data?")
sources.choose_source()

with st.container(border=True):
    preview.summary()
    with st.container():
        places.offer()
        account.sparse_column()
    left, right = st.columns([2, 3], gap="medium")
    with left:
        choices.choose_preparation()
        account.columns()
    with right:
        with st.container():  # always there, so that the tabs below keep their place
            account.notices()
        preview.tables()
