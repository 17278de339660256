"""The page's charts."""

import math
from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lsfo_app.pictures import sentences, style, text
from lsfo_app.shell import charts
from lsfo_core.model.result import Result

SWEEP_PANELS = {
    "cost": style.COST,
    "max_fairness_ratio": style.WORST_RATIO,
    "outliers": "Rows dropped",
    "seconds": "Time, in seconds",
}
AUDIT_PANELS = ("Fairness ratio of kept rows", "Kept, but beyond their fair radius", "Dropped")


def sweep_panels(runs: pd.DataFrame, spread: pd.DataFrame, parameter: str) -> go.Figure:
    """Return one panel for each measure: the median, the range over seeds, and each run."""
    color = style.METHOD_COLORS[runs["method"].iloc[0]]
    figure = make_subplots(
        2,
        2,
        subplot_titles=list(SWEEP_PANELS.values()),
        vertical_spacing=0.18,
        horizontal_spacing=0.08,
    )
    values, missed = spread[parameter], runs["feasible"].eq(False).fillna(False)
    for panel, (measure, title) in enumerate(SWEEP_PANELS.items()):
        where = {"row": panel // 2 + 1, "col": panel % 2 + 1, "showlegend": panel == 0}
        hover = f"{style.SETTING_LABELS[parameter]}: %{{x}}<br>{title}: %{{y:,.5~r}}"
        figure.add_scatter(
            x=[*values, *values[::-1]],
            y=[*spread[f"{measure}_min"], *spread[f"{measure}_max"][::-1]],
            name="Range over seeds",
            mode="none",
            fill="toself",
            fillcolor=style.translucent(color, 0.18),
            hoverinfo="skip",
            **where,
        )
        figure.add_scatter(
            x=values,
            y=spread[f"{measure}_median"],
            name="Median",
            mode="lines",
            line={"color": color, "width": 2},
            hoverinfo="skip",
            **where,
        )
        for name, chosen, marker in (
            ("One run", runs[~missed], {"color": color, "size": 6}),
            (
                "γ not met",
                runs[missed],
                {"color": charts.palette().refused, "symbol": "x", "size": 8},
            ),
        ):
            figure.add_scatter(
                x=chosen[parameter],
                y=chosen[measure],
                customdata=chosen["seed"],
                name=name,
                mode="markers",
                marker=marker,
                hovertemplate=f"{hover}<br>Seed: %{{customdata}}<extra></extra>",
                **where,
            )
    figure.update_xaxes(exponentformat="none")
    figure.update_xaxes(title=style.SETTING_LABELS[parameter], row=2)
    if parameter == "epsilon":
        figure.update_xaxes(type="log", dtick=1)
    figure.update_yaxes(exponentformat="none", separatethousands=True)
    figure.update_yaxes(rangemode="tozero", row=2)
    figure.update_annotations(font_size=14, yshift=6)
    legend = {"y": 1.08, "itemclick": False, "itemdoubleclick": False, "traceorder": "normal"}
    return figure.update_layout(margin_t=64, legend=legend)


def audit_panels(audits: Mapping[str, tuple[Result, pd.DataFrame]]) -> go.Figure:
    """Return each group's ratios and shares, with a line of marks for each named result."""
    figure = make_subplots(
        1, 3, shared_yaxes=True, subplot_titles=AUDIT_PANELS, horizontal_spacing=0.04
    )
    for number, (name, (result, groups)) in enumerate(audits.items()):
        color = style.METHOD_COLORS[result.method]
        places = groups.index + 0.36 * (number - (len(audits) - 1) / 2)
        _add_boxes(figure, groups, places, name, color)
        for column, measure in enumerate(("beyond", "discarded"), start=2):
            share, low, high = (groups[f"{measure}_{part}"] for part in ("share", "low", "high"))
            figure.add_scatter(
                x=share,
                y=places,
                error_x={"array": high - share, "arrayminus": share - low, "thickness": 1.5},
                mode="markers",
                marker={"color": color, "size": 9, "symbol": style.METHOD_SYMBOLS[result.method]},
                hovertext=[
                    charts.plain(f"{name}: {text.percent(s)}, likely {interval(a, b)}")
                    for s, a, b in zip(share, low, high, strict=True)
                ],
                hoverinfo="text",
                cliponaxis=False,
                legendgroup=name,
                showlegend=False,
                row=1,
                col=column,
            )
    result, groups = next(iter(audits.values()))
    marks = (1, 1 - result.share_within_radius, result.n_outliers / len(result.labels))
    for column, x in enumerate(marks, start=1):
        line = {"color": charts.palette().muted, "dash": "dot", "width": 1}
        figure.add_vline(x, line=line, opacity=1, row=1, col=column)
        shares = {"tickformat": ".2~%"} if column > 1 else {}
        figure.update_xaxes(rangemode="tozero", showgrid=True, nticks=6, col=column, **shares)
    labels = [
        f"{charts.plain(sentences.shorten(line.group))} · {text.count(line.rows, 'row')}"
        for line in groups.itertuples()
    ]
    figure.update_yaxes(
        tickvals=groups.index, ticktext=labels, range=[len(groups) - 0.5, -0.5], showgrid=False
    )
    figure.update_annotations(font_size=14, yshift=6)
    height = 120 + (22 + 16 * len(audits)) * max(len(groups), 3)
    legend = {"yref": "container", "y": 1, "yanchor": "top"}
    return figure.update_layout(height=height, margin_t=64, legend=legend, showlegend=True)


def _add_boxes(
    figure: go.Figure, groups: pd.DataFrame, places: pd.Index, name: str, color: str
) -> None:
    figure.add_box(
        y=places,
        lowerfence=groups["ratio_p05"],
        q1=groups["ratio_p25"],
        median=groups["ratio_median"],
        q3=groups["ratio_p75"],
        upperfence=groups["ratio_p95"],
        orientation="h",
        width=0.28,
        name=name,
        legendgroup=name,
        line={"color": color, "width": 1.5},
        fillcolor=style.translucent(color, 0.25),
        hoverinfo="skip",
        row=1,
        col=1,
    )
    figure.add_scatter(
        x=groups["ratio_max"],
        y=places,
        mode="markers",
        marker={"color": color, "size": 5},
        hovertemplate=f"{name}: worst ratio %{{x:.2f}}<extra></extra>",
        legendgroup=name,
        showlegend=False,
        row=1,
        col=1,
    )


def interval(low: float, high: float) -> str:
    """Spell the interval of a share."""
    return "–" if math.isnan(low) else f"{text.percent(low)} to {text.percent(high)}"
