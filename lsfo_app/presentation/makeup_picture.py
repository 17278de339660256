"""Each cluster's make-up as bars. It is plain HTML, so that the page and the report share it."""

import html

import numpy as np

from lsfo_app.presentation import makeup, sentences, style, text
from lsfo_app.presentation.paths import ASSETS
from lsfo_app.presentation.units import Units
from lsfo_core.base.arrays import Floats
from lsfo_core.explain.composition import FOUR_FIFTHS, Composition

STYLE_SHEET = ASSETS / "makeup.css"
LEAST_LABELLED = 0.02  # of a bar; the style sheet hides a number that has no room
N_COLORS = len(style.LIGHT.clusters)


def picture(seen: Composition, units: Units) -> str:
    """Return a table with a bar for the whole, for each cluster and for the dropped rows."""
    groups = list(range(len(seen.names))) if seen.outcome is None else [seen.outcome]
    # A rate may be a few percent, so its bars are drawn to the scale of the longest.
    scale = 1.0 if seen.outcome is None else float(np.nanmax(seen.shares[:, seen.outcome]))
    ends = np.cumsum(seen.overall[groups]) / scale
    marks = "".join(f'<i style="left:{end:.2%}"></i>' for end in ends if end < 1 - 1e-9)

    def line(kind: str, title: str, shares: Floats, size: float, balance: str = "") -> str:
        parts = "".join(_part(seen, group, shares[group], scale) for group in groups)
        return (
            f'<tr class="{kind}"><th scope="row">{title}</th>'
            f'<td class="makeup-bar"><div>{parts}{marks}</div></td>'
            f"<td>{text.number(size, 3)}</td><td>{balance}</td></tr>"
        )

    lines = [line("whole", "All", seen.overall, seen.sizes.sum())]
    for cluster, least in enumerate(seen.balances):
        if size := seen.sizes[cluster]:
            kind = "low" if least < FOUR_FIFTHS else ""
            shown = html.escape(makeup.balance(least))
            lines.append(line(kind, str(cluster), seen.shares[cluster], size, shown))
    if seen.sizes[-1]:
        lines.append(line("gone", units.gone.capitalize(), seen.shares[-1], seen.sizes[-1]))
    key = " ".join(f"<span><b {_paint(group)}></b>{_name(seen, group)}</span>" for group in groups)
    about = "By" if seen.outcome is None else "Rate of"
    return (
        f'<div class="makeup"><p>{about} {html.escape(sentences.shorten(seen.column))}: {key}</p>'
        '<table><thead><tr><th scope="col">Cluster</th><th scope="col" class="makeup-bar">'
        f'Ticks mark the whole</th><th scope="col">{units.noun.capitalize()}</th>'
        f'<th scope="col" title="{html.escape(makeup.BALANCE_HELP)}">{makeup.BALANCE}</th></tr>'
        f"</thead><tbody>{''.join(lines)}</tbody></table></div>"
    )


def _part(seen: Composition, group: int, share: float, scale: float) -> str:
    if not share:
        return ""
    width, whole = share / scale, text.percent(seen.overall[group])
    about = f"{_name(seen, group)}: {html.escape(f'{text.percent(share)}, and {whole} of all')}"
    label = f"<em>{html.escape(makeup.share(share))}</em>" if width >= LEAST_LABELLED else ""
    paint = _paint(group, f"width:{width:.3%};")
    return f'<span {paint} role="img" title="{about}" aria-label="{about}">{label}</span>'


def _name(seen: Composition, group: int) -> str:
    return html.escape(sentences.shorten(seen.names[group]))


def _paint(group: int, more: str = "") -> str:
    """Return the attributes that colour a group. Past the palette, colours return with stripes."""
    light, dark = style.LIGHT.cluster(group), style.DARK.cluster(group)
    fill = f"background-color:light-dark({light},{dark})"
    ink = f"color:light-dark({_ink_on(light)},{_ink_on(dark)})"
    return f'class="stripes-{group // N_COLORS}" style="{more}{fill};{ink}"'


def _ink_on(color: str) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return "#000" if 0.299 * red + 0.587 * green + 0.114 * blue > 120 else "#fff"
