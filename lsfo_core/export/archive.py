"""Frozen dataclasses in a zip file: their fields as JSON, their arrays and tables as members.

Reading goes by the dataclasses' own annotations, so a file can never choose what gets built.
"""

import dataclasses
import functools
import io
import math
import types
import typing
import zipfile
from collections.abc import Mapping
from enum import Enum
from typing import IO, Any, Literal

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from lsfo_core.data import limits
from lsfo_core.data.table import typed_text
from lsfo_core.export.tables import arrow_cells

INLINE_ITEMS = 100  # a list of numbers up to this long stands in the JSON itself
NOT_FINITE = ("inf", "-inf", "nan")  # JSON has no such numbers, so they are written as text

_hints = functools.cache(typing.get_type_hints)


class Packer:
    """Turns a value into JSON's types, and writes what is too large for that into the archive."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive

    def member(self, name: str) -> IO[bytes]:
        """Open a new member. It has no date, so that the same run gives the same bytes."""
        return self.archive.open(name, "w", force_zip64=True)

    def pack(self, value: Any, name: str) -> Any:
        """Return ``value`` ready for JSON. Members are named after its path, ``name``."""
        if dataclasses.is_dataclass(value):
            parts = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
            return {key: self.pack(part, f"{name}/{key}") for key, part in parts.items()}
        if isinstance(value, Mapping):
            return self.pack(tuple(value.items()), name)
        if isinstance(value, tuple | list):
            return [self.pack(item, f"{name}/{i}") for i, item in enumerate(value)]
        if isinstance(value, np.ndarray):
            return self._array(value, name)
        if isinstance(value, pd.DataFrame):
            return self._frame(value, name)
        value = value.item() if isinstance(value, np.generic) else value
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    def _array(self, array: np.ndarray, name: str) -> Any:
        if array.ndim == 1 and len(array) <= INLINE_ITEMS:
            return self.pack(array.tolist(), name)
        with self.member(f"{name}.npy") as file:
            np.lib.format.write_array(file, np.ascontiguousarray(array), (1, 0), allow_pickle=False)
        return f"{name}.npy"

    def _frame(self, frame: pd.DataFrame, name: str) -> str:
        # Packed by the zip alone, so that the zip's directory tells its real size.
        with self.member(f"{name}.parquet") as file:
            pq.write_table(arrow_cells(frame), file, compression="none", use_dictionary=False)
        return f"{name}.parquet"


class Unpacker:
    """Builds a value of a given type from its packed form, or raises ``ValueError``."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.unread = set(archive.namelist())

    def unpack(self, kind: Any, packed: Any) -> Any:
        """Return ``packed`` as a ``kind``."""
        origin, parts = typing.get_origin(kind) or kind, typing.get_args(kind)
        if hasattr(origin, "__value__"):  # the alias of a `type` statement, as NumPy 2.5's NDArray
            return self.unpack(origin.__value__[parts] if parts else origin.__value__, packed)
        if origin in (types.UnionType, typing.Union):
            if packed is None and type(None) in parts:
                return None
            return self.unpack(parts[0], packed)
        if origin is Literal:
            return parts[parts.index(packed)]
        if origin is tuple:
            items = _expect(list, packed)
            kinds = parts[:1] * len(items) if parts[-1] is Ellipsis else parts
            return tuple(self.unpack(*pair) for pair in zip(kinds, items, strict=True))
        if origin is Mapping:
            return dict(self.unpack(tuple[parts], pair) for pair in _expect(list, packed))  # type: ignore[valid-type]
        if origin is np.ndarray:
            return self._array(typing.get_args(parts[1])[0], packed)
        if origin is pd.DataFrame:
            return self._frame(packed)
        if dataclasses.is_dataclass(kind):
            return self._dataclass(kind, _expect(dict, packed))
        if issubclass(kind, Enum):
            return kind(packed)
        if kind is float and (type(packed) is int or packed in NOT_FINITE):
            return packed if type(packed) is int else float(packed)
        return _expect(kind, packed)

    def _dataclass(self, kind: Any, packed: dict[str, Any]) -> Any:
        """A field that the file lacks takes its default; one that we lack is passed over."""
        hints = _hints(kind)
        return kind(**{key: self.unpack(hints[key], packed[key]) for key in packed if key in hints})

    def _read(self, name: Any) -> bytes:
        self.unread.remove(name)  # once each, or a small file could ask for any amount of memory
        with self.archive.open(name) as file:
            return file.read(self.archive.getinfo(name).file_size)

    def _array(self, element: Any, packed: Any) -> np.ndarray:
        element = np.float64 if element is Any else element
        if isinstance(packed, list):
            return np.array(packed, dtype=element).reshape(len(packed))
        content = self._read(packed)
        file = io.BytesIO(content)
        np.lib.format.read_magic(file)
        shape, by_column, stored = np.lib.format.read_array_header_1_0(file)
        if by_column or stored.kind not in "biuf":
            raise ValueError(f"{packed} is not a plain array")
        array = np.frombuffer(content, stored, offset=file.tell()).reshape(shape)
        return array.astype(element, casting="same_kind")

    def _frame(self, packed: Any) -> pd.DataFrame:
        parquet = pq.ParquetFile(io.BytesIO(self._read(packed)))
        about = parquet.metadata
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        limits.check_shape(sum(group.num_rows for group in groups), about.num_columns)
        for chunk in (group.column(j) for group in groups for j in range(about.num_columns)):
            if chunk.compression != "UNCOMPRESSED" or set(chunk.encodings) - {"PLAIN", "RLE"}:
                raise ValueError(f"{packed} is not plain Parquet")
        frame = parquet.read().to_pandas()
        return pd.DataFrame({name: typed_text(cells) for name, cells in frame.items()}, copy=False)


def _expect(kind: type, packed: Any) -> Any:
    if type(packed) is not kind:
        raise ValueError(f"expected {kind.__name__}, found {type(packed).__name__}")
    return packed
