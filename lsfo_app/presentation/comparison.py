"""A comparison in words and formatted cells, for the page and the command line alike."""

from collections.abc import Sequence

import pandas as pd

from lsfo_app.presentation import text
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_core.data.table import listed, quoted
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.studies.compare import GROUPS, TITLES, Outcome


def title(result: Result) -> str:
    """Name a result's method, and say so if it saw only a sample."""
    if result.fitted_rows:
        return f"{TITLES[result.method]} (sample of {result.fitted_rows:,})"
    return TITLES[result.method]


def flagged_title(result: Result) -> str:
    """Name a result where no column says that it misses a limit."""
    return f"{title(result)}, misses a limit" if result.broken else title(result)


def cells(outcomes: Sequence[Outcome], table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Return the comparison table of ``outcomes`` as text, under its headings."""
    columns = {"Method": [title(o.result) if o.result else TITLES[o.method] for o in outcomes]}
    for name, (heading, show, _) in measures(units).items():
        if name in table:
            columns[heading] = ["–" if pd.isna(value) else show(value) for value in table[name]]
    return pd.DataFrame(columns)


def scoring_note(scoring: str, results: Sequence[Result], units: Units) -> str:
    """Say how many rows were dropped, and which."""
    if scoring == "own":
        return (
            "Each method drops what it chooses, as in the paper. Dropping rows alone lowers cost "
            "and ρ, so these figures favour the methods that drop more."
        )
    amounts = {result.dropped_weight for result in results}
    most = "up to " * (len(amounts) > 1) + units.amount(max(amounts, default=0))
    note = f"Every method is scored with {most} {units.gone}: its own outliers, then its farthest "
    note += "other rows that fit." if len(amounts) > 1 else "other rows."
    return note if scoring == "most" else f"{note} One that dropped more takes the nearest back."


def sitting_out(outcomes: Sequence[Outcome]) -> list[str]:
    """Say which methods sit out, in a sentence for each reason."""
    by_reason: dict[tuple[str, ...], list[str]] = {}
    for outcome in outcomes:
        if outcome.lacks:
            by_reason.setdefault(outcome.lacks, []).append(outcome.method)
    ungrouped = by_reason.pop((GROUPS,), [])
    sentences = [
        f"{named(methods)} {'sit out: they do' if methods[1:] else 'sits out: it does'} not offer "
        f"{' or '.join(lacks)}."
        for lacks, methods in by_reason.items()
    ]
    if ungrouped:
        reason = "it balances groups, and no column is named as protected"
        sentences.append(f"{named(ungrouped)} sits out: {reason}.")
    return sentences


def limit_notes(problem: Problem, columns: Sequence[str]) -> list[str]:
    """Say what the balance is measured by, and which methods were held to the limits."""
    notes = [f"Balance is by {listed([quoted(name) for name in columns])}."] if columns else []
    if problem.is_coupled:
        notes.append(
            "Only Strict is held to all the limits, and Bera et al. to the balance. The others run "
            "without them, and are shown with what they reach."
        )
    return notes


def remarks(results: Sequence[Result]) -> dict[str, str]:
    """Return each notice once, with the names of the methods that gave it."""
    by_notice: dict[str, list[str]] = {}
    for result in results:
        for notice in result.notices:
            by_notice.setdefault(notice, []).append(result.method)
    return {notice: named(methods) for notice, methods in by_notice.items()}


def named(methods: Sequence[str]) -> str:
    """List methods by their titles."""
    *others, last = [TITLES[method] for method in methods]
    return f"{', '.join(others)} and {last}" if others else last


def verdict(results: Sequence[Result]) -> str:
    """Say which method is cheapest and which is fairest, among those that miss no limit."""
    meeting = [result for result in results if not result.broken]
    if not meeting:
        return "No method meets every limit here."
    if len(meeting) == len(results):
        return _best(results)
    if len(meeting) == 1:
        return f"Only {TITLES[meeting[0].method]} meets every limit here."
    return f"Of the {len(meeting)} methods that meet every limit, {_best(meeting)}"


def _best(results: Sequence[Result]) -> str:
    """Name the cheapest and the fairest, with all that tie."""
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
    return f"{named([result.method for result in results])} {'are' if results[1:] else 'is'}"
