"""Trade-off curves, and other results beside them, on a chart of cost against ρ."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from lsfo_app.presentation import makeup, sentences, style, text
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_core.model.result import Result
from lsfo_core.studies.curve import CurvePoint
from lsfo_core.studies.measures import wider_measures

PLAIN = Units()


def add_curve(
    figure: go.Figure,
    points: Sequence[CurvePoint],
    name: str,
    color: str,
    ink: str,
    chosen: int | None = None,
    *,
    symbol: str = style.METHOD_SYMBOLS["strict"],
    units: Units = PLAIN,
    measure: str = "cost",
) -> None:
    """Add a curve. Its marks are the points of ``sentences.met``, in that order."""
    positions = sentences.met(points)
    results = [points[p].result for p in positions]
    figure.add_scatter(
        x=[result.max_fairness_ratio for result in results],
        y=[_values(result, units)[measure] for result in results],
        name=name,
        mode="lines+markers",
        line={"color": color, "width": 2},
        marker={
            "symbol": symbol,
            "size": [17 if p == chosen else 11 for p in positions],
            "opacity": 1,
            "line": {
                "color": ink,
                "width": [2 if p == chosen else 0 for p in positions],
            },
        },
        hovertext=[
            hover(f"{name}, {limit(points[p].gamma)}", points[p].result, units, opens=True)
            for p in positions
        ],
        hoverinfo="text",
    )


def add_peer(
    figure: go.Figure,
    result: Result,
    title: str,
    *,
    opens: bool,
    units: Units = PLAIN,
    measure: str = "cost",
    name: str | None = None,
) -> None:
    """Mark another method's result. Unless given a ``name``, the legend says what it drops."""
    figure.add_scatter(
        x=[result.max_fairness_ratio],
        y=[_values(result, units)[measure]],
        name=name or f"{title}, {units.dropped(result)}",
        mode="markers",
        marker={
            "symbol": style.METHOD_SYMBOLS[result.method] + ("-open" if result.broken else ""),
            "color": style.METHOD_COLORS[result.method],
            "size": 13,
            "opacity": 0.9,
        },
        hovertext=[hover(title, result, units, opens=opens)],
        hoverinfo="text",
    )


def limit(gamma: float) -> str:
    """Name a point's constraint."""
    return "no limit on ρ" if math.isinf(gamma) else f"γ = {text.number(gamma)}"


def _values(result: Result, units: Units) -> dict[str, float]:
    return {
        "cost": result.cost,
        "max_fairness_ratio": result.max_fairness_ratio,
        "outliers": result.n_outliers,
        **wider_measures(result, units.places),
    }


def hover(title: str, result: Result, units: Units, *, opens: bool) -> str:
    """Return the figures that show when a mark is pointed at."""
    values, lines = _values(result, units), [f"<b>{title}</b>"]
    if result.balance is not None:
        lines.append(f"Balance: {makeup.balance(result.balance)}")
    for name, (heading, show, _) in measures(units).items():
        if name in values:
            spell = text.number if name == "max_fairness_ratio" else show
            lines.append(f"{heading}: {spell(values[name])}")
    return "<br>".join([*lines, "<i>Click to open in Explore</i>"] if opens else lines)
