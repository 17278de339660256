"""What dropping rows buys: the curve for several values of m."""

import math
from dataclasses import replace
from functools import partial

import plotly.graph_objects as go
import streamlit as st
from plotly.colors import sample_colorscale

from lsfo_app.presentation import sentences, text
from lsfo_app.presentation.curves import add_curve
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts, state, steer, work
from lsfo_app.shell.curves import curve_for
from lsfo_app.views.tradeoffs import shared
from lsfo_core.base.errors import InputError
from lsfo_core.explain.table_problem import budget_of, check_settings
from lsfo_core.model.settings import Settings
from lsfo_core.studies.curve import CurvePoint
from lsfo_core.studies.sweep import multiples_of_m

HEIGHT = 450
MOST_CURVES = 6


def show() -> None:
    """Draw the values of m to try, and their curves as the points arrive."""
    prepared, settings = state.current_data(), shared.curve_settings()
    units = Units.of(prepared, settings)
    steer.chips(None)
    headline = st.empty()
    headline.subheader("What does dropping rows buy?", anchor=False)
    asked = _settings_by_m(settings, units)
    job = (prepared.digest, *asked.values())
    why = f"On this much data, {text.count(len(asked), 'curve')} may take a while."
    if not shared.may_start("curves", job, "Draw the curves", why):
        return

    chart, drafts = st.empty(), shared.Drafts()
    curves: dict[float, list[CurvePoint]] = {}

    def draft(key: str) -> None:
        with chart:
            charts.show(_figure(curves, len(asked), units), key=key, height=HEIGHT)

    def arrived(m: float, points: list[CurvePoint]) -> None:
        curves[m] = points
        drafts.draw(draft)

    with work.progress_bar() as progress:
        for m, each in asked.items():
            curves[m] = curve_for(each, progress, partial(arrived, m))

    headline.subheader(sentences.what_dropping_buys(curves, units), anchor=False)
    with chart:
        clicked = charts.show(
            _figure(curves, len(asked), units),
            key=f"curves-{hash(job)}",
            height=HEIGHT,
            select="points",
            filename="lsfo-curves",
        )
    ratios = [point.result.max_fairness_ratio for points in curves.values() for point in points]
    where = "on the sites" if prepared.sites is not None else "on rows"
    where = "anywhere" if settings.centers == "free" else where
    st.caption(
        f"Each curve is Strict's, with centres {where}"
        ". Click a point to open it in Explore, or set m in the sidebar and choose it under “Price "
        "of fairness”." + (" Points with ρ = ∞ are not drawn." if math.inf in ratios else "")
    )
    for mark in clicked:
        m = list(asked)[mark["curve_number"]]
        shared.open_point(curves[m], sentences.met(curves[m])[mark["point_index"]], asked[m])


def _settings_by_m(settings: Settings, units: Units) -> dict[float, Settings]:
    """Draw the values to try, and return the settings for each count or weight, least first."""
    prepared = state.current_data()
    values = multiples_of_m(settings, prepared, (0, 1, 2, 4))
    proposed = shared.spell_numbers(values, shares=units.weighted)
    typed = st.text_input(
        "Values of m",
        proposed,
        key=f"tradeoffs.counts.{proposed}",
        persist_state="session",
        width=360,
        help=f"Up to {MOST_CURVES} numbers of {units.noun}, or shares such as 1%, with a comma "
        "and a space between.",
    )
    asked = {}
    for value in shared.typed_numbers(typed, units):
        check_settings(prepared, each := replace(settings, n_outliers=value))
        asked[budget_of(prepared, each)] = each
    if len(asked) > MOST_CURVES:
        raise InputError(f"At most {MOST_CURVES} curves can be told apart; got {len(asked)}.")
    return dict(sorted(asked.items()))


def _figure(curves: dict[float, list[CurvePoint]], planned: int, units: Units) -> go.Figure:
    figure = charts.cost_and_ratio_axes(measures(units)["cost"].heading)
    colors = sample_colorscale(list(charts.palette().sequential), max(planned, 2))
    for color, (m, points) in zip(colors, curves.items(), strict=False):
        name = f"m = {units.amount(m) if units.weighted else text.number(m)}"
        add_curve(figure, points, name, color, charts.palette().ink, units=units)
    return figure
