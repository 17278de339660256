"""Why the limits were not met, in words, for pages and commands alike."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lsfo_app.presentation import makeup, terms, text
from lsfo_app.presentation.units import Units
from lsfo_core.explain.run import Run
from lsfo_core.studies.why_not import Remedy, WhyNot, misses_only_gamma

SYMBOLS = {"gamma": "γ", "n_outliers": "m", "n_clusters": "k"}


def missed(run: Run) -> str:
    """Say in one sentence what a result that is not feasible misses."""
    if misses_only_gamma(run.result):
        return f"γ = {text.number(run.settings.gamma, 6)} was not met."
    names = ["sizes" if name.endswith("_size") else name for name in run.result.broken]
    return f"No way was found to keep {_asked(run, list(dict.fromkeys(names)))}."


def verdict(run: Run, why: WhyNot) -> str:
    """Say in a few sentences what is proven, and what stands in the way."""
    units, gamma = Units.of(run.prepared), text.number(run.settings.gamma, 6)
    if any(remedy.name == "init" for remedy in why.remedies):
        what = f"γ = {gamma}" if why.conflict == ("gamma",) else "The limits"
        return f"{what} can be met after all: a closer look found centres that the search missed."
    if why.conflict != ("gamma",):
        return _conflict(run, why)
    rows = text.count(len(why.rows), "row")
    if run.prepared.weights is not None:
        rows += f" ({units.amount(float(run.prepared.weights[why.rows].sum()))})"
    best = f"The best centres found leave {rows} past γ"
    if why.guarded:
        best += " that a protection or a group's cap keeps from being dropped."
    else:
        best += "." if why.proven else f", and m allows {units.amount(run.m)}."
    if not why.proven:
        return f"Not proven: centres that meet γ = {gamma} may exist, but none were found. {best}"
    if math.isinf(why.least):
        return f"Proven: no centres meet γ = {gamma}, however large m is. {best}"
    least = units.amount(terms.rounded_down(why.least, 3) if why.least % 1 else why.least)
    return (
        f"Proven: no centres meet γ = {gamma} unless at least {least} "
        f"{'is' if why.least == 1 else 'are'} dropped, and m allows {units.amount(run.m)}. {best}"
    )


def _conflict(run: Run, why: WhyNot) -> str:
    asked = _asked(run, why.conflict)
    if "gamma" in why.conflict:
        said = f"The conflict is between {asked}: γ can be met on its own, and so can the rest."
    elif len(why.conflict) > 1:
        said = f"The conflict is between {asked}, at any γ."
    else:
        said = f"The obstacle is {asked}, at any γ: rows are not split between clusters."
    return f"{said} That is not proven: a solution may exist, but none was found."


def _asked(run: Run, names: Sequence[str]) -> str:
    """Name some of a run's limits, with their values."""
    settings = run.settings
    keys = {"sizes": ("min_size", "max_size")}
    values = {key: getattr(settings, key, None) for name in names for key in keys.get(name, [name])}
    return _spelt(run, {key: value for key, value in values.items() if value})


def _spelt(run: Run, values: Mapping[str, Any]) -> str:
    """Say "γ = 1.043", "m = 12" or "a balance of 0.6 and clusters of at most 40 rows"."""
    parts = [
        f"{symbol} = {_value(name, values[name])}"
        for name, symbol in SYMBOLS.items()
        if name in values
    ]
    if "min_balance" in values:
        balance = values["min_balance"]
        parts.append(f"a balance of {balance:g}" if balance else "no limit on balance")
    sizes = [
        f"{bound} {_value(name, values[name])}"
        for name, bound in (("min_size", "at least"), ("max_size", "at most"))
        if values.get(name)
    ]
    if sizes:
        noun = Units.of(run.prepared).noun
        noun = f"of all {noun}" if sizes[-1].endswith("%") else noun
        parts.append(f"clusters of {' and '.join(sizes)} {noun}")
    if values.get("min_size", True) is None:
        parts.append("no smallest size")
    if "max_group_share" in values:
        parts.append("each group's cap")
    return " and ".join(parts) or "the limits"


def _value(name: str, value: float) -> str:
    is_share = name != "gamma" and 0 < value < 1
    return f"{text.number(100 * value)}%" if is_share else text.number(value, 6)


def label(run: Run, remedy: Remedy) -> str:
    """Name the button that takes a remedy."""
    return f"Use {_spelt(run, remedy.changes) if remedy.changes else 'the centres found'}"


def outcome(run: Run, remedy: Remedy) -> str:
    """Say what a remedy comes to."""
    units, result = Units.of(run.prepared, run.settings), remedy.result
    cost = f"{units.cost(result.cost)} {units.cost_unit}".rstrip()
    dropped = units.amount(result.dropped_weight)
    ratio = text.ratio(result.max_fairness_ratio, remedy.settings.gamma)
    said = f"cost {cost}, ρ {ratio}, {dropped} dropped"
    if run.settings.min_balance and result.balance is not None:
        said += f", balance {makeup.balance(result.balance)}"
    return said


def rows_table(run: Run, why: WhyNot) -> pd.DataFrame:
    """Return the rows that stand in the way, worst first, counted from 1."""
    prepared = run.prepared
    table = pd.DataFrame({"Row": prepared.rows[why.rows] + 1})
    if prepared.name_columns:
        table["Name"] = prepared.names(why.rows)
    if prepared.weights is not None:
        table[Units.of(prepared).noun.capitalize()] = prepared.weights[why.rows]
    table[f"Fair radius{' (km)' * prepared.places}"] = run.result.fair_radii[why.rows]
    table["Ratio"] = why.ratios
    return table
