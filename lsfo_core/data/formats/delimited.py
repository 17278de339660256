"""CSV and its relatives. Arrow reads a regular file; a slower, forgiving path reads the rest."""

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from lsfo_core.base.arrays import Indices
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.columns.numerals import is_number
from lsfo_core.data.formats.grid import name_cells, text_series
from lsfo_core.data.formats.header import HEAD_ROWS, find_layout, is_blank, is_comment
from lsfo_core.data.formats.overflow import mend_overflow
from lsfo_core.data.formats.records import ALIGNED, SPACES, Records
from lsfo_core.data.formats.separator import declared_separator, find_separator
from lsfo_core.data.table import Detected, ReadOptions, counted, quoted

_BATCH_CELLS = 200_000


def read_delimited(text: bytes, options: ReadOptions, progress: Progress) -> Cells:
    """Read UTF-8 text into columns of cells, each as it was typed."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    n_lines = text.count(b"\n") + (not text.endswith(b"\n"))
    limits.check_shape(n_lines - 1, 1)
    declared = declared_separator(text)
    separator = options.separator
    if separator is None:
        separator = declared or find_separator(text)

    head, offsets = _read_head(text, separator, options.header_row or 0)
    if declared:
        head[0] = []
    layout = find_layout(head, options.header_row)
    body = [row for row in head[layout.first_data :] if not is_blank(row) and not _is_remark(row)]
    width = Counter(map(len, body)).most_common(1)[0][0] if body else 1
    limits.check_shape(n_lines - 1, width)

    start, notices, short = offsets[layout.first_data], [], None
    progress("Reading rows", None)
    n_body_lines = n_lines - text.count(b"\n", 0, start)
    columns = _read_regular(text, start, separator, width, n_body_lines)
    if columns is not None:
        widths = np.broadcast_to(np.int64(width), len(columns[0]))
    else:
        records, remarks = Records(text, separator, start, width), list[str]()
        rows = _without_remarks(records, remarks)
        columns, widths = columns_of(
            rows, lambda: progress("Reading rows", records.offset / len(text))
        )
        if remarks:
            skipped = counted(len(remarks), "comment line")
            notices.append(f"Skipped {skipped} among the rows, beginning {quoted(remarks[0])}.")
        if separator in (SPACES, ALIGNED):
            short = widths < width
        if records.stray_quotes:
            some = counted(records.stray_quotes, "row")
            notices.append(f"In {some} the quotes do not pair up, so each is read as one line.")
    if layout.names and separator not in (SPACES, ALIGNED):
        line = functools.partial(_first_wide_line, text, start, separator, len(layout.names))
        names_quoted = text[start : start + 1] == b'"'
        columns, mended = mend_overflow(
            columns, widths, layout.names, line, commas=separator == ",", quoted_labels=names_quoted
        )
        notices += mended
    either_way = separator == "," and width == 2 and all(is_number(",".join(r)) for r in body)
    if either_way and layout.header is None and options.separator is None:
        notices.append(
            "The comma is taken to part two columns; if it is a decimal mark, set the separator "
            "to none."
        )
    if _space_follows_separator(body):
        columns[1:] = [pc.ascii_ltrim(column, " ") for column in columns[1:]]

    named = len(layout.names)
    blank = pa.repeat(pa.scalar("", pa.large_string()), len(columns[0])) if columns else None
    columns += [blank] * (named - len(columns) if columns else 0)
    series = [text_series(columns.pop(0)) for _ in range(len(columns))]  # frees each as it goes
    cells = name_cells(head, layout, series, Detected(format="text", separator=separator), short)
    cells.notices += notices
    return cells


def _read_head(text: bytes, separator: str, skip: int) -> tuple[list[list[str]], list[int]]:
    """Return the first rows, and the offset at which each starts and the last one ends."""
    records = Records(text, separator)
    head, offsets, filled = [], [0], 0
    for row in itertools.islice(records, skip + 50 * HEAD_ROWS):
        limits.check_shape(0, len(row))
        head.append(row)
        offsets.append(records.offset)
        filled += len(head) > skip and not is_blank(row) and not is_comment(row)
        if filled == HEAD_ROWS:
            break
    return head, offsets


def _read_regular(
    text: bytes, start: int, separator: str, width: int, n_lines: int
) -> list[pa.ChunkedArray] | None:
    """Read the rows with Arrow; None unless all have one width and Arrow's quoting is safe."""
    if separator in (SPACES, ALIGNED) or not separator.isascii():
        return None
    has_quotes = text.find(b'"', start) >= 0
    if has_quotes and f'{separator} "'.encode() in text[: 1 << 16]:
        return None
    names = [str(j) for j in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22),
            pyarrow.csv.ParseOptions(delimiter=separator or "\x1f"),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    # A line break inside a cell may be meant, or may be a stray quote swallowing rows.
    merged = has_quotes and table.num_rows < n_lines
    if merged and any(pc.any(pc.match_substring(c, "\n")).as_py() for c in table.columns):
        return None
    return table.columns


def _is_remark(row: Sequence[str]) -> bool:
    """Tell a comment among the rows from a row whose label opens with "# "."""
    return is_comment(row) and (row[0] == "#" or not any(map(is_number, row[1:])))


def _without_remarks(rows: Iterable[list[str]], remarks: list[str]) -> Iterator[list[str]]:
    for row in rows:
        if not (row and row[0][:1] in "#/" and _is_remark(row)):
            yield row
        elif len(line := " ".join(row)) > 2:
            remarks.append(line)


def _first_wide_line(text: bytes, start: int, separator: str, width: int) -> int:
    records = Records(text, separator, start)
    for row in records:
        if not is_blank(row[width:]):
            break
        start = records.offset
    return text.count(b"\n", 0, start) + 1


def columns_of(
    rows: Iterable[list[str]], report: Callable[[], None]
) -> tuple[list[pa.ChunkedArray], Indices]:
    """Read rows of any width, padding the short ones. Also return each row's own width."""
    batches, widths, batch, n_cells, widest = [], [], [], 0, 0
    for row in rows:
        if is_blank(row):
            continue
        batch.append(row)
        widths.append(len(row))
        n_cells += len(row)
        widest = max(widest, len(row))
        if n_cells >= _BATCH_CELLS:
            limits.check_shape(len(widths), widest)
            report()
            batches.append(pa.array(batch, pa.list_(pa.large_string())))
            batch, n_cells = [], 0
    limits.check_shape(len(widths), widest)
    batches.append(pa.array(batch, pa.list_(pa.large_string())))
    columns = [pa.chunked_array([_column(some, j) for some in batches]) for j in range(widest)]
    return columns, np.array(widths, dtype=np.int64)


def _column(rows: pa.ListArray, j: int) -> pa.Array:
    ends = rows.offsets.to_numpy()
    places = ends[:-1] + j
    return rows.values.take(pa.array(places, mask=places >= ends[1:])).fill_null("")


def _space_follows_separator(rows: Sequence[Sequence[str]]) -> bool:
    """Recognise ``1, 2, 3``, where the space is part of the separator and not of the cell."""
    cells = [cell for row in rows for cell in row[1:] if cell]
    return bool(cells) and all(cell.startswith(" ") for cell in cells)
