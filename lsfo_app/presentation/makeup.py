"""Who is in each cluster, in words and as a table, for the page, the report and the commands."""

import math

import numpy as np
import pandas as pd

from lsfo_app.presentation import sentences, text
from lsfo_app.presentation.units import Units
from lsfo_core.explain.composition import FOUR_FIFTHS, Composition, Imbalance

BALANCE = "Balance"
BALANCE_HELP = (
    "Each group's share of each cluster is set against its share of all rows, the smaller over the "
    "larger, and the balance is the least of these. At 1 every cluster mirrors the whole; at 0 "
    "some cluster lacks a group."
)
LAW = "Balancing uses the protected column to place a row, which some laws forbid."


def balance(value: float) -> str:
    """Format a balance, rounded down so that it never looks better than it is."""
    return "<0.01" if 0 < value < 0.01 else f"{math.floor(value * 100 + 1e-9) / 100:.2f}"


def share(value: float) -> str:
    """Format a share: whole percents, or tenths near none and all."""
    return f"{value:.0%}" if 0.0995 <= value < 0.99 else text.percent(value)


def imbalance(found: Imbalance, units: Units) -> str:
    """Say "Rows with sex = Female are 15% of cluster 1, and 33% of all rows"."""
    who = f"{units.noun.capitalize()} in rows" if units.weighted else "Rows"
    return (
        f"{who} with {_named(found.column, found.group)} are {share(found.share)} of cluster "
        f"{found.cluster}, and {share(found.overall)} of all {units.noun}."
    )


def summary(seen: Composition, units: Units) -> str:
    """Say where the clusters differ most from the whole, and whether chance could explain it."""
    if len(seen.names) == 1:
        return f"Every row has {_named(seen.column, seen.names[0])}, so there is nothing to mirror."
    worst, clear = seen.worst(), seen.beyond_chance()
    first = imbalance(worst, units) if seen.outcome is None else _rates(seen, seen.outcome, units)
    if seen.balance >= FOUR_FIFTHS:
        return f"{first} Every cluster is close to the whole."
    if clear is None:
        return f"{first} With so few rows, chance alone could do that."
    if clear == worst or seen.outcome is not None:
        return f"{first} That is beyond chance."
    return f"{first} That could be chance, but this is not: {imbalance(clear, units)}"


def table(seen: Composition, units: Units) -> pd.DataFrame:
    """Return each group's share of the whole, of each cluster and of the dropped rows, as text."""
    titles = [f"All {units.noun}", *map(str, range(len(seen.balances))), units.gone.capitalize()]
    sizes = np.array([seen.sizes.sum(), *seen.sizes])
    lines = [
        [title, text.number(size, 3), *map(text.percent, shares), least]
        for title, size, shares, least in zip(
            titles,
            sizes,
            [seen.overall, *seen.shares],
            ["", *map(balance, seen.balances), ""],
            strict=True,
        )
        if size > 0
    ]
    groups = [f"{seen.column} = {name}" for name in seen.names]
    return pd.DataFrame(lines, columns=["Cluster", units.noun.capitalize(), *groups, BALANCE])


def _rates(seen: Composition, yes: int, units: Units) -> str:
    rates = seen.shares[:-1, yes]
    low, high = int(np.nanargmin(rates)), int(np.nanargmax(rates))
    rate = f"The rate of {_named(seen.column, seen.names[yes])}"
    overall = f"{share(seen.overall[yes])} among all {units.noun}"
    if rates[low] == rates[high]:
        return f"{rate} is {share(rates[low])} in every cluster, and {overall}."
    return (
        f"{rate} runs from {share(rates[low])} in cluster {low} to {share(rates[high])} in "
        f"cluster {high}, and is {overall}."
    )


def _named(column: str, group: str) -> str:
    return f"{sentences.shorten(column)} = {sentences.shorten(group)}"
