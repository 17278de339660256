"""Draw Plotly charts in the house style."""

import html
from collections.abc import Sequence
from typing import Any, Literal

import plotly.graph_objects as go
import streamlit as st

from lsfo_app.presentation.paths import ASSETS
from lsfo_app.presentation.style import COST, DARK, LIGHT, WORST_RATIO, Palette

SelectionMode = Literal["points", "box", "lasso"]
PLAIN_NUMBERS = {"exponentformat": "B", "minexponent": 6, "separatethousands": True}


def palette() -> Palette:
    """Return the colours of the theme that the viewer has chosen."""
    return DARK if st.context.theme.type == "dark" else LIGHT


def plain(text: object) -> str:
    """Make a user's text safe for a Plotly title, tick, legend entry or hover template."""
    # Plotly reads tags, fills in %{...} and hands $...$ to MathJax; it decodes entities last.
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def show(
    figure: go.Figure,
    *,
    key: str,
    height: int | None = None,
    select: SelectionMode | Sequence[SelectionMode] | None = None,
    filename: str | None = None,
) -> list[dict[str, Any]]:
    """Draw a chart that can be saved as an image, and return its selected points.

    Whatever the figure sets itself wins over the house style. With ``select``, a click or a drag
    reruns the page; each point has ``curve_number``, ``point_index``, ``x``, ``y`` and any
    ``customdata``.
    """
    _apply_house_style(figure)
    options: dict[str, Any] = {
        "key": key,
        "height": height or figure.layout.height or 360,
        "config": {
            "showSendToCloud": False,
            "displaylogo": False,
            "modeBarButtonsToRemove": ["zoomIn2d", "zoomOut2d", "autoScale2d"],
            "toImageButtonOptions": {"filename": filename or f"lsfo-{key}", "scale": 2},
        },
    }
    if select is None:
        st.plotly_chart(figure, **options)
        return []
    event = st.plotly_chart(figure, on_select="rerun", selection_mode=select, **options)
    return list(event["selection"]["points"])


def follow_taps() -> None:
    """Load the script by which a tap on any of the page's charts picks the point under it."""
    script = (ASSETS / "taps.js").read_text(encoding="utf-8")
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _apply_house_style(figure: go.Figure) -> None:
    """Fill in what the figure left unset.

    Type, background and grid colours are left to Streamlit's theme, which follows a change of
    theme at once, with no rerun.
    """
    own = figure.layout.to_plotly_json()
    own.pop("template", None)
    figure.update_layout(
        colorway=palette().clusters,
        margin={"l": 8, "r": 8, "t": 64 if figure.layout.title.text else 32, "b": 8},
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "title_text": ""},
        hoverlabel={"namelength": -1},
        modebar={"bgcolor": "rgba(0, 0, 0, 0)"},
    )
    axis = {"automargin": True, "zeroline": False, "title_standoff": 10}
    figure.update_xaxes(axis)
    figure.update_yaxes(axis)
    figure.update_layout(own)


def cost_and_ratio_axes(cost: str = COST) -> go.Figure:
    """Return an empty chart of cost against ρ."""
    figure = go.Figure()
    figure.update_xaxes(title=f"{WORST_RATIO} (lower is fairer)", showgrid=True)
    figure.update_yaxes(title=cost, **PLAIN_NUMBERS)
    return figure.update_layout(showlegend=True, hovermode="closest")
