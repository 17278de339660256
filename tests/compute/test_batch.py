import socket
import sys
import threading

import joblib
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled
from lsfo_core.compute.batch import relay, run_batch, scheduler
from lsfo_core.compute.pool import thread_count, threads

PATIENCE = 60


def test_answers_come_in_order_though_they_finish_out_of_it():
    second_done = threading.Event()

    def work(item):
        if item == 1:
            second_done.set()
        return item, second_done.wait(PATIENCE)

    assert list(run_batch(work, range(3), n_jobs=2)) == [(0, True), (1, True), (2, True)]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_error_reaches_the_caller(n_jobs):
    with pytest.raises(ZeroDivisionError):
        list(run_batch(lambda item: 1 / item, [1, 0, 2], n_jobs=n_jobs))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_progress_runs_on_the_callers_thread_and_stops_running_items(n_jobs):
    started, stopped, callers, begun = threading.Event(), threading.Event(), set(), []

    def endless(item):
        begun.append(item)
        started.set()
        try:
            for _ in range(PATIENCE * 100):
                relay("Working", None)
                threading.Event().wait(0.01)
        except Cancelled:
            stopped.set()
            raise

    def progress(message, done):
        callers.add(threading.current_thread())
        if started.is_set():
            raise Cancelled

    with pytest.raises(Cancelled):
        list(run_batch(endless, range(20), progress=progress, n_jobs=n_jobs))
    assert stopped.wait(PATIENCE)
    assert len(begun) <= n_jobs
    assert callers == {threading.current_thread()}


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_batches_nest(n_jobs):
    def inner(count):
        return sum(run_batch(lambda i: relay("", None) or i, range(count), progress=relay))

    assert list(run_batch(inner, [3, 0, 5], n_jobs=n_jobs)) == [3, 0, 10]


def test_the_callers_thread_cap_reaches_the_items():
    with threads(7):
        assert list(run_batch(lambda _: thread_count(), range(3))) == [7, 7, 7]


def test_no_address_changes_nothing(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with scheduler(None):
        assert list(run_batch(abs, [-1, -2])) == [1, 2]


def test_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(InputError, match="needs Dask"), scheduler(address):
            pytest.fail("The block ran.")


@pytest.mark.parametrize("backend", ["multiprocessing", "loky", "sequential"])
def test_the_callers_joblib_backend_changes_nothing(backend):
    both = threading.Barrier(2, timeout=PATIENCE)  # met only by two threads of this process
    with joblib.parallel_config(backend=backend):
        assert sorted(run_batch(lambda _: both.wait(), range(2), n_jobs=2)) == [0, 1]
