"""The command line accounts for every column, and its scripts name theirs."""

import runpy

import pytest

from lsfo_app.cli import main
from tests.data.files import FLATS

QUICK = ["-k", "2", "-m", "0"]


@pytest.fixture
def flats(tmp_path):
    FLATS.to_csv(path := tmp_path / "flats.csv", index=False)
    return str(path)


def test_text_and_json_give_each_column_its_use_and_an_option(flats, facts, capsys):
    found = facts(flats, *QUICK)
    uses = {use.pop("column"): use for use in found["column_uses"]}
    assert list(uses) == list(FLATS)
    assert uses["lift"] == {"used": False, "reason": "yes or no", "to_use": "name it in --columns"}
    assert found["notices"][0].endswith("Use --columns, or --missing median.")

    assert main(["fit", flats, *QUICK]) == 0
    out = capsys.readouterr().out
    assert "Used as features: rent, area, garden\n" in out
    assert "Not used (years): year. To use it, name it in --columns." in out
    assert all(name in out for name in FLATS)


@pytest.mark.parametrize("columns", ["", "year,lift"])
def test_a_script_names_its_columns(flats, facts, tmp_path, columns):
    script = tmp_path / "again.py"
    found = facts(flats, *QUICK, "--snippet", str(script), *["--columns", columns] * bool(columns))
    assert found["columns"] == (columns or "rent,area,garden").split(",")
    assert f"columns={found['columns']}" in script.read_text(encoding="utf-8")
    assert runpy.run_path(script)["model"].inertia_ == found["cost"]


def test_totals_can_be_kept(tmp_path, facts):
    (path := tmp_path / "a.csv").write_text("n,v\na,120\nb,340\nc,75\nTotal,535\n")
    assert "--keep-totals" in facts(str(path), *QUICK)["notices"][0]
    assert facts(str(path), *QUICK, "--keep-totals")["rows_used"] == 4
