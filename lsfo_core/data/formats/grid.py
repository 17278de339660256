"""From a grid, as text files and spreadsheets both give, to named cells."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data.columns import numerals
from lsfo_core.data.columns.interpret import Cells
from lsfo_core.data.formats.header import Layout, is_blank, unique_names
from lsfo_core.data.table import TEXT, Detected, as_text, counted, quoted

_LAST_ROWS = 10  # how far from the end notes are looked for


def name_cells(
    head: Sequence[Sequence[str]],
    layout: Layout,
    columns: list[pd.Series],
    detected: Detected,
    short: Mask | None = None,
) -> Cells:
    """Name the columns under the header, drop blank rows and margins, and mark what is not data.

    ``short`` marks rows whose cells cannot be told apart because some are absent.
    """
    typed = [] if layout.header is None else list(head[layout.header])
    n_named = len(typed)
    notices = _layout_notices(head, layout)
    filled = [_filled(column) for column in columns]
    used = np.logical_or.reduce(filled) if filled else np.zeros(0, dtype=bool)
    if not used.any():
        raise InputError("The file has a header but no rows of data.")
    if not used.all():
        columns = [column[used].reset_index(drop=True) for column in columns]
        filled = [mask[used] for mask in filled]
        short = None if short is None else short[used]

    if len(columns) == n_named + 1 > 1 and filled[-1].all() and _labels_rows(columns[0]):
        typed.insert(0, "")  # as R and pandas print a table: the row labels have no name
    typed += [""] * (len(columns) - len(typed))
    kept = [j for j in range(len(columns)) if typed[j].strip() or filled[j].any()]
    names, renamed = unique_names([typed[j] for j in kept])
    frame = pd.DataFrame({n: columns[j] for n, j in zip(names, kept, strict=True)}, copy=False)

    left_out: dict[int, str] = {}
    if short is not None:
        left_out |= _because(short, "has too few cells to tell which is which")
    if layout.header is not None:
        left_out |= _because(_repeats(frame, [typed[j] for j in kept]), "repeats the header")
    if detected.separator is not None:
        left_out |= _because(_overflowing(filled, typed), "has more cells than the others")
    left_out |= _because(_notes(frame, [filled[j] for j in kept]), "is a note under the table")
    header_row = 0 if layout.header is None else layout.header + 1
    return Cells(
        frame,
        replace(detected, header_row=header_row),
        notices + (renamed if header_row else []),
        left_out,
        {n for n, j in zip(names, kept, strict=True) if header_row and not typed[j].strip()},
    )


def _because(rows: Mask, reason: str) -> dict[int, str]:
    return dict.fromkeys(np.flatnonzero(rows).tolist(), reason)


def _layout_notices(head: Sequence[Sequence[str]], layout: Layout) -> list[str]:
    notices = []
    end = layout.first_data if layout.header is None else layout.header
    above = [" ".join(row) for row in head[:end] if not is_blank(row)]
    if above := [line for line in above if not line.lower().startswith("sep=")]:
        notices.append(
            f"Skipped {counted(len(above), 'row')} above the table, beginning {quoted(above[0])}."
        )
    if layout.header is None:
        notices.append("There is no header row, so the columns are named by position.")
    return notices


def _filled(column: pd.Series) -> Mask:
    if not isinstance(column.dtype, pd.StringDtype):
        return column.notna().to_numpy()
    text = as_text(column)
    blank = pc.or_(pc.equal(pc.binary_length(text), 0), pc.ascii_is_space(text))
    return ~blank.to_numpy(zero_copy_only=False)


def _labels_rows(column: pd.Series) -> bool:
    cells = as_text(column[:200]).to_pylist()
    counting = any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
    return len(set(cells)) == len(cells) and (counting or not any(map(numerals.is_number, cells)))


def _repeats(frame: pd.DataFrame, typed: list[str]) -> Mask:
    """Find the header again among the rows, as joining files end to end leaves it."""
    same = np.ones(len(frame), dtype=bool)
    for column, name in zip(frame, typed, strict=True):
        if not same.any() or not isinstance(frame[column].dtype, pd.StringDtype):
            return np.zeros_like(same)
        same &= frame[column].isin([name, name.strip(), "\ufeff" + name]).to_numpy()
    return same


def _overflowing(filled: list[Mask], typed: list[str]) -> Mask:
    """Find the few rows that spill past the last column: an unquoted separator shifted them."""
    spilled = np.zeros_like(filled[0])
    for mask, name in zip(filled[:0:-1], typed[::-1], strict=False):
        if name.strip() or 2 * mask.sum() > len(mask):
            break
        spilled |= mask
    return spilled


def _notes(frame: pd.DataFrame, filled: list[Mask]) -> Mask:
    """Find last rows such as "Source: …", which have words in the first cell and nothing else."""
    notes = np.zeros(len(frame), dtype=bool)
    for row in range(len(frame) - 1, max(0, len(frame) - 1 - _LAST_ROWS), -1):
        cell = frame.iat[row, 0]
        alone = len(filled) > 1 and not any(mask[row] for mask in filled[1:])
        if not (alone and isinstance(cell, str) and (len(cell.split()) > 2 or ":" in cell)):
            break
        notes[row] = True
    return notes


def text_series(text: pa.Array | pa.ChunkedArray) -> pd.Series:
    """Wrap Arrow text for pandas, in one piece."""
    if isinstance(text, pa.ChunkedArray):
        text = text.chunk(0) if text.num_chunks == 1 else text.combine_chunks()
    return pd.Series(pd.array(text.cast(pa.large_string()), dtype=TEXT), copy=False)


def spelled(value: Any) -> str:
    """Write a typed cell as a spreadsheet would show it."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


def typed_series(values: Sequence[Any]) -> pd.Series:
    """Make a column of cells that came with types: typed if they agree, else text."""
    values = [None if value == "" else value for value in values]
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float} and (numbers := _number_series(values, kinds)) is not None:
        return numbers
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean")
    if kinds == {datetime.date}:
        return pd.Series(values, dtype=pd.ArrowDtype(pa.date32()))
    if kinds and kinds <= {datetime.date, datetime.datetime}:
        return pd.Series(values, dtype="datetime64[us]")
    # Typed numbers must not be misread by the decimal mark of the text around them.
    words = pa.array([value for value in values if isinstance(value, str)], pa.large_string())
    comma = float in kinds and numerals.find_spelling(words).decimal == ","
    cells = [
        spelled(v).replace(".", ",") if comma and type(v) is float else spelled(v) for v in values
    ]
    return text_series(pa.array(cells, pa.large_string()))


def _number_series(values: Sequence[Any], kinds: set[type]) -> pd.Series | None:
    try:
        numbers = pa.array(values, pa.int64() if kinds == {int} else pa.float64())
    except (OverflowError, pa.ArrowInvalid):
        return None  # whole numbers too long to keep exactly stay text
    if kinds != {int}:
        # A spreadsheet has only floats, even for counts and keys.
        floats = numbers.to_numpy(zero_copy_only=False)
        known = floats[~np.isnan(floats)]
        if not ((known == np.rint(known)) & (np.abs(known) < 1e15)).all():
            return pd.Series(floats)
        numbers = pa.array(floats, from_pandas=True).cast(pa.int64())
    return numbers.to_pandas(
        types_mapper={pa.int64(): pd.Int64Dtype()}.get if numbers.null_count else None
    )
