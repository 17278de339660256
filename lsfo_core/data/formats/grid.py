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
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.header import Layout, is_blank, is_comment
from lsfo_core.data.formats.naming import unique_names
from lsfo_core.data.notices import Rank, notice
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
    typed = list(layout.names)
    if detected.separator is None and layout.header is not None:
        typed += [""] * (len(head[layout.header]) - len(typed))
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
        sentence = "The header is one name short, so the first column is taken as row labels."
        notices.append(notice(Rank.OTHER, sentence))
    elif 0 < n_named < len(columns) and 2 * filled[n_named].sum() > len(filled[0]):
        sentence = (
            f"The header has {counted(n_named, 'name')} but most rows have more cells; check that "
            "each name is over its own column."
        )
        notices.append(notice(Rank.GUESS, sentence))
    typed += [""] * (len(columns) - len(typed))
    kept = [j for j in range(len(columns)) if typed[j].strip() or filled[j].any()]
    names, renamed = unique_names([typed[j] for j in kept])
    frame = pd.DataFrame({n: columns[j] for n, j in zip(names, kept, strict=True)}, copy=False)

    left_out: dict[int, str] = {}
    if short is not None:
        left_out |= _because(short, "has too few cells to tell which is which")
    if layout.header is not None:
        left_out |= _because(_repeats(frame, [typed[j] for j in kept]), "repeats the header")
    left_out |= _beyond_the_names(columns, filled, typed, may_shift=detected.separator is not None)
    left_out |= _because(_notes(frame, [filled[j] for j in kept]), "is a note under the table")
    header_row = 0 if layout.header is None else layout.header + 1
    return Cells(
        frame,
        replace(detected, header_row=header_row),
        notices + (renamed if header_row else []),
        left_out,
        {n for n, j in zip(names, kept, strict=True) if header_row and not typed[j].strip()},
        by_position=dict(zip(kept, names, strict=True)),
        aliases=_aliases(head, layout, kept, names),
    )


def _aliases(
    head: Sequence[Sequence[str]], layout: Layout, kept: list[int], names: list[str]
) -> dict[str, str]:
    """Return what the columns would be called by position, or by one row of the header as typed."""
    if layout.header is None:
        return {}
    rows = head[layout.header - layout.n_joined_above : layout.first_data]
    aliases: dict[str, str] = {}
    for row in ([], *rows[:8]) if any(map(numerals.is_number, names)) else rows[:8]:
        if tuple(row) != layout.names and (len(row) == len(layout.names) or not row):
            plain, _ = unique_names([row[j] if j < len(row) else "" for j in kept])
            aliases |= dict(zip(plain, names, strict=True))
    return aliases


def _because(rows: Mask, reason: str) -> dict[int, str]:
    return dict.fromkeys(np.flatnonzero(rows).tolist(), reason)


def _layout_notices(head: Sequence[Sequence[str]], layout: Layout) -> list[str]:
    notices = []
    end = layout.first_data if layout.header is None else layout.header - layout.n_joined_above
    above = [" ".join(row) for row in head[:end] if not is_blank(row)]
    if above := [line for line in above if not line.lower().startswith("sep=")]:
        notices.append(
            f"Skipped {counted(len(above), 'row')} above the table, beginning {quoted(above[0])}."
        )
    if layout.header is None:
        return [*notices, "There is no header row, so the columns are named by position."]
    row, under = head[layout.header], head[layout.header + 1 : layout.first_data]
    under = [
        " ".join(labels) for labels in under if not is_blank(labels) and not is_comment(labels)
    ]
    if under or layout.n_joined_above:
        n_rows = 1 + len(under) + layout.n_joined_above
        how = f"they are joined into names such as {quoted(max(layout.names, key=len))}"
        if len(layout.names) == len(row) and layout.names[1:] == tuple(row[1:]) and under:
            how = f"the first gives the names, and the labels {quoted(under[0])} are no data row"
        notices.append(f"The header has {n_rows} rows: {how}.")
    if 2 * sum(map(numerals.is_number, row)) >= len(row) > 1:
        notices.append(
            f"The numbers in row {layout.header + 1} are taken as names; if they are data, set the "
            "header row to none (0)."
        )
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


def _beyond_the_names(
    columns: list[pd.Series], filled: list[Mask], typed: list[str], *, may_shift: bool
) -> dict[int, str]:
    """Judge the few rows with cells past the last column: a note beside them, or a shift?"""
    width = len(columns)
    while width > 1 and not typed[width - 1].strip():
        if 2 * filled[width - 1].sum() > len(filled[0]):
            break
        width -= 1
    if width == len(columns):
        return {}
    inside = np.logical_or.reduce(filled[:width])
    found = _because(~inside, "is a note beside the table")
    spilled = filled[width] & inside  # after a gap, nothing can have been pushed there
    parted = any(not (typed[j].strip() or filled[j].any()) for j in range(1, width))
    if parted or not (may_shift and spilled.any()):
        return found
    rows, others = np.flatnonzero(spilled), np.flatnonzero(~spilled)[:50]
    shifted = _numeric(columns[width], rows)
    for column, has in zip(columns[:width], filled, strict=False):
        usual = _numeric(column, others[has[others]])
        if len(usual) and usual.mean() in (0, 1):
            shifted |= has[rows] & (_numeric(column, rows) != usual[0])
    return found | dict.fromkeys(rows[shifted].tolist(), "has more cells than the others")


def _numeric(column: pd.Series, rows: np.ndarray) -> Mask:
    pattern = "|".join(numerals.PATTERNS.values())
    text = pc.utf8_trim_whitespace(as_text(column.iloc[rows]))
    return numerals.mask(pc.match_substring_regex(text, pattern)).copy()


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
