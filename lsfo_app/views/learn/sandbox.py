"""The sandbox: paint rows, place the centres yourself, then let the solver answer."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import streamlit as st

from lsfo_app.presentation import makeup, style, text
from lsfo_app.shell import controls, state, work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import GROUPS, Board, show_board
from lsfo_app.views.learn.drawing import (
    GROUP_COLUMN,
    MOST_ROWS,
    REACH_BOTH,
    Drawing,
    past_gamma,
    verdict,
)
from lsfo_core.assign import score
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.distances import displaced_rows
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

GAMMAS = (1.0, 1.05, 1.1, 1.2, 1.3, 1.5, 2.0, 3.0)
BALANCES = (0, 0.5, 0.6, 0.7, 0.8, 0.9)
_BOARD = "learn-sandbox"
_DRAWING = "learn.drawing"
_ASKED = "learn.asked"  # the rows and terms for which the visitor wanted the solver's answer


def show(stage: parts.Stage) -> None:
    """Lay the sandbox out."""
    with stage.controls:
        settings = _terms()
    k = settings.n_clusters
    drawing: Drawing = st.session_state.get(_DRAWING) or Drawing.first()
    # Centres that a lower k took away stay away, as they do in the browser.
    drawing = st.session_state[_DRAWING] = replace(drawing, centers=drawing.centers[:k])
    grouped, obstacle = bool(settings.steering.groups), _obstacle(drawing, settings)
    prepared = None if obstacle else drawing.prepared(grouped=grouped)

    table, buttons = stage.numbers.container(), stage.numbers.container(horizontal=True)
    radii = yours = solver = None
    with buttons:
        _buttons(prepared, settings)
    with work.progress_bar() as progress:
        if prepared:
            problem = work.problem_of(prepared, settings, progress)
            radii = problem.radii
            if len(drawing.centers):
                # A balance is about all k clusters, so it waits for the last centre.
                terms = problem if len(drawing.centers) == k else problem.without_limits()
                yours = score(terms, drawing.centers)
            if st.session_state.get(_ASKED) == (prepared.digest, settings):
                solver = work.result_of(prepared, settings, progress)

    stage.story.markdown(_story(settings, obstacle, k - len(drawing.centers), yours, solver))
    parts.show_table(table, _scores(yours, solver, settings))
    board = Board(
        description="The sandbox. Arrow keys move, Enter uses the tool; C, P and E choose it.",
        points=drawing.points,
        box=parts.CITY_BOX,
        radii=radii,
        result=yours,
        ringed=past_gamma(yours, settings.gamma) if yours else (),
        groups=drawing.groups.tolist() if grouped else None,
        displaced=displaced_rows(prepared, yours).tolist() if prepared and yours else (),
        answer=solver.center_indices.tolist() if solver else (),
        sandbox={
            "k": k,
            "centers": drawing.centers.tolist(),
            "revision": drawing.revision,
            "mostRows": MOST_ROWS,
            "groups": drawing.groups.tolist(),
            "first": Drawing.first().points.tolist(),
            "firstGroups": Drawing.first().groups.tolist(),
        },
    )
    with stage.picture:
        show_board(board, key=_BOARD, presenting=stage.presenting, on_draw=_keep_drawing)


def _terms() -> Settings:
    k = parts.slider(
        style.CLUSTERS, range(2, 11), 5, key="sandbox.k", help=controls.HELP["n_clusters"]
    )
    left, right = st.columns(2)
    with left:
        m = parts.slider(
            style.OUTLIERS,
            range(21),
            3,
            key="sandbox.m",
            help="Dropped for you as for the solver: first any rows past γ fair radii, then the "
            "farthest.",
        )
    with right:
        gamma = parts.slider(
            style.GAMMA,
            GAMMAS,
            1.3,
            key="sandbox.gamma",
            help="Every kept row must have a centre within γ times its fair radius.",
        )
    settings = Settings(method="strict", n_clusters=int(k), n_outliers=int(m), gamma=gamma)
    left, right = st.columns(2, vertical_alignment="center")
    about = "Make each row an owner or a renter, and measure how evenly clusters hold them."
    if not left.toggle("Groups", key="learn.sandbox.groups", help=about, persist_state="session"):
        return settings
    with right:
        about = f"{parts.BALANCE_HELP} At 0 it is only measured."
        balance = parts.slider(parts.LEAST_BALANCE, BALANCES, 0, key="sandbox.balance", help=about)
    return replace(settings, steering=Steering(groups=(GROUP_COLUMN,)), min_balance=balance or None)


def _obstacle(drawing: Drawing, settings: Settings) -> str:
    """Say what must be painted before these terms make sense, if anything."""
    k = settings.n_clusters
    if (missing := k + int(settings.n_outliers) + 1 - len(drawing.points)) > 0:
        return f"**Paint at least {text.count(missing, 'more row')}** for this k and m."
    counts = np.bincount(drawing.groups, minlength=len(GROUPS))
    if settings.min_balance and counts.min() < k:
        few = GROUPS[counts.argmin()].lower()
        return f"**Paint more {few}:** a balance needs at least one in each of the {k} clusters."
    return ""


def _buttons(prepared: Prepared | None, settings: Settings) -> None:
    asked = st.button(
        "Let the solver answer",
        type="primary",
        disabled=prepared is None,
    )
    sent = st.button(
        "Send to Explore",
        disabled=prepared is None,
        help="Make this drawing the data of every page, with these settings.",
    )
    if prepared and asked:
        st.session_state[_ASKED] = (prepared.digest, settings)
    if prepared and sent:
        state.use_prepared(prepared, Source.drawn(), settings)
        state.use_settings(settings)  # with centres on rows, where new data would start anywhere
        st.switch_page("pages/explore.py")


def _keep_drawing() -> None:
    """Copy the drawing out of its board, whose own state ends when another lesson opens."""
    if message := st.session_state[_BOARD].get("drawing"):
        try:
            st.session_state[_DRAWING] = Drawing.read(message)
        except InputError as error:
            st.toast(text.escape(error), icon=":material/error:")


def _story(
    settings: Settings, obstacle: str, unplaced: int, yours: Result | None, solver: Result | None
) -> str:
    balanced = bool(settings.min_balance)
    also = f" and the balance at {settings.min_balance:g} or more" if balanced else ""
    goal = f"Keep the worst ratio ρ within γ{also}, at the least cost you can."
    if obstacle:
        now = obstacle
    elif unplaced or yours is None:
        centers = text.count(unplaced, "more centre" if yours else "centre")
        now = f"**Click the map to place {centers}.**"
    elif solver:
        now = verdict(yours, solver, balanced=balanced)
    elif yours.feasible:
        met = "both" if balanced else "γ"
        now = f"**You meet {met}.** Drag your centres to cut the cost, then let the solver answer."
    elif yours.max_fairness_ratio <= settings.gamma:
        now = f"**Your centres meet γ, but not the balance too.** {REACH_BOTH}"
    else:
        now = "**Your ρ is above γ.** Move a centre towards the ringed rows, the worst served."
    return f"{goal}\n\n{now}"


def _scores(yours: Result | None, solver: Result | None, settings: Settings) -> list[list[str]]:
    rho = "ρ" if settings.steering.groups else style.WORST_RATIO  # to leave room for the balance
    columns: dict[str, Callable[[Result], str]] = {
        style.COST: lambda result: text.number(result.cost),
        rho: lambda result: text.ratio(result.max_fairness_ratio, settings.gamma),
    }
    if settings.steering.groups:
        columns["Balance"] = lambda result: makeup.balance(result.balance or 0)

    def meets(result: Result) -> str:
        is_balanced = (result.balance or 0) >= (settings.min_balance or 0)
        return "Yes" if result.feasible and is_balanced else "No"

    columns["Meets both" if settings.min_balance else "Meets γ"] = meets
    lines = [
        [who, *(cell(result) if result else "–" for cell in columns.values())]
        for who, result in (("You", yours), ("Solver", solver))
    ]
    return [["", *columns], *lines]
