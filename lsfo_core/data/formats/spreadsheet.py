"""Excel and OpenDocument workbooks."""

import itertools
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.cell_formats import pad, padded_columns
from lsfo_core.data.formats.foreign import refusal
from lsfo_core.data.formats.grid import name_cells, spelled, typed_series
from lsfo_core.data.formats.header import HEAD_ROWS, find_layout
from lsfo_core.data.formats.isolation import Failures, messages_from
from lsfo_core.data.table import TEXT, Detected, ReadOptions, listed, quoted

# Word's old format has the same container as Excel's, with other streams in it.
_WORD, *_EXCEL = (name.encode("utf-16-le") for name in ("WordDocument", "Workbook", "Book\0"))


def read_spreadsheet(data: bytes, kind: str, options: ReadOptions, progress: Progress) -> Cells:
    """Read one sheet. Cells keep their types, so a number is never re-read from text."""
    if kind == "xls" and _WORD in data and not any(name in data for name in _EXCEL):
        raise refusal("a Word document")
    failures = Failures(
        too_large=f"The sheet spans more than the limit of {limits.MAX_SHEET_CELLS:,} cells; "
        "look for a stray cell far below or beside the table.",
        damaged="The file is not a spreadsheet that can be read: it is damaged, cut off or another "
        "kind.",
    )
    with closing(messages_from(kind, data, options.sheet, failures, progress)) as messages:
        sheets = tuple(next(messages))
        check_sheet(options.sheet, sheets)
        sheet, height, width, left = next(messages)
        limits.check_shape(height, width, limits.MAX_SHEET_CELLS)
        rows = list(itertools.chain.from_iterable(messages))
    cells = sheet_cells(rows, Detected(format=kind, sheet=sheet, sheets=sheets), options)
    if kind == "xlsx":
        _show_padding(cells, {j - left: code for j, code in padded_columns(data, sheet).items()})
    return cells


def check_sheet(wanted: str | None, sheets: Sequence[str]) -> None:
    """Refuse a sheet that the file does not have."""
    if wanted is not None and wanted not in sheets:
        names = listed([quoted(name) for name in sheets], 8)
        raise InputError(f"There is no sheet {quoted(wanted)}; the file has {names}.")


def sheet_cells(rows: Sequence[Sequence[Any]], detected: Detected, options: ReadOptions) -> Cells:
    """Find the table in a sheet's rows, which are all of one width."""
    sheet, sheets = detected.sheet, detected.sheets
    if not rows:
        raise InputError(f"The sheet {quoted(sheet)} is empty.")
    n_head = (options.header_row or 0) + 2 * HEAD_ROWS
    head = [[spelled(cell) for cell in row] for row in rows[:n_head]]
    layout = find_layout([_trimmed(row) for row in head], options.header_row)
    columns = [typed_series(cells) for cells in zip(*rows[layout.first_data :], strict=True)]
    cells = name_cells(head, layout, columns, detected)
    if len(sheets) > 1 and options.sheet is None:
        others = listed([quoted(name) for name in sheets if name != sheet])
        cells.notices.insert(0, f"The sheet {quoted(sheet)} is read; the file also has {others}.")
    return cells


def _trimmed(row: list[str]) -> list[str]:
    """Cut a row of one cell down to it, so that a title is as narrow as in a text file."""
    return row[:1] if row[0] and not any(row[1:]) else row


def _show_padding(cells: Cells, formats: dict[int, str]) -> None:
    """Write codes as the sheet shows them, 01234 for 1234, and make them no features."""
    for place, code in formats.items():
        name = cells.by_position.get(place)
        numbers = None if name is None else cells.frame[name]
        if name and numbers is not None and numbers.dtype.kind == "i" and numbers.min() >= 0:
            shown = [None if pd.isna(number) else pad(int(number), code) for number in numbers]
            cells.frame[name], cells.codes[name] = pd.Series(shown, dtype=TEXT), numbers
            cells.declared[name] = ("id", "formatted as codes with leading zeros")
