"""Shapes from WKT, WKB and GeoJSON, by shapely. What cannot be read becomes None.

shapely's parsers recurse without a limit, so collections nested thousands deep would end the
process. They never get to see one.
"""

import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from shapely.geometry import shape

from lsfo_core.base.errors import InputError

MOST_COLLECTIONS = 100  # in one shape
_SRID = r"(?i)^\s*SRID=(?P<code>\d{1,9});"


def from_wkt(text: pa.Array) -> tuple[Any, str | None]:
    """Return the shapes, and the system that PostGIS writes before each."""
    codes = pc.extract_regex(text, _SRID).flatten()[0].cast(pa.int64()).fill_null(0)
    text = pc.replace_substring_regex(text, _SRID, "")
    cells = text.to_numpy(zero_copy_only=False)
    n_collections = pc.count_substring_regex(text, "(?i)COLLECTION|CURVE|SURFACE").to_numpy()
    cells[n_collections > MOST_COLLECTIONS] = None
    return _parsed(shapely.from_wkt, cells), _one_system(codes.to_numpy())


def from_wkb(cells: Sequence[bytes | None]) -> tuple[Any, str | None]:
    """Return the shapes, and the system that PostGIS writes into each."""
    safe = np.empty(len(cells), dtype=object)
    safe[:] = [cell if cell and _few_collections(cell) else None for cell in cells]
    shapes = _parsed(shapely.from_wkb, safe)
    return shapes, _one_system(shapely.get_srid(shapes))


def from_geojson(geometries: Sequence[Any]) -> Any:
    """Return the shapes of GeoJSON geometries that are parsed already."""
    points = np.array([_point(geometry) for geometry in geometries]).reshape(-1, 3)
    shapes = shapely.points(points)  # all at once, which is many times quicker
    with np.errstate(invalid="ignore"):
        for row in np.flatnonzero(np.isnan(points[:, :2]).any(axis=1)).tolist():
            shapes[row] = None
            with suppress(Exception):  # each kind of malformed geometry fails in its own way
                shapes[row] = shape(geometries[row])
    return shapes


def _point(geometry: Any) -> list[float]:
    """Return a point's x, y and z. Some programs write them in quotes, or a z of null."""
    point = geometry.get("coordinates") if isinstance(geometry, dict) else None
    known = [np.nan] * 3
    try:
        for axis, value in enumerate(point[:3] if isinstance(point, list) else ()):
            known[axis] = float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    return known


def _parsed(parse: Callable[..., Any], cells: Any) -> Any:
    with np.errstate(invalid="ignore"):
        try:
            return parse(cells, on_invalid="fix")
        except NotImplementedError:  # shapely has no arcs
            shapes = np.full(len(cells), None)
            for row, cell in enumerate(cells):
                with suppress(NotImplementedError):
                    shapes[row] = parse(cell, on_invalid="fix")
            return shapes


def _few_collections(wkb: bytes) -> bool:
    """Step from header to header, counting the collections."""
    if len(wkb) < 9 * MOST_COLLECTIONS:
        return True
    at = n_collections = 0
    with suppress(struct.error):
        while at < len(wkb) and wkb[at] < 2 and n_collections <= MOST_COLLECTIONS:
            number = "<I" if wkb[at] else ">I"
            (flags,) = struct.unpack_from(number, wkb, at + 1)
            extra, kind = divmod(flags & 0xFFFF, 1000)
            has_z, has_m = flags >> 31 or extra in (1, 3), flags >> 30 & 1 or extra in (2, 3)
            point_size = 8 * (2 + has_z + has_m)
            at += 9 if flags >> 29 & 1 else 5
            if kind == 1:
                at += point_size
                continue
            (count,) = struct.unpack_from(number, wkb, at)
            at += 4
            if kind in (2, 8):
                at += count * point_size
            elif kind == 3:
                for _ in range(count):
                    at += 4 + struct.unpack_from(number, wkb, at)[0] * point_size
            else:
                n_collections += 1
    return at == len(wkb) and n_collections <= MOST_COLLECTIONS


def _one_system(codes: Any) -> str | None:
    distinct = np.unique(codes[codes > 0])
    if len(distinct) > 1:
        raise InputError(
            f"The shapes are in several coordinate systems, such as EPSG:{distinct[0]} and "
            f"EPSG:{distinct[1]}; convert them to one."
        )
    return f"EPSG:{distinct[0]}" if len(distinct) else None
