"""What a curve or an audit comes to, in words. The command line says the same as the page."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lsfo_app.presentation import text
from lsfo_app.presentation.units import Units
from lsfo_core.model.result import Result
from lsfo_core.studies.curve import CurvePoint

MOST_GROUPS_NAMED = 3


def met(points: Sequence[CurvePoint]) -> list[int]:
    """Return the positions of the points that meet their γ, each solution once, loosest first."""
    first = {
        (point.result.cost, point.result.max_fairness_ratio): position
        for position, point in reversed(list(enumerate(points)))
        if point.result.feasible
    }
    return sorted(first.values())


def knee(points: Sequence[CurvePoint]) -> int:
    """Return the position of the point that gains most fairness for its cost."""
    positions = met(points)
    ratios = np.array([points[p].result.max_fairness_ratio for p in positions])
    costs = np.array([points[p].result.cost for p in positions])
    if len(positions) < 3 or not (0 < ratios[0] - ratios[-1] < math.inf and costs[-1] > costs[0]):
        return positions[-1]
    gained = (ratios[0] - ratios) / (ratios[0] - ratios[-1])
    paid = (costs - costs[0]) / (costs[-1] - costs[0])
    return positions[1 + int(np.argmax((gained - paid)[1:]))]


def price(loose: Result, tight: Result, *beside: Result) -> str:
    """Say what it costs to go from one solution to a fairer one, told apart from any ``beside``."""
    before, after, *_ = ratios_apart([r.max_fairness_ratio for r in (loose, tight, *beside)])
    if loose.max_fairness_ratio == tight.max_fairness_ratio:
        return f"The cheapest answer found has ρ = {before}."
    return f"Tightening ρ from {before} to {after} costs {more_cost(loose, tight)}."


def more_cost(loose: Result, tight: Result) -> str:
    """Finish a sentence that ends "costs …"."""
    if tight.cost <= loose.cost:
        return "nothing more"
    if loose.cost == 0:
        return f"{text.number(tight.cost)} in place of 0"
    return f"{change(tight.cost / loose.cost - 1)} more"


def price_of_rows(rows: Sequence[CurvePoint], free: Sequence[CurvePoint]) -> str:
    """Finish a sentence that begins "Standing on rows", from the ends of the two curves."""
    bound, loose = rows[0].result.cost, free[0].result.cost
    if bound <= loose * (1 + 1e-9):
        more = "nothing more"
    else:
        more = f"{change(bound / loose - 1)} more" if loose else "more"
    least = ratios_apart([ps[met(ps)[-1]].result.max_fairness_ratio for ps in (rows, free)])
    return (
        f"costs {more} with no limit on ρ. The least ρ found is {least[0]} on rows and "
        f"{least[1]} anywhere."
    )


def against(peer: Result, free: Sequence[CurvePoint]) -> str:
    """Set another method's result against the cheapest point of the free curve that is as fair."""
    results = [free[p].result for p in met(free)]
    fair = [r.cost for r in results if r.max_fairness_ratio <= peer.max_fairness_ratio * (1 + 1e-9)]
    if not fair:
        return "No point of the curves is as fair."
    if abs(min(fair) - peer.cost) <= 1e-9 * peer.cost or not peer.cost:
        more = "the same cost" if min(fair) <= peer.cost * (1 + 1e-9) else "more cost"
    else:
        share = min(fair) / peer.cost - 1
        more = f"{change(abs(share))} {'more' if share > 0 else 'less'} cost"
    return f"Strict anywhere has a point at least as fair, at {more}."


def change(share: float) -> str:
    """Format a relative change: whole percents, or tenths below 10%."""
    return f"{share:,.0%}" if share >= 0.0995 else text.percent(share).replace("<", "under ")


def ratios_apart(ratios: Sequence[float]) -> list[str]:
    """Format ratios with two decimals, or as many more as keep different ones apart."""
    for decimals in range(2, 7):
        shown = [f"{x:.{decimals}f}" if x < 1000 else text.number(x) for x in ratios]
        if len(set(shown)) == len(set(ratios)):
            break
    return shown


def what_dropping_buys(curves: Mapping[float, Sequence[CurvePoint]], units: Units) -> str:
    """Compare the ends of the curves for the least m and the greatest."""
    few, many = min(curves), max(curves)
    if few == many:
        return "Add another value of m to see what dropping rows buys."
    before, after = ([curves[m][p].result for p in met(curves[m])] for m in (few, many))
    saved = 1 - after[0].cost / before[0].cost if before[0].cost else 0.0
    ratios = ratios_apart([results[-1].max_fairness_ratio for results in (before, after)])
    verb, ends = (
        ("leaves", f"at {ratios[0]}")
        if ratios[0] == ratios[1]
        else ("takes", f"from {ratios[0]} to {ratios[1]}")
    )
    return (
        f"Dropping {units.amount(many)} in place of {text.number(few, 3) if few else 'none'} "
        f"{'lowers' if saved >= 0 else 'raises'} the least cost by {change(abs(saved))}, and "
        f"{verb} the least ρ found {ends}."
    )


def who_stands_out(groups: pd.DataFrame, measure: str, overall: float) -> str:
    """Name, in Markdown, the groups whose whole interval lies above the share among all rows."""
    above = groups[groups[f"{measure}_low"] > overall]
    above = above.sort_values(f"{measure}_low", ascending=False)
    if above.empty:
        return "No group is clearly above that."
    named = [
        f"**{text.escape(shorten(name))}** ({text.escape(text.percent(share))})"
        for name, share in zip(above["group"], above[f"{measure}_share"], strict=True)
    ]
    rest = len(named) - MOST_GROUPS_NAMED
    more = f" and {rest} more" if rest > 0 else ""
    return f"Clearly above that: {', '.join(named[:MOST_GROUPS_NAMED])}{more}."


def shorten(name: str, most: int = 32) -> str:
    """Cut a group's name to fit a label."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 1]}…"
