"""The one way in for files, shared by the app and the command line.

A file is known by its content, never by its name: a PDF called data.csv is still a PDF.
"""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.columns.interpret import interpret
from lsfo_core.data.formats import archives, foreign
from lsfo_core.data.formats.arff import looks_like_arff, read_arff
from lsfo_core.data.formats.delimited import read_delimited
from lsfo_core.data.formats.encoding import to_utf8
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.json_records import check_json_size, looks_like_json, read_json
from lsfo_core.data.formats.markup import looks_like_markup, read_markup
from lsfo_core.data.formats.parquet import read_parquet
from lsfo_core.data.formats.spreadsheet import read_spreadsheet
from lsfo_core.data.formats.statistics import PROGRAMS, read_statistics
from lsfo_core.data.gis.files import gis_kind
from lsfo_core.data.gis.layers import read_gis
from lsfo_core.data.gis.locate import locate
from lsfo_core.data.table import ReadOptions, Table, legible, listed, quoted

__all__ = ["ReadOptions", "read_again", "read_table", "table_from_frame"]

_DETECT = ReadOptions()
_MAX_LAYERS = 3  # a workbook in a zip in a gzip
_FORMATS = {
    "parquet": rb"PAR1[\x00-\x1f]",
    "zip": rb"PK[\x03\x05\x07]",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d1AY&SY",
    "xz": rb"\xfd7zXZ",
    "xls": rb"\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]@",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "por": rb"(?s:.{40})ASCII SPSS PORT FILE",
    "xpt": rb"HEADER RECORD\*{7}LIB(?:RARY|V8)",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
}


def read_table(
    source: bytes | Path,
    *,
    name: str | None = None,
    options: ReadOptions = _DETECT,
    progress: Progress = silent,
) -> Table:
    """Read a file of any supported kind, or raise ``InputError`` with the reason."""
    if isinstance(source, bytes):
        limits.check_bytes(len(source))
        cells = _read_bytes(source, options, progress)
    else:
        name = name or legible(Path(source).name)
        cells = _read_path(Path(source), options, progress)
    return interpret(locate(cells, options, progress), name or "table", options, progress)


def read_again(
    data: bytes, name: str, options: ReadOptions, before: Table | None, progress: Progress = silent
) -> Table:
    """Read a file with those of the options that still apply; ``Table.options`` says which did.

    A role applies if its column is there. On another sheet, a header row applies if it gives
    mostly the names that it gave ``before``.
    """
    limits.check_bytes(len(data))
    cells = None
    if before and options.header_row is not None and options.sheet != before.options.sheet:
        with suppress(InputError):
            cells = _read_bytes(data, options, progress)
        shared = before.columns.keys() & set(cells.frame if cells else ())
        if 2 * len(shared) <= len(before.columns):
            cells, options = None, replace(options, header_row=None)
    cells = locate(cells or _read_bytes(data, options, progress), options, progress)
    roles = tuple((column, role) for column, role in options.roles if column in cells.frame)
    return interpret(cells, name, replace(options, roles=roles), progress)


def table_from_frame(frame: pd.DataFrame, name: str, options: ReadOptions = _DETECT) -> Table:
    """Make a table of a DataFrame's columns, which only pandas 2 copies. Its index is dropped."""
    columns = [column for _, column in frame.reset_index(drop=True).items()]
    cells = frame_cells([str(n) for n in frame.columns], columns, "table")
    return interpret(locate(cells, options), name, options)


def _read_path(path: Path, options: ReadOptions, progress: Progress) -> Cells:
    try:
        size = path.stat().st_size
        limits.check_bytes(size)
        with path.open("rb") as file:
            check_json_size(file.peek(), size, options)
            if path.is_file() and _match(_FORMATS, file.peek(8)) == "parquet":
                return read_parquet(path, progress)  # straight from the disk
            data = file.read() if size else file.read(limits.MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        cause = (error.strerror or "an unknown error").lower()
        raise InputError(f"{path} cannot be opened: {cause}.") from None
    limits.check_bytes(len(data))
    return _read_bytes(data, options, progress)


def _match(patterns: dict[str, bytes], data: bytes) -> str | None:
    return next((name for name, start in patterns.items() if re.match(start, data[:512])), None)


def _read_bytes(data: bytes, options: ReadOptions, progress: Progress) -> Cells:
    notices, member = [], None
    for _ in range(_MAX_LAYERS):
        if gis := gis_kind(data, options.sheet):
            return read_gis(data, gis, options, progress)
        kind = _match(_FORMATS, data)
        if kind in archives.STREAMS:
            data = archives.unpack_stream(data, kind, options, progress)
        elif kind == "zip" and (kind := archives.workbook_kind(data)) is None:
            member = archives.unpack_zip(data, options, progress)
            data = member.content
            others = listed([quoted(name) for name in member.choices if name != member.name], 3)
            beside = f", which also has {others}" if others else ""
            notices.append(f"{quoted(member.name)} is read from the zip file{beside}.")
            if options.sheet == member.name:
                options = replace(options, sheet=None)
        else:
            cells = _read_unpacked(data, kind, options, progress)
            cells.notices[:0] = notices
            if member and len(member.choices) > 1 and len(cells.detected.sheets) < 2:
                cells.detected = replace(cells.detected, sheet=member.name, sheets=member.choices)
            return cells
    raise InputError("The file is an archive inside an archive; unpack it first.")


def _read_unpacked(
    data: bytes, kind: str | None, options: ReadOptions, progress: Progress
) -> Cells:
    if kind == "parquet":
        return read_parquet(data, progress)
    if kind in PROGRAMS:
        return read_statistics(data, kind, options, progress)
    if kind is not None:
        return read_spreadsheet(data, kind, options, progress)
    foreign.refuse_foreign(data)
    text, encoding, notices = to_utf8(data, options.encoding)
    if options.separator is not None:
        cells = read_delimited(text, options, progress)
    elif looks_like_json(text):
        cells = read_json(text, options, progress)
    elif looks_like_arff(text):
        cells = read_arff(text, progress)
    elif looks_like_markup(text):
        cells = read_markup(text, options, progress)
    elif options.header_row is None and foreign.is_prose(text):
        raise InputError("The file is prose, not a table; if it does hold one, set its separator.")
    else:
        cells = read_delimited(text, options, progress)
    cells.detected = replace(cells.detected, encoding=encoding)
    cells.notices[:0] = notices
    return cells
