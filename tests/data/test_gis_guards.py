"""A file must not make the reader open another file or an address. The addresses are a mock's."""

import http.server
import json
import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pyproj
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.gis import worker
from tests.data.files import read, said, zipped
from tests.data.gis_files import (
    POINTS,
    assert_towns,
    collection,
    kml,
    placemarks,
    places,
    projected,
    saved,
    write,
)


@pytest.fixture
def address():
    """Yield the address of a server, and fail if anything was asked of it."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            asked.append(self.raw_requestline)
            return super().parse_request()

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
    assert asked == []


@pytest.fixture
def other(tmp_path):
    (path := tmp_path / "other.csv").write_text("x,y\n1,2\n3,5\n")
    return path


def vrt(source):
    return (
        f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{source}</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>"
    )


def test_kml_follows_no_link_style_schema_or_entity(address, tmp_path):
    (linked := tmp_path / "linked.kml").write_text(kml(placemarks([0])), encoding="utf-8")
    links = "".join(
        f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        for target in (linked, f"{address}/a.kml", f"/vsicurl/{address}/b.kml")
    )
    styled = placemarks(range(30)).replace(
        "<ExtendedData>",
        f"<styleUrl>{address}/s.kml#s</styleUrl>"
        f"<ExtendedData><SchemaData schemaUrl='{address}/t.kml#t'/>",
    )
    text = f'<!DOCTYPE kml SYSTEM "{address}/k.dtd">{kml(links + styled)}'
    assert_towns(places(zipped({"doc.kml": text})))
    with pytest.raises(InputError, match="links to others are not followed"):
        read(kml(links))


def test_a_vrt_or_gml_reaches_no_driver_under_any_name(address, other):
    gml = (
        "<wfs:FeatureCollection xmlns:wfs='http://www.opengis.net/wfs' "
        "xmlns:gml='http://www.opengis.net/gml' xmlns:a='a' "
        "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:schemaLocation="
        f"'a {address}/?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a'/>"
    )
    remote = vrt(f"/vsicurl/{address}/a.csv")
    for content in (vrt(other), gml, zipped({"a.shp": remote}), zipped({"a.kml": vrt(other)})):
        with pytest.raises(InputError):
            read(content)


def test_gdal_alone_would_follow_the_vrt(other):
    """So it is the worker's single driver that stops it."""
    import pyogrio

    (path := other.with_name("a.shp")).write_text(vrt(other))
    assert list(pyogrio.read_info(path)["fields"]) == ["x", "y"]
    script = f"from {worker.__name__} import *; gdal_with_only(SHAPEFILE).read_info({str(path)!r})"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "not recognized" in done.stderr


def test_a_geopackages_views_and_virtual_tables_are_passed_over(address, other):
    path = write(other.with_name("a.gpkg"), POINTS, layer="towns")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA writable_schema = ON")
        for name, module in {
            "text": f"VirtualText('{other}', 'UTF-8', 1, POINT, NONE, ',')",
            "remote": f"VirtualOGR('/vsicurl/{address}/a.csv')",
        }.items():
            row = [name, name, f"CREATE VIRTUAL TABLE {name} USING {module}"]
            database.execute("INSERT INTO sqlite_master VALUES ('table', ?, ?, 0, ?)", row)
        database.execute("CREATE VIEW seen AS SELECT * FROM text")
        for name in ("text", "remote", "seen"):
            columns = "gpkg_contents (table_name, data_type)"
            database.execute(f"INSERT INTO {columns} VALUES (?, 'attributes')", [name])
    found = places(path.read_bytes())
    assert_towns(found)
    assert "Views and virtual tables are not read" in said(found.table)
    with pytest.raises(InputError, match="Views and virtual tables are not read"):
        read(path.read_bytes(), sheet="seen")


def test_a_projection_names_no_file_and_no_address(address, tmp_path):
    (definitions := tmp_path / "mine").write_text("<1> +proj=utm +zone=30 +datum=WGS84 <>\n")
    shapes = projected(POINTS, 32630)
    grid = f"+proj=utm +zone=30 +ellps=WGS84 +nadgrids={address}/g.tif"
    as_json = json.dumps(pyproj.CRS(grid).to_json_dict())
    for crs in (
        {"type": "link", "properties": {"href": f"{address}/crs", "type": "proj4"}},
        *({"properties": {"name": name}} for name in (f"{address}/crs", grid, as_json)),
        {"properties": {"name": f"+proj=utm +init={definitions}:1"}},
    ):
        assert read(collection(shapes, crs=crs)).detected.crs == ""
    files = saved("t.shp", shapes, None) | {"t.prj": pyproj.CRS(grid).to_wkt("WKT1_GDAL")}
    assert read(zipped(files)).detected.crs == ""
    with pytest.raises(InputError, match="no known coordinate system"):
        read(collection(shapes), crs=grid)


def test_proj_fetches_no_grid_even_where_it_is_set_to(address, tmp_path):
    script = (
        "import pandas, pyproj, lsfo_core; frame = pandas.DataFrame({'x': [4e5], 'y': [3e5]}); "
        "lsfo_core.load_data(frame, places=True, crs=27700); "
        "assert pyproj.network.is_network_enabled()"
    )
    online = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }
    subprocess.run([sys.executable, "-c", script], env=os.environ | online, check=True)
