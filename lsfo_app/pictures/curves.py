"""Trade-off curves, and other results beside them, on a chart of cost against ρ."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from lsfo_app.pictures import sentences, style, text
from lsfo_core.model.result import Result
from lsfo_core.studies.curve import CurvePoint


def add_curve(
    figure: go.Figure,
    points: Sequence[CurvePoint],
    name: str,
    color: str,
    ink: str,
    chosen: int | None = None,
) -> None:
    """Add a curve. Its marks are the points of ``sentences.met``, in that order."""
    positions = sentences.met(points)
    results = [points[p].result for p in positions]
    figure.add_scatter(
        x=[result.max_fairness_ratio for result in results],
        y=[result.cost for result in results],
        name=name,
        mode="lines+markers",
        line={"color": color, "width": 2},
        marker={
            "symbol": style.METHOD_SYMBOLS["strict"],
            "size": [17 if p == chosen else 11 for p in positions],
            "opacity": 1,
            "line": {
                "color": ink,
                "width": [2 if p == chosen else 0 for p in positions],
            },
        },
        hovertext=[
            _hover(f"Strict, {limit(points[p].gamma)}", points[p].result, opens=True)
            for p in positions
        ],
        hoverinfo="text",
    )


def add_peer(figure: go.Figure, result: Result, title: str, *, opens: bool) -> None:
    """Mark another method's result."""
    figure.add_scatter(
        x=[result.max_fairness_ratio],
        y=[result.cost],
        name=f"{title}, {text.count(result.n_outliers, 'row')} dropped",
        mode="markers",
        marker={
            "symbol": style.METHOD_SYMBOLS[result.method],
            "color": style.METHOD_COLORS[result.method],
            "size": 12,
        },
        hovertext=[_hover(title, result, opens=opens)],
        hoverinfo="text",
    )


def limit(gamma: float) -> str:
    """Name a point's constraint."""
    return "no limit on ρ" if math.isinf(gamma) else f"γ = {text.number(gamma)}"


def _hover(title: str, result: Result, *, opens: bool) -> str:
    lines = [
        f"<b>{title}</b>",
        f"{style.COST}: {text.number(result.cost)}",
        f"{style.WORST_RATIO}: {text.number(result.max_fairness_ratio)}",
        f"Rows dropped: {result.n_outliers:,}",
    ]
    return "<br>".join([*lines, "<i>Click to open in Explore</i>"] if opens else lines)
