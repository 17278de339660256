"""GeoPackages, shapefiles, KML, GeoParquet and GeoJSON, as the libraries write them."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from lsfo_app.cli import main
from lsfo_core import load_data
from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.gis import geometry
from lsfo_core.export.saved import open_run
from lsfo_core.export.snippet import snippet
from tests.data.files import read, said, written, zipped
from tests.data.gis_files import (
    LAT,
    LON,
    NAMES,
    PEOPLE,
    PLACES,
    POINTS,
    SQUARES,
    assert_towns,
    collection,
    features,
    kml,
    placemarks,
    places,
    projected,
    saved,
    write,
)


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    path = tmp_path_factory.mktemp("gis") / "city.gpkg"
    write(path, POINTS[:5], layer="clinics")
    return write(path, projected(SQUARES, 27700), "EPSG:27700", layer="wards")


def test_a_geopackage_gives_its_largest_layer_and_another_serves_as_sites(city):
    data = load_data(city, places=True, sites=f"{city}#clinics")
    assert_towns(data, 1e-4)
    assert data.sites.tolist() == PLACES[:5].tolist()
    assert data.table["name"].tolist() == list(NAMES)
    assert "“wards” is read; the file also has “clinics”" in " ".join(data.notices)
    assert len(load_data(city, places=True, layer="clinics").X) == 5
    with pytest.raises(InputError, match="no layer “roads”; the file has"):
        load_data(city, layer="roads")


def test_a_shapefile_in_a_folder_in_capitals_without_its_index_or_code_page():
    files = saved("t.shp", projected(POINTS, 3035), "EPSG:3035", encoding="cp1252")
    members = {f"a/{name.upper()}": files[name] for name in ("t.shp", "t.dbf", "t.prj")}
    found = places(zipped(members | {"__MACOSX/a/._T.SHP": "x", "a/notes.csv": "a,b\n1,2"}))
    assert_towns(found)
    assert found.table.cells["name"].tolist() == list(NAMES)
    assert found.table.numbers("people").tolist() == PEOPLE.tolist()
    with pytest.raises(InputError, match="one part of a shapefile"):
        read(files["t.shp"])


def test_a_shapefile_without_a_projection_needs_one_named():
    content = zipped(saved("t.shp", projected(POINTS, 27700), None, fields={}))
    with pytest.raises(InputError, match=r"projected metres.*--crs"):
        places(content)
    assert_towns(places(content, crs="27700"))


def test_a_dbase_table_keeps_text_that_was_cut_in_a_character():
    table = saved("t.shp", POINTS)["t.dbf"].replace(b" a ", b" a\xc3", 1)
    assert read(table).cells["name"].tolist() == ["Mühle a\ufffd", *NAMES[1:]]


def test_the_folders_of_kml_are_read_as_one_or_alone():
    folders = {"North": range(20), "South": range(20, 30)}
    text = kml(
        "".join(f"<Folder><name>{n}</name>{placemarks(r)}</Folder>" for n, r in folders.items())
    )
    found = places(f'\n<?xml version="1.0" encoding="ISO-8859-1"?>{text}'.encode("latin-1"))
    assert_towns(found)
    assert list(found.table.columns) == ["longitude", "latitude", "Name", "people", "folder"]
    assert found.table.numbers("people").tolist() == PEOPLE.tolist()
    assert found.table.cells["Name"].tolist() == list(NAMES)
    assert places(zipped({"doc.kml": text}), sheet="South").X.tolist() == PLACES[20:].tolist()


def test_a_kmz_of_areas_as_gdal_writes_it():
    found = places(saved("t.kmz", SQUARES, driver="LIBKML")["t.kmz"])
    assert_towns(found)
    assert found.table.areas.rows.tolist() == list(range(30))


def parquet(column, **about):
    geo = json.dumps({"primary_column": "shape", "columns": {"shape": about}})
    table = pa.table({"people": PEOPLE, "shape": column}, metadata={"geo": geo} if about else None)
    return written(lambda file: pq.write_table(table, file))


def test_geoparquet_as_wkb_or_as_lists_and_wkb_that_is_not_declared():
    wkb, crs = shapely.to_wkb(projected(POINTS, 32630)), pyproj.CRS(32630).to_json_dict()
    assert_towns(places(parquet(wkb, encoding="WKB", crs=crs)))
    assert_towns(places(parquet(wkb), crs="EPSG:32630"))
    rings = [[[{"x": x, "y": y} for x, y in square.exterior.coords]] for square in SQUARES]
    assert_towns(places(parquet(rings, encoding="polygon")))
    points = [{"x": x, "y": y} for y, x in PLACES]
    assert_towns(places(parquet(points, encoding="point")))


@pytest.mark.parametrize("start", ["", "\x1e"])
def test_geojson_sequences(start):
    lines = "".join(f"{start}{json.dumps(feature)}\n" for feature in features(SQUARES))
    assert_towns(places(gzip.compress(lines.encode())))


def test_a_declared_projection_is_converted_and_its_x_and_y_can_still_be_chosen(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    x, y = 6378137 * np.radians(LON), 6378137 * np.arcsinh(np.tan(np.radians(LAT)))
    (path := tmp_path / "t.json").write_text(collection(shapely.points(x, y), crs=crs))
    assert_towns(load_data(path, places=True, crs=27700), 1e-9)
    assert load_data(path).features == ("longitude", "latitude", "people")
    assert load_data(path, columns=["x", "y"], scaling="none").X.T.tolist() == [[*x], [*y]]


def test_centres_worked_by_hand():
    shapes = shapely.from_wkt(
        [
            "POLYGON ((10 50, 14 50, 14 52, 10 52, 10 50), "
            "(12 50.5, 13 50.5, 13 51.5, 12 51.5, 12 50.5))",
            "MULTIPOLYGON (((179 -17, 180 -17, 180 -16, 179 -17)), "
            "((-180 -17, -177 -17, -180 -16, -180 -17)))",
            "POLYGON ((0 40, 2 42, 2 40, 0 42, 0 40))",
            "LINESTRING (5 45, 7 45)",
            "MULTIPOLYGON (((0 10, 1 10, 1 11, 0 11, 0 10)), ((4 10, 5 10, 5 11, 4 11, 4 10)))",
        ]
    )  # fmt: skip
    found = places(collection(shapes))
    right = [[51, 83.5 / 7], [-50 / 3, -179 - 1 / 3], [41, 1], [45, 6], [10.5, 2.5]]
    np.testing.assert_allclose(found.X, right)
    assert found.table.areas.rows.tolist() == [0, 0, 1, 1, 2, 4, 4]
    assert "the centre lies outside the area" in said(found.table)


def test_borders_are_simplified_and_centres_are_not(monkeypatch):
    monkeypatch.setattr(geometry, "MOST_CORNERS", 1000)
    found = places(collection(shapely.buffer(POINTS, 0.02, quad_segs=100)))
    assert_towns(found, 1e-9)
    assert len(found.table.areas.corners) <= 1000
    assert found.table.areas.rows.tolist() == list(range(30))


def test_the_limits_hold(city, monkeypatch):
    with pytest.raises(InputError, match="200 times its own size"):
        read(zipped({"t.shp": bytes(30 * limits.MB), "t.dbf": bytes(30 * limits.MB)}))
    monkeypatch.setattr(limits, "MAX_ROWS", 29)
    with pytest.raises(InputError, match="limit of 29 rows"):
        load_data(city)


def test_files_that_are_cut_off_say_so(city):
    files = saved("t.shp", POINTS)
    for content in (
        city.read_bytes()[:9000],
        kml(placemarks(range(9)))[:-90],
        files["t.dbf"][:-300],
    ):
        with pytest.raises(InputError, match="damaged or was cut off"):
            read(content)


def test_a_plain_table_imports_no_gis_library():
    script = (
        "import sys; from lsfo_core.data.reader import read_table; read_table(b'a,b\\n1,2\\n3,5'); "
        "assert not {'pyogrio', 'pyproj', 'shapely'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_script_and_the_saved_run_keep_the_layer_and_the_system(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("a.gpkg", projected(POINTS, 27700), None, layer="clinics")
    write("a.gpkg", projected(SQUARES[:20], 27700), None, layer="wards")
    options = "--places --layer wards --crs 27700 --sites a.gpkg#clinics -k 2 -m 0 --gamma 3"
    assert main(f"fit a.gpkg {options} --snippet a.py --save a.lsfo".split()) == 0
    run, names = open_run(Path("a.lsfo").read_bytes()), {}
    assert run.prepared.table.areas.rows.tolist() == list(range(20))
    for script in (Path("a.py").read_text(encoding="utf-8"), snippet(run)):
        exec(script.partition("model =")[0], names)
        np.testing.assert_allclose(names["data"].X, PLACES[:20], atol=1e-4)
        np.testing.assert_allclose(names["data"].sites, PLACES, atol=2e-5)
