"""GeoJSON: a row for each feature, with its point's coordinates before its properties."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.table import counted

THIRD = "height_or_depth"  # the standard says height, but feeds of earthquakes give a depth


def is_features(rows: list[Any]) -> bool:
    """Say whether these records are GeoJSON features."""
    return all(
        isinstance(row, dict)
        and "geometry" in row
        and (row.get("type") == "Feature" or "properties" in row)
        for row in rows
    )


def feature_records(features: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], list[str]]:
    """Return a plain record for each feature, and notices."""
    points = [_point(feature["geometry"]) for feature in features]
    axes, notices = ["longitude", "latitude", THIRD], []
    if any(point and (abs(point[0]) > 360 or abs(point[1]) > 90) for point in points):
        axes[:2] = "x", "y"
        notices.append("The coordinates are not degrees, so they are named “x” and “y”.")
    axes = axes[: max(map(len, points))]
    if n_shapes := points.count([]):
        notices.append(
            f"Only points give coordinates, and the file has {counted(n_shapes, 'feature')} "
            "with another shape or none."
        )
    records = []
    for feature, point in zip(features, points, strict=True):
        record: dict[str, Any] = dict.fromkeys(axes) | dict(zip(axes, point, strict=False))
        properties = feature.get("properties")
        for name, value in properties.items() if isinstance(properties, dict) else ():
            record[f"properties.{name}" if name in axes else name] = value
        if "id" in feature:
            record.setdefault("id", feature["id"])
        records.append(record)
    return records, notices


def describe(cells: Cells) -> None:
    """Mark the properties that only say the coordinates again, and would count them twice."""
    frame = cells.frame
    cells.aliases |= {f"properties.{name}": name for name in frame}
    axes = [name for name in frame.columns[:2] if name in ("longitude", "latitude", "x", "y")]
    for name in frame.columns[len(axes) :]:
        values = pd.to_numeric(frame[name].iloc[:1000].astype(object), errors="coerce")
        for axis in axes:
            own = pd.to_numeric(frame[axis].iloc[:1000].astype(object), errors="coerce")
            if own.std() > 1e-3 and np.mean(np.abs(values - own) < 1e-4) > 0.9:
                cells.declared[name] = ("derived", f"repeats the point's {axis}")


def _point(geometry: Any) -> list[float]:
    """Return a point's coordinates. Those of a line or an area are lists of lists."""
    point = geometry.get("coordinates") if isinstance(geometry, dict) else None
    if isinstance(point, list) and len(point) == 1:
        point = point[0]
    known: list[float] = []
    with suppress(TypeError, ValueError, OverflowError):
        for value in point[:3] if isinstance(point, list) else ():
            known.append(float(value))  # some programs write them in quotes
    return known if len(known) > 1 and np.isfinite(known[:2]).all() else []
