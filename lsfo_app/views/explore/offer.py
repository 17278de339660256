"""When the strict solver misses a limit: whether that is proven, what is in the way, what works.

Finding out takes several solves. So the page is first drawn without the answer, and then again.
"""

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import streamlit as st

from lsfo_app.presentation import text, why_not
from lsfo_app.presentation.player.options import Highlight
from lsfo_app.shell import grid, state, work
from lsfo_app.views.explore import finder
from lsfo_core.explain.run import Run
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.studies.why_not import TIME_LIMIT, Remedy, WhyNot, explain_miss, misses_only_gamma

MOST_UNASKED = 2000  # rows; on more, even a short look waits until the visitor asks for it
UNASKED_SECONDS = 6.0
MOST_ROWS = 2000
_ANSWER = "explore.why_not"  # session key: the last run explained, why, and whether on request
_ASK = "explore.why_not.ask"


def show(run: Run) -> Highlight | None:
    """Draw the warning and the offers, and return the rows for the picture to point out."""
    why, in_full = _answer(run)
    said = why_not.verdict(run, why) if why else ""
    shown = "the fairest solution found"
    if not misses_only_gamma(run.result):
        shown = "the nearest attempt"
    elif run.result.broken:
        shown += " that keeps the other limits"
    st.warning(
        f"**{text.escape(why_not.missed(run))}** The picture shows {shown}. {text.escape(said)}",
        icon=":material/warning:",
    )
    with st.container(key="explore-offers", horizontal=True, vertical_alignment="center"):
        if why is None:
            _first_offers(run)
        else:
            _remedies(run, why, in_full)
    if why is None:
        past = run.result.kept & (run.result.fairness_ratios > run.settings.gamma)
        return Highlight(np.flatnonzero(past), "past γ") if past.any() else None
    return Highlight(why.rows, "in the way") if len(why.rows) else None


def look_into(run: Run) -> None:
    """Explain a miss if that is quick or was asked for, and have the page drawn again."""
    asked = bool(st.session_state.get(_ASK))
    due = asked or (len(run.prepared.X) <= MOST_UNASKED and _answer(run)[0] is None)
    if run.result.feasible is not False or _answer(run)[1] or not due:
        return
    seconds = TIME_LIMIT if asked else UNASKED_SECONDS
    with work.progress_bar("Finding out why a limit was not met") as progress:
        problem = work.problem_of(run.prepared, run.settings, progress)
        why = work.remember(
            (_key(run), seconds),
            lambda: explain_miss(problem, run.settings, run.result, seconds, progress),
            progress,
        )
    st.session_state[_ANSWER] = (_key(run), why, asked)
    st.rerun()


def started_from(settings: Settings, result: Result) -> Settings:
    """Return settings that start from a result's centres, so cannot miss them."""
    return replace(settings, init=None, init_points=tuple(map(tuple, result.centers.tolist())))


def _key(run: Run) -> Hashable:
    return "why not", run.prepared.digest, run.settings, run.curve_point


def _answer(run: Run) -> tuple[WhyNot | None, bool]:
    key, why, in_full = st.session_state.get(_ANSWER, (None, None, False))
    return (why, in_full) if key == _key(run) else (None, False)


def _first_offers(run: Run) -> None:
    met = run.result.max_fairness_ratio
    if run.settings.gamma < met < math.inf and misses_only_gamma(run.result):
        looser = replace(run.settings, gamma=round_up(met))
        label = f"Use γ = {text.number(looser.gamma, 6)}"
        _offer(label, "The smallest γ that was met.", started_from(looser, run.result), "gamma")
    if len(run.prepared.X) <= MOST_UNASKED:
        return
    if run.result.broken:
        st.button(
            "Find out which limits conflict, and what works",
            key=_ASK,
            help="Loosens each limit in turn until a solution is found, and checks each value "
            "that it offers by a full run.",
        )
    else:
        st.button(
            "Find out why, and which m or k works",
            key=_ASK,
            help="Tries to prove that no centres meet γ, and solves again with other values. "
            f"That takes up to {TIME_LIMIT:g} seconds, plus a full run for each value it offers.",
        )


def _remedies(run: Run, why: WhyNot, in_full: bool) -> None:
    for remedy in why.remedies:
        about = f"Checked: {text.escape(why_not.outcome(run, remedy))}."
        _offer(why_not.label(run, remedy), about, _settings_of(remedy), remedy.name)
    no_k = all(remedy.name != "n_clusters" for remedy in why.remedies)
    gamma_alone = why.conflict == ("gamma",)
    if gamma_alone and len(why.rows) and not in_full and (no_k or not why.proven):
        about = f"Give the proof and the search for another k {TIME_LIMIT:g} seconds."
        st.button("Look longer", key=_ASK, help=about)
    if len(why.rows):
        with st.popover("The rows in the way", type="tertiary"), st.container(key="explore-way"):
            table = why_not.rows_table(run, why)[:MOST_ROWS]
            which = "with the centres that leave fewest" if gamma_alone else "in this solution"
            st.caption(f"Worst first, {which}. Tick a line to see it.")
            pointer = finder.pointer(run.prepared, why.rows[:MOST_ROWS])
            grid.show(table, key=f"explore.way.{hash(_key(run))}", on_pick=pointer)
            if len(why.rows) > len(table):
                st.caption(f"The first {len(table):,} of {len(why.rows):,}.")
    if why.tried_k and no_k:
        st.caption(f"Tried in vain: k = {', '.join(map(str, why.tried_k))}.")


def _settings_of(remedy: Remedy) -> Settings:
    """A steered run gets first centres of the app's choosing, unless it brings its own."""
    settings = remedy.settings
    if settings.steering and settings == state.unstarted(settings):
        return started_from(settings, remedy.result)
    return settings


def _offer(label: str, about: str, settings: Settings, name: str) -> None:
    st.button(
        label,
        key=f"explore.offer.{name}",
        type="primary" if name in ("gamma", "init", "several") else "secondary",
        help=about,
        on_click=state.use_settings,
        args=(settings,),
    )
