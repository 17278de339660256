"""The charts of a sweep and of an audit. Each is one panel, so that they can be stacked."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd
import plotly.graph_objects as go

from lsfo_app.presentation import sentences, style, text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts

Audits = Mapping[str, tuple[str, pd.DataFrame]]  # by title: the method, and its ``audit_groups``


def sweep_panel(
    runs: pd.DataFrame, spread: pd.DataFrame, parameter: str, measure: str, title: str
) -> go.Figure:
    """Return one measure's median, its range over seeds, and each run."""
    color = style.METHOD_COLORS[runs["method"].iloc[0]]
    values, missed = spread[parameter], runs["feasible"].eq(False).fillna(False)
    label, figure = style.SETTING_LABELS[parameter], go.Figure()
    figure.add_scatter(
        x=[*values, *values[::-1]],
        y=[*spread[f"{measure}_min"], *spread[f"{measure}_max"][::-1]],
        mode="none",
        fill="toself",
        fillcolor=style.translucent(color, 0.18),
        hoverinfo="skip",
    )
    line = {"color": color, "width": 2}
    figure.add_scatter(
        x=values, y=spread[f"{measure}_median"], mode="lines", line=line, hoverinfo="skip"
    )
    hover = f"{label}: %{{x:,~g}}<br>{title}: %{{y:,.5~r}}<br>Seed: %{{customdata}}"
    for chosen, marker, note in (
        (runs[~missed], {"color": color, "size": 6}, ""),
        (runs[missed], {"color": charts.palette().refused, "symbol": "x", "size": 8}, "not met"),
    ):
        figure.add_scatter(
            x=chosen[parameter],
            y=chosen[measure],
            customdata=chosen["seed"],
            mode="markers",
            marker=marker,
            hovertemplate=f"{hover}<extra>{note}</extra>",
        )
    figure.update_xaxes(title=label, **charts.PLAIN_NUMBERS)
    if parameter == "epsilon":
        figure.update_xaxes(type="log", dtick=1)
    from_zero = measure in ("outliers", "dropped_weight", "seconds")
    figure.update_yaxes(rangemode="tozero" if from_zero else "normal", **charts.PLAIN_NUMBERS)
    return _titled(figure, title)


def share_panel(
    audits: Audits, measure: str, overall: float, title: str, units: Units
) -> go.Figure:
    """Return each group's share with its interval."""
    figure = go.Figure()
    for name, method, groups, places in _lines(audits):
        share, low, high = (groups[f"{measure}_{part}"] for part in ("share", "low", "high"))
        hover = [
            f"{name}: {text.percent(s)}, likely {interval(a, b)}"
            for s, a, b in zip(share, low, high, strict=True)
        ]
        error = {"array": high - share, "arrayminus": share - low, "thickness": 1.5}
        _add_marks(figure, share, places, method, hover, error_x=error)
    figure.update_xaxes(tickformat=".2~%")
    return _by_group(figure, audits, title, overall, units)


def trip_panel(audits: Audits, overall: float, title: str, units: Units) -> go.Figure:
    """Return each group's mean trip."""
    figure = go.Figure()
    for name, method, groups, places in _lines(audits):
        hover = [f"{name}: {units.distance(trip)}" for trip in groups["mean_distance"]]
        _add_marks(figure, groups["mean_distance"], places, method, hover)
    return _by_group(figure, audits, title, overall, units)


def ratio_panel(audits: Audits, title: str, units: Units) -> go.Figure:
    """Return each group's fairness ratios as a box, and its worst."""
    figure = go.Figure()
    for name, method, groups, places in _lines(audits):
        color = style.METHOD_COLORS[method]
        figure.add_box(
            y=places,
            lowerfence=groups["ratio_p05"],
            q1=groups["ratio_p25"],
            median=groups["ratio_median"],
            q3=groups["ratio_p75"],
            upperfence=groups["ratio_p95"],
            orientation="h",
            width=0.2,
            line={"color": color, "width": 1.5},
            fillcolor=style.translucent(color, 0.25),
            hoverinfo="skip",
        )
        figure.add_scatter(
            x=groups["ratio_max"],
            y=places,
            mode="markers",
            marker={"color": color, "size": 5},
            hovertemplate=f"{name}: worst ratio %{{x:.2f}}<extra></extra>",
        )
    return _by_group(figure, audits, title, 1, units)


def interval(low: float, high: float) -> str:
    """Spell the interval of a share."""
    return "–" if math.isnan(low) else f"{text.percent(low)} to {text.percent(high)}"


def _lines(audits: Audits) -> Iterator[tuple[str, str, pd.DataFrame, pd.Index]]:
    """Yield each audit with the heights of its marks, which lie under their group's name."""
    for number, (name, (method, groups)) in enumerate(audits.items()):
        yield name, method, groups, groups.index + (number + 1.6) / (len(audits) + 1.3)


def _add_marks(
    figure: go.Figure, x: pd.Series, y: pd.Index, method: str, hover: list[str], **more: object
) -> None:
    color, symbol = style.METHOD_COLORS[method], style.METHOD_SYMBOLS[method]
    figure.add_scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": color, "size": 9, "symbol": symbol},
        hovertext=list(map(charts.plain, hover)),
        hoverinfo="text",
        cliponaxis=False,
        **more,
    )


def _by_group(
    figure: go.Figure, audits: Audits, title: str, mark: float, units: Units
) -> go.Figure:
    _, groups = next(iter(audits.values()))
    line = {"color": charts.palette().muted, "dash": "dot", "width": 1}
    figure.add_vline(mark, line=line, opacity=1, layer="below")
    figure.add_scatter(x=[mark], y=[0], mode="none", hoverinfo="skip")  # keeps the line in view
    names = [
        {
            "text": f"{charts.plain(sentences.shorten(group.group, 24))} · "
            f"{units.amount(group.weight)}",
            "xref": "paper",
            "x": 0,
            "xanchor": "left",
            "y": group.Index,
            "yanchor": "top",
            "showarrow": False,
            "font": {"size": 12},
            "bgcolor": style.translucent(charts.palette().background, 0.75),
        }
        for group in groups.itertuples()
    ]
    figure.update_xaxes(rangemode="tozero", showgrid=True, nticks=5, fixedrange=True)
    figure.update_yaxes(range=[len(groups), 0], visible=False, fixedrange=True)
    height = 76 + (22 + 17 * len(audits)) * len(groups)
    return _titled(figure.update_layout(height=height, annotations=names), title)


def _titled(figure: go.Figure, title: str) -> go.Figure:
    heading = {"text": title, "font_size": 14, "yref": "container", "y": 1, "pad_t": 16}
    return figure.update_layout(title=heading, margin_t=40, showlegend=False)
