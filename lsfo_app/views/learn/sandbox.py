"""The sandbox: paint rows, place the centres yourself, then let the solver answer."""

from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import style, text
from lsfo_app.shell import controls, state, work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import Board, show_board
from lsfo_app.views.learn.drawing import MOST_ROWS, Drawing, past_gamma, verdict
from lsfo_core.assign import score
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources.source import Source
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings

GAMMAS = (1.0, 1.05, 1.1, 1.2, 1.3, 1.5, 2.0, 3.0)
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
    missing = k + int(settings.n_outliers) + 1 - len(drawing.points)
    prepared = drawing.prepared() if missing <= 0 else None

    table, buttons = stage.numbers.container(), stage.numbers.container(horizontal=True)
    radii = yours = solver = None
    with buttons:
        _buttons(prepared, settings)
    with work.progress_bar() as progress:
        if prepared:
            problem = work.problem_of(prepared, settings, progress)
            radii = problem.radii
            if len(drawing.centers):
                yours = score(problem, drawing.centers)
            if st.session_state.get(_ASKED) == (prepared.digest, settings):
                solver = work.result_of(prepared, settings, progress)

    stage.story.markdown(_story(missing, k - len(drawing.centers), yours, solver))
    parts.show_table(table, _scores(yours, solver, settings.gamma))
    board = Board(
        description="The sandbox. Arrow keys move, Enter uses the tool; C, P and E choose it.",
        points=drawing.points,
        box=parts.CITY_BOX,
        radii=radii,
        result=yours,
        ringed=past_gamma(yours, settings.gamma) if yours else (),
        answer=solver.center_indices.tolist() if solver else (),
        sandbox={
            "k": k,
            "centers": drawing.centers.tolist(),
            "revision": drawing.revision,
            "mostRows": MOST_ROWS,
            "first": Drawing.first().points.tolist(),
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
    return Settings(method="strict", n_clusters=int(k), n_outliers=int(m), gamma=gamma)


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


def _story(missing: int, unplaced: int, yours: Result | None, solver: Result | None) -> str:
    goal = "Keep the worst ratio ρ within γ, at the least cost you can."
    if missing > 0:
        now = f"**Paint at least {text.count(missing, 'more row')}** for this k and m."
    elif unplaced or yours is None:
        centers = text.count(unplaced, "more centre" if yours else "centre")
        now = f"**Click the map to place {centers}.**"
    elif solver:
        now = verdict(yours, solver)
    elif yours.feasible:
        now = "**You meet γ.** Drag your centres to cut the cost, then let the solver answer."
    else:
        now = "**Your ρ is above γ.** Move a centre towards the ringed rows, the worst served."
    return f"{goal}\n\n{now}"


def _scores(yours: Result | None, solver: Result | None, gamma: float) -> list[list[str]]:
    def line(who: str, result: Result | None) -> list[str]:
        if result is None:
            return [who, "–", "–", "–"]
        met = "Yes" if result.feasible else "No"
        return [who, text.number(result.cost), text.ratio(result.max_fairness_ratio, gamma), met]

    header = ["", style.COST, style.WORST_RATIO, "Meets γ"]
    return [header, line("You", yours), line("Solver", solver)]
