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


@pytest.fixture
def pairs(tmp_path):
    """Two pairs of neighbours, 10 apart, each pair of one group."""
    path = tmp_path / "pairs.csv"
    path.write_text("x,team\n0,a\n1,a\n10,b\n11,b\n", encoding="utf-8")
    return [str(path), "--columns", "x", "--scaling", "none", "-k", "2", "-m", "0", "--quiet"]


def test_a_map_worked_by_hand(capsys, pairs):
    asked = ["tradeoff", *pairs, "--groups", "team", "--free-centers", "--gammas", "inf,2"]
    assert main([*asked, "--balances", "0,1", "--json"]) == 0
    points = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["points"]
    limits = [(point["min_balance"], point["gamma"]) for point in points]
    assert limits == [(0, None), (0, 2), (1, None), (1, 2)]
    assert [point["cost"] for point in points] == [1, 1, pytest.approx(100), None]
    assert main([*asked, "--balances", "0,1"]) == 0
    said = capsys.readouterr().out
    assert "not found" in said
    assert "A balance of 1 costs 9,900% more." in said


def test_a_map_needs_groups(capsys, pairs):
    assert main(["tradeoff", *pairs, "--balances", "auto"]) != 0
    assert "needs --groups" in capsys.readouterr().err


def test_the_flags_that_why_not_offers_work(capsys, facts, pairs):
    asked = [*pairs, "--groups", "team", "--min-balance", "1", "--min-size", "1", "--gamma", "2"]
    assert main(["fit", *asked, "--why-not"]) == 0
    said = capsys.readouterr().out
    assert "The conflict is between γ = 2 and a balance of 1:" in said
    offers = [line.split()[:2] for line in said.split("Any one of these works:\n")[1].splitlines()]
    # With centres at 1 and 10, each takes the near row of the other pair, 9 radii away.
    assert offers == [["--gamma", "9.001"], ["--min-balance", "0"]]
    assert all(facts(*asked, *offer)["feasible"] for offer in offers)
