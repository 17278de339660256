"""The column of shapes that a Parquet file declares: as GeoParquet does, or by its own type."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from lsfo_core.data.columns.cells import Shapes


def declared_shapes(file: pq.ParquetFile) -> Shapes | None:
    """Return the file's main column of shapes, if it declares one that can be read."""
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        name, about = _declaration(file)
        from lsfo_core.data.gis.parsing import from_wkb

        column = file.read([name])[name].combine_chunks()
        column = getattr(column, "storage", column)
        encoding = about.get("encoding", "WKB").upper()
        shapes = from_wkb(column.to_pylist())[0] if encoding == "WKB" else _native(column, encoding)
        crs = about.get("crs")
        if isinstance(crs, str) and crs.startswith("projjson:"):  # the name of a key
            crs = file.metadata.metadata[crs.removeprefix("projjson:").encode()].decode()
        if isinstance(crs, dict):
            crs = json.dumps(crs, ensure_ascii=False)
        return Shapes(shapes, crs.replace("srid:", "EPSG:") if crs else None, name)
    return None


def _declaration(file: pq.ParquetFile) -> tuple[str, dict[str, Any]]:
    if geo := (file.metadata.metadata or {}).get(b"geo"):
        about = json.loads(geo)
        return about["primary_column"], about["columns"][about["primary_column"]]
    for column in file.schema:
        if str(column.logical_type).startswith(("Geometry", "Geography")):
            crs = str(column.logical_type).partition("crs=")[2].removesuffix(")")
            return column.path, {"crs": crs.partition(", algorithm=")[0]}
    raise KeyError("geo")


def _native(column: pa.Array, encoding: str) -> Any:
    """Build shapes from GeoArrow's nested lists of x and y."""
    import shapely

    offsets: list[Any] = []
    inner = column
    while pa.types.is_list(inner.type) or pa.types.is_large_list(inner.type):
        offsets.insert(0, inner.offsets.to_numpy().astype(np.int64))
        inner = inner.values
    corners = np.column_stack([axis.to_numpy(zero_copy_only=False) for axis in inner.flatten()[:2]])
    shapes = shapely.from_ragged_array(shapely.GeometryType[encoding], corners, offsets or None)
    shapes[column.is_null().to_numpy(zero_copy_only=False)] = None
    return shapes
