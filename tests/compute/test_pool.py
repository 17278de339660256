"""The pool keeps to the thread limit of the process that it runs in."""

import joblib
import pytest

from lsfo_core.compute import pool


@pytest.fixture
def no_limit(monkeypatch):
    for name in pool.LIMIT_VARIABLES:
        monkeypatch.delenv(name, raising=False)


def test_joblibs_workers_share_the_cores(no_limit):
    def counts():
        with pool.threads(-1):
            every = pool.thread_count()
        with pool.threads(2):
            asked = pool.thread_count()
        return pool.thread_count(), every, asked

    share = max(1, joblib.cpu_count() // 2)
    assert joblib.Parallel(2, "loky")([joblib.delayed(counts)()]) == [(share, share, 2)]


@pytest.mark.parametrize("name", pool.LIMIT_VARIABLES)
def test_a_limit_is_read_however_it_is_written(no_limit, monkeypatch, name):
    monkeypatch.setattr(pool, "cpu_count", lambda: 8)
    for text, expected in {"3": 3, " 4,2": 4, "64": 8, "0": 8, "": 8, "many": 8}.items():
        monkeypatch.setenv(name, text)
        assert pool._allowed_cores() == expected
