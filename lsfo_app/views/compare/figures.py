"""The page's charts."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from lsfo_app.presentation import comparison as words
from lsfo_app.presentation import style
from lsfo_app.presentation.curves import add_peer
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts
from lsfo_core.model.result import Result

BINS = 30
LAST_RATIO = 4.0  # beyond this, ratios share the last bin


def cost_against_ratio(results: Sequence[Result], units: Units) -> go.Figure:
    """Return one mark for each method. An infinite ρ has no place, and is left out."""
    figure = charts.cost_and_ratio_axes(measures(units)["cost"].heading)
    for result in results:
        if math.isfinite(result.max_fairness_ratio):
            title = words.flagged_title(result)
            add_peer(figure, result, title, opens=False, units=units, name=title)
    return figure


def ratio_distributions(results: Sequence[Result], units: Units, *, log: bool) -> go.Figure:
    """Return the fairness ratios of each method's kept rows, in the same bins."""
    worst = max(result.max_fairness_ratio for result in results)
    top = min(max(worst, 1.1), LAST_RATIO)
    per_unit = math.ceil(BINS / top)  # so that a ratio of 1 is the edge of a bin
    edges = np.arange(math.ceil(top * per_unit) + 1) / per_unit
    figure = go.Figure()
    for result in results:
        ratios = result.fairness_ratios[result.kept]
        bins = np.clip(np.searchsorted(edges, ratios) - 1, 0, len(edges) - 2)
        weights = None if result.weights is None else result.weights[result.kept]
        counts = np.bincount(bins, weights, len(edges) - 1)
        figure.add_scatter(
            x=(edges[:-1] + edges[1:]) / 2,
            y=np.where(counts > 0, counts, np.nan) if log else counts,
            name=words.title(result),
            mode="lines+markers",
            line={"color": style.METHOD_COLORS[result.method], "width": 1.5},
            marker={"symbol": style.METHOD_SYMBOLS[result.method], "size": 6},
            hovertemplate=f"%{{y:,.6~r}} {units.noun}",
        )
    figure.add_vline(1, line={"color": charts.palette().muted, "width": 1, "dash": "dot"})
    overflow = f" (the last bin holds all above {LAST_RATIO:g})" if worst > top else ""
    figure.update_xaxes(title=style.FAIRNESS_RATIO + overflow, hoverformat=".2f")
    figure.update_yaxes(title=f"Kept {units.noun}", **charts.PLAIN_NUMBERS)
    if log:
        figure.update_yaxes(type="log", dtick=1)
    return figure.update_layout(showlegend=True, hovermode="x unified")
