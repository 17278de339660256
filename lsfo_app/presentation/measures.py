"""The columns of a study's lines, each with its heading and format in the data's own units."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from lsfo_app.presentation import makeup, style, text
from lsfo_app.presentation.units import LONGEST_TRIP, MEAN_TRIP, Units

LIMIT_WORDS = {
    "gamma": "γ",
    "min_balance": "balance",
    "min_size": "size",
    "max_size": "size",
    "max_group_share": "cap",
    "protected": "protection",
}


class Measure(NamedTuple):
    """How to show one column."""

    heading: str
    show: Callable[[Any], str]
    help: str


def measures(units: Units) -> dict[str, Measure]:
    """Return the columns that apply to these units, by name, in the order they are shown."""
    noun, kept = units.noun, f"kept {units.noun}"
    cost = ", ".join(filter(None, [style.COST, units.cost_unit]))
    found = {
        "cost": Measure(
            cost, lambda x: text.number(x) if x < 1e9 else units.cost(x), units.cost_help
        ),
        "max_fairness_ratio": Measure(
            style.WORST_RATIO,
            text.ratio,
            "The largest distance of a kept row to its centre, in that row's own fair radii.",
        ),
    }
    for name, title, which in (
        ("mean_trip", MEAN_TRIP, "on average"),
        ("longest_trip", LONGEST_TRIP, "at most"),
    ) * units.places:
        about = f"How far it is to their own centre for the {kept}, {which}, as the crow flies."
        found[name] = Measure(f"{title}, km", _km, about)
    found |= {
        "limits_missed": Measure(
            "Limits missed", _limits, "Which of γ, the balance, the sizes and the caps fail."
        ),
        "balance": Measure(
            "Balance",
            makeup.balance,
            "1 if every cluster mirrors the whole, and 0 if some cluster lacks a group.",
        ),
        "smallest_cluster": Measure("Smallest", _amount, f"The fewest {noun} in a cluster."),
        "largest_cluster": Measure("Largest", _amount, f"The most {noun} in one cluster."),
    }
    found["share_within_radius"] = Measure(
        style.WITHIN_RADIUS,
        _share,
        f"The share of {kept} whose centre is inside their fair radius.",
    )
    found[dropped_column(units)] = Measure(
        f"{noun.capitalize()} {units.gone}", _amount, "They count toward neither cost nor ρ."
    )
    if units.places or units.weighted:
        found["largest_load"] = Measure(
            "Largest load", _amount, f"The most {noun} that one centre serves."
        )
    return found | {
        "noise_caught": Measure(
            "Noise caught", _share, "The share of the noisy rows that are dropped."
        ),
        "centers": Measure("Centres", "{:,}".format, "Some methods open fewer than k."),
        "seconds": Measure("Time, s", _seconds, "Without the fair radii, which runs share."),
    }


def dropped_column(units: Units) -> str:
    """Name the column that m limits."""
    return "dropped_weight" if units.weighted else "outliers"


def _limits(names: str) -> str:
    return ", ".join(dict.fromkeys(LIMIT_WORDS[name] for name in names.split())) or "none"


def _km(distance: float) -> str:
    if math.isnan(distance):
        return "–"
    return f"{distance:,.{1 if distance >= 10 else 2 if distance >= 0.1 else 3}f}"


def _amount(weight: float) -> str:
    return text.number(weight, 3)


def _share(share: float) -> str:
    """Keep one decimal, so that a column of shares lines up."""
    shown = text.percent(share)
    return shown if "." in shown else f"{share:.1%}"


def _seconds(seconds: float) -> str:
    return "<0.01" if seconds < 0.005 else f"{seconds:,.2f}"
