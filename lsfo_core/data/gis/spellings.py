"""Both coordinates in one column: as WKT, WKB or GeoJSON, or as a pair of numbers."""

import base64
import json
import re
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from lsfo_core.data.columns.cells import Shapes
from lsfo_core.data.table import TEXT, as_text

GLANCE = 24  # cells, spread over a column, by which it is judged
_NUMBER = r"[-+−]?\d+(?:\.\d+)?"
_WITH_COMMA = r"[-+−]?\d+,\d+"
_WRITTEN = r"\d[\d.,°º:'′’\"″” ]*?"
# Each finds the two halves of a pair. An address may come before, and a height after.
_PAIRS = (
    rf"^(?:[^0-9(\[]*[:=]\s*|(?s:.*)[(\[]\s*|\s*)(?P<a>{_NUMBER})°?\s*[,;/| ]\s*(?P<b>{_NUMBER})°?"
    rf"(?:[,; ]\s*{_NUMBER}){{0,2}}\s*[)\]]?\s*$",
    rf"^\s*[(\[]?(?P<a>{_WITH_COMMA})(?:\s*[;/| ]|, )\s*(?P<b>{_WITH_COMMA})[)\]]?\s*$",
    rf"^\s*\(?(?P<a>{_WRITTEN}[NS])[,;/ ]*(?P<b>{_WRITTEN}[EWO])\)?\s*$",
    rf"^\s*\(?(?P<a>[NS] ?{_WRITTEN})[,;/ ]+(?P<b>[EWO] ?{_WRITTEN})\)?\s*$",
    rf"(?i)^\W*lat\w*\W+?(?P<a>{_NUMBER})\W+(?:lon|lng)\w*\W+?(?P<b>{_NUMBER})(?:[^.\d]|$)",
    rf"(?i)^\W*(?:lon|lng)\w*\W+?(?P<b>{_NUMBER})\W+lat\w*\W+?(?P<a>{_NUMBER})(?:[^.\d]|$)",
)
_SHAPES = {
    "WKT": r"\s*(?i:(?:SRID=\d+;\s*)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*Z?M?\s*(?:\(\s*[-+.\d(A-Z]|EMPTY))",
    "WKB": r"(?:\\x|0x)?(?:01[0-9A-Fa-f]{4}00[0-9A-Fa-f]0|00[0-9A-Fa-f]000)[0-9A-Fa-f]{32}",
    "base64": r"(?:AQ[EIMQUYc]AA[AC]|Ae[kos]DAA|AAAAAA[EIMQUYc])[\w+/]{20}",
    "GeoJSON": r"\s*\{(?=.*\"coordinates\"\s*:\s*\[)",
}
_NOT_TWO_NUMBERS = re.compile(r"\D*+(?:[\d,]{0,20}\.?\d{0,20}|[\d.]{0,20},\d{1,20})\D*")
# "1,234" and "1 234,5" are numbers, and "1/2" is a fraction: both halves must be finer or larger.
_FINE = re.compile(r"[.,]\d|\d{5}|[NSEWO]")


def find_spellings(frame: pd.DataFrame) -> dict[str, str]:
    """Return the columns that hold shapes or pairs, each with a key of ``_SHAPES`` or a pattern."""
    found = {}
    for name, column in frame.items():
        if column.dtype != TEXT and column.dtype != object:
            continue
        glance = column.array[:: len(column) // GLANCE + 1].tolist()
        cells = [
            _text(cell)[:400] for cell in glance if isinstance(cell, str | bytes) or _is_shape(cell)
        ]
        cells = [cell for cell in cells if len(cell) > 6]
        if not all(map(_NOT_TWO_NUMBERS.fullmatch, cells)) and (spelling := _spelling(cells)):
            found[str(name)] = spelling
    return found


def is_pair(spelling: str) -> bool:
    """Say whether a spelling is that of two numbers, not of a shape."""
    return spelling in _PAIRS


def says_its_order(spelling: str) -> bool:
    """Say whether the cells of a pair tell by letters or words which half is the latitude."""
    return spelling in _PAIRS[2:]


def split_pairs(column: pd.Series, spelling: str) -> tuple[pd.Series, pd.Series]:
    """Return the two halves as text, "" where a cell is no pair. A decimal mark is a point."""
    found = pc.extract_regex(as_text(column), spelling)
    halves = [pc.struct_field(found, name) for name in "ab"]
    first, second = (
        pc.replace_substring(pc.replace_substring(half.fill_null(""), ",", "."), "−", "-")
        for half in halves
    )
    return pd.Series(first, dtype=TEXT), pd.Series(second, dtype=TEXT)


def read_shapes(column: pd.Series, spelling: str) -> Shapes:
    """Return a column's shapes."""
    from lsfo_core.data.gis import parsing

    name = str(column.name)
    if spelling == "WKT":
        return Shapes(*parsing.from_wkt(as_text(column)), name)
    decode = {"WKB": _from_hex, "base64": _from_base64}.get(spelling, _from_json)
    cells: list[Any] = [None] * len(column)
    for row, cell in enumerate(column.tolist()):
        with suppress(ValueError, RecursionError):
            cells[row] = decode(_text(cell))
    if spelling == "GeoJSON":
        return Shapes(parsing.from_geojson(cells), None, name)
    return Shapes(*parsing.from_wkb(cells), name)


def _spelling(cells: list[str]) -> str | None:
    for spelling, pattern in _SHAPES.items():
        if 2 * sum(bool(re.match(pattern, cell, re.DOTALL)) for cell in cells) > len(cells):
            return spelling
    for pattern in _PAIRS:
        pairs = filter(None, (re.match(pattern, cell) for cell in cells))
        if 2 * sum(all(map(_FINE.search, pair.groups())) for pair in pairs) > len(cells):
            return pattern
    return None


def _is_shape(cell: Any) -> bool:
    return hasattr(cell, "wkb_hex")


def _text(cell: Any) -> str:
    """A DataFrame may hold bytes, or shapely's own objects."""
    return cell.hex() if isinstance(cell, bytes) else getattr(cell, "wkb_hex", None) or str(cell)


def _from_hex(cell: str) -> bytes:
    return bytes.fromhex(cell.removeprefix("\\x").removeprefix("0x"))


def _from_base64(cell: str) -> bytes:
    """This is how Parquet's bytes reach a table, unless they happen to be ASCII."""
    return cell.encode() if cell.startswith(("\x00", "\x01")) else base64.b64decode(cell)


def _from_json(cell: str) -> Any:
    value = json.loads(cell)
    return value.get("geometry", value) if isinstance(value, dict) else None
