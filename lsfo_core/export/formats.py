"""Writing a table as CSV, xlsx or Parquet, a block of rows at a time."""

import datetime
import io
import math
import tempfile
import traceback
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.columns import numerals
from lsfo_core.data.table import as_text, quoted, text_bytes

TABLE_FORMATS = ("csv", "xlsx", "parquet")
BLOCK_CELLS = {"csv": 1_000_000, "xlsx": 50_000, "parquet": 4_000_000}
SHEET_ROWS = 1_048_575  # under the header
SHEET_CELL_CHARACTERS = 32_767
SHEET_LARGEST_WHOLE = 10**15 - 1

_FORMULA_START = r"^\s*[-+=@]"
# Cells that start like a formula but cannot compute anything: signed numbers and marks for "none".
_HARMLESS = "|".join([*numerals.PATTERNS.values(), r"^-+$", r"^[-+](?i:inf|infinity|∞)$"])


def write_table(
    table: pa.Table,
    file: BinaryIO,
    format: str,
    *,
    numbers: Mapping[str, Floats] | None = None,
    progress: Progress = silent,
) -> None:
    """Write ``table`` in one of ``TABLE_FORMATS``.

    ``numbers`` gives the values of text cells that the typed formats should hold as numbers, with
    NaN for those that must stay text.
    """
    check_fit(table, format)
    table = table.replace_schema_metadata(None)
    if format == "csv":
        _write_csv(table, file, progress)
    elif format == "xlsx":
        _write_xlsx(table, file, numbers or {}, progress)
    else:
        _write_parquet(table, file, numbers or {}, progress)


def check_fit(table: pa.Table, format: str) -> None:
    """Refuse a table that the format cannot hold: too many rows, or too long a cell."""
    if format != "xlsx":
        return
    if table.num_rows > SHEET_ROWS:
        raise InputError(
            f"An Excel sheet holds {SHEET_ROWS:,} rows and this table has {table.num_rows:,}; "
            "use CSV or Parquet."
        )
    for name, column in zip(table.column_names, table.columns, strict=True):
        if _is_too_long(name):
            raise _too_long(0, name)
        is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
        # Counting bytes is free, and a cell has no more characters than bytes.
        if is_text and (pc.max(pc.binary_length(column)).as_py() or 0) > SHEET_CELL_CHARACTERS:
            long = pc.greater(pc.binary_length(column), SHEET_CELL_CHARACTERS)
            for row in pc.indices_nonzero(long).to_pylist():
                if _is_too_long(column[row].as_py()):
                    raise _too_long(row + 1, name)


def _is_too_long(text: str) -> bool:
    """Excel counts in UTF-16 units, so an emoji is two characters."""
    return len(text.encode("utf-16-le", "surrogatepass")) > 2 * SHEET_CELL_CHARACTERS


def _too_long(row: int, name: str) -> InputError:
    return InputError(
        f"{f'Row {row:,}' if row else 'The name'} of {quoted(name)} is longer than the "
        f"{SHEET_CELL_CHARACTERS:,} characters of an Excel cell; use CSV or Parquet."
    )


def _blocks(table: pa.Table, format: str, progress: Progress) -> Iterator[tuple[int, pa.Table]]:
    size = max(1, BLOCK_CELLS[format] // table.num_columns)
    for start in range(0, table.num_rows, size):
        progress("Writing the table", start / table.num_rows)
        yield start, table.slice(start, size)


def _write_csv(table: pa.Table, file: BinaryIO, progress: Progress) -> None:
    header = ",".join(_csv_cells(pa.chunked_array([table.column_names])).to_pylist())
    # Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better without.
    plain = header.isascii() and all(map(_is_ascii, table.columns))
    file.write(f"{header}\n".encode("utf-8" if plain else "utf-8-sig"))
    for _, block in _blocks(table, "csv", progress):
        lines = _join(*map(_csv_cells, block.columns), by=",")
        file.write(text_bytes(_join(lines, "", by="\n")))


def _csv_cells(column: pa.ChunkedArray) -> pa.LargeStringArray:
    if _is_number(column.type):
        return column.cast(pa.large_string()).combine_chunks().fill_null("")
    text = as_text(column.to_pandas())
    formula = pc.match_substring_regex(text, _FORMULA_START)
    if formula.true_count:
        harmless = pc.match_substring_regex(pc.utf8_trim_whitespace(text), _HARMLESS)
        text = pc.if_else(pc.and_not(formula, harmless), _join("'", text), text)
    # Semicolons and tabs too: some spreadsheets split at them.
    awkward = pc.match_substring_regex(text, r'[",;\t\r\n]')
    if awkward.true_count:
        text = pc.if_else(awkward, _join('"', pc.replace_substring(text, '"', '""'), '"'), text)
    return text


def _join(*parts: pa.Array | str, by: str = "") -> pa.LargeStringArray:
    typed = [pa.scalar(p, pa.large_string()) if isinstance(p, str) else p for p in (*parts, by)]
    return pc.binary_join_element_wise(*typed)


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)


def _is_ascii(column: pa.ChunkedArray) -> bool:
    return (
        _is_number(column.type) or pc.string_is_ascii(as_text(column.to_pandas())).false_count == 0
    )


def _write_parquet(
    table: pa.Table, file: BinaryIO, numbers: Mapping[str, Floats], progress: Progress
) -> None:
    for name, values in numbers.items():
        text, absent = table[name], np.isnan(values)
        # A column has one type: it becomes numeric only if no typed cell would be lost.
        if all(not (cell or "").strip() for cell in pc.unique(text.filter(absent)).to_pylist()):
            column = pa.array(values, mask=absent)
            if not pc.any(pc.match_substring_regex(text, "[.,eE]")).as_py():
                column = column.cast(pa.int64())
            table = table.set_column(table.column_names.index(name), name, column)
    # Trying a dictionary on measurements is slow and seldom pays.
    repetitive = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
    with pq.ParquetWriter(file, table.schema, use_dictionary=repetitive) as writer:
        for _, block in _blocks(table, "parquet", progress):
            writer.write_table(block)


def _write_xlsx(
    table: pa.Table, file: BinaryIO, numbers: Mapping[str, Floats], progress: Progress
) -> None:
    packed = io.BytesIO()  # XlsxWriter cannot let go of a file that fails under it
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            _fill_workbook(table, packed, folder, numbers, progress)
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        traceback.clear_frames(cause.__traceback__)  # ends its zip file while `packed` is open
        raise InputError(
            f"The workbook could not be built in the temporary folder: {cause.strerror or cause}."
        ) from error
    file.write(packed.getbuffer())


def _fill_workbook(
    table: pa.Table, file: BinaryIO, folder: str, numbers: Mapping[str, Floats], progress: Progress
) -> None:
    options = {"constant_memory": True, "use_zip64": True, "tmpdir": folder}
    with xlsxwriter.Workbook(file, options) as workbook:
        sheet = _Sheet(workbook, table.column_names)
        for start, block in _blocks(table, "xlsx", progress):
            columns = []
            for name, column in zip(block.column_names, block.columns, strict=True):
                cells = column.to_pylist()
                if name in numbers:
                    values = numbers[name][start : start + len(cells)].tolist()
                    cells = [c if math.isnan(v) else v for c, v in zip(cells, values, strict=True)]
                columns.append(cells)
            for row, cells_in_row in enumerate(zip(*columns, strict=True), start + 1):
                sheet.write_row(row, cells_in_row)
        sheet.add_filter(table.num_rows)


class _Sheet:
    """A worksheet in which text is only ever text: never a formula, a link or markup."""

    def __init__(self, workbook: xlsxwriter.Workbook, names: list[str]) -> None:
        self.names = names
        self.sheet = workbook.add_worksheet("LSFO")
        self.day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self.moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self.sheet.freeze_panes(1, 0)
        self.sheet.set_row(0, None, workbook.add_format({"bold": True}))
        for column, name in enumerate(names):
            self.sheet.set_column(column, column, min(max(len(name) + 4, 12), 40))
        self.write_row(0, tuple(names))

    def write_row(self, row: int, cells: tuple[Any, ...]) -> None:
        for column, cell in enumerate(cells):
            if cell is None or cell == "":
                continue
            if isinstance(cell, bool):
                self.sheet.write_boolean(row, column, cell)
            elif _fits_a_sheet(cell):
                self.sheet.write_number(row, column, cell)
            elif _is_sheet_date(cell):
                timed = isinstance(cell, datetime.datetime) and cell.time() != datetime.time()
                self.sheet.write_datetime(row, column, cell, self.moment if timed else self.day)
            else:
                self._write_text(row, column, str(cell))

    def add_filter(self, n_rows: int) -> None:
        self.sheet.autofilter(0, 0, n_rows, len(self.names) - 1)

    def _write_text(self, row: int, column: int, text: str) -> None:
        if _is_too_long(text):
            raise _too_long(row, self.names[column])
        if text.startswith("<r>"):  # XlsxWriter would pass this on as its own XML
            self.sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            self.sheet.write_string(row, column, text)


def _fits_a_sheet(cell: object) -> bool:
    if isinstance(cell, float):
        return math.isfinite(cell)
    return isinstance(cell, int | Decimal) and -SHEET_LARGEST_WHOLE <= cell <= SHEET_LARGEST_WHOLE


def _is_sheet_date(cell: object) -> bool:
    """Excel knows no time zones and no days before 1900."""
    return (
        isinstance(cell, datetime.date) and cell.year > 1900 and not getattr(cell, "tzinfo", None)
    )
