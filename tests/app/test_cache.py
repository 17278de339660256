import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from lsfo_app.shell import work
from lsfo_app.shell.cache import Cache, weigh
from lsfo_core.base.progress import Cancelled, silent
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.model.settings import Settings


def nothing():
    pass


def test_the_value_used_longest_ago_goes_first():
    cache, made = Cache(max_bytes=2000, max_entries=10), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(100), nothing)
    assert made == ["a", "b", "c", "b"]
    assert cache.bytes == 1600


def test_shared_parts_are_weighed_once():
    block = np.zeros(100_000)
    assert 800_000 < weigh({"a": (block, block), "b": Settings()}) < 802_000


@pytest.mark.parametrize(("abandoned", "answer"), [(False, "first"), (True, "second")])
def test_a_second_visitor_waits_for_the_first_or_takes_over(abandoned, answer):
    cache = Cache(max_bytes=1000, max_entries=10)
    started, waited = threading.Event(), threading.Event()

    def first():
        started.set()
        assert waited.wait(60)
        if abandoned:
            raise Cancelled
        return "first"

    with ThreadPoolExecutor(1) as pool:
        pool.submit(cache.get, "key", first, nothing)
        assert started.wait(60)
        assert cache.get("key", lambda: "second", waited.set) == answer


def prepared_from(points):
    table = table_from_frame(pd.DataFrame(points, columns=["a", "b"]), "points")
    return prepare(table, Recipe(scaling="none"))


def test_radii_are_computed_again_only_for_another_k(monkeypatch):
    asked, compute = [], work.table_radii
    monkeypatch.setattr(
        work, "table_radii", lambda data, s, _: asked.append(s.n_clusters) or compute(data, s)
    )
    prepared = prepared_from(np.random.default_rng(7).normal(size=(60, 2)))
    for change in ({}, {"n_outliers": 4}, {"gamma": 1.1}, {"epsilon": 0.1}, {"n_clusters": 4}):
        work.result_of(prepared, Settings(**change), silent)
    assert asked == [10, 4]


def test_two_large_tables_that_differ_in_one_row_give_two_results():
    points = np.random.default_rng(0).integers(0, 20, size=(55_000, 2)).astype(float)
    changed = points.copy()
    changed[31_234] = 500
    settings = Settings(n_clusters=3, n_outliers=1)
    one, other = (work.result_of(prepared_from(p), settings, silent) for p in (points, changed))
    assert one.kept[31_234]
    assert not other.kept[31_234]
