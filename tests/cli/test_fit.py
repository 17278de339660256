"""``lsfo fit``, from its arguments to its files."""

import os
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lsfo_app.cli import fit, main
from lsfo_core import export
from lsfo_core.base.errors import InputError
from tests.export.samples import HEADER, csv_bytes, messy_rows
from tests.support import brute_radii, standardise

SMALL = ["-k", "3", "-m", "2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_bytes(csv_bytes([HEADER, *messy_rows()]))


@pytest.fixture
def refusal(capsys):
    """Give the one sentence of a command that must be refused and must change no file."""

    def run(*arguments):
        before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
        status = main(["fit", *arguments, "--quiet"])
        out, err = capsys.readouterr()
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before
        return err

    return run


def test_json_and_labels_agree_with_the_definitions(facts):
    found = facts("in.csv", "-k", "3", "-m", "5%", "--columns", "balance, visits", "--out", "o.csv")
    assert (found["rows"], found["rows_used"], found["m"]) == (60, 58, 3)
    assert found["columns"] == ["balance", "visits"]
    assert any("lsfo_cluster" in notice for notice in found["notices"])

    used = pd.read_csv("o.csv").dropna(subset="distance")
    values = used[found["columns"]].to_numpy(float)
    centers = (found["centers"] - values.mean(axis=0)) / values.std(axis=0)
    X, kept = standardise(values), used["lsfo_cluster"] >= 0
    distances = np.linalg.norm(X[:, None] - centers, axis=2).min(axis=1)
    assert found["outliers"] == (~kept).sum()
    assert found["cost"] == pytest.approx((distances[kept] ** 2).sum())
    assert found["max_fairness_ratio"] == pytest.approx((distances / brute_radii(X, 3))[kept].max())


def test_text_goes_to_standard_output_and_notices_to_standard_error(capsys, facts):
    cost = facts("in.csv", *SMALL)["cost"]
    assert main(["fit", "in.csv", *SMALL]) == 0
    out, err = capsys.readouterr()
    assert "in.csv: 58 of 60 rows" in out
    assert float(out.split("Cost")[1].split()[0]) == pytest.approx(cost, rel=1e-3)
    assert "Note: “balance” has 2 cells without a number" in err


def test_every_output_is_written_and_they_agree(facts):
    outputs = ["--out", "o.xlsx", "--centers", "c.parquet", "--report", "r.html"]
    found = facts("in.csv", *SMALL, *outputs, "--snippet", "s.py", "--save", "run.lsfo")
    assert sorted(os.listdir()) == ["c.parquet", "in.csv", "o.xlsx", "r.html", "run.lsfo", "s.py"]
    assert export.open_run(Path("run.lsfo").read_bytes()).result.cost == found["cost"]
    assert runpy.run_path("s.py")["model"].inertia_ == found["cost"]
    assert pd.read_parquet("c.parquet")[found["columns"]].to_numpy().tolist() == found["centers"]
    assert (pd.read_excel("o.xlsx", engine="openpyxl")["lsfo_cluster"] == -1).sum() == found[
        "outliers"
    ]
    assert "in.csv" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", [name for name in fit.METHOD_TITLES if name != "bera"])
def test_every_method_is_reached(facts, method):
    found = facts("in.csv", *SMALL, "--method", method, "--out", "o.csv", "--save", "run.lsfo")
    assert export.open_run(Path("run.lsfo").read_bytes()).result.method == method
    kept = pd.read_csv("o.csv").query("lsfo_cluster >= 0")
    assert found["cost"] == pytest.approx((kept["distance"] ** 2).sum())


def test_every_option_reaches_the_run(facts):
    Path("t.txt").write_bytes(csv_bytes([["x"], HEADER, *messy_rows()], "utf-16", delimiter="\t"))
    reading = "--encoding utf-16 --separator tab --decimal . --header-row 2 --role postcode=number"
    preparing = "--columns balance,postcode --scaling robust --missing median --log postcode"
    more = "--one-hot cluster --radius-column price --subsample 40 --noise 10% --data-seed 5"
    solving = (
        "--gamma 1.5 --epsilon 0.01 --seed 9 --n-init 2 --max-outliers 4 --swap-search sampled"
    )
    options = f"{reading} {preparing} {more} {solving} --time-limit 7 --threads 1".split()
    facts("t.txt", *SMALL, *options, "--save", "run.lsfo")
    run = export.open_run(Path("run.lsfo").read_bytes())
    read, recipe, settings = run.prepared.table.options, run.prepared.recipe, run.settings
    assert (read.encoding, read.separator, read.decimal) == ("utf-16", "\t", ".")
    assert (read.header_row, read.roles) == (2, (("postcode", "number"),))
    assert (recipe.columns, recipe.log) == (("balance", "postcode"), ("postcode",))
    assert (recipe.scaling, recipe.missing, recipe.one_hot) == ("robust", "median", ("cluster",))
    assert (recipe.radius_column, recipe.subsample, recipe.noise) == ("price", 40, 0.1)
    assert (recipe.seed, settings.seed, settings.gamma, settings.epsilon) == (5, 9, 1.5, 0.01)
    assert (settings.n_init, settings.max_outliers, settings.time_limit) == (2, 4, 7)
    assert settings.swap_search == "sampled"


def test_a_gamma_that_is_not_met_is_an_answer_not_a_refusal(facts):
    found = facts("in.csv", *SMALL, "--method", "strict", "--gamma", "0.1")
    assert found["feasible"] is False
    assert found["max_fairness_ratio"] > 0.1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("absent.csv", "is not a file"),
        (".", "is a folder"),
        ("in.csv -k 100", "from 1 to 58"),
        ("in.csv -k three", "'three' is not a whole number"),
        ("in.csv -m 2.5", "got 2.5"),
        ("in.csv -m 100%", "below 100%"),
        ("in.csv --gamma nan", "got nan"),
        ("in.csv --epsilon 1", "between 0 and 1"),
        ("in.csv --method magic", "invalid choice"),
        ("in.csv --columns balanse", "did you mean “balance”"),
        ("in.csv --role visits", "COLUMN=ROLE"),
        ("in.csv --threads 0", "--threads"),
        ("in.csv --scheduler nowhere", "not a Dask scheduler's address"),
        ("in.csv --colour red", "--colour is not an option"),
        ("iris --sheet two", "only to a file"),
    ],
)
def test_bad_input_gets_one_sentence(refusal, arguments, words):
    assert words in refusal(*arguments.split(), "--out", "o.csv")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--out in.csv", "is the input file"),
        ("--report ./folder/../in.csv", "is the input file"),
        ("--save soft.csv", "is the input file"),
        ("--centers hard.csv", "is the input file"),
        ("--out a.csv --centers folder/../a.csv", "two outputs"),
        ("--out absent/a.csv", "does not exist"),
        ("--report folder", "is a folder"),
        ("--out a.pdf", "must end in .csv, .xlsx or .parquet"),
        ("--method jung --snippet a.py", "no Python snippet"),
    ],
)
def test_a_bad_output_is_refused_before_anything_is_read(refusal, monkeypatch, arguments, words):
    Path("folder").mkdir()
    Path("soft.csv").symlink_to("in.csv")
    Path("hard.csv").hardlink_to("in.csv")
    monkeypatch.delattr(fit.common, "load")
    assert words in refusal("in.csv", *arguments.split())


def test_too_many_rows_for_excel_are_refused_before_solving(refusal, monkeypatch):
    monkeypatch.setattr("lsfo_core.export.formats.SHEET_ROWS", 50)
    monkeypatch.delattr(fit, "solve")
    assert "use CSV or Parquet" in refusal("in.csv", "--out", "o.xlsx")


def test_a_saved_run_is_not_taken_for_a_table(facts, refusal):
    facts("in.csv", *SMALL, "--save", "run.lsfo")
    assert "is a saved run" in refusal("run.lsfo")


@pytest.mark.parametrize(
    ("error", "status"),
    [(OSError(28, "No space left on device"), 2), (InputError("No."), 2), (KeyboardInterrupt, 130)],
)
def test_a_write_that_fails_half_way_leaves_the_old_file(monkeypatch, error, status):
    def fail(run, file, *_):
        file.write(b"half")
        raise error

    Path("o.csv").write_text("old")
    monkeypatch.setattr(export, "write_labelled", fail)
    assert main(["fit", "in.csv", *SMALL, "--out", "o.csv"]) == status
    assert (Path("o.csv").read_text(), sorted(os.listdir())) == ("old", ["in.csv", "o.csv"])


def test_an_old_output_keeps_its_link_and_its_permissions(facts):
    Path("private.csv").touch(mode=0o600)
    Path("link.csv").symlink_to("private.csv")
    facts("in.csv", *SMALL, "--out", "link.csv")
    assert Path("link.csv").is_symlink()
    assert len(pd.read_csv("private.csv")) == 60
    assert Path("private.csv").stat().st_mode & 0o777 == 0o600
