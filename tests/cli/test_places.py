"""From a file of places to sites on a map, checked against scikit-learn's haversine."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics.pairwise import haversine_distances

from lsfo_app.cli import main
from lsfo_core import export

PLACES = ("towns.csv", "--places", "--weight", "people", "-k", "3")


def km(first, second):
    return 6371.0088 * haversine_distances(np.radians(first), np.radians(second))


@pytest.fixture
def towns(tmp_path, monkeypatch):
    """Forty towns on both sides of the 180° meridian, with seven sites and one clinic."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(5)
    latitude, longitude = rng.uniform([-19, 177], [-16, 182], (48, 2)).round(4).T
    frame = pd.DataFrame({"name": [f"Town {i}" for i in range(48)], "lat": latitude})
    frame["lon"] = np.where(longitude > 180, longitude - 360, longitude).round(4)
    Path("in").mkdir()
    frame[40:47].rename(columns={"lat": "Latitude", "lon": "Longitude"}).to_csv(
        "in/sites.csv", sep=";", decimal=",", index=False
    )
    frame[47:].to_csv("open.csv", index=False)
    towns = frame[:40].assign(people=rng.integers(0, 900, 40), isle=[*"abcd"] * 10)
    towns.assign(code=[f"{i:03d}" for i in range(40)]).to_csv("towns.csv", index=False)
    return towns, frame[40:]


def run(capsys, *arguments):
    status = main([*arguments, "--quiet"])
    return status, *capsys.readouterr()


def test_sites_and_a_fixed_centre_give_the_p_median_of_brute_force(towns, facts):
    towns, spots = towns
    second = ("--sites", "in/sites.csv", "--fixed", "open.csv", "--objective", "distance")
    found = facts(*PLACES, *second, "--gamma", "inf", "-m", "0")
    trips = km(towns[["lat", "lon"]], spots[["lat", "lon"]])
    choices = [[7, *pair] for pair in itertools.combinations(range(7), 2)]
    best = min(choices, key=lambda choice: towns.people @ trips[:, choice].min(axis=1))
    nearest = trips[:, best].min(axis=1)
    assert (found["method"], found["gamma"], found["feasible"]) == ("strict", None, True)
    assert found["cost"] == pytest.approx(towns.people @ nearest)
    assert found["mean_trip"] == pytest.approx(np.average(nearest, weights=towns.people))
    assert found["longest_trip"] == pytest.approx(nearest[towns.people > 0].max())
    loads = np.bincount(trips[:, best].argmin(axis=1), towns.people)
    assert dict(zip(found["center_names"], found["loads"], strict=True)) == dict(
        zip(spots.name.iloc[best], loads, strict=True)
    )
    assert found["center_kinds"] == ["fixed", "site", "site"]
    assert (found["center_rows"], found["listed_rows"][0]) == ([None] * 3, 1)
    assert sorted(found["listed_rows"][1:]) == [site + 1 for site in best[1:]]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--sites in/sites.csv --fixed open.csv --objective distance --gamma 2",
        "--free-centers --fixed-rows code=007 --gamma 1.2",
        "--site-rows isle=a --protect isle=b --groups isle --max-group-share 8% --gamma inf",
    ],
    ids=["lsfo", "sites", "free", "protected"],
)
def test_every_export_agrees_with_the_answer(towns, facts, options):
    outputs = "--geojson a.geojson --snippet a.py --save a.lsfo --centers a.csv --report a.html"
    found = facts(*PLACES, "-m", "6%", *options.split(), *outputs.split())
    names = {}
    exec(Path("a.py").read_text(encoding="utf-8"), names)
    assert names["model"].inertia_ == found["cost"]

    features = json.loads(Path("a.geojson").read_bytes(), parse_constant=pytest.fail)["features"]
    points = np.array([feature["geometry"]["coordinates"][::-1] for feature in features])
    rows, centers = (
        pd.DataFrame(f["properties"] for f in part) for part in (features[:40], features[40:])
    )
    assert (set(rows.layer), list(centers.layer), rows.code[7]) == ({"row"}, ["center"] * 3, "007")
    assert rows.cluster.tolist() == names["model"].labels_.tolist()
    np.testing.assert_allclose(rows.distance, km(points[:40], points[40:]).min(axis=1), atol=1e-6)
    assert rows.people[rows.outlier].sum() == found["dropped_weight"]
    assert centers.load.tolist() == pd.read_csv("a.csv")["load"].tolist() == found["loads"]
    assert rows.center_name.dropna().tolist() == centers.name[rows.cluster[~rows.outlier]].tolist()

    opened = export.open_run(Path("a.lsfo").read_bytes())
    assert (opened.result.cost, opened.problem.m) == (found["cost"], found["m"])
    assert export.snippet(opened) == Path("a.py").read_text(encoding="utf-8").replace("in/", "")
    report = Path("a.html").read_text(encoding="utf-8")
    assert all(words in report for words in ["People left out", " km<", *found["center_names"]])
    if "--protect" in options:
        losses = rows.people.where(rows.outlier, 0).groupby(rows.isle).sum()
        shares = losses / rows.groupby("isle").people.sum()
        assert shares["b"] == 0 < shares.max() == found["group_losses"][0]["share"] <= 0.08


def test_places_are_told_in_km_and_people_and_offered_where_not_asked_for(towns, capsys):
    _, out, err = run(capsys, "fit", *PLACES)
    assert all(words in out for words in ("Mean trip", " km\n", "People left out", "Town "))
    assert "--places" not in err
    _, out, err = run(capsys, "fit", "towns.csv", "-k", "3")
    assert "3 features" in out
    assert "add --places to cluster by real distances, in km, and “people” as --weight" in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--sites open.csv", "fewer sites than k = 3: “open.csv” gives 1 different site"),
        ("--fixed in/sites.csv", "more fixed centres than k = 3: “sites.csv” gives 7"),
        ("--fixed open.csv --method lsfo", "the strict solver"),
        ("--fixed open.csv --out open.csv", "never written over"),
        ("--free-centers --sites in/sites.csv", "both free and chosen among sites"),
        ("--free-centers --prove", "leave out --prove or --free-centers"),
        ("--max-group-share 2%", "needs --groups"),
        ("--groups isle --max-group-share 2", "a share looks like 2% or 0.02"),
        ("--protect isle=z", "No row has “z” in “isle”"),
        ("--protect isle", "COLUMN=VALUE"),
        ("--groups island", "did you mean “isle”"),
    ],
)
def test_a_refusal_is_one_sentence(towns, capsys, options, words):
    status, out, err = run(capsys, "fit", *PLACES, *options.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_geojson_needs_places(towns, capsys):
    status, _, err = run(capsys, "fit", "towns.csv", "--out", "a.geojson")
    assert (status, "--places" in err, Path("a.geojson").exists()) == (2, True, False)


def test_other_columns_of_built_in_places_are_no_coordinates(facts):
    found = facts("montreal", "--columns", "peak_hour,latitude")
    assert (found["metric"], found["weight"]) == ("euclidean", "car_hours")


def test_a_curve_of_places_prints_its_trips_and_writes_its_centres(towns, capsys):
    options = ("--sites", "in/sites.csv", "--gammas", "inf,3", "--out", "curve.json")
    status, out, _ = run(capsys, "tradeoff", *PLACES, *options)
    assert status == 0
    assert "Mean trip, km" in out
    sites = towns[1][["lat", "lon"]].to_numpy().tolist()
    for point in json.loads(Path("curve.json").read_text())["points"]:
        assert all(center in sites for center in point["centers"])
