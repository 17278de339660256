"""Batches on a real Dask cluster: a scheduler and two worker processes, all on loopback."""

import importlib.util
import os
import socket
import time
from contextlib import contextmanager
from dataclasses import replace

import joblib
import numpy as np
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.compute.batch import run_batch, scheduler
from lsfo_core.compute.pool import threads
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.studies.compare import compare, comparison_table
from lsfo_core.studies.sweep import sweep
from tests.support import require, solved

X = np.random.default_rng(0).standard_t(3, size=(400, 3))
SETTINGS = Settings(n_clusters=5, n_outliers=6, gamma=1.2)
LOOPBACK = {
    "host": "127.0.0.1",
    "silence_logs": 50,
    # Even with no dashboard a scheduler serves its health over HTTP, by default on port 8787.
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


def sweeping():
    return (
        sweep(build_problem(X, SETTINGS), SETTINGS, "n_clusters", [3, 5], n_seeds=2)
        .drop(columns="seconds")
        .to_csv()
    )


def restarting():
    result = solved(X, replace(SETTINGS, method="strict", n_init=4))
    return result.cost, result.labels.tolist(), result.center_indices.tolist(), len(result.trace)


def comparing():
    outcomes = list(
        compare(build_problem(X, SETTINGS), SETTINGS, ["lsfo", "strict", "jung", "lspp"])
    )
    assert all(outcome.result for outcome in outcomes)
    return comparison_table(outcomes).drop(columns="seconds").to_csv()


@pytest.fixture(scope="module")
def distributed():
    require(importlib.util.find_spec("distributed"), "Dask is not installed")
    return importlib.import_module("distributed")


@pytest.fixture
def client(distributed):
    """A cluster for each test, since Dask does not always restart a worker that was killed."""
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def killing_one_worker(distributed, client, marker):
    """End, with no warning, the first worker process that starts a run."""

    class Fatal(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **details):
            if finish == "executing":
                try:
                    marker.touch(exist_ok=False)
                except FileExistsError:
                    return
                os._exit(1)

    client.wait_for_workers(2, timeout=120)
    before = set(client.nthreads())
    client.register_plugin(Fatal(), name="fatal")
    yield
    assert len(before - set(client.nthreads())) == 1
    client.unregister_worker_plugin("fatal")


def test_the_work_runs_in_both_worker_processes(client):
    def slow_pid(item):
        time.sleep(0.1)
        return os.getpid()

    client.wait_for_workers(2, timeout=120)
    with scheduler(client.scheduler.address):
        pids = set(run_batch(slow_pid, range(6), n_jobs=1))
    assert pids == set(client.run(os.getpid).values())
    assert os.getpid() not in pids


@pytest.mark.parametrize("work", [sweeping, restarting, comparing])
def test_results_equal_those_in_process_even_if_a_worker_dies(work, distributed, client, tmp_path):
    expected = work()
    with scheduler(client.scheduler.address, timeout=60):
        assert work() == expected
        with killing_one_worker(distributed, client, tmp_path / "killed"):
            assert work() == expected


def test_a_refusal_on_a_worker_arrives_as_one(client):
    def refuse(item):
        raise InputError("No.")

    with scheduler(client.scheduler.address), pytest.raises(InputError, match=r"^No\.$"):
        list(run_batch(refuse, range(2)))


def test_an_address_that_does_not_answer_is_named(distributed):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(InputError, match=f"answered at {address}"):
            scheduler(address, timeout=0.3).__enter__()


@pytest.mark.parametrize("address", ["", "no port"])
def test_what_is_not_an_address_is_refused(distributed, address):
    with pytest.raises(InputError, match="one looks like"):
        scheduler(address).__enter__()


def test_a_scheduler_without_workers_is_named(distributed):
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        pytest.raises(InputError, match="has no worker"),
    ):
        scheduler(cluster.scheduler_address, timeout=2).__enter__()


def test_restarts_inside_joblibs_own_dask_backend(client, distributed):
    own = distributed.Client(client.scheduler.address)  # joblib takes the default client
    with own, joblib.parallel_config(backend="dask"), threads(2):
        inside = restarting()
    assert inside == restarting()
