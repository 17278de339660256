"""What dropping rows buys: the curve for several values of m."""

import itertools
import math

import plotly.graph_objects as go
import streamlit as st
from plotly.colors import sample_colorscale

from lsfo_app.pictures import sentences, text
from lsfo_app.pictures.curves import add_curve
from lsfo_app.shell import charts, state, work
from lsfo_app.views.tradeoffs import shared
from lsfo_core.base.errors import InputError
from lsfo_core.studies.curve import CurvePoint
from lsfo_core.studies.sweep import outlier_counts

HEIGHT = 450
MOST_CURVES = 6


def show() -> None:
    """Draw the values of m to try, and their curves as the points arrive."""
    prepared = state.current_data()
    headline = st.empty()
    headline.subheader("What does dropping rows buy?", anchor=False)
    counts = _counts()
    job = (prepared.digest, shared.curve_settings(0), tuple(counts))
    why = f"On this much data, {text.count(len(counts), 'curve')} may take a while."
    if not shared.may_start("curves", job, "Draw the curves", why):
        return

    chart, drafts = st.empty(), itertools.count()
    curves: dict[int, list[CurvePoint]] = {}
    with work.progress_bar() as progress:
        for m in counts:

            def draw_draft(points: list[CurvePoint], m: int = m) -> None:
                with chart:
                    figure = _figure(curves | {m: points}, counts)
                    charts.show(figure, key=f"curves-draft-{next(drafts)}", height=HEIGHT)

            curves[m] = shared.curve_for(m, progress, draw_draft)

    headline.subheader(sentences.what_dropping_buys(curves), anchor=False)
    with chart:
        clicked = charts.show(
            _figure(curves, counts),
            key=f"curves-{hash(job)}",
            height=HEIGHT,
            select="points",
            filename="lsfo-curves",
        )
    ratios = [point.result.max_fairness_ratio for points in curves.values() for point in points]
    st.caption(
        "Each curve is the strict solver's. Click a diamond to open it in Explore, or set m in the "
        "sidebar and choose it under “Price of fairness”."
        + (" Points with ρ = ∞ are not drawn." if math.inf in ratios else "")
    )
    for mark in clicked:
        m = counts[mark["curve_number"]]
        shared.open_point(curves[m], sentences.met(curves[m])[mark["point_index"]], m)


def _counts() -> list[int]:
    settings, X = state.current_settings(), state.current_data().X
    usual = int(settings.n_outliers) or max(1, len(X) // 100)
    proposed = sorted({min(usual * times, len(X) - settings.n_clusters) for times in (0, 1, 2, 4)})
    typed = st.text_input(
        "Values of m",
        ", ".join(map(str, proposed)),
        key=f"tradeoffs.counts.{proposed}",
        persist_state="session",
        width=360,
        help=f"Up to {MOST_CURVES} counts of rows, or shares such as 1%, with commas between.",
    )
    counts = outlier_counts(X, shared.curve_settings(0), shared.read_numbers(typed))
    if len(counts) > MOST_CURVES:
        raise InputError(f"At most {MOST_CURVES} curves can be told apart; got {len(counts)}.")
    return counts


def _figure(curves: dict[int, list[CurvePoint]], counts: list[int]) -> go.Figure:
    figure = charts.cost_and_ratio_axes()
    colors = sample_colorscale(list(charts.palette().sequential), max(len(counts), 2))
    for color, (m, points) in zip(colors, curves.items(), strict=False):
        add_curve(figure, points, f"m = {m:,}", color, charts.palette().ink)
    return figure
