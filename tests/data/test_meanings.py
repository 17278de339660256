"""What columns and rows mean, in other spellings than the given files have, and look-alikes."""

import numpy as np
import pandas as pd
import pytest

from lsfo_core import InputError, load_data
from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import read, said

N = 24
_random = np.random.default_rng(5)
SIZES = _random.normal(50, 12, N).round(1)
PEOPLE = _random.integers(1000, 90_000, N)
BEDS = _random.integers(100, 900, N)
NUMBERS = _random.integers(1, 60, N)
LAT, LON = _random.uniform(33, 34, N).round(4), _random.uniform(-112, -111, N).round(4)
LANDS = [f"Land {chr(65 + i)}" for i in range(N)]


def places(text, **options):
    return prepare(read(text.replace("/", "\n"), **options), Recipe(places=True))


def plain(columns, /, **options):
    return load_data(pd.DataFrame(columns), scaling="none", **options)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("latitud;longitud/40,5 N;4,75 O/41,5 N;3,5 O", (40.5, -4.75)),
        ("Breite;Länge/48,5 N;11,25 O/49,5 N;12,5 O", (48.5, 11.25)),
        ("lat;lon/47.5 N;1.5 O/48.5 N;2.5 E", (47.5, -1.5)),
        ("lat;lon/47.5 N;1.5 O/48.5 N;2.5 W", (47.5, 1.5)),
        ("lat,lon/33.5 sur,70.5 Oeste/34.5 sur,71.5 oeste", (-33.5, -70.5)),
        ("naam;lat;lon/a;Z 6.5;O 106.5/b;Z 7.5;O 107.5", (-6.5, 106.5)),
        ("широта;долгота/33,5 ю.ш.;70,5 з. д./34,5 ю.ш.;71,5 з. д.", (-33.5, -70.5)),
        ("lintang,bujur/6°15' LS,106°45' BT/7°15' LS,107°45' BT", (-6.25, 106.75)),
        ("纬度,经度/南纬33度30分,西经70度15分/南纬34度30分,西经71度15分", (-33.5, -70.25)),
        ("n,lat,lon/A b,31-30-36.0N,085-15-00.0W/C d,32-30-36.0N,086-15-00.0W", (31.51, -85.25)),
        ("n;lat;lon/A;27 30 36,0 s;25 15 00,0 e/B;28 30 36,0 s;26 15 00,0 e", (-27.51, 25.25)),
        ("y,x/33.5 S,70.5 W/34.5 S,71.5 W", (-33.5, -70.5)),
        ("lat,lon/33.5 deg,70.5 degrees W/34.5 deg,71.5 degrees W", (33.5, -70.5)),
        # The header
        ("lat_S,lon_W/33.5,70.5/34.5,71.5", (-33.5, -70.5)),
        ("Latitud sur,Longitud (O)/33.5,70.5/34.5,71.5", (-33.5, -70.5)),
        ("North Latitude,West Longitude/33.5,70.5/34.5,71.5", (33.5, -70.5)),
        ("lat,lon (°W)/33.5,-70.5/34.5,-71.5", (33.5, -70.5)),
        ("lat_s,lon_s/33.5,70.5/34.5,71.5", (33.5, 70.5)),
        ("lat,lon (negative west)/33.5,70.5/34.5,71.5", (33.5, 70.5)),
        ("lat (N or S),lon (E or W)/33.5,70.5/34.5,71.5", (33.5, 70.5)),
        ("south_lat,north_lat,west_lon,east_lon/3.5,4.5,7.5,8.5/4.5,5.5,8.5,9.5", (3.5, 7.5)),
        # Columns of their own
        ("lat,a,lon,b/33.5,S,70.5,W/34.5,N,71.5,E", (-33.5, -70.5)),
        ("lat,lon,N-S,E-W/33.5,70.5,South,West/34.5,71.5,South,West", (-33.5, -70.5)),
        ("lat,lon,lon_dir/33.5,70.5,W/34.5,-71.5,W", (33.5, -70.5)),
        ("lat,lon,hemisphere/33.5,70.5,SW/34.5,71.5,NE", (-33.5, -70.5)),
        ("lat,lon,bank/33.5,70.5,W/34.5,71.5,E", (33.5, 70.5)),
        (
            "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW/41,30,36,N,80,15,0,W/42,5,9,N,97,2,3,W",
            (41.51, -80.25),
        ),
        ("LATDEG,LATMIN,LONDEG,LONMIN/-0,30.6,-008,15/-0,5.5,-008,07", (-0.51, -8.25)),
        ("latitud;min;seg;longitud;min;seg/41;30;36;-3;15;0/42;5;9;-4;2;3", (41.51, -3.25)),
        ("lat,lat_min,lon,lon_min/41.5,41.25,8.5,8.25/42.5,42.25,9.5,9.25", (41.5, 8.5)),
        ("Lat (°),Lat (′),Lon (°),Lon (′)/41,30,8,15/42,5,9,7", (41.5, 8.25)),
        # Three decimals
        ("y;x/47.829;11.231/48.075;11.473", (47.829, 11.231)),
        ("lat\tlon\tv/47,829\t-111,231\t1.5/48,075\t-111,473\t2.5", (47.829, -111.231)),
    ],
)
def test_coordinates_are_read_wherever_their_parts_stand(text, first):
    found = places(text)
    assert found.X[0].tolist() == pytest.approx(first)
    assert prepare(found.table, found.recipe).X.tolist() == found.X.tolist()  # as the app does
    assert min(first) > 0 or "-" in text or found.notices


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("lat,lon/40.5 N,4.75 O/41.5 N,3.5 O", "“lon” has “O”, which could mean west or east"),
        ("namn,latitud,longitud/a,59.5 N,17.5 O/b,60.5 N,18.5 O", "could mean west or east"),
        ("lat,lon (O)/40.5,4.75/41.5,3.5", "could mean west or east"),
        ("lat,lon,lon_hem/40.5,4.75,O/41.5,3.5,O", "“lon_hem” has “O”"),
        ("lat,lon/40.5 Q,4.75/41.5 Q,3.5", "“Q”, which is not known to mean south or north"),
        ("lat_deg,lat_min,lon_deg,lon_min/4,75,3,5/5,7,4,8", "“lat_min” .* row 1 has more than 60"),
    ],
)
def test_a_letter_that_leaves_the_side_open_is_asked_about(text, sentence):
    with pytest.raises(InputError, match=sentence):
        places(text)


def test_a_column_of_sides_that_is_not_used_is_pointed_out():
    assert "“way” is not taken as the hemisphere" in said(places("lat,lon,way/3.5,7.5,W/4.5,8.5,W"))


def test_without_places_a_letter_is_still_no_unit_and_a_unit_no_letter():
    assert read("latitud;longitud\n4,5 S;7,5 O\n5,5 N;8,5 O").numbers("longitud")[0] == -7.5
    asked = read("lat,lon\n4.5 N,7.5 O\n5.5 N,8.5 O")
    assert (asked.roles["lon"], "west or east" in said(asked)) == ("text", True)
    sizes = read("Breite;Länge;lamp;force\n1.200;2,5 m;60 W;3 N\n1.400;3,5 m;40 W;5 N")
    assert [sizes.numbers(name)[0] for name in sizes.columns] == [1200, 2.5, 60, 3]


@pytest.mark.parametrize("failed", [(0, 0), (1e-6, -2e-8), (-1, -1), (0, -111.5)])
@pytest.mark.parametrize("as_places", [True, None])
def test_failed_geocodes_are_left_out_until_they_are_kept(failed, as_places):
    columns = {"lat": [failed[0], *LAT], "lon": [failed[1], *LON]}
    data = plain(columns, places=as_places)
    assert data.X[:, 0].tolist() == LAT.tolist()
    assert "failed geocodes" in data.notices[0]
    assert len(plain(columns, places=as_places, keep_totals=True).X) == N + 1


def test_a_failed_geocode_is_no_site():
    sites = pd.DataFrame({"lat": [0, *LAT], "lon": [0, *LON]})
    assert len(plain({"lat": LAT, "lon": LON}, places=True, sites=sites).sites) == N


@pytest.mark.parametrize(
    "columns",
    [
        {"lat": np.repeat([-10, 0, 10], 3), "lon": [-10, 0, 10] * 3},  # a grid
        {"lat": np.linspace(-3.1, 4.3, N), "lon": np.linspace(-2.9, 4.1, N)},  # a ship's track
        {"lat": LAT + 18, "lon": [0, *(LON[1:] + 111.5)]},  # Greenwich
        {"x": [0, *LAT], "y": [0, *LON]},
    ],
)
def test_true_zeros_stay(columns):
    data = plain(columns)
    assert len(data.X) == len(data.table)


@pytest.mark.parametrize(
    ("header", "groups"),
    [
        ("Entity", ["World", "Africa", "Upper-middle-income countries", "Europe (WHO)"]),
        ("geo", ["EU27_2020", "EA20"]),
        ("Pays", ["Monde", "Amérique du Nord"]),
        ("name", ["OECD members", "Sub-Saharan Africa (excluding high income)"]),
    ],
)
def test_groups_of_countries_are_left_out_though_rates_do_not_add_up(header, groups):
    lands = ["South Africa", "Central African Republic", "France", "India", "Peru", "Japan"]
    labels = [*lands, *groups, *LANDS][:N]
    data = plain({header: labels * 2, "rate": [*SIZES, *SIZES + 1]})
    assert set(data.table[header]) - set(data.table[header][data.rows]) == set(groups)
    assert groups[0] in data.notices[0]
    assert len(plain({header: labels, "rate": SIZES}, keep_totals=True).X) == N


def test_a_whole_and_its_regions_are_found_by_their_sums_in_any_order():
    members = np.column_stack([PEOPLE, BEDS])
    sums = [part.sum(axis=0) for part in (members, *np.split(members, [7, 16]))]
    rows = np.insert(members, [3, 9, 15, 20], sums, axis=0)
    names = [f"Area {i}" for i in range(len(rows))]
    data = plain({"name": names, "people": rows[:, 0], "beds": rows[:, 1]})
    assert data.X.tolist() == members.tolist()


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("section", ["World", "Sport", "Business", "Arts"] * 6),
        ("location", ["Africa", "Asia", "Europe", "Oceania"] * 6),
        ("country", ["Europe", *LANDS[1:]]),
        ("country", ["European Union", *LANDS[:5], *["Spain"] * 18]),
    ],
)
def test_rows_that_only_mention_a_region_stay(header, labels):
    assert len(plain({header: labels, "rate": SIZES}).X) == N


@pytest.mark.parametrize(
    ("name", "beside", "is_feature"),
    [
        *[(name, "v", False) for name in ("Police Beat", "shop_no", "Filialnummer", "N° magasin")],
        *[(name, "v", False) for name in ("Council District", "Bezirksnr", "numero_tienda")],
        ("Route", "RouteName", False),
        ("Census Tracts", "Police Districts", False),
        ("wards", "hospital_no", True),
        ("area", "area_name", True),
        ("rating", "rating_desc", True),
        *[
            (name, "v", True)
            for name in ("num_stores", "number of shops", "store_area", "visitnum")
        ],
        *[(name, "v", True) for name in ("sales per store", "floor area", "population_district")],
    ],
)
def test_numbers_that_name_an_area_or_a_shop(name, beside, is_feature):
    data = plain({"rate": SIZES, name: NUMBERS, beside: LANDS})
    assert (name in data.features) == is_feature
    assert is_feature or name in " ".join(data.notices)


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("v", ["0:05:07", "1:00:00.5", "0:00:09"], [307, 3600.5, 9]),
        ("Time", ["3:05:07", "7:00:00", "4:00:00"], [11_107, 25_200, 14_400]),
        ("chip time", ["59:07", "1:02:00", "58:00"], [3547, 3720, 3480]),
        ("hours worked total", ["7:30", "8:15", "6:00"], [27_000, 29_700, 21_600]),
        ("v", ["27:00:00", "13:00:00", "-0:00:30"], [97_200, 46_800, -30]),
        ("v", ["1 day, 0:00:01", "2:00:00", "0 days 00:01:00"], [86_401, 7200, 60]),
        ("v", ["1h 5m", "45m", "2 min 7 s"], [3900, 2700, 127]),
        ("v", ["PT5M7S", "PT1H", "PT9S"], [307, 3600, 9]),
        ("v", pd.to_timedelta([307, 5, 90_000], unit="s"), [307, 5, 90_000]),
    ],
)
def test_durations_are_seconds(name, cells, seconds):
    data = plain({name: cells})
    assert data.X[:, 0].tolist() == seconds
    assert "Read as seconds" in data.notices[0]


@pytest.mark.parametrize(
    ("name", "cells"), [("time", ["09:15", "17:40", "12:00"]), ("arrival", ["9:15:00", "25:10:00"])]
)
def test_times_of_day_are_used_only_if_chosen(name, cells):
    columns = {name: cells, "rate": SIZES[: len(cells)]}
    assert plain(columns).features == ("rate",)
    assert plain(columns, columns=[name]).X[0, 0] == 33_300


def test_gaps_spread_over_many_columns_get_the_offer_of_the_median():
    values = np.where(np.arange(N)[:, None] % 12 == np.arange(10), np.nan, _random.random((N, 10)))
    first = plain({f"score_{letter}": values[:, j] for j, letter in enumerate("abcdefghij")})
    assert "20 rows, which is most of the 24" in first.notices[0]
    assert "median" in first.notices[0]


def test_a_column_is_found_in_any_letter_case_if_only_one_fits():
    columns = {"Größe": SIZES, "Beds": BEDS, "People": PEOPLE, "Kind": ["a", "b"] * 12, "R": SIZES}
    exact = {"columns": ["Größe", "Beds"], "log": ["Beds"], "one_hot": ["Kind"]}
    exact |= {"weight_column": "People", "radius_column": "R", "site_rows": "Kind=a"}
    other = {
        k: [n.upper() for n in v] if isinstance(v, list) else v.lower() for k, v in exact.items()
    }
    right, found = plain(columns, **exact), plain(columns, **other)
    assert (found.features, found.X.tolist()) == (right.features, right.X.tolist())
    assert found.where("KIND", "a").tolist() == (found.groups("kind") == "a").tolist()
    assert "Beds" not in plain(columns, roles={"beds": "id"}).features
    assert (
        load_data("montreal", columns=[n.upper() for n in load_data("montreal").features]).metric
        == "great-circle"
    )

    twins = {"beds": BEDS, "BEDS": PEOPLE}
    assert plain(twins, columns=["BEDS"]).X[0, 0] == PEOPLE[0]
    with pytest.raises(InputError, match="“Beds” fits “beds” and “BEDS”"):
        plain(twins, columns=["Beds"])
