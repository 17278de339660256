"""``lsfo tradeoff``."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_wine

from lsfo_app.cli import main
from tests.support import brute_radii, squared_to_nearest, standardise

WINE = ["tradeoff", "wine", "-k", "6", "-m", "4", "--quiet"]


def test_each_point_holds_when_worked_out_from_its_centre_rows(capsys, tmp_path):
    path = tmp_path / "curve.csv"
    assert main([*WINE, "--points", "5", "--json", "--out", str(path)]) == 0
    points = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["points"]
    X = standardise(load_wine().data)
    radii = brute_radii(X, 6)
    for point in points:
        squared = squared_to_nearest(X, np.array(point["center_rows"]) - 1)
        unfair = np.sqrt(squared) > (point["gamma"] or np.inf) * radii
        assert unfair.sum() <= 4
        assert point["cost"] == pytest.approx(np.sort(squared[~unfair])[: len(X) - 4].sum())
    costs = [point["cost"] for point in points]
    assert costs == sorted(costs)
    assert costs[0] < costs[-1]
    assert pd.read_csv(path)["cost"].tolist() == pytest.approx(costs)


def test_the_text_names_the_price_for_each_m(capsys):
    assert main([*WINE, "--points", "3", "--curves-for", "0,5%"]) == 0
    assert capsys.readouterr().out.count(": Tightening ρ from") == 2


def test_a_run_of_a_sweep_equals_the_same_fit(capsys, facts):
    assert main([*WINE, "--sweep", "k", "--values", "3,5", "--seeds", "2", "--csv"]) == 0
    runs = pd.read_csv(io.StringIO(capsys.readouterr().out)).set_index(["k", "seed"])
    assert len(runs) == 4
    alone = facts("wine", "-k", "5", "-m", "4", "--seed", "1")
    assert runs.loc[(5, 1), "cost"] == pytest.approx(alone["cost"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--gamma", "1.1"], "needs --sweep"),
        (["--sweep", "k", "--points", "3"], "no effect on a sweep"),
        (["--sweep", "k", "--values", "0"], "got 0"),
        (["--out", "curve.txt"], ".csv or .json"),
    ],
)
def test_refusals(capsys, options, words):
    assert main([*WINE, *options]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert words in err
