import io
import zipfile

from lsfo_app.views.explore.downloads import downloads
from lsfo_core import export
from lsfo_core.model.settings import Settings
from tests.export.samples import messy_run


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
