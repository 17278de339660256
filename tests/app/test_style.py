import numpy as np
import plotly.graph_objects as go
import pytest
from scipy.spatial.distance import pdist

from lsfo_app.presentation import style
from lsfo_app.shell import charts
from lsfo_core.solvers.solve import METHODS

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "typical": np.eye(3),
    "protan": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    "deutan": [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    "tritan": [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colors):
    rgb = np.array([list(bytes.fromhex(color[1:])) for color in colors]) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def cielab(colors, vision):
    xyz = np.clip(linear(colors) @ np.transpose(vision), 0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("theme", style.PALETTES)
@pytest.mark.parametrize("vision", VISIONS)
def test_colours_stay_apart_for_colour_blind_viewers(theme, vision):
    palette = style.PALETTES[theme]
    kinds = [palette.kept, palette.fairness_outlier, palette.cost_outlier]
    for colors in (palette.clusters, kinds):
        assert pdist(cielab([*colors, palette.background], VISIONS[vision])).min() > 15


@pytest.mark.parametrize("palette", style.PALETTES.values())
def test_text_has_the_contrast_that_wcag_asks_for(palette):
    for text in (palette.ink, palette.muted, palette.accent, palette.ratio, palette.refused):
        dim, bright = sorted(linear([text, palette.background]) @ TO_XYZ[1] + 0.05)
        assert bright / dim >= 4.5


def test_every_method_has_its_own_colour_and_shape():
    assert len({style.METHOD_COLORS[method] for method in METHODS}) == len(METHODS)
    assert len({style.METHOD_SYMBOLS[method] for method in METHODS}) == len(METHODS)


def test_user_text_is_not_plotly_markup():
    assert charts.plain("<b>%{x}</b> & $a$") == "&lt;b&gt;&#37;{x}&lt;/b&gt; &amp; &#36;a&#36;"


def test_a_chart_keeps_its_own_layout_and_has_no_cloud_button(monkeypatch):
    calls = []
    monkeypatch.setattr(charts.st, "plotly_chart", lambda figure, **given: calls.append(given))
    figure = go.Figure(layout={"margin": {"l": 70}})
    charts.show(figure, key="curve")
    assert (figure.layout.margin.l, figure.layout.margin.r) == (70, 8)
    assert calls[0]["config"]["showSendToCloud"] is False
    assert calls[0]["config"]["toImageButtonOptions"]["filename"] == "lsfo-curve"
