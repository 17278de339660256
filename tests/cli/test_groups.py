"""Groups, a balance and sizes on the command line, each counted again from the labelled table."""

import json

import numpy as np
import pandas as pd
import pytest

from lsfo_app.cli import main
from lsfo_core import export

N = 120


@pytest.fixture(autouse=True)
def people(tmp_path, monkeypatch):
    """Two clumps far apart, one mostly of women and one mostly of men."""
    rng, east = np.random.default_rng(4), np.arange(N) < 50
    table = pd.DataFrame(rng.normal(size=(N, 2)).round(3), columns=["x", "y"])
    table["x"] += 8 * east
    table["sex"] = np.where(east ^ (np.arange(N) % 5 == 0), "f", "m")
    table["age"] = rng.integers(18, 80, N)
    table["street"] = [f"Street {i % 60}" for i in range(N)]
    table["faith"] = np.where(np.arange(N) < 2, "rare", "common")
    monkeypatch.chdir(tmp_path)
    table.to_csv("people.csv", index=False)


@pytest.fixture
def fit(capsys):
    def run(flags):
        start = "fit people.csv --columns x,y -k 3 -m 2 --quiet"
        try:
            status = main(f"{start} {flags}".split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def recount(groups, labels):
    """Return each group's share of each cluster, and the balance."""
    shares = pd.crosstab(labels[labels >= 0], groups[labels >= 0], normalize="index")
    ratios = (shares / groups.value_counts(normalize=True)).to_numpy()
    return shares, min(ratios.min(), 1 / ratios.max())


def labelled():
    table = pd.read_csv("out.csv")
    return table, table["cluster"].fillna(-1).astype(int)


@pytest.mark.parametrize("method", ["lsfo", "strict", "kmeans"])
def test_groups_alone_only_measure(fit, method):
    plain = json.loads(fit(f"--method {method} --json")[1])
    flags = f"--method {method} --groups SEX --groups age --ranges age=50 --out out.csv --json"
    found = json.loads(fit(flags)[1])
    assert (found["cost"], found["sizes"]) == (plain["cost"], plain["sizes"])
    table, labels = labelled()
    ages = table["age"].map(lambda age: "under 50" if age < 50 else "50 or over")
    for groups, given in zip([table["sex"], ages], found["composition"], strict=True):
        shares, balance = recount(groups, labels)
        np.testing.assert_allclose(given["shares"], shares[given["groups"]])
        assert given["balance"] == pytest.approx(balance)
    assert found["balance"] == min(each["balance"] for each in found["composition"]) < 0.6
    assert (found["groups"], found["group_columns"]) == ("sex", ["sex", "age"])


def test_limits_hold_and_the_script_and_the_saved_run_have_the_same_labels(fit):
    limits = "--groups sex --groups age --min-balance 0.5 --max-size 60% -k 2 --gamma inf"
    found = json.loads(fit(f"{limits} --out out.csv --snippet s.py --save r.lsfo --json")[1])
    table, labels = labelled()
    ranges = pd.Series(np.digitize(table["age"], found["ranges"]["age"]))
    assert ranges.nunique() == 5
    balance = min(recount(groups, labels)[1] for groups in (table["sex"], ranges))
    assert found["balance"] == pytest.approx(balance)
    assert (found["feasible"], found["broken"], balance >= 0.5 - 1e-12) == (True, [], True)
    assert labels[labels >= 0].value_counts().max() <= 72

    script = {}
    with open("s.py", encoding="utf-8") as source, open("r.lsfo", "rb") as saved:
        exec(source.read(), script)
        run = export.open_run(saved.read())
    assert script["model"].labels_.tolist() == run.result.labels.tolist() == labels.tolist()
    assert script["model"].balance_ == run.result.balance == found["balance"]


def test_the_summary_gives_the_balance_the_law_and_the_limit_that_is_missed(fit):
    assert "some laws" not in fit("--groups sex")[1]
    _, out, err = fit("--groups sex --min-balance 0.9 --gamma 1")
    assert "(asked for 0.9)" in out
    assert (out + err).count("some laws forbid") == 1
    assert "γ was met           no" in out
    assert "both γ = 1 and a balance of 0.9" in out + err


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--min-balance 0.8", "needs --groups"),
        ("--ranges age=30", "needs --groups"),
        ("--groups sex --min-balance 80", "from 0 to 1"),
        ("--groups street --min-balance 0.8", "“street” has 60 groups"),
        ("--groups faith --min-balance 0.8", "“rare” of “faith” has only 2 rows"),
        ("--groups age --ranges age", "age=30,60"),
        ("--groups sex --ranges sex=1", "does not hold numbers"),
        ("--groups sex --min-balance 0.8 --method lsfo", "does not offer a balance"),
        ("--groups sex --groups faith --max-group-share 5% --method kmeans", "several columns"),
        ("--max-size 10%", "largest size to 40"),
    ],
)
def test_a_bad_value_gets_a_remedy(fit, flags, says):
    status, out, err = fit(flags)
    assert (bool(status), out) == (True, "")
    assert says in err
