"""From cells to a ``Table``: read the numbers, give each column a role, and say what was done."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.columns import numerals
from lsfo_core.data.columns.numerals import Spelling
from lsfo_core.data.columns.roles import role_of_numbers, role_of_words
from lsfo_core.data.columns.totals import find_summary_rows
from lsfo_core.data.table import (
    Column,
    Detected,
    ReadOptions,
    Table,
    as_text,
    counted,
    listed,
    quoted,
)

MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class Cells:
    """What a file format hands over: named cells, not yet understood."""

    frame: pd.DataFrame
    detected: Detected = field(default_factory=Detected)
    notices: list[str] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    unnamed: set[str] = field(default_factory=set)  # columns that the header left blank


def interpret(cells: Cells, name: str, options: ReadOptions, progress: Progress = silent) -> Table:
    """Understand every column of ``cells``."""
    frame, told = cells.frame, dict(options.roles)
    if frame.empty:
        raise InputError("The table has no rows of data.")
    if unknown := [column for column in told if column not in frame]:
        raise InputError(f"There is no column {quoted(unknown[0])} to give a role to.")

    numbers, decimals, guesses = _read_all_numbers(cells, options, progress)
    is_data = np.ones(len(frame), dtype=bool)
    is_data[list(cells.left_out)] = False
    left_out = cells.left_out | find_summary_rows(frame, numbers, is_data)
    is_data[list(left_out)] = False

    columns, notices = {}, [*cells.notices, *_left_out_notices(left_out)]
    for done, column in enumerate(frame):
        progress("Looking at the columns", done / frame.shape[1])
        found = _understand(cells, column, numbers.get(column), is_data, told.get(column))
        if found.values is not None:
            found = replace(found, decimal=decimals.get(column))
            notices += _number_notices(column, frame[column], found, is_data)
            notices += guesses.get(column, [])
        columns[column] = found
    marks = Counter(column.decimal for column in columns.values() if column.decimal)
    return Table(
        name=name,
        cells=frame,
        columns=columns,
        left_out=left_out,
        detected=replace(cells.detected, decimal=marks.most_common(1)[0][0] if marks else None),
        options=options,
        notices=(*notices, *_role_notices(columns, told)),
    )


def _read_all_numbers(
    cells: Cells, options: ReadOptions, progress: Progress
) -> tuple[dict[str, NDArray[Any]], dict[str, str], dict[str, list[str]]]:
    """Return the columns that may be numbers, their decimal marks, and notices of any guess."""
    frame, told = cells.frame, dict(options.roles)
    numbers: dict[str, NDArray[Any]] = {}
    spellings: dict[str, Spelling] = {}
    for done, column in enumerate(frame):
        progress("Reading numbers", done / frame.shape[1])
        if _is_typed_number(frame[column]):
            numbers[column] = _typed_numbers(frame[column])
        elif told.get(column) == "number" or numerals.may_hold_numbers(as_text(frame[column])):
            spellings[column] = numerals.find_spelling(as_text(frame[column]))

    votes = Counter(spelling.decimal for spelling in spellings.values() if spelling.decimal)
    if votes:
        usual, why = votes.most_common(1)[0][0], "as in the other columns"
    elif cells.detected.separator == ";" and any(s.ambiguous for s in spellings.values()):
        usual, why = ",", "as is usual with semicolons"
    else:
        usual, why = ".", "since nothing in the file says otherwise"

    decimals, guesses = {}, {}
    for done, (column, spelling) in enumerate(spellings.items()):
        progress("Reading numbers", done / len(spellings))
        mark = decimals[column] = options.decimal or spelling.decimal or usual
        if spelling.plain is not None and mark == ".":
            numbers[column] = spelling.plain
        else:
            numbers[column] = numerals.read_numbers(as_text(frame[column]), mark)
        if spelling.ambiguous and not options.decimal:
            value = numerals.read_numbers(pa.array([spelling.ambiguous]), mark)[0]
            guesses[column] = [
                f"In {quoted(column)}, {quoted(spelling.ambiguous)} could be read two ways: it is "
                f"taken as {value:g}, with a decimal {MARK_NAMES[mark]}, {why}. "
                "Set the decimal mark to change that."
            ]
    return numbers, decimals, guesses


def _is_typed_number(cells: pd.Series) -> bool:
    """Say whether a column came as numbers, and so needs no reading."""
    return pd.api.types.is_numeric_dtype(cells) and cells.dtype.kind not in "bc"


def _typed_numbers(cells: pd.Series) -> NDArray[Any]:
    """Return the column's own memory where it can stand as it is."""
    if isinstance(cells.dtype, np.dtype):
        return numerals.finite(cells.to_numpy())
    return numerals.finite(cells.to_numpy(dtype=np.float64, na_value=np.nan))


def _understand(
    cells: Cells, name: str, values: NDArray[Any] | None, is_data: Mask, told: str | None
) -> Column:
    column = cells.frame[name]
    if values is None:
        return Column(told, note="as you chose") if told else _words_column(column)
    good = is_data & ~np.isnan(values)
    n_good, n_bad = int(good.sum()), int((is_data & ~good).sum())
    if told:
        role, note = told, "as you chose"
    elif n_bad and not _mostly_numbers(column[is_data & ~good], n_good):
        return _words_column(column[is_data])
    elif not n_good:
        return Column("empty")
    else:
        first = name == cells.frame.columns[0] and cells.frame.shape[1] > 1
        known = values if n_good == len(values) else values[good]
        role, note = role_of_numbers(
            name, column, known, first=first, unnamed=name in cells.unnamed
        )
    if role != "number":
        return Column(role, note=note)
    return Column(role, values, n_missing=n_bad, note=note)


def _words_column(cells: pd.Series) -> Column:
    if numerals.missing_cells(as_text(cells[:100])).all():  # noqa: SIM102
        if numerals.missing_cells(as_text(cells)).all():
            return Column("empty", note="no values")
    role, note = role_of_words(cells)
    return Column(role, note=note)


def _mostly_numbers(unread: pd.Series, n_good: int) -> bool:
    """Tell a few stray words among numbers from a column of labels, some of which are digits."""
    text = as_text(unread)
    words = text.filter(pa.array(~numerals.missing_cells(text)))
    if not n_good or len(words) > n_good:
        return False
    return 9 * len(words) <= n_good or pc.count_distinct(words).as_py() <= 3


def _number_notices(name: str, cells: pd.Series, column: Column, is_data: Mask) -> list[str]:
    """Locate the cells that are no numbers, and say what was converted in those that are."""
    assert column.values is not None
    notices = []
    if column.n_missing:
        rows = np.flatnonzero(is_data & np.isnan(column.values))
        typed = as_text(cells.iloc[rows[:3]]).to_pylist()
        where = [
            f"data row {row + 1:,} ({quoted(cell) if cell.strip() else 'empty'})"
            for row, cell in zip(rows, typed, strict=False)
        ]
        more = [f"{len(rows) - 3:,} more"] if len(rows) > 3 else []
        notices.append(
            f"{quoted(name)} has {counted(len(rows), 'cell')} without a number: "
            f"{listed(where + more)}."
        )
    if column.decimal and numerals.has_dress(text := as_text(cells)):
        text = text.filter(pa.array(~np.isnan(column.values)))
        if dress := numerals.describe_dress(text):
            notices.append(f"In {quoted(name)}: {dress}.")
        if len(signs := numerals.currencies(text)) > 1:
            notices.append(f"{quoted(name)} mixes {listed(signs)}; no exchange rate is applied.")
    return notices


def _left_out_notices(left_out: Mapping[int, str]) -> list[str]:
    rows_by_reason = defaultdict(list)
    for row, reason in sorted(left_out.items()):
        rows_by_reason[reason].append(f"{row + 1:,}")
    return [
        f"Data row {rows[0]} is left out: it {reason}."
        if len(rows) == 1
        else f"Data rows {listed(rows)} are left out: each {reason}."
        for reason, rows in rows_by_reason.items()
    ]


def _role_notices(columns: Mapping[str, Column], told: Mapping[str, str]) -> list[str]:
    openings = {
        "id": "Taken as identifiers, not features",
        "date": "Taken as dates, not features",
        "constant": "Not used, being constant",
        "empty": "Not used, being empty",
    }
    notices = []
    for role, opening in openings.items():
        names = [quoted(n) for n, c in columns.items() if c.role == role and n not in told]
        if names:
            notices.append(f"{opening}: {listed(names)}.")
    return notices
