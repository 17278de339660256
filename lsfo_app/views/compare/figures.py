"""The page's charts."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from lsfo_app.pictures import comparison as words
from lsfo_app.pictures import style, text
from lsfo_app.shell import charts
from lsfo_core.model.result import Result

BINS = 30
LAST_RATIO = 4.0  # beyond this, ratios share the last bin


def cost_against_ratio(results: Sequence[Result]) -> go.Figure:
    """Return one mark for each method. An infinite ρ has no place, and is left out."""
    figure = charts.cost_and_ratio_axes()
    for result in results:
        if math.isinf(result.max_fairness_ratio):
            continue
        figure.add_scatter(
            x=[result.max_fairness_ratio],
            y=[result.cost],
            name=words.title(result),
            mode="markers",
            marker={
                "symbol": style.METHOD_SYMBOLS[result.method],
                "color": style.METHOD_COLORS[result.method],
                "size": 14,
                "opacity": 0.9,
                "line": {"color": charts.palette().background, "width": 1},
            },
            hovertemplate=f"<b>{words.title(result)}</b><br>"
            f"{style.COST}: {text.number(result.cost)}<br>"
            f"{style.WORST_RATIO}: {text.number(result.max_fairness_ratio)}<extra></extra>",
        )
    return figure


def ratio_distributions(results: Sequence[Result], *, log: bool) -> go.Figure:
    """Return the fairness ratios of each method's kept rows, in the same bins."""
    worst = max(result.max_fairness_ratio for result in results)
    top = min(max(worst, 1.1), LAST_RATIO)
    per_unit = math.ceil(BINS / top)  # so that a ratio of 1 is the edge of a bin
    edges = np.arange(math.ceil(top * per_unit) + 1) / per_unit
    figure = go.Figure()
    for result in results:
        ratios = result.fairness_ratios[result.kept]
        bins = np.clip(np.searchsorted(edges, ratios) - 1, 0, len(edges) - 2)
        counts = np.bincount(bins, minlength=len(edges) - 1)
        figure.add_scatter(
            x=(edges[:-1] + edges[1:]) / 2,
            y=np.where(counts > 0, counts, np.nan) if log else counts,
            name=words.title(result),
            mode="lines+markers",
            line={"color": style.METHOD_COLORS[result.method], "width": 1.5},
            marker={"symbol": style.METHOD_SYMBOLS[result.method], "size": 6},
            hovertemplate="%{y:,} rows",
        )
    figure.add_vline(1, line={"color": charts.palette().muted, "width": 1, "dash": "dot"})
    overflow = f" (the last bin holds all above {LAST_RATIO:g})" if worst > top else ""
    figure.update_xaxes(title=style.FAIRNESS_RATIO + overflow, hoverformat=".2f")
    figure.update_yaxes(title="Kept rows", exponentformat="none", separatethousands=True)
    if log:
        figure.update_yaxes(type="log", dtick=1)
    return figure.update_layout(showlegend=True, hovermode="x unified")
