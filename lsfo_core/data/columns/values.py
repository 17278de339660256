"""Read every column that may hold numbers, by one decimal mark each."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.base.progress import Progress
from lsfo_core.data.columns import angles, compass, marks, numerals
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.columns.compass import Header
from lsfo_core.data.columns.durations import read_durations
from lsfo_core.data.columns.numerals import Spelling
from lsfo_core.data.columns.roles import Role, yes_and_no
from lsfo_core.data.columns.stand_ins import find_stand_ins
from lsfo_core.data.table import ReadOptions, as_text, quoted

_GLANCE = 200


@dataclass
class Reading:
    """A column's numbers, NaN where there is none, and what it took to read them."""

    values: NDArray[Any]
    decimal: str | None = None
    ambiguous: str = ""  # a cell that the other decimal mark would read otherwise
    why_decimal: str = ""
    marks: Mapping[str, str] = field(default_factory=dict)  # see Marks
    mixed: str = ""
    stand_ins: tuple[float, ...] = ()
    role: Role | None = None  # where the way that the cells are written settles it


def read_all_numbers(
    cells: Cells,
    header: Header,
    options: ReadOptions,
    progress: Progress,
    wanted: Collection[str] = (),
) -> dict[str, Reading]:
    """Return the readings, in the table's order.

    The ``wanted`` columns are read whatever they look like. So are those given the role "number",
    which keep their stand-ins too.
    """
    frame = cells.frame
    told = {name for name, role in options.roles if role == "number"}
    wanted = {*wanted, *told}
    readings: dict[str, Reading] = {}
    spelled: dict[str, tuple[pa.Array, Spelling]] = {}
    for done, name in enumerate(frame):
        progress("Reading numbers", done / frame.shape[1])
        column = cells.codes.get(name, frame[name])
        if pd.api.types.is_numeric_dtype(column) and column.dtype.kind not in "bc":
            readings[name] = Reading(_typed_numbers(column))
        elif name in wanted and (answers := yes_and_no(column)):
            readings[name] = Reading(_ones_and_zeros(as_text(column), answers))
        elif name in wanted or _may_hold_numbers(as_text(column)) or name in header.axes:
            reading, text, spelling = _read(name, as_text(column), header, options.decimal)
            readings[name], spelled[name] = reading, (text, spelling)
        if name not in readings or _mostly_unread(readings[name]):
            readings |= _as_durations(name, column)

    usual, why = _usual_mark([spelling for _, spelling in spelled.values()], cells)
    for name, (text, spelling) in spelled.items():
        if not (options.decimal or spelling.decimal or readings[name].role):
            reading = readings[name]
            if spelling.ambiguous and usual != reading.decimal:
                progress("Reading numbers", None)
                reading.values = numerals.read_numbers(text, usual)
            reading.decimal, reading.why_decimal = usual, why
            reading.ambiguous = spelling.ambiguous

    for name, reading in readings.items():
        reading.stand_ins = () if "duration" in reading.marks else find_stand_ins(reading.values)
        if reading.stand_ins and name not in told:
            absent = np.isin(reading.values, reading.stand_ins)
            reading.values = np.where(absent, np.nan, reading.values)
    return readings


def _read(
    name: str, text: pa.Array, header: Header, decimal: str | None
) -> tuple[Reading, pa.Array, Spelling]:
    """Read by the column's own mark, or else the point. Also return the cells without marks."""

    def attempt(text: pa.Array) -> tuple[Reading, pa.Array, Spelling]:
        spelling = numerals.find_spelling(text)
        if spelling.ambiguous and any(name in pair for pair in header.sure_pairs):
            spelling = _spelling_of_degrees(text, spelling)
        mark = decimal or spelling.decimal or "."
        if spelling.plain is not None and mark == ".":
            return Reading(spelling.plain, mark), text, spelling
        return Reading(numerals.read_numbers(text, mark), mark), text, spelling

    reading, text, spelling = attempt(text)
    if spelling.plain is not None or _add_angles(reading, name, text, header):
        return reading, text, spelling
    if found := marks.take_off(text, reading.values):
        reading, text, spelling = attempt(found.text)
        reading.marks, reading.mixed = found.found, found.mixed
    return reading, text, spelling


def _spelling_of_degrees(text: pa.Array, spelling: Spelling) -> Spelling:
    """Take the mark in 47.829 for the decimal one, since no place lies at 47,829 degrees."""
    mark = "." if "." in spelling.ambiguous else ","
    if (np.abs(numerals.read_numbers(text[:_GLANCE], mark)) > 360).mean() > 0.2:
        return spelling
    return Spelling(mark, plain=spelling.plain)


def _add_angles(reading: Reading, name: str, text: pa.Array, header: Header) -> bool:
    """Read as degrees the cells that are no plain numbers. Say whether they are such."""
    rows = np.flatnonzero(np.isnan(reading.values))
    cells = text.take(rows)
    axis = header.axes[name] if name in header.axes else angles.axis_by_cells(name, cells)
    if axis is None or (found := angles.read_angles(cells, axis, header)) is None:
        return False
    if found.unread:
        sure = any(name in pair for pair in header.sure_pairs)
        if not (compass.is_side(found.unread, axis) or sure) or marks.is_unit(found.unread):
            return False
        reading.values = np.full(len(text), np.nan)
        reading.role = "text", compass.question(found.unread, axis)
        return True
    if np.isnan(found.values).all():
        return False
    reading.values[rows] = found.values
    example = quoted(cells[found.example].as_py())
    reading.marks = {"angle": f"{example} is {found.values[found.example]:.7g}"}
    return True


def _mostly_unread(reading: Reading) -> bool:
    return reading.decimal is not None and np.isnan(reading.values[:_GLANCE]).mean() > 0.5


def _as_durations(name: str, cells: pd.Series) -> dict[str, Reading]:
    text = as_text(cells)
    if (found := read_durations(name, text)) is None:
        return {}
    row = int(np.argmax(~np.isnan(found.values)))
    example = f"{quoted(text[row].as_py())} is {found.values[row]:,.10g}"
    role = ("date", "times of day") if found.of_day else ("number", "seconds")
    return {name: Reading(found.values, marks={"duration": example}, role=role)}


def _usual_mark(spellings: list[Spelling], cells: Cells) -> tuple[str, str]:
    if votes := Counter(spelling.decimal for spelling in spellings if spelling.decimal):
        return votes.most_common(1)[0][0], "as in the other columns"
    if cells.detected.decimal:
        return cells.detected.decimal, "as in the other columns"
    if cells.detected.separator == ";" and any(spelling.ambiguous for spelling in spellings):
        return ",", "as is usual with semicolons"
    return ".", "since nothing in the file says otherwise"


def _may_hold_numbers(text: pa.Array) -> bool:
    """Rule out, cheaply, the columns that are plainly words."""
    cells = text.take(np.linspace(0, len(text) - 1, min(len(text), _GLANCE), dtype=int))
    filled = [cell for cell in cells.to_pylist() if not numerals.is_missing(cell)]
    kinds = Counter(filled)
    if len(kinds) > 1 and all(cell.lstrip()[0] in "<>≤≥" for cell in kinds):
        return False  # classes, such as <=50K and >50K
    numeric = sum(n for c, n in kinds.items() if numerals.is_number(c) or marks.is_marked(c))
    return len(filled) < 20 or 4 * numeric >= len(filled)


def _typed_numbers(cells: pd.Series) -> NDArray[Any]:
    """Return the column's own memory where it can stand as it is."""
    if isinstance(cells.dtype, np.dtype):
        return numerals.finite(cells.to_numpy())
    return numerals.finite(cells.to_numpy(dtype=np.float64, na_value=np.nan))


def _ones_and_zeros(text: pa.Array, answers: tuple[str, str]) -> NDArray[Any]:
    words = pc.utf8_lower(pc.utf8_trim_whitespace(text))
    places = pc.index_in(words, pa.array(answers[::-1], text.type))
    return places.cast(pa.float64()).to_numpy(zero_copy_only=False)
