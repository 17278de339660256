"""Rows and centres as GeoJSON points (RFC 7946), which any GIS opens."""

import json
from collections.abc import Collection, Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.table import Table, as_text
from lsfo_core.explain.run import Run
from lsfo_core.export.tables import added_columns, centers_table, free_name, original_centers

LAYERS = ("row", "center")
BLOCK_ROWS = 10_000


def check_geojson(prepared: Prepared) -> None:
    """Refuse data that is not on the globe."""
    if not prepared.places:
        raise InputError(
            "GeoJSON holds places, so the data must be read as latitude and longitude (--places)."
        )


def write_geojson(
    run: Run, file: BinaryIO, layers: Collection[str] = LAYERS, progress: Progress = silent
) -> None:
    """Write one collection of points. The property ``layer`` says which are rows and which centres.

    A row has the columns of the labelled table, and a centre those of the table of centres.
    """
    check_geojson(run.prepared)
    table, parts = run.prepared.table, {}
    if "row" in layers:
        cells = {name: _cells(table, name) for name in table.columns}
        points = np.column_stack([table.numbers(name) for name in run.prepared.features])
        parts["row"] = pa.table(cells | added_columns(run)), points
    if "center" in layers:  # last, so that they are drawn on top
        centers = centers_table(run)
        if "row" in layers:  # a GIS makes one column of the properties that share a name
            shared = {*run.prepared.features, *({"name"} & {*run.prepared.name_columns})}
            taken = table.columns.keys() - shared
            centers = centers.rename_columns([free_name(n, taken) for n in centers.column_names])
        parts["center"] = centers, original_centers(run)
    layer = free_name("layer", table.columns)
    file.write(b'{"type":"FeatureCollection","features":[')
    before = "\n"
    for name, (properties, points) in parts.items():
        properties = properties.add_column(0, layer, pa.repeat(name, len(points)))
        for start in range(0, len(points), BLOCK_ROWS):
            progress("Writing GeoJSON", start / len(points))
            block = slice(start, start + BLOCK_ROWS)
            file.write((before + ",\n".join(_features(properties[block], points[block]))).encode())
            before = ",\n"
    file.write(b"\n]}\n")


def _cells(table: Table, name: str) -> pa.Array:
    """Return measurements as numbers, and all else, such as codes with leading zeros, as typed."""
    text = as_text(table.cells[name])
    if table.columns[name].values is None or pc.match_substring_regex(text, r"^0\d+$").true_count:
        return text
    values = table.numbers(name)
    known = values[~np.isnan(values)]
    cells = pa.array(values, mask=np.isnan(values))
    whole = ((known == np.rint(known)) & (np.abs(known) < 2**53)).all()
    return cells.cast(pa.int64()) if whole else cells


def _features(properties: pa.Table, points: Floats) -> Iterator[str]:
    finite = [
        pc.if_else(pc.is_finite(column), column, None)
        if pa.types.is_floating(column.type)
        else column
        for column in properties.columns
    ]
    records = pa.table(finite, names=properties.column_names).to_pylist()
    for record, (latitude, longitude) in zip(records, points.tolist(), strict=True):
        geometry = None  # of a row that was not used, for lack of a coordinate
        if abs(latitude) <= 90 and abs(longitude) <= 360:
            east = longitude - 360 if longitude > 180 else longitude
            geometry = {"type": "Point", "coordinates": [east, latitude]}
        feature = {"type": "Feature", "geometry": geometry, "properties": record}
        yield json.dumps(feature, ensure_ascii=False, separators=(",", ":"))
