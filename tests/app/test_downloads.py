import io
import zipfile

import pytest
from streamlit.testing.v1 import AppTest

from lsfo_app.views.explore.downloads import downloads
from lsfo_core import export
from lsfo_core.data.reader import read_table
from lsfo_core.model.settings import Settings
from tests.export.samples import HEADER, csv_bytes, messy_rows, messy_run, run_of


def names_in(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_everything_holds_the_single_downloads():
    run = messy_run()
    offers = downloads(run)
    files = names_in(offers["all"].build())
    assert set(files) == {
        *("messy-labelled.csv", "messy-centres.csv", "messy-report.html"),
        *("messy.lsfo", "messy-run.py"),
    }
    assert files["messy-labelled.csv"] == offers["csv"].build()
    assert export.open_run(files["messy.lsfo"]).result.cost == run.result.cost


def test_what_cannot_be_made_says_why_and_the_rest_is_still_offered(monkeypatch):
    monkeypatch.setattr("lsfo_core.export.formats.SHEET_ROWS", 50)
    offers = downloads(messy_run(Settings(method="greedy", n_clusters=3)))
    assert {name for name, offer in offers.items() if offer.refusal()} == {"xlsx", "snippet"}
    assert "use CSV or Parquet" in offers["xlsx"].refusal()
    assert len(names_in(offers["all"].build())) == 4


def show_downloads(run):
    from lsfo_app.views.explore.downloads import download_panel

    download_panel(run)


@pytest.mark.parametrize(
    ("cell", "fits"), [("x" * 32_768, False), ("é" * 32_767, True)], ids=["x", "é"]
)
def test_a_cell_too_long_for_excel_is_named_on_the_page(cell, fits):
    rows = messy_rows()
    rows[6][5] = cell
    run = run_of(read_table(csv_bytes([HEADER, *rows])))
    page = AppTest.from_function(show_downloads, args=(run,), default_timeout=60).run()
    assert not page.exception
    said = [caption.value for caption in page.caption if "Excel cell" in caption.value]
    assert [words.startswith("Row 7 of “cluster”") for words in said] == ([] if fits else [True])
    assert (downloads(run)["xlsx"].refusal() is None) == fits
