import json
import math

import pytest

from lsfo_app.cli import main
from lsfo_core.export.saved import open_run


@pytest.fixture
def fit(tmp_path, capsys):
    """Four pairs on a line. With k = 3, a radius reaches the next pair, 9 or more away."""
    (path := tmp_path / "pairs.csv").write_text("x\n0\n1\n10\n11\n20\n21\n50\n51\n")

    def run(options):
        status = main(
            ["fit", str(path), "--scaling", "none", "-k", "3", "-m", "0", *options.split()]
        )
        return status, *capsys.readouterr()

    return run


def test_prove(fit):
    found = json.loads(fit("--gamma 2 --prove --json")[1])
    assert (found["cost"], found["optimal"]) == (165, True)  # at 1, 20 and 50
    assert 164.9 < found["lower_bound"] <= 165
    assert "Optimal for centres on rows" in fit("--gamma 2 --prove")[1]
    assert "No choice of centres on rows meets γ" in fit("--gamma 0.5 --prove")[1]


def test_why_not(fit):
    assert "--why-not" in fit("--gamma 0.5 --method strict")[2]
    why = json.loads(fit("--gamma 0.5 --why-not --json")[1])["why_not"]
    assert (why["proven"], why["least_m"], len(why["rows"])) == (True, 2, 2)
    printed = fit("--gamma 0.5 --why-not")[1]
    assert "Proven: no centres meet γ = 0.5 unless at least 2 rows are dropped" in printed
    options = printed.partition("works:\n")[2].partition("\n\n")[0].splitlines()
    assert len(options) == len(why["remedies"]) == 2
    for line in options:
        changed = f"--gamma 0.5 {line.partition('cost')[0]} --why-not --json"
        found = json.loads(fit(changed)[1])
        assert (found["feasible"], found["why_not"]) == (True, None)


def test_why_not_needs_strict(fit):
    status, _, errors = fit("--why-not --method lsfo")
    assert status
    assert "--method strict" in errors


@pytest.mark.parametrize(("gamma", "bound"), [("inf", 200), ("0.01", math.inf)])
def test_a_proven_run_is_saved_and_reported(tmp_path, facts, gamma, bound):
    (path := tmp_path / "towns.csv").write_text("x,people\n0,100\n10,2\n-9,3\n")
    saved, report = tmp_path / "run.lsfo", tmp_path / "run.html"
    options = f"--weight people --scaling none -k 1 -m 3 --gamma {gamma} --prove".split()
    found = facts(str(path), *options, "--save", str(saved), "--report", str(report))
    result = open_run(saved.read_bytes()).result
    assert (result.cost, result.lower_bound) == (found["cost"], pytest.approx(bound, rel=1e-4))
    assert ("Optimal for" if result.optimal else "No choice of") in report.read_text("utf-8")
