"""Places, weights, sites and fixed centres, from a table to the arrays that pose a problem."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsfo_core import InputError, load_data
from lsfo_core.data import hints
from lsfo_core.data.places import as_places
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import read_table, table_from_frame
from lsfo_core.data.sources import catalogue, download
from lsfo_core.data.sources.source import Source
from tests.data.server import mock_uci

TOWNS = pd.DataFrame(
    {
        "town": ["Leeds", "York", "Hull", "Ripon"],
        "Lon": [-1.5491, -1.0815, -0.3274, -1.5237],
        "Lat": [53.8008, 53.9599, 53.7676, 54.1361],
        "pop": [536_000, 142_000, 267_000, 16_700],
        "clinic": ["open", "", "possible", "Possible"],
    }
)


def table(frame=TOWNS, **columns):
    return table_from_frame(frame.assign(**columns), "towns.csv")


def test_places_are_latitude_then_longitude_unscaled_with_weights_apart():
    data = load_data(TOWNS, places=True, weight_column="pop")
    assert (data.features, data.metric) == (("Lat", "Lon"), "great-circle")
    np.testing.assert_array_equal(data.X, TOWNS[["Lat", "Lon"]])
    np.testing.assert_array_equal(data.sample_weight, TOWNS["pop"])
    assert load_data(TOWNS, weight_column="pop").features == ("Lon", "Lat")
    assert as_places(table(), Recipe(log=("pop",))) == Recipe(
        places=True, columns=("Lat", "Lon"), weight_column="pop"
    )


def test_constant_weights_and_coordinates_are_still_numbers():
    data = load_data(TOWNS.assign(pop=1, Lat=0.5), places=True, weight_column="pop")
    assert (data.sample_weight.tolist(), data.X[:, 0].tolist()) == ([1] * 4, [0.5] * 4)


@pytest.mark.parametrize(
    "pair",
    [
        *("LATITUDE LONGITUDE", "lat lng", "Lat. Long.", "INTPTLAT INTPTLONG", "Y X", "纬度 经度"),
        *("decimalLatitude decimalLongitude", "Breitengrad Längengrad", "latitud longitud"),
        *("geo.lat_deg geo.lon_deg", "Lattitude Longtitude", "POINT_Y POINT_X", "latdd londd"),
    ],
)
def test_coordinates_are_found_in_many_spellings(pair):
    latitude, longitude = pair.split()
    renamed = TOWNS.rename(columns={"Lat": latitude, "Lon": longitude})
    assert hints.find_places(table(renamed)) == (latitude, longitude)


def test_compass_letters_and_minutes_keep_their_sign():
    written = {
        "lat": ["33.5 S", "N 12,25", "10°30′36″S", "-0° 30'", "unknown"],
        "lon": ["70.5W", "1.5 E", "73 15 W", "+179°", "1 W"],
    }
    assert hints.find_places(table(pd.DataFrame(written))) == ("lat", "lon")
    data = load_data(pd.DataFrame(written), places=True, fixed=pd.DataFrame(written)[:1])
    np.testing.assert_allclose(
        data.X, [[-33.5, -70.5], [12.25, 1.5], [-10.51, -73.25], [-0.5, 179]]
    )
    assert data.fixed.tolist() == [[-33.5, -70.5]]


def test_other_columns_are_not_taken_for_coordinates():
    assert hints.find_places(table(TOWNS.rename(columns={"Lat": "flat", "Lon": "salon"}))) is None
    assert hints.find_places(table(Lat=TOWNS.Lat * 1e5, Lon=TOWNS.Lon * 1e5)) is None
    for name in (*catalogue.SCENES, "wine", "iris"):
        assert hints.find_places(catalogue.load_dataset(name)) is None
    trips = table(TOWNS.rename(columns={"Lat": "to_lat", "Lon": "from_lon"}), to_lon=-TOWNS.Lon)
    assert hints.find_places(trips) == ("to_lat", "to_lon")


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *[(name, "people") for name in ("POP2020", "Einwohner", "TotalPopulation", "fnlwgt")],
        ("Number of households", "households"),
        *[(name, None) for name in ("pop_density", "elevation", "weight_kg", "popularity")],
    ],
)
def test_a_likely_weight_is_found_with_what_it_counts(name, unit):
    found = hints.likely_weight(table(TOWNS.rename(columns={"pop": name})))
    assert (found and hints.weight_unit(found)) == unit


@pytest.mark.parametrize(
    ("changes", "options", "sentence"),
    [
        ({"pop": [5, -2, 1, -1]}, {}, "negative, but “pop” has “-2” in data row 2 .and 1 more"),
        ({"pop": [5, 2, None, 1]}, {}, "“pop” has an empty cell in data row 3"),
        ({"pop": 0}, {}, "Every weight in “pop” is 0"),
        ({}, {"weight_column": "town"}, "“town” of “table” must hold numbers"),
        ({}, {"weight_column": "pops"}, "did you mean “pop”"),
        ({"Lon": [1.5, 2.5, 400.5, 3]}, {}, "longitude lies .* “400.5” in data row 3.$"),
        ({"Lat": [-122.1, -121, -120, -119], "Lon": 37.5}, {}, "“Lat” and “Lon” look swapped"),
        ({}, {"columns": ["Lon", "Lat"]}, "look swapped: the latitude comes first"),
        ({"Lat": TOWNS.Lat * 1e5, "Lon": TOWNS.Lon * 1e5}, {}, "projected metres.*data row 1"),
        ({}, {"columns": ["Lat"]}, "two columns"),
        ({}, {"scaling": "robust"}, "never scaled"),
        ({}, {"noise": 0.1}, "without noise"),
        ({}, {"sites": pd.DataFrame({"a": [1.5], "Lat": [2.5]})}, "lack “Lon”; that table has “a”"),
        ({}, {"sites": pd.DataFrame({"lat": [95.5], "lon": [2.5]})}, "data row 1 of “sites”"),
        ({}, {"fixed": TOWNS.assign(Lat=[1.5, None, 2, 3])}, "“Lat” of “fixed” .* data row 2"),
        ({}, {"weight_column": "Lat"}, "“Lat” is a coordinate, not a weight"),
        ({}, {"sites": TOWNS.assign(Lat=TOWNS.Lon, Lon=TOWNS.Lat)}, "of “sites” look swapped"),
        ({}, {"sites": "no-such.csv"}, "The sites could not be read: no-such.csv"),
        ({}, {"site_rows": "clinic"}, "more than yes and no"),
        ({}, {"site_rows": "clinic=shut"}, "No row has “shut” in “clinic”; it has “open”"),
        ({}, {"site_rows": "clinic=open", "sites": TOWNS}, "not from both"),
    ],
)
def test_bad_input_gets_one_sentence_that_names_it(changes, options, sentence):
    with pytest.raises(InputError, match=sentence):
        load_data(TOWNS.assign(**changes), **{"places": True, "weight_column": "pop"} | options)


def test_a_second_table_far_from_the_data_gets_a_notice():
    sites = TOWNS.assign(Lat=-TOWNS.Lat)
    assert "minus sign" in load_data(TOWNS, places=True, sites=sites).notices[-1]
    assert not load_data(TOWNS, places=True, sites=TOWNS.assign(Lat=TOWNS.Lat + 3)).notices


def test_a_second_file_is_read_as_forgivingly_as_the_data(tmp_path):
    text = "Standorte\n\nName;Längengrad;Breitengrad\nMühle;-1,25;53,5\nHof;;53,7\nTor;-1,25;54,5\n"
    (tmp_path / "sites.csv").write_bytes(text.encode("cp1252"))
    sites = read_table(tmp_path / "sites.csv")
    prepared = prepare(table(), Recipe(places=True), sites=sites)
    assert prepared.sites.tolist() == [[53.5, -1.25], [54.5, -1.25]]
    assert prepared.listed_names(prepared.site_list) == ["Mühle", "Tor"]
    assert any("1 site left out" in notice for notice in prepared.notices)
    others = [{}, {"fixed": table()}, {"sites": table()}, prepared.second_tables]
    digests = [prepare(table(), Recipe(places=True), **second).digest for second in others]
    assert len(set(digests)) == 4
    assert digests[-1] == prepared.digest


def test_sites_are_scaled_like_the_data():
    fixed = TOWNS.iloc[[2, 0], ::-1].rename(columns=str.upper)
    data = load_data(TOWNS, log=["pop"], one_hot=["clinic"], fixed=fixed)
    np.testing.assert_array_equal(data.fixed, data.X[[2, 0]])
    with pytest.raises(InputError, match=r"“0” in data row 1 .* no logarithm"):
        load_data(TOWNS, log=["pop"], sites=TOWNS.assign(pop=0))


def test_sites_marked_in_a_column_need_no_weight_and_the_mark_is_no_feature():
    frame = TOWNS.assign(pop=[5, 4, None, 2], site=[0, 0, 1, 1])
    data = load_data(frame, weight_column="pop", site_rows="site", fixed_rows="clinic=OPEN")
    assert (data.features, data.sample_weight.tolist()) == (("Lon", "Lat"), [5, 4, 0, 2])
    np.testing.assert_array_equal(np.vstack([data.fixed, data.sites]), data.X[[0, 2, 3]])
    assert data.where("pop", 4).tolist() == [False, True, False, False]


def test_montreal_needs_no_network_and_has_its_districts():
    data = load_data("montreal")
    assert (data.X.shape, data.metric) == ((249, 2), "great-circle")
    near_the_old_port = np.argmin(np.hypot(*(data.X - [45.5075, -73.5530]).T))
    assert data.groups("district")[near_the_old_port] == "Saint-Jacques"
    rings = catalogue.outlines_of(Source.dataset("montreal"))
    assert len(rings) >= 58
    assert np.abs(np.vstack(rings) - [45.5, -73.7]).max() < 0.3


def test_the_counties_download_and_are_checked_by_content(data_file, monkeypatch, tmp_path):
    content, dataset = (
        data_file("places/counties.csv").read_bytes(),
        catalogue.DATASETS["us-counties"],
    )
    monkeypatch.setenv("LSFO_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("LSFO_DATA_DIR")
    with mock_uci() as site:
        file = replace(dataset.file, url=f"{site.url}/{dataset.file.name}")
        monkeypatch.setitem(catalogue.DATASETS, "us-counties", replace(dataset, file=file))
        for wrong in (content.replace(b",58805,", b",58806,"), content[:-60], b"<html>Busy"):
            site.files[f"/{file.name}"] = wrong
            with pytest.raises(InputError, match="not the expected file"):
                download.fetch(file)
        assert not catalogue.is_available("us-counties")
        site.files[f"/{file.name}"] = content.decode("utf-8-sig").encode("latin-1")
        prepared = prepare(catalogue.load_dataset("us-counties"), dataset.recipe)
    assert prepared.total_weight == load_data("us-counties").sample_weight.sum() == 334_735_155
    assert prepared.names(np.array([1])) == ["Baldwin, Alabama"]
