"""Places in one column, and projected x and y in two."""

import numpy as np
import pandas as pd
import pytest
import shapely

from lsfo_core import load_data
from lsfo_core.base.errors import InputError
from tests.data.files import read, said
from tests.data.gis_files import (
    LAT,
    LON,
    PEOPLE,
    PLACES,
    POINTS,
    SQUARES,
    assert_towns,
    places,
    projected,
)

GRID = projected(POINTS, 27700)
EAST, NORTH = shapely.get_coordinates(GRID).T.round(1)


def csv(sep=",", decimal=".", **columns):
    return pd.DataFrame({"people": PEOPLE, **columns}).to_csv(index=False, sep=sep, decimal=decimal)


def pairs(form):
    return [form.format(lat=lat, lon=lon, west=-lon) for lat, lon in PLACES]


SHAPES = {
    "points": shapely.to_wkt(POINTS),
    "lower case, with a height": pairs("point z({lon} {lat} 12)"),
    "areas": shapely.to_wkt(SQUARES),
    "PostGIS text": [f"SRID=27700;{point}" for point in GRID],
    "PostGIS bytes": shapely.to_wkb(shapely.set_srid(GRID, 27700), hex=True, include_srid=True),
    "big-endian areas": shapely.to_wkb(shapely.segmentize(SQUARES, 1e-3), hex=True, byte_order=0),
    "GeoJSON": shapely.to_geojson(SQUARES),
}


@pytest.mark.parametrize("spelling", SHAPES)
def test_shapes_in_a_column(spelling):
    found = places(csv(g=SHAPES[spelling]))
    assert_towns(found)
    assert found.table.cells["g"].tolist() == list(SHAPES[spelling])


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("Location 1", "12 High St\nLeeds\n({lat}, {lon})"),
        ("geo_point_2d", "{lat},{lon}"),
        ("gps", "{lat} {lon} 102.5 4.0"),
        ("lng_lat", "{lon};{lat}"),
        ("coordinates", "[{lon}, {lat}]"),
        ("c", "{lat}, {lon}"),
        ("c", "{lat}° N, {west}° W"),
        ("c", "{{'longitude': '{lon}', 'latitude': '{lat}'}}"),
    ],
)
def test_pairs_in_a_column(name, form):
    assert_towns(places(csv(**{name: pairs(form)})))


def test_pairs_with_decimal_commas_and_in_the_order_that_is_named():
    commas = [cell.replace(".", ",") for cell in pairs("{lat} / {lon}")]
    assert_towns(places(csv(";", Koordinaten=commas)))
    backward = csv(position=pairs("{lon}, {lat}"))
    assert "latitude first" in said(read(backward))
    assert_towns(places(backward, crs="OGC:CRS84"))


def test_ranges_and_repeated_coordinates_add_no_columns():
    ranges = [f"({low:.4f}, {low + 0.4:.4f})" for low in LAT]
    assert list(read(csv(interval=ranges)).columns) == ["people", "interval"]
    table = read(csv(lat=LAT, lon=LON, location=pairs("({lat}, {lon})"), g=SHAPES["areas"]))
    assert list(table.columns) == ["people", "lat", "lon", "location", "g"]
    assert len(table.areas.rows) == 30


def test_a_dataframe_of_shapely_objects_with_gaps():
    frame = pd.DataFrame({"people": PEOPLE, "geometry": [None, *SQUARES[1:]]})
    np.testing.assert_allclose(load_data(frame, places=True).X, PLACES[1:])


@pytest.mark.parametrize(
    "columns",
    [
        {"Easting": EAST, "Northing": NORTH},
        {"Y_COORD": NORTH, "X_COORD": EAST},
        {"latitude": NORTH, "longitude": EAST},
        {"Rechtswert": EAST, "Hochwert": NORTH},
        {"grid": [f"{x} {y}" for x, y in zip(EAST, NORTH, strict=True)]},
    ],
)
def test_projected_columns_with_a_named_system(columns):
    assert_towns(places(csv(";", ",", **columns), crs="EPSG:27700"))


def test_the_ordnance_surveys_worked_example():
    """Caister water tower. Without the survey's grid, the datum's shift is good to a few metres."""
    frame = pd.DataFrame({"x": [651409.903, 4e5], "y": [313177.270, 3e5]})
    found = load_data(frame, places=True, crs=27700, columns=["y", "x"]).X[0]
    assert found == pytest.approx([52.65798, 1.71605], abs=1e-4)


def test_a_named_system_serves_whichever_table_needs_it():
    degrees, grid = pd.DataFrame({"lat": LAT, "lon": LON}), pd.DataFrame({"x": EAST, "y": NORTH})
    for data, second in ((degrees, grid), (grid, degrees)):
        found = load_data(data, places=True, sites=second, fixed=second[:1], crs="EPSG:27700")
        assert_towns(found)
        np.testing.assert_allclose([*found.fixed, *found.sites], [PLACES[0], *PLACES], atol=2e-5)


def test_a_wrong_system_is_refused_or_doubted():
    for name in ("EPSG:999999", "metres", "EPSG:5701"):
        with pytest.raises(InputError, match="no known coordinate system"):
            read(csv(x=EAST, y=NORTH), crs=name)
    assert "outside the region" in said(read(csv(x=EAST, y=NORTH), crs="EPSG:2154"))
    with pytest.raises(InputError, match="No two columns are clearly coordinates"):
        read(csv(age=LAT), crs="EPSG:27700")


def test_collections_nested_without_end_and_arcs_are_rows_without_a_place():
    deep = 20_000
    wkt = ["GEOMETRYCOLLECTION(" * deep + "POINT(1 1)" + ")" * deep, "CIRCULARSTRING(0 0,1 1,2 0)"]
    wkb = ["010700000001000000" * deep + POINTS[0].wkb_hex, "01"]
    for bad, good in ((wkt, SHAPES["points"]), (wkb, SHAPES["PostGIS bytes"])):
        assert len(load_data(pd.DataFrame({"g": [*bad, *good]}), places=True).X) == 30
