"""The price of fairness: cost against ρ on rows and anywhere, beside plain k-means and LSFO."""

import math
from dataclasses import dataclass, field
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsfo_app.presentation import sentences, style, text
from lsfo_app.presentation import study_tables as tables
from lsfo_app.presentation.curves import add_curve, add_peer
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import LONGEST_TRIP, MEAN_TRIP, Units
from lsfo_app.shell import charts, state, steer, work
from lsfo_app.shell.curves import curve_for
from lsfo_app.views.tradeoffs import shared
from lsfo_core.base.progress import Progress
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.studies.compare import FREE, lacking, settings_for
from lsfo_core.studies.curve import CurvePoint

HEIGHT = 470
UPWARDS = {"cost": style.COST, "mean_trip": MEAN_TRIP, "longest_trip": LONGEST_TRIP}
Point = tuple[str, int]  # where centres may stand, and a position on that curve


@dataclass
class Picture:
    """What the chart shows so far."""

    units: Units
    titles: dict[str, str]  # of the curves, by where their centres may stand
    measure: str = "cost"
    curves: dict[str, list[CurvePoint]] = field(default_factory=dict)
    kmeans: Result | None = None
    lsfo: Result | None = None

    def figure(self, chosen: Point | None = None) -> go.Figure:
        """Return the chart. Its traces are the curves in order, then k-means, then LSFO."""
        units, measure = self.units, self.measure
        figure = charts.cost_and_ratio_axes(measures(units)[measure].heading)
        for centers, points in self.curves.items():
            method = FREE if centers == "free" else "strict"
            add_curve(
                figure,
                points,
                f"Strict {self.titles[centers]}",
                style.METHOD_COLORS[method],
                charts.palette().ink,
                chosen[1] if chosen and chosen[0] == centers else None,
                symbol=style.METHOD_SYMBOLS[method],
                units=units,
                measure=measure,
            )
        peer = partial(add_peer, figure, units=units, measure=measure)
        if self.kmeans:
            peer(self.kmeans, "Plain k-means", opens=False, name="Plain k-means")
        if self.lsfo:
            peer(self.lsfo, "LSFO", opens=True)
        return figure


def show() -> None:
    """Draw the curves as their points arrive, then the prices and the ways into Explore."""
    prepared, asked = state.current_data(), shared.curve_settings()
    titles = {"rows": "on rows", "free": "anywhere"}
    picture = Picture(
        Units.of(prepared, asked), titles if prepared.sites is None else {"rows": "on the sites"}
    )
    steer.chips(None)
    headline = st.empty()
    headline.subheader("Finding what fairness costs here…", anchor=False)
    left, right = st.container(key="tradeoffs-curve").columns([2.6, 1], gap="medium")
    if prepared.places:
        picture.measure = _upwards(left)
    chart, drafts = left.empty(), shared.Drafts()

    def draft(key: str) -> None:
        with chart:
            charts.show(picture.figure(), key=key, height=HEIGHT)

    def arrived(centers: str, points: list[CurvePoint]) -> None:
        picture.curves[centers] = points
        drafts.draw(draft)

    with work.progress_bar() as progress:
        picture.kmeans = shared.kmeans_dropping(budget_of(prepared, asked), progress)
        picture.lsfo = _lsfo(progress)
        for centers in picture.titles:
            settings = shared.curve_settings(centers)
            points = curve_for(settings, progress, partial(arrived, centers))
            picture.curves[centers] = points

    edition = hash((prepared.digest, asked))
    with right:
        chosen = _chooser(picture, asked.centers, key=f"tradeoffs.point.{edition}")
        _prices(picture, chosen)
    points = picture.curves[chosen[0]]
    three = (points[p].result for p in (0, chosen[1], sentences.met(points)[-1]))
    headline.subheader(sentences.price(*three), anchor=False)
    with chart:
        clicked = charts.show(
            picture.figure(chosen),
            key=f"curve-{edition}",
            height=HEIGHT,
            select="points",
            filename="lsfo-curve",
        )
    left.caption(_notes(picture))
    for mark in clicked:
        _open(picture, mark["curve_number"], mark["point_index"])


def _upwards(place: DeltaGenerator) -> str:
    chosen = place.segmented_control(
        "Up the chart",
        list(UPWARDS),
        default="cost",
        required=True,
        format_func=UPWARDS.__getitem__,
        key="tradeoffs.upwards",
        persist_state="session",
        label_visibility="collapsed",
    )
    return chosen or "cost"


def _lsfo_settings() -> Settings:
    return state.unstarted(settings_for("lsfo", state.current_settings()))


def _lsfo(progress: Progress) -> Result | None:
    prepared, settings = state.current_data(), _lsfo_settings()
    if lacking(work.problem_of(prepared, settings, progress), "lsfo"):
        return None
    return work.result_of(prepared, settings, progress)


def _open(picture: Picture, trace: int, mark: int) -> None:
    if trace < len(picture.curves):
        centers, points = list(picture.curves.items())[trace]
        shared.open_point(points, sentences.met(points)[mark], shared.curve_settings(centers))
    elif picture.lsfo and trace == len(picture.curves) + bool(picture.kmeans):
        state.use_settings(_lsfo_settings())
        st.switch_page("pages/explore.py")


def _chooser(picture: Picture, first: str, key: str) -> Point:
    """Draw the way to a point that needs no mouse, and return the chosen one."""
    labels: dict[Point, str] = {}
    for centers, points in picture.curves.items():
        positions = sentences.met(points)
        ratios = sentences.ratios_apart([points[p].result.max_fairness_ratio for p in positions])
        for p, ratio in zip(positions, ratios, strict=True):
            cost = picture.units.cost(points[p].result.cost)
            labels[centers, p] = f"{picture.titles[centers].capitalize()}: ρ {ratio}, cost {cost}"
    chosen = st.selectbox(
        "Point on a curve",
        list(labels),
        index=list(labels).index((first, sentences.knee(picture.curves[first]))),
        format_func=labels.__getitem__,
        key=key,
        help="The heading prices this point against the cheapest one of its curve. It starts at "
        "the bend, where fairness begins to get dear.",
    )
    with st.container(horizontal=True, gap="xsmall"):
        opened = st.button(
            "Open in Explore", type="primary", help="Show this very solution, with its steps."
        )
        st.download_button(
            "CSV",
            _lines(picture).to_csv(index=False),
            "lsfo-curve.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help="Every point of the chart's curves, as a table.",
        )
    if opened:
        shared.open_point(picture.curves[chosen[0]], chosen[1], shared.curve_settings(chosen[0]))
    return chosen


def _lines(picture: Picture) -> pd.DataFrame:
    prepared = state.current_data()
    m = budget_of(prepared, shared.curve_settings())
    return pd.concat(
        tables.curve_lines(prepared, {m: points}).assign(free_centers=centers == "free")
        for centers, points in picture.curves.items()
    )


def _prices(picture: Picture, chosen: Point) -> None:
    def say(line: str, caption: str = "") -> None:
        with st.container(gap=None):
            st.markdown(line)
            if caption:
                st.caption(caption)

    units, points = picture.units, picture.curves[chosen[0]]
    positions, here = sentences.met(points), points[chosen[1]].result
    if units.places:
        say(f"**This point:** {units.trips(here)}, {units.dropped(here)}.")
    if len(positions) == 1:
        say("**No fairer answer was found,** so there is nothing to trade here.")
    elif chosen[1] != positions[-1]:
        fairest = points[positions[-1]].result
        say(f"**The fairest found.** {sentences.price(points[0].result, fairest, here)}")
    if free := picture.curves.get("free"):
        say(f"**Standing on rows** {sentences.price_of_rows(picture.curves['rows'], free)}")
    if (kmeans := picture.kmeans) and free:
        say(f"**Plain k-means:** {units.figures(kmeans)}.", sentences.against(kmeans, free))
    if lsfo := picture.lsfo:
        settings = state.current_settings()
        say(
            f"**LSFO at γ = {text.number(settings.gamma)}:** {units.figures(lsfo)}.",
            "It drops more than m, which lowers cost by itself: it may lie below a curve without "
            "being better."
            if lsfo.dropped_weight > budget_of(state.current_data(), settings)
            else "It does not cap ρ at γ.",
        )


def _notes(picture: Picture) -> str:
    units = picture.units
    m = units.amount(budget_of(state.current_data(), shared.curve_settings()))
    notes = [
        "ρ is how far the worst-served kept row is from a centre, in its own fair radii. Each "
        f"point of a curve is a checked solution with at most {m} {units.gone}: click one to open "
        "it in Explore. A fairer one than the leftmost may exist."
    ]
    if "free" in picture.curves:
        notes.append(
            "The bound under “How good is this answer” goes through every row that could be a "
            "centre, so it says nothing of centres anywhere, which may cost less."
        )
    peers = {"Plain k-means": picture.kmeans, "LSFO": picture.lsfo}
    if absent := [title for title, result in peers.items() if result is None]:
        notes.append(f"{' and '.join(absent)} cannot answer this question; Compare says why.")
    results = [p.result for points in picture.curves.values() for p in points if p.result.feasible]
    results += filter(None, peers.values())
    if any(math.isinf(result.max_fairness_ratio) for result in results):
        notes.append(
            "Results with ρ = ∞ cannot be drawn: they keep a row whose fair radius is 0 and "
            "which is not on a centre."
        )
    if any(result.rank_error for result in results):
        notes.append("With this many rows, most fair radii are estimated; each ρ is the true one.")
    return " ".join(notes)
