"""Why γ was not met, in words, for pages and commands alike."""

import math

import pandas as pd

from lsfo_app.presentation import terms, text
from lsfo_app.presentation.units import Units
from lsfo_core.explain.run import Run
from lsfo_core.studies.why_not import Remedy, WhyNot


def verdict(run: Run, why: WhyNot) -> str:
    """Say in a few sentences what is proven, and what stands in the way."""
    units, gamma = Units.of(run.prepared), text.number(run.settings.gamma, 6)
    if any(remedy.name == "init" for remedy in why.remedies):
        return (
            f"γ = {gamma} can be met after all: a closer look found centres that the search missed."
        )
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


def setting(remedy: Remedy) -> str:
    """Say "γ = 1.043", "m = 12" or "k = 8"."""
    if remedy.name == "init":
        return "the centres found"
    symbol = {"gamma": "γ", "n_outliers": "m", "n_clusters": "k"}[remedy.name]
    if remedy.name == "n_outliers" and remedy.value < 1:
        return f"m = {text.number(100 * remedy.value)}%"
    return f"{symbol} = {text.number(remedy.value, 6)}"


def label(run: Run, remedy: Remedy) -> str:
    """Name the button that takes a remedy."""
    return f"Use {setting(remedy)}"


def outcome(run: Run, remedy: Remedy) -> str:
    """Say what a remedy comes to."""
    units, result = Units.of(run.prepared, run.settings), remedy.result
    cost = f"{units.cost(result.cost)} {units.cost_unit}".rstrip()
    dropped = units.amount(result.dropped_weight)
    ratio = text.ratio(result.max_fairness_ratio, remedy.settings.gamma)
    return f"cost {cost}, ρ {ratio}, {dropped} dropped"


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
