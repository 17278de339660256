"""What each cluster is: its mean of each feature, against the mean of all kept rows."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from lsfo_app.presentation import sentences, text
from lsfo_app.shell import charts
from lsfo_core.explain.contrasts import Contrasts, contrasts_of
from lsfo_core.explain.run import Run

MOST_FEATURES = 40
MOST_LABELLED = 15  # features; past this, cells are too narrow for numbers
DEEPEST = 2.5  # standard deviations, at the ends of the colour scale


def show(run: Run) -> None:
    """Draw the heatmap of clusters by features."""
    seen = contrasts_of(run.prepared, run.result)
    if run.prepared.places and len(seen.names) == 2:
        return  # the map says it better
    which = ""
    if len(seen.names) > MOST_FEATURES:
        which = f" These {MOST_FEATURES} of {len(seen.names):,} features differ most."
    st.caption(
        "How far each cluster's mean lies above or below that of all kept rows, in standard "
        f"deviations. Point at a cell for the original units.{which}"
    )
    charts.show(figure(seen), key="heatmap", filename=f"{run.source.stem}-heatmap")


def figure(seen: Contrasts) -> go.Figure:
    """Return the chart. A cluster with no rows has blank cells."""
    shown = np.sort(np.argsort(-np.abs(seen.shifts).max(axis=0), kind="stable")[:MOST_FEATURES])
    k, palette = len(seen.means), charts.palette()
    names = [charts.plain(sentences.shorten(seen.names[j], 22)) for j in shown]
    hovers = [
        [
            f"<b>Cluster {i}, {charts.plain(seen.names[j])}</b><br>"
            f"Mean {text.number(seen.means[i, j])}, against {text.number(seen.overall[j])} overall"
            f"<br>{seen.shifts[i, j]:+.2f} standard deviations"
            for j in shown
        ]
        for i in range(k)
    ]
    low, _, _, _, high = palette.diverging
    cells = go.Heatmap(
        z=np.where(seen.sizes[:, None] > 0, seen.shifts[:, shown].round(3), np.nan),
        zmin=-DEEPEST,
        zmax=DEEPEST,
        colorscale=[low, palette.panel, high],
        colorbar={"thickness": 10, "outlinewidth": 0, "dtick": 1, "tickformat": "+d", "xpad": 4},
        texttemplate="%{z:+.1f}" if len(shown) <= MOST_LABELLED else None,
        hovertext=hovers,
        hoverinfo="text",
        hoverongaps=False,
        xgap=2,
        ygap=2,
    )
    marks = [f'{i} <span style="color:{palette.cluster(i)}">●</span>' for i in range(k)]
    axis = {"showgrid": False, "fixedrange": True}
    chart = go.Figure(cells).update_layout(height=110 + k * (28 if k <= 20 else 18))
    chart.update_xaxes(tickvals=list(range(len(shown))), ticktext=names, side="top", **axis)
    return chart.update_yaxes(
        title="Cluster", tickvals=list(range(k)), ticktext=marks, autorange="reversed", **axis
    )
