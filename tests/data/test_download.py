"""Downloads, against archives of UCI's shape on loopback."""

import hashlib

import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled
from lsfo_core.data.sources import download
from lsfo_core.data.sources.catalogue import DATASETS, is_available, load_dataset
from tests.data.files import CSV, zipped
from tests.data.server import mock_uci

FILE = download.RemoteFile(
    "7/small+set.zip", ("inner.zip", "small.csv"), hashlib.sha256(CSV.encode()).hexdigest()
)
PATH = "/7/small+set.zip"
ARCHIVE = zipped({"inner.zip": zipped({"small.csv": CSV}), "other.zip": b""})


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


@pytest.fixture
def site(monkeypatch, cache):
    with mock_uci() as site:
        monkeypatch.setattr(download, "ARCHIVE_URL", f"{site.url}/")
        monkeypatch.setenv("LSFO_CACHE_DIR", str(cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("LSFO_DATA_DIR", raising=False)
        site.files[PATH] = ARCHIVE
        yield site


@pytest.fixture
def real_files(data_file):
    return {name: data_file(DATASETS[name].file.name) for name in ("adult", "bank", "skin")}


def test_the_papers_sets_download_once_with_progress(real_files, site):
    adult, bank, skin = (path.read_bytes() for path in real_files.values())
    site.files["/2/adult.zip"] = zipped({"adult.data": adult, "adult.test": b"no"})
    site.files["/222/bank+marketing.zip"] = zipped({"bank.zip": zipped({"bank-full.csv": bank})})
    site.files["/229/skin+segmentation.zip"] = zipped({"Skin_NonSkin.txt": skin})
    shares = []
    for name, n_rows in {"adult": 32_561, "bank": 45_211, "skin": 245_057}.items():
        assert not is_available(name)
        shares.clear()
        assert load_dataset(name, progress=lambda _, done: shares.append(done)).n_rows == n_rows
        assert 0 < shares[1] < shares[2] < shares[-1] == 1
        assert is_available(name)
        load_dataset(name)
    assert len(site.asked) == 3


def test_a_file_in_the_data_folder_is_used_first_and_checked(site, tmp_path, monkeypatch):
    monkeypatch.setenv("LSFO_DATA_DIR", str(tmp_path))
    (tmp_path / "small.csv").write_bytes(CSV.encode())
    assert download.fetch(FILE) == tmp_path / "small.csv"
    (tmp_path / "small.csv").write_text("something else")
    with pytest.raises(InputError, match="checksum differs"):
        download.fetch(FILE)
    assert not site.asked


def test_offline_the_message_says_which_file_to_put_where(site, cache):
    site.stop()
    with pytest.raises(InputError, match="could not be reached") as refusal:
        download.fetch(FILE)
    advice = f"take small.csv (inside inner.zip) from {site.url}{PATH} and put it in {cache}."
    assert advice in str(refusal.value)
    (cache / "small.csv").write_bytes(CSV.encode())
    assert download.fetch(FILE).read_bytes() == CSV.encode()


@pytest.mark.parametrize(
    ("served", "cause"),
    [
        (None, "error 404"),
        ("cut", "connection broke"),
        (b"<html>Sign in to the network</html>", "damaged or not the expected"),
        (zipped({"elsewhere.csv": CSV}), "damaged or not the expected"),
        (zipped({"inner.zip": zipped({"small.csv": CSV + "x"})}), "damaged or not the expected"),
    ],
    ids=["absent", "cut off", "not a zip", "no such member", "wrong hash"],
)
def test_a_broken_download_leaves_nothing_in_the_cache(site, cache, served, cause):
    if served is None:
        del site.files[PATH]
    elif served == "cut":
        site.cut.add(PATH)
    else:
        site.files[PATH] = served
    with pytest.raises(InputError, match=cause):
        download.fetch(FILE)
    assert not list(cache.iterdir())

    site.files[PATH], site.cut = ARCHIVE, set()
    assert download.fetch(FILE).read_bytes() == CSV.encode()


def test_an_abandoned_download_leaves_nothing_in_the_cache(site, cache):
    def give_up(message, done):
        if done:
            raise Cancelled

    with pytest.raises(Cancelled):
        download.fetch(FILE, give_up)
    assert not list(cache.iterdir())


def test_a_file_damaged_in_the_cache_is_fetched_again(site):
    download.fetch(FILE).write_text("half of it")
    assert download.fetch(FILE).read_bytes() == CSV.encode()


def test_a_cache_that_cannot_be_written_is_named(site, cache):
    cache.write_text("a file is in the way")
    with pytest.raises(InputError, match="cannot be written to"):
        download.fetch(FILE)
