"""Lesson 7: who gets dropped, and what it costs to protect them or to share the loss."""

from dataclasses import replace
from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from lsfo_app.presentation import constraints, sentences, text
from lsfo_app.shell import charts, work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import Board, show_board
from lsfo_core.base.progress import Progress, silent
from lsfo_core.explain.numbering import numbered_like
from lsfo_core.explain.service import group_losses
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

K, M, GAMMA = 10, 24, 1.5
FARMS = "Farms"
REMEDIES = {"none": "Nothing", "protect": "Protect farms", "cap": "Cap all"}
NOTCHES = (2, 5, 10, 20, 30, 40)  # percent; at the first, every place loses alike
START = 10
CHART_HEIGHT = 190
_PLACES = Steering(groups=("place",))


class Study(NamedTuple):
    """The cheapest answer found, and the one under a remedy."""

    remedy: str
    percent: float
    plain: Result
    result: Result


def losses(result: Result) -> dict[str, float]:
    """Return the share of each place that is dropped, the worst hit first."""
    return {line["group"]: line["share"] for line in group_losses(parts.city(), result, _PLACES)}


def study(remedy: str, percent: float = START, progress: Progress = silent, seed: int = 0) -> Study:
    """Solve with the strict solver, without the remedy and with it."""
    plain = Settings(method="strict", n_clusters=K, n_outliers=M, gamma=GAMMA, seed=seed)
    asked = {
        "none": plain,
        "protect": constraints.steered(plain, protected_values=[("place", FARMS)]),
        "cap": replace(plain, steering=_PLACES, max_group_share=percent / 100),
    }[remedy]
    before, after = (work.result_of(parts.city(), one, progress) for one in (plain, asked))
    return Study(remedy, percent, before, numbered_like(after, before))


def story(seen: Study) -> str:
    """Word the lesson."""
    everyone = text.percent(seen.plain.n_outliers / len(seen.plain.labels))
    opening = (
        f"Outliers are people too. The cheapest answer drops {everyone} of everyone, but "
        f"**{losses(seen.plain)[FARMS]:.0%} of the farms**. The guarantee says nothing of them."
    )
    if seen.remedy == "none":
        return f"{opening}\n\nProtect the farms, or cap what any place may lose."
    protecting = seen.remedy == "protect"
    doing = "Protecting the farms" if protecting else f"A cap of {seen.percent:g}%"
    if not seen.result.feasible:
        return f"{opening}\n\n{doing} leaves no answer that the solver can find within γ."
    rise = seen.result.cost / seen.plain.cost - 1
    price = f"raises the cost by {sentences.change(rise)}" if rise > 1e-9 else "costs nothing"
    place, share = next(iter(losses(seen.result).items()))
    if protecting:
        after = f"Others are dropped in their place: now {share:.0%} of “{place}”."
    else:
        after = "No place loses more than that, and the lower the cap, the dearer it gets."
    return f"{opening}\n\n**{doing} {price}.** {after}"


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        remedy = st.segmented_control(
            "What to do about it",
            list(REMEDIES),
            default="none",
            required=True,
            format_func=REMEDIES.__getitem__,
            key="learn.remedy",
            help="A protected row may not be dropped. A cap limits the share that each place "
            f"loses. Strict solves each with k = {K}, m = {M} and γ = {GAMMA}.",
            persist_state="session",
        )
        percent: float = START
        if remedy == "cap":
            about = "No place may have a larger share of its people dropped."
            percent = parts.slider(
                "Most a place may lose, %", NOTCHES, START, key="cap", help=about
            )
    with work.progress_bar() as progress:
        seen = study(remedy or "none", percent, progress)
    stage.story.markdown(story(seen))
    farms = f"{losses(seen.result)[FARMS]:.0%}", "The share of the farms that has no cluster."
    parts.show_numbers(stage, {**parts.cost_of(seen.result), "Farms dropped": farms})
    board = Board(
        description="The city, its villages and the farms, with the dropped rows crossed out",
        points=parts.city().X,
        box=parts.CITY_BOX,
        result=seen.result,
        places=parts.places(parts.city()),
        reserve=CHART_HEIGHT + 16,
    )
    with stage.picture:
        show_board(board, key="learn-dropped", presenting=stage.presenting)
        charts.show(_figure(seen, stage.presenting), key="learn-losses", height=CHART_HEIGHT)


def _figure(seen: Study, presenting: bool) -> go.Figure:
    before, palette = losses(seen.plain), charts.palette()
    bars = {"Cheapest": (before, palette.muted)}
    if seen.remedy != "none":
        bars[REMEDIES[seen.remedy]] = (losses(seen.result), palette.accent)
    figure = go.Figure()
    places = [place for place in before if any(shares[place] for shares, _ in bars.values())]
    for name, (shares, color) in bars.items():
        figure.add_bar(x=places, y=[shares[p] for p in places], name=name, marker_color=color)
    size = 16 if presenting else 13
    axis = {"tickfont_size": size, "title_font_size": size, "fixedrange": True}
    figure.update_xaxes(title="No other place loses anyone", **axis)
    figure.update_yaxes(title="Share dropped", tickformat=".0%", hoverformat=".1%", **axis)
    legend = {"x": 1, "xanchor": "right", "y": 0.85, "yanchor": "top", "font_size": size}
    return figure.update_layout(margin_t=4, legend=legend)
