"""Any two results on the same projection."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import comparison as words
from lsfo_app.presentation.units import Units
from lsfo_app.shell import state
from lsfo_app.shell.player import show_player
from lsfo_core.explain.numbering import numbered_like
from lsfo_core.explain.run import Run
from lsfo_core.model.result import Result
from lsfo_core.studies.compare import TITLES, settings_for

HEIGHT = 420


def show(results: Sequence[Result], units: Units) -> None:
    """Draw two pickers, each above its result."""
    if len(results) < 2:
        st.caption("Choose a second method to see two results side by side.")
        return
    st.subheader("Side by side", anchor=False)
    by_method = {result.method: result for result in results}
    methods = list(by_method)
    second = methods.index("kmeans") if "kmeans" in methods[1:] else 1
    left = None
    for column, side, first in zip(st.columns(2), ("Left", "Right"), (0, second), strict=True):
        with column:
            method = st.selectbox(
                f"{side} picture",
                methods,
                first,
                format_func=TITLES.__getitem__,
                key=f"compare.{side}",
                help="Both pictures share one projection, and zoom together.",
            )
            result = replace(by_method[method], trace=())
            if left is None:
                left = result
            else:
                result = numbered_like(result, left)
            settings = settings_for(method, state.current_settings())
            shown = replace(result, method=settings.method)
            run = Run(state.current_data(), settings, shown, state.current_source())
            show_player(run, key=f"compare-{side.lower()}", compact=True, height=HEIGHT)
            st.caption(f"{words.flagged_title(result)}: {units.figures(result)}.")
