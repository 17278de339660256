"""JSON records and JSON Lines, and the other shapes in which programs write a table as JSON."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats import geojson
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.grid import name_cells, spelled, typed_series
from lsfo_core.data.formats.header import HEAD_ROWS, find_layout
from lsfo_core.data.table import Detected, ReadOptions, quoted

# "[kg],[cm]" and "{id};x" are headers, not JSON.
_OPENING = re.compile(
    rb'(?:[\s\x1e]|(?://|```)[^\n]*\n)*+(?:\{\s*["}]|\[\s*(?:[\[{"]|\]\s*$|-?[\d.]+\s*,))'
)
_SPACE = re.compile(r"(?:[\s\ufeff]|(?://|```)[^\n]*)*+")  # with comments, and a pasted code fence


def looks_like_json(text: bytes) -> bool:
    """Say whether text opens as JSON does."""
    return _OPENING.match(text) is not None


def check_json_size(start: bytes, size: int, options: ReadOptions) -> None:
    """Refuse JSON of ``size`` bytes or more by its first bytes, before the rest is read."""
    limit, text = limits.MAX_JSON_BYTES, start.removeprefix(b"\xef\xbb\xbf")
    if size > limit and options.separator is None and looks_like_json(text):
        raise InputError(f"The file is past the limit of {limit / limits.MB:,.0f} MB for JSON.")


def read_json(text: bytes, options: ReadOptions, progress: Progress) -> Cells:
    """Read UTF-8 JSON. Nested objects become columns such as ``address.city``."""
    limits.check_bytes(len(text), limits.MAX_JSON_BYTES, "JSON")
    limits.check_shape(text.count(b"{") // 4, 1)  # leaves room for some nesting in each record
    try:
        values = list(_values(text.decode(), progress))
        format, notices = "json lines" if len(values) > 1 else "json", list[str]()
        rows = _rows(values[0], notices) if len(values) == 1 else values
        cells = _cells(rows, format, options, values[0])
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is damaged or cut off at line {error.lineno:,}, column {error.colno:,}."
        ) from None
    except InputError:
        raise
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be a table.") from None
    except ValueError:
        raise InputError("The JSON holds a number or a character that cannot be read.") from None
    cells.notices[:0] = notices
    return cells


def _values(text: str, progress: Progress) -> Iterator[Any]:
    """Yield each value of the text in turn: one for JSON, one a line for JSON Lines."""
    decode, end = json.JSONDecoder().raw_decode, 0
    for count in itertools.count():
        gap = _SPACE.match(text, end)
        if gap is None or gap.end() == len(text):
            return
        if count % 20_000 == 0:
            progress("Reading records", end / len(text))
        value, end = decode(text, gap.end())
        yield value


def _rows(value: Any, notices: list[str]) -> list[Any]:
    """Find the rows in a document: a list, a list under some key, or columns to turn into rows."""
    if isinstance(value, list):
        return value
    if isinstance(value.get("features"), list) and geojson.is_features(value["features"]):
        return value["features"]
    if geojson.is_features([value]):
        return [value]
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return [value["columns"], *value["data"]] if _all(value["data"], list) else value["data"]
    nested = {k: v for k, v in value.items() if isinstance(v, list) and _all(v, dict | list)}
    if nested:
        key = max(nested, key=lambda key: len(nested[key]))
        notices.append(f"The records under {quoted(key)} are read.")
        return nested[key]
    parts = list(value.values())
    if _all(parts, list):
        limits.check_shape(max(map(len, parts)), len(parts))
        return [dict(zip(value, row, strict=True)) for row in itertools.zip_longest(*parts)]
    if _all(parts, dict) and all(key.isdigit() for key in parts[0]):
        index = dict.fromkeys(key for part in parts for key in part)
        limits.check_shape(len(index), len(parts))
        return [{name: part.get(key) for name, part in value.items()} for key in index]
    if len(parts) > 1 and _all(parts, dict) and parts[0].keys() & parts[1].keys():
        return [{"": key, **part} for key, part in value.items()]
    inner = [part for part in parts if isinstance(part, dict)]
    wrapped = len(inner) == 1 and any(isinstance(part, list) for part in inner[0].values())
    return _rows(inner[0], notices) if wrapped else [value]


def _all(values: list[Any], kind: Any) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _cells(rows: list[Any], format: str, options: ReadOptions, document: Any) -> Cells:
    if not rows:
        raise InputError("The JSON holds no records.")
    if geojson.is_features(rows):
        cells = _record_cells(list(map(geojson.properties, rows)), "geojson")
        cells.shapes = geojson.shapes(rows, document)
        cells.aliases |= {f"properties.{name}": name for name in cells.frame}
        return cells
    if _all(rows, list):
        limits.check_shape(len(rows), max(map(len, rows)))
        n_head = (options.header_row or 0) + HEAD_ROWS
        head = [[spelled(cell) for cell in row] for row in rows[:n_head]]
        layout = find_layout(head, options.header_row)
        body = itertools.zip_longest(*rows[layout.first_data :])
        return name_cells(head, layout, list(map(_column, body)), Detected(format=format))
    return _record_cells(rows, format)


def _record_cells(rows: list[Any], format: str) -> Cells:
    records = [_flat(row) if isinstance(row, dict) else {"value": row} for row in rows]
    names = list(dict.fromkeys(itertools.chain.from_iterable(records)))
    limits.check_shape(len(records), len(names))
    columns = [_column([record.get(name) for record in records]) for name in names]
    return frame_cells([name.encode().decode() for name in names], columns, format)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    if dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": cell for inner, cell in _flat(value).items()}
        else:
            flat[key] = value
    return flat


def _column(values: Any) -> Any:
    return typed_series(
        [json.dumps(v, ensure_ascii=False) if isinstance(v, list | dict) else v for v in values]
    )
