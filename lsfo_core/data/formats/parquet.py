"""Parquet. Columns keep their types and are read one at a time, so that none is held twice."""

import base64
import json
import os
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.dates import dates_as_text, fit_calendar
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.grid import text_series
from lsfo_core.data.gis.geoparquet import declared_shapes
from lsfo_core.data.table import TEXT

_BATCH_ROWS = 256


def read_parquet(source: bytes | Path, progress: Progress) -> Cells:
    """Read a Parquet file, after checking the size that it declares."""
    try:
        return _read(source, progress)
    except InputError:
        raise
    except pa.ArrowNotImplementedError:
        raise InputError(
            "The Parquet file uses a feature that LSFO cannot read; save it as CSV."
        ) from None
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError("The Parquet file is damaged or was cut off.") from None


def _read(source: bytes | Path, progress: Progress) -> Cells:
    # Given as text, a path would have to be valid UTF-8.
    raw = pa.BufferReader(source) if isinstance(source, bytes) else pa.OSFile(os.fsencode(source))
    with raw:
        plain = pq.ParquetFile(raw)
        about, names = plain.metadata, plain.schema_arrow.names
        _check_declared_size(about, raw.size())
        # Text stays packed until its full size is known: a long cell may repeat a million times.
        deltas = _delta_text(about)
        file = pq.ParquetFile(
            raw,
            metadata=about,
            read_dictionary=[j for j in range(about.num_columns) if j not in deltas],
            pre_buffer=False,
            coerce_int96_timestamp_unit="us",  # as nanoseconds, the year 9999 wraps round to 1816
        )
        shared = [about.schema.column(j).path for j, growing in deltas.items() if growing]
        read: dict[str, list[pd.Series]] = {}
        size = 0
        for done, name in enumerate(dict.fromkeys(names)):
            progress("Reading columns", done / len(names))
            if any(f"{path}.".startswith(f"{name}.") for path in shared):
                found = _measure_then_read(file, name, size, progress)
            else:
                found = file.read([name], use_threads=False)
            columns = [found[i] for i in found.schema.get_all_field_indices(name)]
            size += sum(_unpacked_size(chunk) for column in columns for chunk in column.chunks)
            limits.check_unpacked(size)
            read[name] = [_series(column) for column in columns]
            del found, columns
            pa.default_memory_pool().release_unused()
        shapes = declared_shapes(plain)
    if any(len(series) != about.num_rows for found in read.values() for series in found):
        raise ValueError("columns of different lengths")
    typed = ["index" if name.startswith("__index_level_") else name for name in names]
    cells = frame_cells(typed, [read[name].pop(0) for name in names], "parquet")
    cells.shapes = shapes
    for name, kind in zip(cells.frame, plain.schema_arrow.types, strict=True):
        if _is_moment(kind) and cells.frame[name].dtype == TEXT:
            cells.declared[name] = ("date", "declared as dates")
    return cells


def _delta_text(about: pq.FileMetaData) -> dict[int, bool]:
    """Find the text that Arrow cannot keep packed, and say whether its cells share their starts."""
    found: dict[int, bool] = {}
    for group in map(about.row_group, range(about.num_row_groups)):
        for j in range(group.num_columns):
            encodings = group.column(j).encodings
            if "DELTA_BYTE_ARRAY" in encodings:
                found[j] = True
            elif "DELTA_LENGTH_BYTE_ARRAY" in encodings:
                found.setdefault(j, False)
    return found


def _measure_then_read(file: pq.ParquetFile, name: str, size: int, progress: Progress) -> pa.Table:
    """Read a column whose size shows only as it is unpacked: measure it first, keeping nothing."""
    for batch in file.iter_batches(_BATCH_ROWS, columns=[name], use_threads=False):
        progress("Reading columns", None)
        size += batch.nbytes
        limits.check_unpacked(size)
    return file.read([name], use_threads=False)


def _check_declared_size(about: pq.FileMetaData, packed: int) -> None:
    limits.check_shape(about.num_rows, about.num_columns)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    chunks = [group.column(j) for group in groups for j in range(group.num_columns)]
    limits.check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks), packed)
    limits.check_unpacked(8 * sum(chunk.num_values for chunk in chunks))


def _unpacked_size(array: pa.Array) -> int:
    if pa.types.is_dictionary(array.type):
        return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0
    if pa.types.is_struct(array.type):
        return sum(map(_unpacked_size, array.flatten()))
    return _unpacked_size(array.values) if hasattr(array, "values") else array.nbytes


def _series(column: pa.ChunkedArray) -> pd.Series:
    column.validate(full=True)
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return text_series(column.cast(pa.large_string()))
    if pa.types.is_floating(kind) or (pa.types.is_integer(kind) and not column.null_count):
        return pd.Series(column.to_numpy(), copy=False)
    if _is_moment(kind):
        moments, zoned = column.to_numpy(), getattr(kind, "tz", None) is not None
        if not fit_calendar(moments, margin=int(zoned)):  # a time zone may add a day
            return dates_as_text(moments, "Z" if zoned else "")
    if pa.types.is_timestamp(kind):
        column[:1].to_pylist()  # fails now, not later, on an unknown time zone
        return column.to_pandas()
    if pa.types.is_integer(kind) or pa.types.is_date(kind) or pa.types.is_boolean(kind):
        return column.to_pandas(types_mapper=pd.ArrowDtype)  # gaps must not turn keys into floats
    return text_series(pa.array(map(_written, column.to_pylist()), pa.large_string()))


def _is_moment(kind: pa.DataType) -> bool:
    return pa.types.is_date(kind) or pa.types.is_timestamp(kind)


def _written(value: object) -> str | None:
    """Write decimals, times, lists and raw bytes as text, which every export can hold."""
    if isinstance(value, bytes):
        return value.decode() if value.isascii() else base64.b64encode(value).decode()
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return None if value is None else str(value)
