"""A table as it was brought in: its cells as typed, and how each column was understood."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.base.scalars import make_plain

# The dtype of text. pandas 3 calls it "str"; by that name pandas 2 writes "nan" into the gaps.
TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
# Only a "number" is a feature by default. The last three are found, never chosen.
CHOSEN_ROLES = ("number", "text", "id", "date")
ROLES = (*CHOSEN_ROLES, "constant", "empty", "derived")
CHOSEN = "as you chose"  # the note on a role that was not detected
LABELLED = "codes that the file gives labels to"  # the note on a survey's categories
# What an export adds to a table, and a second reading must not take for measurements.
ADDED_COLUMNS = ("cluster", "outlier", "fair_radius", "distance", "fairness_ratio", "reason")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says about a file. Whatever is left at None is detected."""

    encoding: str | None = None
    separator: str | None = None  # one character; " ": any run of spaces; "": a single column
    decimal: str | None = None  # "." or ","
    header_row: int | None = None  # counted from 1, blank rows included; 0: there is no header
    sheet: str | None = None  # or a GIS file's layer
    crs: str | None = None  # the coordinate system, where the file declares none
    roles: tuple[tuple[str, str], ...] = ()  # (column, one of CHOSEN_ROLES)
    keep_totals: bool = False  # take rows of totals, regions, labels or failed geocodes as data

    def __post_init__(self) -> None:
        make_plain(self)
        # JSON hands back lists, which would not hash.
        pairs = dict(self.roles).items()
        object.__setattr__(self, "roles", tuple(pairs))
        for column, role in pairs:
            if role not in CHOSEN_ROLES:
                raise InputError(
                    f"The role of {quoted(column)} must be one of {', '.join(CHOSEN_ROLES)}; "
                    f"got {role!r}."
                )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be “.” or “,”; got {quoted(self.decimal)}.")
        if self.header_row is not None and self.header_row < 0:
            raise InputError(f"The header row must be 0 (none) or more; got {self.header_row}.")
        mark = self.separator
        if mark and mark != "  " and (len(mark) > 1 or mark.isalnum() or mark in '"\r\n'):
            raise InputError(
                f"The separator must be one character, not a letter, digit or quote; got {mark!r}."
            )


@dataclass(frozen=True, kw_only=True)
class Detected:
    """How the file was read, whether guessed or told. None: the format has no such thing."""

    format: str = "table"
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    crs: str | None = None  # the name of the coordinate system; "": it is unknown
    coordinates: tuple[str, ...] = ()  # the latitude and longitude columns, if we made them
    coordinates_from: tuple[str, ...] = ()  # the columns that they were made from


@dataclass(frozen=True, eq=False)
class Areas:
    """The borders of the rows that are areas, for the map. A hole is a ring like any other."""

    corners: Floats  # (c, 2) latitudes and longitudes, ring after ring
    starts: Indices  # (r + 1,) where each ring starts among them
    rows: Indices  # (r,) each ring's row in the table, never falling


@dataclass(frozen=True, eq=False)
class Column:
    """How one column was understood."""

    role: str
    values: NDArray[Any] | None = None  # for a "number": one per row, NaN where unreadable
    decimal: str | None = None  # the mark by which text was read as numbers
    n_missing: int = 0
    note: str = ""  # a few words on why it has its role, or on what was converted
    stand_ins: tuple[float, ...] = ()  # such as -999: missing, unless the role was chosen
    offered: bool = False  # it is no "number", but is read as one if a recipe names it


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """Every data row of a file. Nothing in it is changed after reading, so it can be shared."""

    name: str
    cells: pd.DataFrame  # text files give str columns; typed files keep their types
    columns: Mapping[str, Column]
    left_out: Mapping[int, str] = field(default_factory=dict)  # rows that are no data, and why
    detected: Detected = Detected()
    options: ReadOptions = ReadOptions()
    notices: tuple[str, ...] = ()
    # Other names that a script may know a column by: its position, or one row of a joined header.
    aliases: Mapping[str, str] = field(default_factory=dict)
    areas: Areas | None = None

    @property
    def n_rows(self) -> int:
        """The number of rows in ``cells``."""
        return len(self.cells)

    @property
    def roles(self) -> dict[str, str]:
        """Each column's role, in the table's order."""
        return {name: column.role for name, column in self.columns.items()}

    @property
    def offered(self) -> tuple[str, ...]:
        """The columns that are set aside, but are read as numbers if a recipe names them."""
        return tuple(name for name, column in self.columns.items() if column.offered)

    def with_role(self, *roles: str) -> tuple[str, ...]:
        """Return the names of the columns that have one of these roles."""
        return tuple(name for name, column in self.columns.items() if column.role in roles)

    def numbers(self, name: str) -> Floats:
        """Return a numeric column, NaN where a cell is unreadable. Do not write to it."""
        values = self.columns[name].values
        if values is None:
            raise InputError(f"The column {quoted(name)} is not read as numbers.")
        return values.astype(np.float64, copy=False)

    @cached_property
    def digest(self) -> str:
        """A hash of every cell and of how it is read, independent of the layout in memory."""
        digest = hashlib.sha256(repr((self.n_rows, sorted(self.left_out))).encode())
        for name, column in self.columns.items():
            digest.update(repr((name, column.role, column.decimal, column.n_missing)).encode())
            cells = self.cells[name]
            if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
                digest.update(cells.dtype.str.encode())
                digest.update(np.ascontiguousarray(cells.to_numpy()).data)
            else:
                text = as_text(cells)
                digest.update(pc.binary_length(text).to_numpy().data)
                digest.update(text_bytes(text))
        for part in vars(self.areas).values() if self.areas else ():
            digest.update(part.tobytes())
        return digest.hexdigest()


def legible(file_name: str) -> str:
    """Mark the bytes of a name that the system could not decode, which no text file can hold."""
    return re.sub("[\ud800-\udfff]", "\ufffd", file_name)


def typed_text(column: pd.Series) -> pd.Series:
    """Give text its own dtype. pandas 2 leaves it as Python objects."""
    is_text = column.dtype == object and pd.api.types.infer_dtype(column) == "string"
    return column.astype(TEXT) if is_text else column


def as_text(cells: pd.Series) -> pa.LargeStringArray:
    """Return a column as text in one piece, with "" for a cell that holds nothing."""
    text = pa.array(cells.astype(TEXT), pa.large_string())
    if isinstance(text, pa.ChunkedArray):
        text = text.chunk(0) if text.num_chunks == 1 else text.combine_chunks()
    return text.fill_null("") if text.null_count else text


def text_bytes(text: pa.LargeStringArray) -> memoryview:
    """Return the bytes of all the cells, end to end, without a copy."""
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return memoryview(b"")
    ends = np.frombuffer(offsets, np.int64, text.offset + len(text) + 1)
    return memoryview(data)[ends[text.offset] : ends[-1]]


def quoted(text: object) -> str:
    """Quote a name or a cell for a message, on one line and cut to a readable length."""
    line = " ".join(str(text).split())
    return f"“{line if len(line) <= 40 else line[:39] + '…'}”"


def listed(items: list[str], most: int = 5) -> str:
    """Join the first few items as a sentence would."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
