"""Any UCI set by its id, from a loopback server."""

import json

import numpy as np
import pandas as pd
import pytest
import requests

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled
from lsfo_core.data.prepare import prepare
from lsfo_core.data.sources import download, uci
from tests.data.server import mock_uci

API = "/api?id=1"
VARIABLES = [
    {"name": "Sex", "role": "Feature", "type": "Categorical"},
    {"name": "Length", "role": "Feature", "type": "Continuous"},
    {"name": "Weight", "role": "Feature", "type": "Continuous"},
    {"name": "Rings", "role": "Target", "type": "Integer"},
]


def answer(site, **changes):
    about = {"uci_id": 1, "name": "Shells", "creators": ["Nash"], "variables": VARIABLES}
    about |= {"data_url": f"{site.url}/data.csv", "additional_info": None, "intro_paper": None}
    return json.dumps({"status": 200, "data": about | changes}).encode()


@pytest.fixture
def site(monkeypatch, tmp_path):
    with mock_uci() as site:
        monkeypatch.setattr(uci, "API_URL", f"{site.url}/api")
        monkeypatch.setenv("LSFO_CACHE_DIR", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        site.files[API] = answer(site)
        site.files["/data.csv"] = b"Sex,Length,Weight,Rings\nM,.4,1,9\nF,.5,?,7\nI,.3,2,8\n"
        yield site


def test_a_set_loads_with_its_roles_and_credit_and_then_needs_no_network(site):
    table = uci.load_uci(1)
    assert table.name == "Shells (UCI 1)"
    assert "Nash" in table.notices[0]
    assert prepare(table).features == ("Length", "Weight")
    assert prepare(table).rows.tolist() == [0, 2]
    site.stop()
    again = uci.load_uci(1)
    assert (again.digest, again.name, again.notices) == (table.digest, table.name, table.notices)


def test_a_damaged_cache_is_replaced(site, tmp_path):
    (tmp_path / "uci-1.parquet").write_bytes(b"PAR1 half")
    assert uci.load_uci(1).n_rows == 3
    site.stop()
    assert uci.load_uci(1).n_rows == 3


@pytest.mark.parametrize(
    ("break_it", "cause"),
    [
        (lambda site: site.stop(), "could not be reached"),
        (lambda site: site.files.update({API: b'{"status": 404}'}), "no set with that id"),
        (lambda site: site.files.update({API: b"<html>"}), "could not be understood"),
        (lambda site: site.files.update({API: answer(site, data_url=None)}), "not offered as a"),
        (lambda site: site.files.pop("/data.csv"), "UCI answered with error 404"),
        (lambda site: site.files.pop(API), "no set with that id"),
        (lambda site: site.files.update({API: b'{"status": 503, "message": "Busy"}'}), "503.*Busy"),
        (lambda site: site.cut.add("/data.csv"), "connection broke"),
    ],
)
def test_failures_are_put_plainly_and_not_cached(site, tmp_path, break_it, cause):
    break_it(site)
    with pytest.raises(InputError, match=f"UCI set 1 could not be loaded: .*{cause}"):
        uci.load_uci(1)
    assert not list(tmp_path.iterdir())


def test_a_server_that_never_answers_can_be_left(site, monkeypatch):
    def give_up(message, done):
        raise Cancelled

    site.answer.clear()
    with pytest.raises(Cancelled):
        uci.load_uci(1, progress=give_up)
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.2)
    with pytest.raises(InputError, match="did not answer within"):
        uci.load_uci(1)


def test_an_id_is_a_positive_number():
    with pytest.raises(InputError, match="from 1 up; got 0"):
        uci.load_uci(0)


def test_stray_spaces_other_roles_and_a_category_called_none(site):
    variables = [
        {"name": " Cover", "role": "Feature", "type": "Categorical"},
        {"name": " Length", "role": "Feature", "type": "Continuous"},
        {"name": "Days ", "role": "Other", "type": "Integer"},
        {"name": "Shares", "role": "Target", "type": "Integer"},
    ]
    site.files[API] = answer(site, variables=variables)
    rows = "Cover,Length,Days, Shares\nNone,.4,5,9\nNA,.5,3,7\n,.7,4,2\nFüll,NaN,8,8\n"
    site.files["/data.csv"] = rows.encode()
    for table in uci.load_uci(np.int64(1)), uci.load_uci(1):  # fetched, then cached
        assert prepare(table).features == ("Length",)
        assert prepare(table).rows.tolist() == [0, 1, 2]
        assert table.cells["Cover"].fillna("gap").tolist() == ["None", "NA", "gap", "Füll"]


def test_a_copy_that_an_earlier_release_cached_is_renewed_and_meanwhile_serves(site, tmp_path):
    old = pd.DataFrame({"Length": [0.5, 0.25]})
    old.attrs = {"name": "Shells (UCI 1)", "credit": "Credit: Nash.", "roles": {}}
    old.to_parquet(tmp_path / "uci-1.parquet")
    site.cut.add(API)
    assert uci.load_uci(1).n_rows == 2
    site.cut.clear()
    assert uci.load_uci(1).n_rows == 3


def test_an_unknown_certificate_names_the_way_to_trust_it(site, monkeypatch):
    def distrust(*_, **__):
        raise requests.exceptions.SSLError

    monkeypatch.setattr(requests, "get", distrust)
    with pytest.raises(InputError, match="REQUESTS_CA_BUNDLE"):
        uci.load_uci(1)
