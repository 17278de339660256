"""The real server, visited without a browser: several people at once, and awkward data."""

from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from benchmarks.classroom import abandon, hold_class, mismatches
from benchmarks.visitor import Visitor


@pytest.fixture
def visitor(server):
    logged = len(server.log())
    with closing(Visitor(server.url)) as someone:
        yield someone
    assert "Traceback" not in server.log()[logged:]


def test_a_small_class_gets_its_own_results_and_no_one_elses_data(server):
    pupils, _ = hold_class(server, ["iris", "wine"], size=5, seconds=2, upload_rows=200)
    for pupil in pupils:
        assert not pupil.errors
        assert pupil.seen
        assert not mismatches(pupil)
        assert pupil.secrets == (set() if pupil.dataset else {pupil.number})


@pytest.mark.parametrize("leave", [True, False])
def test_an_abandoned_run_stops(server, visitor, leave):
    visitor.go("explore")
    visitor.wait()  # so that the work abandoned is not the compiler's
    long_run = {"data": "digits", "k": 100, "starts": 20, "solver": "lsfo"}
    assert abandon(server, leave=leave, patience=2, **long_run) is not None


@pytest.mark.parametrize(
    "query",
    [
        {"k": 1, "m": 0},
        {"k": 1, "m": 0, "solver": "strict"},
        {"data": "wine", "prepare": '{"columns":["alcohol"]}'},
        {"data": "wine", "prepare": '{"subsample":5}'},
        {"data": "wine", "prepare": '{"subsample":1}'},
    ],
    ids=["one cluster", "strict", "one feature", "more features than rows", "one row"],
)
def test_corner_cases_have_a_picture_and_a_table(visitor, query):
    visitor.go("explore", **query)
    visitor.wait()
    assert not visitor.shown("alert")
    assert visitor.shown("bidi_component")
    assert str(len(visitor.table())) == visitor.notch("Clusters, k")


def test_an_impossible_setting_is_a_sentence_and_can_be_undone(visitor):
    visitor.go("data")
    visitor.wait()
    points = pd.DataFrame({"a": np.arange(40) % 3 * 1.5})
    visitor.upload("three.csv", points.to_csv(index=False).encode())
    visitor.wait()
    visitor.go("explore")
    visitor.wait()
    assert visitor.query == "own=1"
    assert visitor.metrics()["Cost"] == "0"
    visitor.slide("Clusters, k", "4")
    visitor.wait()
    assert "3 distinct rows" in visitor.errors()[0]
    visitor.slide("Clusters, k", "2")
    visitor.wait()
    assert len(visitor.table()) == 2


def test_a_tiny_table_lowers_k_only_while_it_is_open(visitor):
    visitor.go("data")
    visitor.wait()
    for n_rows, k in ((4, "2"), (50, "10")):
        points = pd.DataFrame({"a": np.arange(n_rows) * 1.5})
        visitor.upload(f"{n_rows}.csv", points.to_csv(index=False).encode())
        visitor.wait()
        assert visitor.notch("Clusters, k") == k
