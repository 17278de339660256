"""Fixtures for the reference data, which is read in place and never copied into the project."""

import functools
import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from tests.support import require, standardise

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
if SHARED_DATA.is_dir():
    os.environ.setdefault("LSFO_DATA_DIR", str(SHARED_DATA))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

UCI_FILES = {
    "adult": ("adult.data", {"header": None}, [0, 2, 4, 10, 11, 12]),
    "bank": ("bank-full.csv", {"sep": ";"}, ["age", "balance", "duration"]),
    "skin": ("Skin_NonSkin.txt", {"sep": "\t", "header": None}, [0, 1, 2]),
}


@pytest.fixture(autouse=True)
def real_main():
    """Streamlit leaves its last script as ``__main__``, which a spawned process would run again."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


@pytest.fixture(scope="session")
def data_file():
    """Give the path of a file in LSFO_DATA_DIR, or skip the test."""

    def find(name):
        path = Path(os.environ.get("LSFO_DATA_DIR", SHARED_DATA)) / name
        require(path.is_file(), f"{name} is not in LSFO_DATA_DIR")
        return path

    return find


@pytest.fixture(scope="session")
def uci(data_file):
    """Give the standardised features of some rows of a UCI set, read without the product."""

    @functools.cache
    def read(name):
        file, options, columns = UCI_FILES[name]
        return pd.read_csv(data_file(file), **options)[columns].to_numpy(float)

    return lambda name, rows=slice(None): standardise(read(name)[rows])
