"""The price of fairness: cost against ρ, with plain k-means and LSFO beside it."""

import itertools
import math
from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from lsfo_app.pictures import sentences, style, text
from lsfo_app.pictures import study_tables as tables
from lsfo_app.pictures.curves import add_curve, add_peer
from lsfo_app.shell import charts, state, work
from lsfo_app.views.tradeoffs import shared
from lsfo_core.explain.run import Run
from lsfo_core.model.result import Result
from lsfo_core.studies.curve import CurvePoint

HEIGHT = 470
CURVE, KMEANS, LSFO = range(3)  # the chart's traces


def show() -> None:
    """Draw the curve as its points arrive, then the price and the ways into Explore."""
    prepared, settings = state.current_data(), state.current_settings()
    m = int(settings.n_outliers)
    headline = st.empty()
    headline.subheader("Finding what fairness costs here…", anchor=False)
    left, right = st.columns([2.6, 1], gap="medium")
    chart = left.empty()
    drafts = itertools.count()

    def draw_draft(points: list[CurvePoint]) -> None:
        with chart:
            charts.show(_figure(points, m), key=f"curve-draft-{next(drafts)}", height=HEIGHT)

    with work.progress_bar() as progress:
        points = shared.curve_for(m, progress, draw_draft)
        lsfo_settings = replace(settings, method="lsfo", init=None)
        lsfo = work.result_of(prepared, lsfo_settings, progress)
        kmeans = shared.kmeans_dropping(m, progress)

    edition = hash((prepared.digest, shared.curve_settings(m)))
    with right:
        chosen = _chooser(points, m, key=f"tradeoffs.point.{edition}")
        _peers(kmeans, lsfo, m)
    headline.subheader(sentences.price(points[0].result, points[chosen].result), anchor=False)

    figure = _figure(points, m, chosen)
    add_peer(figure, kmeans, "Plain k-means", opens=False)
    add_peer(figure, lsfo, "LSFO", opens=True)
    with chart:
        clicked = charts.show(
            figure, key=f"curve-{edition}", height=HEIGHT, select="points", filename="lsfo-curve"
        )
    left.caption(_notes(points, [kmeans, lsfo]))
    for mark in clicked:
        if mark["curve_number"] == CURVE:
            shared.open_point(points, sentences.met(points)[mark["point_index"]], m)
        elif mark["curve_number"] == LSFO:
            state.open_in_explore(Run(prepared, lsfo_settings, lsfo, state.current_source()))


def _figure(points: list[CurvePoint], m: int, chosen: int | None = None) -> go.Figure:
    figure = charts.cost_and_ratio_axes()
    name = f"Strict, at most {text.count(m, 'row')} dropped"
    add_curve(figure, points, name, style.METHOD_COLORS["strict"], charts.palette().ink, chosen)
    return figure


def _chooser(points: list[CurvePoint], m: int, key: str) -> int:
    """Draw the way to a point that needs no mouse, and return the chosen one's position."""
    positions = sentences.met(points)
    ratios = sentences.ratios_apart([points[p].result.max_fairness_ratio for p in positions])
    labels = {
        p: f"ρ {ratio}, cost {text.number(points[p].result.cost)}"
        for p, ratio in zip(positions, ratios, strict=True)
    }
    chosen = st.selectbox(
        "Point on the curve",
        positions,
        index=positions.index(sentences.knee(points)),
        format_func=labels.__getitem__,
        key=key,
        help="The heading prices this point against the cheapest one. It starts at the bend, "
        "where fairness begins to get dear.",
    )
    with st.container(horizontal=True, gap="xsmall"):
        opened = st.button(
            "Open in Explore", type="primary", help="Show this very solution, with its steps."
        )
        st.download_button(
            "CSV",
            tables.curve_lines(state.current_data(), {m: points}).to_csv(index=False),
            "lsfo-curve.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help="Every point of the curve, as a table.",
        )
    if opened:
        shared.open_point(points, chosen, m)
    if len(positions) == 1:
        st.markdown("**No fairer answer was found,** so there is nothing to trade here.")
    elif chosen != positions[-1]:
        fairest = points[positions[-1]].result
        st.markdown(f"**The fairest found.** {sentences.price(points[0].result, fairest)}")
    return chosen


def _peers(kmeans: Result, lsfo: Result, m: int) -> None:
    def describe(title: str, result: Result, caption: str) -> None:
        ratio, cost = text.ratio(result.max_fairness_ratio), text.number(result.cost)
        with st.container(gap=None):
            st.markdown(f"**{title}:** ρ {ratio}, cost {cost}")
            st.caption(caption)

    dropped = " It is scored without its farthest rows, as many as the curve drops." if m else ""
    describe(
        "Plain k-means", kmeans, f"It ignores fairness; its centres need not be rows.{dropped}"
    )
    rows = text.count(lsfo.n_outliers, "row")
    describe(
        f"LSFO at γ = {text.number(state.current_settings().gamma)}",
        lsfo,
        f"It drops {rows}, not {m:,}. Dropping more rows lowers cost by itself, so it may lie "
        "below the curve without being better."
        if lsfo.n_outliers > m
        else f"It drops {rows}, and does not cap ρ at γ.",
    )


def _notes(points: list[CurvePoint], peers: list[Result]) -> str:
    notes = [
        "ρ is how far the worst-served kept row is from a centre, in its own fair radii. Each "
        "diamond is a checked solution: click one to open it in Explore. A fairer one than the "
        "leftmost may exist."
    ]
    results = [*(point.result for point in points if point.result.feasible), *peers]
    if any(math.isinf(result.max_fairness_ratio) for result in results):
        notes.append(
            "Results with ρ = ∞ cannot be drawn: they keep a row whose fair radius is 0 and "
            "which is not on a centre."
        )
    if any(result.rank_error for result in results):
        notes.append("With this many rows, most fair radii are estimated; each ρ is the true one.")
    return " ".join(notes)
