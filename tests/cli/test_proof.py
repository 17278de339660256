import json

import pytest

from lsfo_app.cli import main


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
