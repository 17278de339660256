"""Lesson 6: the price of fairness, and what LSFO promises beside the strict solver."""

import math
from dataclasses import replace
from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from lsfo_app.presentation import curves, sentences, style, text
from lsfo_app.shell import charts, work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import Board, show_board
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import StepKind
from lsfo_core.studies.curve import CurvePoint, walk_curve

NOTCHES = (1.0, 1.05, 1.1, 1.2, 1.3, 1.5, 2.0)
START = 1.2
K, M = 7, 12
CHART_HEIGHT = 215


class Study(NamedTuple):
    """The strict solver's curve from no limit down, the point at one γ, and LSFO at that γ."""

    curve: list[CurvePoint]
    chosen: int
    lsfo: Result

    @property
    def gamma(self) -> float:
        """The fairness slack of both solvers."""
        return self.curve[self.chosen].gamma

    @property
    def strict(self) -> Result:
        """The strict solver's answer."""
        return self.curve[self.chosen].result


def study(gamma: float, progress: Progress = silent, seed: int = 0) -> Study:
    """Walk the whole curve once, so that the slider only picks a point of it."""
    city, settings = parts.city(), Settings(n_clusters=K, n_outliers=M, seed=seed)

    def walk() -> list[CurvePoint]:
        problem = work.problem_of(city, settings, progress)
        gammas = (*NOTCHES, math.inf)
        *_, points = walk_curve(problem, settings, gammas=gammas, progress=progress)
        return points

    curve = work.remember(("lesson price", seed), walk, progress)
    lsfo = work.result_of(city, replace(settings, gamma=gamma), progress)
    return Study(curve, [point.gamma for point in curve].index(gamma), lsfo)


def story(seen: Study) -> str:
    """Word the lesson."""
    free, lsfo = seen.curve[0].result, seen.lsfo
    if not seen.strict.feasible:
        price = "It found no answer this fair, and says so."
    elif seen.strict.max_fairness_ratio >= free.max_fairness_ratio:
        price = "The cheapest answer already meets this γ, so it is free. Lower γ."
    else:
        price = f"**{sentences.price(free, seen.strict)}**"
    above = "above" if lsfo.max_fairness_ratio > seen.gamma else "within"
    cheaper = " Dropping more rows lowers the cost by itself." if lsfo.n_outliers > M else ""
    return (
        "Fairness has a price. **Strict** holds the worst ratio ρ to γ and drops at most m rows. "
        f"{price}\n\n"
        f"**LSFO** promises less. Here it drops {lsfo.n_outliers} rows with m = {M}, and its ρ is "
        f"{above} γ.{cheaper}"
    )


def promises(seen: Study) -> list[list[str]]:
    """Return a table of what each solver promises and what it did."""
    covered = any(step.kind in (StepKind.SET_COVER, StepKind.REFILTER) for step in seen.lsfo.trace)
    bounds = (f"≤ γ = {text.number(seen.gamma)}", f"≤ 2γ = {text.number(2 * seen.gamma)}")
    both = (seen.strict, seen.lsfo)
    return [
        ["", *(style.SOLVER_TITLES[result.method] for result in both)],
        ["Promises ρ", bounds[0], "no bound: set cover" if covered else bounds[1]],
        [
            style.WORST_RATIO,
            *(text.ratio(one.max_fairness_ratio, seen.gamma) for one in both),
        ],
        ["Rows dropped", f"{both[0].n_outliers} (limit m)", f"{both[1].n_outliers} (limit 3m)"],
        [style.COST, *(text.number(result.cost) for result in both)],
    ]


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        gamma = parts.slider(
            style.GAMMA,
            NOTCHES,
            START,
            key="price",
            help="How far from a centre a kept row may be, in its own fair radii.",
        )
        shown = st.segmented_control(
            "The map shows",
            list(style.SOLVER_TITLES),
            default="strict",
            required=True,
            format_func=style.SOLVER_TITLES.__getitem__,
            key="learn.solver",
            help=f"Both solvers have k = {K}, m = {M} and the same γ.",
            persist_state="session",
        )
    with work.progress_bar() as progress:
        seen = study(gamma, progress)
    stage.story.markdown(story(seen))
    board = Board(
        description="The city and its villages, as the chosen solver clusters them",
        points=parts.city().X,
        box=parts.CITY_BOX,
        result=seen.lsfo if shown == "lsfo" else seen.strict,
        places=parts.places(parts.city()),
        reserve=CHART_HEIGHT + 16,
    )
    with stage.picture:
        show_board(board, key="learn-price", presenting=stage.presenting)
        left, right = st.columns(2, gap="medium")
    with left:
        charts.show(_figure(seen, stage.presenting), key="learn-curve", height=CHART_HEIGHT)
    parts.show_table(right, promises(seen))


def _figure(seen: Study, presenting: bool) -> go.Figure:
    # Two values of γ may share an answer, which the curve draws once.
    costs = {seen.curve[position].result.cost: position for position in sentences.met(seen.curve)}
    figure = charts.cost_and_ratio_axes()
    color = style.METHOD_COLORS["strict"]
    curves.add_curve(
        figure, seen.curve, "Strict", color, charts.palette().ink, costs.get(seen.strict.cost)
    )
    curves.add_peer(figure, seen.lsfo, "LSFO", opens=False)
    figure.update_traces(hoverinfo="x+y")
    size = 16 if presenting else 13
    axis = {"tickfont_size": size, "title_font_size": size}
    figure.update_xaxes(hoverformat=".2f", **axis).update_yaxes(hoverformat=",.0f", **axis)
    legend = {"orientation": "v", "x": 1, "xanchor": "right", "y": 0.9, "yanchor": "top"}
    return figure.update_layout(margin_t=4, legend={**legend, "font_size": size})
