"""Say what was done to the columns: one notice for each kind of thing, however many it befell."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from lsfo_core.base.arrays import Mask
from lsfo_core.data.columns import numerals, stand_ins
from lsfo_core.data.columns.aggregates import AGGREGATE
from lsfo_core.data.columns.roles import EARLIER, PART, YES_NO
from lsfo_core.data.columns.totals import LABELS, SUMMARIES
from lsfo_core.data.columns.values import Reading
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import Column, as_text, counted, listed, quoted

MARK_NAMES = {".": "point", ",": "comma"}
_MOST_NAMES = 12
_MOST_APART = 3  # columns whose bad cells get a notice each
_MARKS = {
    "bound": (Rank.GUESS, "A limit is read as the number that it names in {}."),
    "minus": (Rank.GUESS, "A minus after a number makes it negative in {}."),
    "angle": (Rank.GUESS, "Read as degrees, with south and west negative: {}."),
    "duration": (Rank.GUESS, "Read as seconds: {}."),
    "ditto": (Rank.OTHER, "A ditto mark is read as the number above it in {}."),
    "flag": (Rank.OTHER, "Flags after the numbers are dropped in {}."),
    "unit": (Rank.OTHER, "The unit after the numbers is dropped in {}."),
}
_UNUSED = {
    "id": (Rank.COLUMNS, "Taken as identifiers, not features"),
    "date": (Rank.COLUMNS, "Taken as dates, not features"),
    "class": (Rank.COLUMNS, "Taken as categories, not features"),
    "result": (Rank.COLUMNS, "Added by an earlier clustering, so not features"),
    "derived": (Rank.COLUMNS, "Not used, since they repeat other columns"),
    "yes/no": (Rank.COLUMNS, "Not used unless chosen, being yes or no"),
    "constant": (Rank.TRIFLE, "Not used, being constant"),
    "empty": (Rank.TRIFLE, "Not used, being empty"),
}


def left_out_notices(left_out: Mapping[int, str], texts: pd.DataFrame) -> list[str]:
    """Name the rows that are not data. ``texts`` are the columns that may hold their labels."""
    rows_by_reason = defaultdict(list)
    for row, reason in sorted(left_out.items()):
        rows_by_reason[reason].append(f"{row + 1:,}")
    notices = []
    if not texts.empty and AGGREGATE in rows_by_reason:
        del rows_by_reason[AGGREGATE]
        rows = texts.iloc[sorted(row for row, why in left_out.items() if why == AGGREGATE)]
        labels = [quoted(label) for label in rows[rows.nunique().idxmax()].unique()]
        sentence = (
            f"Left out as standing for groups of the other rows: {counted(len(rows), 'row')}, "
            f"for {listed(labels, _MOST_NAMES)}."
        )
        notices.append(notice(Rank.ROWS, sentence, "keep_totals"))
    return notices + [
        notice(
            Rank.ROWS,
            f"Data row {rows[0]} is left out: it {reason}."
            if len(rows) == 1
            else f"Data rows {listed(rows)} are left out: each {reason}.",
            "keep_totals" if reason in (*SUMMARIES, LABELS, AGGREGATE) else "",
        )
        for reason, rows in rows_by_reason.items()
    ]


def number_notices(
    frame: pd.DataFrame, readings: Mapping[str, Reading], is_data: Mask, told: Mapping[str, str]
) -> list[str]:
    """Describe the readings of the columns that have the role "number"."""
    return [
        *_stand_in_notices(readings, told),
        *_decimal_notices(readings),
        *_bad_cell_notices(frame, readings, is_data),
        *_conversion_notices(frame, readings),
    ]


def role_notices(columns: Mapping[str, Column], told: Mapping[str, str]) -> list[str]:
    """Name the columns that are not features, though they are more than plain words."""
    groups, doubtful = defaultdict(list), []
    for name, column in columns.items():
        if name in told or column.role == "number" or column.note == PART:
            continue
        if column.note == EARLIER:
            groups["result"].append(quoted(name))
        elif column.role != "text":
            groups[column.role].append(quoted(name))
        elif column.note == YES_NO:
            groups["yes/no"].append(quoted(name))
        elif column.note.startswith(("mixes", "has ")):
            doubtful.append(f"{quoted(name)} {column.note}")
        elif column.note:
            groups["class"].append(quoted(name))
    notices = [notice(Rank.GUESS, f"Not used: {listed(doubtful)}.", "columns")] if doubtful else []
    return notices + [
        notice(rank, f"{opening}: {listed(groups[kind], _MOST_NAMES)}.", "columns")
        for kind, (rank, opening) in _UNUSED.items()
        if groups[kind]
    ]


def _stand_in_notices(readings: Mapping[str, Reading], told: Mapping[str, str]) -> list[str]:
    taken, kept = list[str](), list[str]()
    for name, reading in readings.items():
        if reading.stand_ins:
            codes = listed([stand_ins.spell(code) for code in reading.stand_ins])
            (kept if name in told else taken).append(f"{codes} in {quoted(name)}")
    sentences = {
        "Taken to stand for a missing value, being far from all the others: {}.": taken,
        "Kept as numbers, as you chose, though they look like stand-ins for missing values: "
        "{}.": kept,
    }
    return [
        notice(Rank.GUESS, sentence.format(listed(found, _MOST_NAMES)), "roles" * (found is taken))
        for sentence, found in sentences.items()
        if found
    ]


def _decimal_notices(readings: Mapping[str, Reading]) -> list[str]:
    guessed = [name for name, reading in readings.items() if reading.ambiguous]
    if not guessed:
        return []
    first, others = readings[guessed[0]], [quoted(name) for name in guessed[1:]]
    mark = first.decimal or "."
    value = numerals.read_numbers(pa.array([first.ambiguous]), mark)[0]
    likewise = f" Likewise in {listed(others)}." if others else ""
    sentence = (
        f"In {quoted(guessed[0])}, {quoted(first.ambiguous)} could be read two ways: it is taken "
        f"as {value:g}, with a decimal {MARK_NAMES[mark]}, {first.why_decimal}.{likewise} "
        "Set the decimal mark to change that."
    )
    return [notice(Rank.GUESS, sentence, "decimal")]


def _bad_cell_notices(
    frame: pd.DataFrame, readings: Mapping[str, Reading], is_data: Mask
) -> list[str]:
    """Locate the cells that are no numbers. A word among numbers comes before mere gaps."""
    found = []
    for name, reading in readings.items():
        rows = np.flatnonzero(is_data & np.isnan(reading.values))
        if len(rows):
            typed = as_text(frame[name].iloc[rows[:1000]])
            gaps = bool(reading.stand_ins) or numerals.missing_cells(typed).all()
            found.append((gaps, -len(rows), name, rows[:3], typed[:3].to_pylist()))
    n_rows = is_data.sum()  # a column that is mostly empty is not used, so it comes last
    found.sort(key=lambda bad: (-2 * bad[1] > n_rows, *bad[:2]))
    n_apart = len(found) if len(found) <= _MOST_APART else _MOST_APART - 1
    notices = []
    for gaps, count, name, rows, cells in found[:n_apart]:
        where = [
            f"data row {row + 1:,} ({quoted(cell) if cell.strip() else 'empty'})"
            for row, cell in zip(rows, cells, strict=True)
        ]
        where += [f"{-count - 3:,} more"] if -count > 3 else []
        sentence = (
            f"{quoted(name)} has {counted(-count, 'cell')} without a number: {listed(where)}."
        )
        notices.append(notice(Rank.OTHER if gaps else Rank.GUESS, sentence))
    if rest := [f"{quoted(name)} ({-count:,})" for _, count, name, *_ in found[n_apart:]]:
        notices.append(f"Cells without a number are also in {listed(rest, _MOST_NAMES)}.")
    return notices


def _conversion_notices(frame: pd.DataFrame, readings: Mapping[str, Reading]) -> list[str]:
    marked, dressed, currencies, units = defaultdict(list), defaultdict(list), [], []
    for name, reading in readings.items():
        for kind, example in reading.marks.items():
            marked[kind].append(f"{quoted(name)} ({example})" if example else quoted(name))
        if reading.mixed:
            units.append(f"{quoted(name)} mixes {reading.mixed}")
        if reading.decimal and numerals.has_dress(text := as_text(frame[name])):
            text = text.filter(pa.array(~np.isnan(reading.values)))
            if dress := numerals.describe_dress(text):
                dressed[dress].append(quoted(name))
                if len(signs := numerals.currencies(text)) > 1:
                    currencies.append(f"{quoted(name)} mixes {listed(signs)}")
    notices = [
        notice(Rank.GUESS, f"{listed(found)}; {outcome}.")
        for found, outcome in (
            (currencies, "no exchange rate is applied"),
            (units, "nothing is converted, so cells in the rarer units count as missing"),
        )
        if found
    ]
    notices += [
        notice(rank, sentence.format(listed(marked[kind], _MOST_NAMES)))
        for kind, (rank, sentence) in _MARKS.items()
        if marked[kind]
    ]
    return notices + [f"In {listed(names)}: {dress}." for dress, names in dressed.items()]
