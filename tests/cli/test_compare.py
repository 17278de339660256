"""``lsfo compare``, and the baselines under ``lsfo fit``."""

import json

import pandas as pd
import pytest

from lsfo_app.cli import main
from lsfo_core.studies.compare import TITLES

IRIS = ["iris", "-k", "4", "-m", "3"]


def test_every_method_on_its_own_terms_equals_its_fit(capsys, facts):
    assert main(["compare", *IRIS, "--methods", "all", "--scoring", "own", "--json"]) == 0
    lines = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["methods"]
    assert [line["method"] for line in lines] == list(TITLES)
    assert "no column is protected" in lines.pop(list(TITLES).index("bera"))["failure"]
    for line in lines:
        free = line["method"] == "strict-free"
        alone = facts(*IRIS, *(["--free-centers"] if free else ["--method", line["method"]]))
        assert (line["cost"], line["outliers"]) == (alone["cost"], alone["outliers"])


def test_equal_drops_noise_and_a_method_out_of_time(capsys, tmp_path):
    path = tmp_path / "table.csv"
    options = ["--methods", "lsfo,neurips21,greedy", "--time-limit", "1e-9", "--noise", "2%"]
    assert main(["compare", *IRIS, *options, "--out", str(path), "--quiet"]) == 0
    out, err = capsys.readouterr()
    assert "Noise caught" in out
    assert "scored with 3 rows dropped" in out
    assert "NeurIPS21: The linear program found no solution within the time limit" in err
    assert pd.read_csv(path)["outliers"].fillna(-1).tolist() == [3, -1, 3]


def test_places_are_compared_in_km_and_people_and_who_sits_out_is_named(capsys):
    methods = ["--methods", "lsfo,greedy,kmeans,lp-outliers", "--objective", "distance"]
    assert main(["compare", "montreal", "-k", "4", *methods, "--quiet"]) == 0
    out, err = capsys.readouterr()
    assert all(words in out for words in ("Mean trip, km", "Car hours left out", "Largest load"))
    assert "LSFO sits out: it does not offer the objective" in err
    assert "sits out: it does not offer weights" in err
    assert "k-means: Defined for squared distances" in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--methods", "dbscan"], "choose from"),
        (["-k", "0"], "got 0"),
        (["--prove"], "--prove"),
        (["--methods", "lsfo", "--objective", "distance"], "does not offer"),
        (["--methods", "neurips21", "--time-limit", "1e-9"], "time limit"),
    ],
)
def test_refusals(capsys, options, words):
    assert main(["compare", *IRIS, *options, "--quiet"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert words in err


def test_groups_add_a_balance_and_bera(capsys):
    options = ["--groups", "species", "--methods", "kmeans,bera", "--scoring", "own"]
    assert main(["compare", *IRIS, *options, "--json"]) == 0
    kmeans, bera = json.loads(capsys.readouterr().out)["methods"]
    assert kmeans["balance"] == 0  # setosa is a cluster of its own
    assert bera["balance"] >= 0.8
    assert bera["cost"] > kmeans["cost"]
