"""The made-up files in shared/inputs and harder-inputs, and the public ones in shared/real."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from lsfo_app.cli import columns
from lsfo_core import load_data
from lsfo_core.base.errors import InputError
from lsfo_core.data.load import find_source, load_prepared


def faults(data, right):
    """Say how a reading differs from the right one; shared/inputs/README.md gives the keys."""
    names, found = right.get("columns"), []
    if len(data.features) != (right["features"] if names is None else len(names)):
        return [f"features {data.features}"]
    for feature, name in zip(data.features, names or (), strict=False):
        if feature != name if isinstance(name, str) else not all(w in feature for w in name):
            found.append(f"{feature} for {name}")
    means = data.X.mean(axis=0)
    pairs = (means, right["means"]) if names else (sorted(means), sorted(right["means"]))
    for mean, wanted in zip(*pairs, strict=True):
        if wanted is not None and mean != pytest.approx(wanted, rel=1e-6):
            found.append(f"mean {mean} for {wanted}")
    return found + row_faults(data, right)


def row_faults(data, right):
    found = []
    if len(data.X) != right["rows_used"] or len(data.table) != right.get("rows", len(data.table)):
        found.append(f"{len(data.X)} of {len(data.table)} rows")
    said = " ".join(data.notices).lower()
    found += [f"no notice of {name}" for name in right["notice_names"] if name.lower() not in said]
    return found + ["too many notices"] * (len(data.notices) > right.get("most_notices", 99))


def place_faults(data, right):
    """Do the same for a file read as places, by the keys of shared/harder-inputs/README.md."""
    found = row_faults(data, right)
    for key, place in (("first_place", data.X[0]), ("mean_place", data.X.mean(axis=0))):
        if place.tolist() != pytest.approx(right[key], abs=right["within_degrees"]):
            found.append(f"{key} {place} for {right[key]}")
    return found


def as_the_command_reads(path, places):
    found = load_prepared(find_source(path), {"scaling": "none", "places": places})
    return SimpleNamespace(
        X=found.X, features=found.features, table=found.table.cells, notices=columns.notices(found)
    )


def misreading(path, right):
    """Return what is wrong with the way a file is read or refused; [] if nothing is."""
    try:
        data = as_the_command_reads(path, right.get("places"))
    except InputError as error:
        names = right.get("or_refusal_names")
        return [] if names and all(name in str(error) for name in names) else [str(error)]
    check = place_faults if right.get("places") else faults
    found = [check(data, right | other) for other in [{}, *right.get("or", [])]]
    return found[0] if all(found) else []


def test_each_made_up_file_is_read_as_expected(data_file):
    listing = data_file("../inputs/expected.json")
    expected = json.loads(listing.read_text(encoding="utf-8"))
    found = {name: misreading(listing.with_name(name), right) for name, right in expected.items()}
    assert len(expected) >= 42
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


def test_each_harder_file_is_read_as_expected(data_file):
    listing = data_file("../harder-inputs/expected.json")
    expected = json.loads(listing.read_text(encoding="utf-8"))
    found = {name: misreading(listing.with_name(name), right) for name, right in expected.items()}
    assert len(expected) >= 32
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


@pytest.fixture
def real(data_file):
    def load(name, **options):
        data = load_data(data_file(f"../real/{name}"), scaling="none", **options)
        return data, " ".join(data.notices)

    return load


def test_census_incomes_with_two_headers_and_open_ends(real):
    data, said = real("ACSDT5Y2020.B19013-Data.csv", columns=["B19013_001E"])
    typed = data.table["B19013_001E"].to_numpy()
    assert len(typed) == 4002
    assert data.rows.tolist() == np.flatnonzero(typed != "-").tolist()
    assert data.X[typed[data.rows] == "2,500-", 0].tolist() == [2500] * 5
    assert data.X[typed[data.rows] == "250,000+", 0].tolist() == [250_000] * 27
    assert "2,500-" in said
    assert real("ACSDT5Y2020.B19013-Data.csv")[0].features == ("B19013_001E", "B19013_001M")


def test_population_estimates_lose_their_totals_and_keep_puerto_rico(real):
    data, said = real("nst-est2019-alldata.csv")
    assert data.rows.tolist() == list(range(5, 57))
    assert data.features == tuple(data.table.columns[5:])
    assert all(f"“{code}”" in said for code in ("REGION", "DIVISION", "STATE"))


def test_eurostat_flags_and_colons(real):
    data, said = real("tec00114.tsv")
    assert data.features == tuple(map(str, range(2001, 2013)))
    assert data.X[0].tolist() == [126, 127, 128, 128, 125, 126, 124, 125, 126, 127, 129, 130]
    assert "2005" in said


def test_weather_with_its_names_on_a_comment_line(real):
    data, _ = real("KNMI.txt")
    assert list(data.table) == ["STN", "YYYYMMDD", "TX"]
    assert (len(data.table), data.X.shape, data.X[0, 0]) == (365, (365, 1), 99)


@pytest.mark.parametrize(
    ("name", "n_rows", "features", "named"),
    [
        ("CenPop2010_Mean_ST.txt", 52, ["POPULATION", "LATITUDE", "LONGITUDE"], ["STATEFP"]),
        ("gapminder.tsv", 1704, ["lifeExp", "pop", "gdpPercap"], ["year"]),
        (
            "penguins_raw.csv",
            330,
            ["Culmen Length", "Culmen Depth", "Flipper", "Body Mass", "Delta 15", "Delta 13"],
            ["Sample Number", "Clutch Completion"],
        ),
    ],
)
def test_codes_years_and_counters_are_named_and_not_used(real, name, n_rows, features, named):
    data, said = real(name)
    assert len(data.X) == n_rows
    assert all(
        found.startswith(start) for found, start in zip(data.features, features, strict=True)
    )
    assert all(column in said for column in named)


@pytest.mark.parametrize("name", ["iris.arff", "iris.sav", "iris.dta"])
def test_irises_in_three_formats(real, name):
    data, _ = real(name)
    assert data.X.shape == (150, 4)
    assert [feature[:5].lower() for feature in data.features] == ["sepal"] * 2 + ["petal"] * 2
    assert data.X.mean(axis=0) == pytest.approx([5.843, 3.057, 3.758, 1.199], abs=0.005)


def test_earthquakes_give_their_coordinates_and_not_their_times(real, data_file):
    data, said = real("4.5_week.geojson")
    quakes = json.loads(data_file("../real/4.5_week.geojson").read_bytes())["features"]
    assert (len(data.table), len(data.X)) == (103, 102)  # one has no "gap"
    assert data.X[:, :3].tolist() == [quakes[row]["geometry"]["coordinates"] for row in data.rows]
    assert not {"time", "updated"} & set(data.features)
    assert "“time” and “updated”" in said
