"""Cost over γ and balance together: as lines, as a map, as a table and in words."""

import math
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from lsfo_app.presentation import curves, makeup, sentences, style, text
from lsfo_app.presentation.units import Units
from lsfo_core.studies.curve import CurvePoint

NOT_FOUND = "not found"
NO_LIMIT = "no limit"
USUAL_BALANCE = 0.8  # the four-fifths rule

Points = Sequence[CurvePoint]


def gamma_name(gamma: float) -> str:
    """Spell a value on the axis of γ."""
    return NO_LIMIT if math.isinf(gamma) else text.number(gamma, 6)


def balance_name(balance: float) -> str:
    """Spell a value on the axis of balance."""
    return f"{balance:g}" if balance else NO_LIMIT


def limits(point: CurvePoint) -> str:
    """Name a point's two limits."""
    return f"Balance {balance_name(point.min_balance)}, γ {gamma_name(point.gamma)}"


def extra(points: Points, point: CurvePoint) -> str:
    """Say how much more a point costs than the cheapest: "+3.7%"."""
    if not point.result.feasible:
        return NOT_FOUND
    if not (least := _least_cost(points)):
        return text.number(point.result.cost)
    share = point.result.cost / least - 1
    return f"+{share:,.0%}" if share >= 0.0995 else f"+{share:.1%}"


def usual(points: Points) -> int:
    """Return the position to speak of first: the loosest γ, at the balance nearest to 0.8."""
    found = [position for position, point in enumerate(points) if point.result.feasible]
    return min(found, key=lambda position: abs(points[position].min_balance - USUAL_BALANCE))


def price(points: Points, point: CurvePoint) -> str:
    """Say what a point's limits cost against the loosest point."""
    asked = [f"A balance of {point.min_balance:g}"] if point.min_balance else []
    if point.gamma < math.inf:
        asked.append(f"γ = {gamma_name(point.gamma)}")
    if point is points[0]:
        return f"The cheapest answer found has a balance of {makeup.balance(_balance_at(point))}."
    more = sentences.more_cost(points[0].result, point.result)
    return f"{' with '.join(asked)} costs {more}."


def reach(points: Points) -> str:
    """Say where the two limits were not met together."""
    missed = [point for point in points if not point.result.feasible]
    if not missed:
        return "Every pair of limits that was tried was met."
    gamma = max(point.gamma for point in missed)
    balance = min(point.min_balance for point in missed if point.gamma == gamma)
    where = "at any γ" if math.isinf(gamma) else f"at γ = {gamma_name(gamma)}"
    what = f" with a balance of {balance:g} or more" if balance else ""
    return (
        f"Nothing was found for {len(missed)} of {len(points)} pairs of limits, first{what} "
        f"{where}. A solution may still exist there."
    )


def table(points: Points) -> pd.DataFrame:
    """Return the extra cost with a line for each balance and a column for each γ."""
    cells: dict[str, dict[str, str]] = {}
    for point in points:
        column = cells.setdefault(f"γ {gamma_name(point.gamma)}", {})
        column[balance_name(point.min_balance)] = extra(points, point)
    return pd.DataFrame(cells).rename_axis("Balance").reset_index()


def add_lines(
    figure: go.Figure, points: Points, units: Units, palette: style.Palette, chosen: int | None
) -> None:
    """Add cost against balance, a line for each γ. A mark's ``customdata`` is its position."""
    gammas = _gammas(points)
    colors = sample_colorscale(list(palette.sequential), max(len(gammas), 2))
    for gamma, color in zip(gammas, colors, strict=False):
        line = {i: p for i, p in enumerate(points) if p.gamma == gamma and p.result.feasible}
        # A point stands at the balance that it has, which may be above its limit.
        line = dict(sorted(line.items(), key=lambda item: _balance_at(item[1])))
        figure.add_scatter(
            x=[_balance_at(point) for point in line.values()],
            y=[point.result.cost for point in line.values()],
            customdata=list(line),
            name=f"γ {gamma_name(gamma)}",
            mode="lines+markers",
            line={"color": color, "width": 2},
            marker={
                "size": [15 if i == chosen else 9 for i in line],
                "opacity": 1,
                "line": {"color": palette.ink, "width": [2 if i == chosen else 0 for i in line]},
            },
            hovertext=[_hover(point, units) for point in line.values()],
            hoverinfo="text",
        )
    figure.update_xaxes(title="Balance (higher is fairer to groups)", showgrid=True)
    figure.update_layout(showlegend=True, hovermode="closest")


def cost_map(points: Points, units: Units, palette: style.Palette, chosen: int | None) -> go.Figure:
    """Return the map, tighter upwards and to the right. ``customdata`` is a point's position."""
    gammas, balances = _gammas(points), sorted({point.min_balance for point in points})
    least = _least_cost(points)
    most = max((point.result.cost for point in points if point.result.feasible), default=least)
    span = max(most - least, 0.1 * least) or 1.0  # so that a few percent do not look dear
    places = [(gammas.index(point.gamma), balances.index(point.min_balance)) for point in points]
    figure = go.Figure()
    for position, (point, (x, y)) in enumerate(zip(points, places, strict=True)):
        fill, edge = "rgba(0, 0, 0, 0)", {"color": palette.unassigned, "width": 1, "dash": "dot"}
        if point.result.feasible:
            depth = 0.08 + 0.55 * math.sqrt((point.result.cost - least) / span)
            fill = style.translucent(palette.accent, round(depth, 3))
            edge = {"color": palette.ink, "width": 2 if position == chosen else 0}
        box = {"x0": x - 0.47, "x1": x + 0.47, "y0": y - 0.46, "y1": y + 0.46}
        figure.add_shape(type="rect", **box, fillcolor=fill, line=edge, layer="below", opacity=1)
    ink = [palette.ink if point.result.feasible else palette.muted for point in points]
    figure.add_scatter(
        x=[x for x, _ in places],
        y=[y for _, y in places],
        customdata=list(range(len(points))),
        mode="markers+text",
        marker={"symbol": "square", "size": 44, "color": "rgba(0, 0, 0, 0)"},
        text=[extra(points, point).replace(" ", "<br>") for point in points],
        textfont={"color": ink, "size": 13},
        hovertext=[_hover(point, units) for point in points],
        hoverinfo="text",
        hoverlabel={"bgcolor": palette.panel, "font_color": palette.ink},
    )
    figure.update_xaxes(_axis(f"{style.GAMMA} (tighter →)", list(map(gamma_name, gammas))))
    figure.update_yaxes(_axis("Least balance (tighter →)", list(map(balance_name, balances))))
    return figure.update_layout(showlegend=False, hovermode="closest")


def _axis(title: str, names: list[str]) -> dict[str, object]:
    ticks = {"tickvals": list(range(len(names))), "ticktext": names}
    ends = [-0.5, len(names) - 0.5]
    return {"title": title, "range": ends, "showgrid": False, "fixedrange": True, **ticks}


def _gammas(points: Points) -> list[float]:
    return sorted({point.gamma for point in points}, reverse=True)


def _least_cost(points: Points) -> float:
    return min((point.result.cost for point in points if point.result.feasible), default=0.0)


def _balance_at(point: CurvePoint) -> float:
    return point.result.balance or 0.0


def _hover(point: CurvePoint, units: Units) -> str:
    if not point.result.feasible:
        return f"<b>{limits(point)}</b><br>Nothing was found. A solution may exist."
    return curves.hover(limits(point), point.result, units, opens=True)
