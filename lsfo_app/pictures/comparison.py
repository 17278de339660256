"""A comparison in words and formatted cells, for the page and the command line alike."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from lsfo_app.pictures import style, text
from lsfo_core.model.result import Result
from lsfo_core.studies.compare import TITLES, Outcome


def _share(share: float) -> str:
    """Keep one decimal, so that a column of shares lines up."""
    shown = text.percent(share)
    return shown if "." in shown else f"{share:.1%}"


def _seconds(seconds: float) -> str:
    return "<0.01" if seconds < 0.005 else f"{seconds:,.2f}"


# Each column of `comparison_table`: its heading, its format and what it means.
MEASURES: dict[str, tuple[str, Callable[[Any], str], str]] = {
    "cost": (style.COST, text.number, "Squared distances from kept rows to their centres, summed."),
    "max_fairness_ratio": (
        style.WORST_RATIO,
        text.ratio,
        "The largest distance to a centre among kept rows, in that row's own fair radii.",
    ),
    "share_within_radius": (
        style.WITHIN_RADIUS,
        _share,
        "The share of kept rows with a centre inside their fair radius.",
    ),
    "outliers": ("Rows dropped", "{:,}".format, "Rows that count toward neither cost nor ρ."),
    "noise_caught": ("Noise caught", _share, "The share of the noisy rows that are dropped."),
    "centers": ("Centres", "{:,}".format, "Some methods open fewer than k."),
    "seconds": ("Time, s", _seconds, "Without the fair radii, which all methods share."),
}


def title(result: Result) -> str:
    """Name a result's method, and say so if it saw only a sample."""
    if result.fitted_rows:
        return f"{TITLES[result.method]} (sample of {result.fitted_rows:,})"
    return TITLES[result.method]


def cells(outcomes: Sequence[Outcome], table: pd.DataFrame) -> pd.DataFrame:
    """Return the comparison table of ``outcomes`` as text, under its headings."""
    columns = {"Method": [title(o.result) if o.result else TITLES[o.method] for o in outcomes]}
    for name, (heading, show, _) in MEASURES.items():
        if name in table:
            columns[heading] = ["–" if pd.isna(value) else show(value) for value in table[name]]
    return pd.DataFrame(columns)


def scoring_note(scoring: str, results: Sequence[Result]) -> str:
    """Say how many rows were dropped, and which."""
    if scoring == "own":
        return (
            "Each method drops what it chooses, as in the paper. Dropping rows alone lowers cost "
            "and ρ, so these figures favour the methods that drop more."
        )
    count = max((result.n_outliers for result in results), default=0)
    note = f"Every method is scored with {text.count(count, 'row')} dropped: its own outliers, "
    if scoring == "most":
        return note + "then its farthest other rows."
    return note + "then its farthest other rows. One that dropped more takes the nearest back."


def verdict(results: Sequence[Result]) -> str:
    """Say which method is cheapest and which is fairest, naming all that tie."""
    cost = min(result.cost for result in results)
    ratio = min(result.max_fairness_ratio for result in results)
    cheapest = [r for r in results if r.cost <= cost * (1 + 1e-9)]
    fairest = [r for r in results if r.max_fairness_ratio <= ratio * (1 + 1e-9)]
    if both := [r for r in cheapest if r in fairest]:
        return f"{_subject(both)} both cheapest and fairest here."
    least = min(result.cost for result in fairest)
    price = f", at {text.percent(least / cost - 1)} more cost" if cost > 0 else ""
    return f"{_subject(cheapest)} cheapest here. {_subject(fairest)} fairest{price}."


def _subject(results: Sequence[Result]) -> str:
    *others, last = [TITLES[result.method] for result in results]
    return f"{', '.join(others)} and {last} are" if others else f"{last} is"
