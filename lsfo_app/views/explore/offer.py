"""When the strict solver cannot meet γ: say so, and offer the smallest γ that it did meet."""

import math
from dataclasses import replace

import streamlit as st

from lsfo_app.pictures import text
from lsfo_app.shell import state
from lsfo_core.explain.run import Run
from lsfo_core.model.settings import Settings

ALWAYS_MET = 2.0  # with the usual fair radii, a solution exists at this γ


def why_not(run: Run) -> None:
    """Draw the warning and its button."""
    asked, met = text.number(run.settings.gamma, 6), run.result.max_fairness_ratio
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            f"**γ = {asked} was not met.** This is the fairest solution found. "
            "Raise γ, or let more rows go with m.",
            icon=":material/warning:",
        )
        if math.isfinite(met):
            gamma = round_up(met)
            label, why = f"Use γ = {text.number(gamma, 6)}", "The smallest γ that was met."
        elif run.prepared.radii is None and run.settings.gamma < ALWAYS_MET:
            gamma = ALWAYS_MET
            label, why = f"Use γ = {gamma:g}", "At this γ a solution always exists."
        else:
            return
        clicked = st.button(label, type="primary", help=why)
    if clicked:
        state.use_settings(settings_meeting(run, gamma))
        st.rerun()


def round_up(ratio: float) -> float:
    """Return the least multiple of 0.001 that is clearly above ``ratio``."""
    return math.ceil(ratio * (1 + 1e-9) * 1000) / 1000


def settings_meeting(run: Run, gamma: float) -> Settings:
    """Return settings at ``gamma`` that start from the run's centres, so cannot miss them."""
    return replace(
        run.settings,
        gamma=gamma,
        init=None,
        init_points=tuple(map(tuple, run.result.centers.tolist())),
    )
