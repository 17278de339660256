"""GeoPackages, shapefiles, KML and dBASE tables, which GDAL parses in a process of its own."""

import json
import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.compute.worker import WorkerError, messages_of
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells, Shapes
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.grid import typed_series
from lsfo_core.data.formats.sheet_worker import MEMORY_BYTES
from lsfo_core.data.gis import worker
from lsfo_core.data.gis.files import GisFile, dbase_encoding, gis_files, tidy_kml
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import ReadOptions, as_text, listed, quoted

# By kind: GDAL's driver, and what users call the file.
KINDS = {
    "geopackage": (worker.GEOPACKAGE, "GeoPackage"),
    "shapefile": (worker.SHAPEFILE, "shapefile"),
    "dbase": (worker.SHAPEFILE, "dBASE table"),
    "kml": (worker.KML, "KML file"),
}
_KML_STYLE = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")


class _Layer(NamedTuple):
    name: str
    file: int  # which of the files it is in
    crs: str | None
    shapes: Any  # WKB, or None in a plain table
    columns: list[tuple[str, pd.Series]]


def read_gis(data: bytes, kind: str, options: ReadOptions, progress: Progress) -> Cells:
    """Read one layer, or all the folders of a KML file."""
    files = gis_files(data, kind, progress)
    encodings: list[tuple[str, list[str]]] = [("", [])] * len(files)
    if kind == "kml":
        files = [GisFile(file.name, {".kml": tidy_kml(file.parts[".kml"])}) for file in files]
    elif kind != "geopackage":
        encodings = [dbase_encoding(file, options.encoding) for file in files]
    messages = _messages(kind, files, [name for name, _ in encodings], options.sheet, progress)
    with closing(messages):
        names, passed_over = next(messages)
        if kind == "kml" and len(names) > 1:
            names.insert(0, worker.ALL_LAYERS)
        _check_choice(kind, options.sheet, names, passed_over)
        layers = list(_layers(messages))

    layer = _joined_folders(layers) if kind == "kml" else layers[0]
    cells = frame_cells([n for n, _ in layer.columns], [c for _, c in layer.columns], kind)
    if layer.shapes is not None:
        from lsfo_core.data.gis.parsing import from_wkb

        projection = files[layer.file].parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
        shapes, _ = from_wkb(layer.shapes)
        cells.shapes = Shapes(shapes, layer.crs or projection or None)
    encoding, notices = encodings[layer.file]
    cells.notices += notices
    cells.detected = replace(cells.detected, encoding=encoding or None)
    if len(names) > 1:
        cells.detected = replace(cells.detected, sheet=layer.name, sheets=tuple(names))
    if len(names) > 1 and options.sheet is None:
        others = listed([quoted(name) for name in names if name != layer.name])
        said = f"The layer {quoted(layer.name)} is read; the file also has {others}."
        if len(layers) > 1:
            said = f"The folders {others} are read as one."
        cells.notices.insert(0, notice(Rank.GUESS, said, "sheet"))
    if passed_over:
        cells.notices.append(f"{_never_run(passed_over)}.")
    return cells


def _messages(
    kind: str, files: list[GisFile], encodings: list[str], wanted: str | None, progress: Progress
) -> Generator[Any]:
    driver, title = KINDS[kind]
    too_large = f"The {title} needs more memory than the limit allows; bring a part of it."
    # On Windows, a process that was just ended may still hold its files.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        task = [driver, wanted or ""]
        for i, (file, encoding) in enumerate(zip(files, encodings, strict=True)):
            paths = {Path(folder, f"lsfo{i}{suffix}"): part for suffix, part in file.parts.items()}
            for path, part in paths.items():
                if path.suffix not in (".prj", ".cpg"):
                    path.write_bytes(part)
            task += [str(next(iter(paths))), file.name, encoding]
        (order := Path(folder, "task.json")).write_text(json.dumps(task), encoding="utf-8")
        tick = partial(progress, "Reading the file", None)
        try:
            yield from messages_of([worker.__file__, str(order)], MEMORY_BYTES, tick)
        except MemoryError:
            raise InputError(too_large) from None
        except WorkerError as error:
            if b"MemoryError" in error.stderr or b"bad_alloc" in error.stderr:
                raise InputError(too_large) from None
            if error.status == worker.NO_DRIVER:
                raise InputError(f"The installed pyogrio cannot read a {title}.") from None
            raise InputError(f"The {title} is damaged or was cut off.") from None


def _never_run(names: list[str]) -> str:
    return (
        "Views and virtual tables are not read, since they can name other files: save "
        f"{listed([quoted(name) for name in names])} as a plain layer"
    )


def _check_choice(kind: str, wanted: str | None, names: list[str], passed_over: list[str]) -> None:
    if wanted in passed_over or (passed_over and not names):
        raise InputError(f"{_never_run(passed_over)}.")
    if not names and kind == "kml":
        raise InputError("The KML file holds no placemarks, and links to others are not followed.")
    if not names:
        raise InputError(f"The {KINDS[kind][1]} holds no layer with rows.")
    if wanted is not None and wanted not in names:
        has = listed([quoted(name) for name in names], 8)
        raise InputError(f"There is no layer {quoted(wanted)}; the file has {has}.")


def _layers(messages: Iterator[Any]) -> Iterator[_Layer]:
    n_rows = 0
    for name, file, height, width in messages:
        n_rows += height
        limits.check_shape(n_rows, width, limits.MAX_SHEET_CELLS)
        crs, shapes, columns = next(messages)
        if shapes is not None:
            limits.check_unpacked(sum(map(len, filter(None, shapes))))
        series = [(title, _series(kind, values)) for title, kind, values in columns]
        yield _Layer(name, file, crs, shapes, series)


def _series(declared: str, values: Any) -> pd.Series:
    """GDAL hands over whole numbers and booleans as floats if some are missing."""
    if isinstance(values, list):
        return typed_series([str(v.tolist()) if isinstance(v, np.ndarray) else v for v in values])
    if declared == "bool":
        return pd.Series(values).astype("boolean")
    if declared.startswith("int") and values.dtype.kind == "f":
        return pd.Series(values).astype("Int64")
    return typed_series(values.tolist()) if values.dtype.kind == "M" else pd.Series(values)


def _joined_folders(layers: list[_Layer]) -> _Layer:
    """Stack the folders, without the fields that GDAL gives every placemark and these lack."""
    frames = [
        pd.DataFrame(
            {n: cells for n, cells in layer.columns if n not in _KML_STYLE and _filled(cells)},
            index=range(len(layer.shapes)),
        )
        for layer in layers
    ]
    n_rows = [len(frame) for frame in frames]
    limits.check_shape(sum(n_rows), len(set().union(*frames)), limits.MAX_SHEET_CELLS)
    frame = pd.concat([frame.astype(object) for frame in frames], ignore_index=True)
    columns = [
        (str(name), typed_series([None if pd.isna(cell) else cell for cell in cells]))
        for name, cells in frame.items()
    ]
    if len(layers) > 1:
        columns.append(("folder", pd.Series(np.repeat([layer.name for layer in layers], n_rows))))
    name = worker.ALL_LAYERS if len(layers) > 1 else layers[0].name
    return _Layer(name, 0, None, np.concatenate([layer.shapes for layer in layers]), columns)


def _filled(cells: pd.Series) -> bool:
    return bool(pc.any(pc.not_equal(as_text(cells), "")).as_py())
