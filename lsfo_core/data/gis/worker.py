"""Read a GIS file with GDAL in a process of its own: a script, run by ``layers.py``.

GDAL follows what a file says: to other files, to addresses, into SQL. So here it has one driver,
sees only copies under names of our own, and is never shown a projection, a view or a trigger.

Its argument is a JSON file that lists the driver, the wanted layer or "", and the files. Out go
pickled messages: the layers' names, and those passed over; then for each layer that is read its
name and size, followed by its projection, shapes and columns.
"""

import importlib
import json
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from lsfo_core.data.formats.sheet_worker import cap_memory, send

ALL_LAYERS = "All folders"
NO_DRIVER = 3  # an exit status
KML, GEOPACKAGE, SHAPEFILE = "LIBKML", "GPKG", "ESRI Shapefile"
_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",  # each thread would reserve memory under the cap
    "PROJ_NETWORK": "OFF",
    "GDAL_DRIVER_PATH": "disable",
    "LIBKML_RESOLVE_STYLE": "NO",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "OGR_SQLITE_PRAGMA": "trusted_schema=OFF",
    "OGR_SQLITE_LOAD_EXTENSIONS": "",
    "SHAPE_RESTORE_SHX": "YES",
}


class Layer(NamedTuple):
    """Where a layer is, and what it holds."""

    path: str
    position: int
    geometry: str
    n_rows: int
    n_columns: int


def gdal_with_only(driver: str) -> Any:
    """Return pyogrio. With other drivers, a file could pass for a VRT, which names its sources."""
    os.environ.update(_SETTINGS)
    unused: Any = dict.fromkeys(("pandas", "geopandas", "pyarrow", "pyproj", "shapely"))
    sys.modules.update(unused)  # pyogrio would import them, which takes a second
    import pyogrio

    others = set(pyogrio.list_drivers()) - {driver}
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(others)})
    importlib.reload(pyogrio.core)  # which registers the drivers anew
    if list(pyogrio.list_drivers()) != [driver]:
        sys.exit(NO_DRIVER)
    return pyogrio


def keep_plain_tables(path: str) -> tuple[dict[str, str], list[str]]:
    """Take all that computes out of our copy of a GeoPackage.

    Return each layer's projection, and the layers that were views or virtual tables.
    """
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("DELETE FROM sqlite_master WHERE rootpage = 0 OR rootpage IS NULL")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        run = database.execute
        run("PRAGMA trusted_schema = OFF")
        tables = {name for (name,) in run("SELECT lower(name) FROM sqlite_master")}
        listed = [name for (name,) in run("SELECT table_name FROM gpkg_contents")]
        systems = {}
        if "gpkg_geometry_columns" in tables:
            for name, authority, code, definition in run(
                "SELECT table_name, organization, organization_coordsys_id, definition "
                "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
            ).fetchall():
                if str(authority).upper() == "EPSG":
                    systems[name] = f"EPSG:{code}"
                elif "undefined" not in str(definition)[:40].lower():
                    systems[name] = str(definition)
            run("UPDATE gpkg_geometry_columns SET srs_id = 0")
        run("UPDATE gpkg_spatial_ref_sys SET definition = 'undefined'")
        if "gpkg_ogr_contents" in tables:
            run("DROP TABLE gpkg_ogr_contents")  # its counts of rows may be stale
    return systems, [name for name in listed if name.lower() not in tables]


def find_layers(gdal: Any, paths: list[str], names: list[str]) -> dict[str, Layer]:
    """Return the layers that have rows. One without a name of its own takes its file's."""
    layers: dict[str, Layer] = {}
    for path, file_name in zip(paths, names, strict=True):
        for position, (name, geometry) in enumerate(gdal.list_layers(path)):
            about = gdal.read_info(
                path, layer=position, force_feature_count=True, encoding=_any(path)
            )
            unique = name = file_name if name == Path(path).stem else name
            if unique in layers:
                unique = f"{name} ({len(layers) + 1})"
            if n_rows := about["features"]:
                layers[unique] = Layer(path, position, geometry or "", n_rows, len(about["fields"]))
    return layers


def _any(path: str) -> str | None:
    """Return an encoding in which all bytes are text, for a format that has none of its own."""
    return "ISO-8859-1" if path.endswith((".shp", ".dbf")) else None


def likeliest(layers: dict[str, Layer]) -> str:
    """Return the layer with the most points or areas; failing that, with the most rows."""

    def rank(name: str) -> tuple[bool, bool, int]:
        layer = layers[name]
        return bool(layer.geometry), "Line" not in layer.geometry, layer.n_rows

    return max(layers, key=rank)


def read_layer(gdal: Any, layer: Layer, encoding: str) -> tuple[Any, list[tuple[str, str, Any]]]:
    """Return the shapes as WKB, and each column's name, declared type and values."""

    def text(cell: Any) -> Any:
        if isinstance(cell, str) and _any(layer.path):  # a field may end in half a character
            return cell.encode("latin-1").decode(encoding, "replace")
        return cell.hex() if isinstance(cell, bytes) else cell

    about, _, shapes, columns = gdal.raw.read(
        layer.path, layer=layer.position, encoding=_any(layer.path), datetime_as_string=True
    )
    return shapes, [
        (text(name), kind, list(map(text, values)) if values.dtype == object else values)
        for name, kind, values in zip(about["fields"], about["dtypes"], columns, strict=True)
    ]


def main(driver: str, wanted: str, *files: str) -> None:
    """Send the wanted layer, or the likeliest. Each file is a path, a name and an encoding."""
    cap_memory()
    paths, names, encodings = list(files[::3]), list(files[1::3]), files[2::3]
    systems, passed_over = keep_plain_tables(paths[0]) if driver == GEOPACKAGE else ({}, [])
    gdal = gdal_with_only(driver)
    layers = find_layers(gdal, paths, names)
    send((list(layers), passed_over))
    if wanted in layers:
        chosen = [wanted]
    else:
        chosen = list(layers) if driver == KML or not layers else [likeliest(layers)]
    for name in chosen:
        layer = layers[name]
        file = paths.index(layer.path)
        send((name, file, layer.n_rows, layer.n_columns))
        send((systems.get(name), *read_layer(gdal, layer, encodings[file])))


if __name__ == "__main__":
    main(*json.loads(Path(sys.argv[1]).read_bytes()))
