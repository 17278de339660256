"""Thirty towns in the north of England, and the ways a GIS saves them."""

import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import shapely

from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import read

_random = np.random.default_rng(1)
LAT, LON = _random.uniform(53, 54.5, 30).round(5), _random.uniform(-2.9, -0.5, 30).round(5)
PLACES = np.column_stack([LAT, LON])
NAMES = np.array([f"Mühle {letter}" for letter in "abcdefghijklmnopqrstuvwxyzäöüß"], dtype=object)
PEOPLE = _random.integers(100, 9000, 30)
POINTS = shapely.points(LON, LAT)
SQUARES = shapely.box(LON - 0.04, LAT - 0.03, LON + 0.04, LAT + 0.03)


def projected(shapes, crs):
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(shapes, transformer.transform, interleaved=False)


def write(path, shapes, crs="EPSG:4326", fields=None, **options):
    """Add a layer to a file, by GDAL."""
    fields = {"name": NAMES, "people": PEOPLE} if fields is None else fields
    with warnings.catch_warnings(action="ignore"):  # of a layer without a system
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes),
            [values[: len(shapes)] for values in fields.values()],
            list(fields),
            geometry_type=shapes[0].geom_type,
            crs=crs,
            **options,
        )
    return path


def saved(name, shapes, crs="EPSG:4326", **options):
    """Return the files that GDAL writes, by name."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name), shapes, crs, **options)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def features(shapes):
    return [
        {"type": "Feature", "properties": {"people": int(n)}, "geometry": shape.__geo_interface__}
        for shape, n in zip(shapes, PEOPLE, strict=False)
    ]


def collection(shapes, **members):
    return json.dumps({"type": "FeatureCollection", "features": features(shapes), **members})


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemarks(rows):
    return "".join(
        f"<Placemark><name>{NAMES[row]}</name><ExtendedData><Data name='people'><value>"
        f"{PEOPLE[row]}</value></Data></ExtendedData><Point><coordinates>{LON[row]},{LAT[row]},0"
        "</coordinates></Point></Placemark>"
        for row in rows
    )


def places(content, **options):
    return prepare(read(content, **options), Recipe(places=True))


def assert_towns(prepared, within=2e-5):
    np.testing.assert_allclose(prepared.X, PLACES, atol=within, rtol=0)
