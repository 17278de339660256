"""Many independent runs at once, through joblib: on threads here, or on a Dask cluster."""

import contextvars
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import joblib

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled, Progress, silent
from lsfo_core.compute.pool import thread_count

Item = TypeVar("Item")
Answer = TypeVar("Answer")

POLL_SECONDS = 0.05

_cluster: contextvars.ContextVar[Any] = contextvars.ContextVar("cluster", default=None)
# Set while an item runs: where `relay` reports to.
_listener: contextvars.ContextVar[Progress | None] = contextvars.ContextVar(
    "listener", default=None
)


def relay(message: str, done: float | None) -> None:
    """The ``progress`` to use inside a batch's function, so that running items can be abandoned."""
    (_listener.get() or silent)(message, done)


def run_batch(
    function: Callable[[Item], Answer],
    items: Iterable[Item],
    *,
    progress: Progress = silent,
    label: str = "Running",
    n_jobs: int | None = None,
) -> Iterator[Answer]:
    """Yield ``function(item)`` for each item, in order, as the answers arrive.

    ``function`` must be picklable and depend on nothing but its item: a cluster repeats the items
    of a worker that dies. It should pass ``relay`` as the ``progress`` of any long work. The first
    error is raised here. ``n_jobs`` caps how many items run at once in this process; use 1 where
    each item's time is a result. A batch inside a batch runs one item after another.
    """
    todo = list(items)
    client = _cluster.get()
    at_once = min(len(todo), n_jobs or thread_count())
    if _listener.get() is not None or (client is None and at_once <= 1):
        return _run_serially(function, todo, progress, label)
    if client is None:
        # Named, since a mere preference gives way to the caller's ``joblib.parallel_config``.
        parallel = joblib.Parallel(at_once, "threading", batch_size=1, return_as="generator")
    else:
        parallel = joblib.Parallel(-1, _DaskBackend(client), batch_size=1, return_as="generator")
    return _run_in_parallel(parallel, _Job(function), todo, progress, label)


def _run_serially(
    function: Callable[[Item], Answer], items: list[Item], progress: Progress, label: str
) -> Iterator[Answer]:
    """Run the items on the caller's thread."""
    outer = _listener.get()
    for finished, item in enumerate(items):

        def report(message: str, done: float | None, finished: int = finished) -> None:
            token = _listener.set(outer)  # `progress` may itself be `relay`
            try:
                if len(items) == 1:
                    progress(message, done)
                else:
                    progress(*_tally(label, finished, len(items)))
            finally:
                _listener.reset(token)

        report(label, None)
        token = _listener.set(report)
        try:
            answer = function(item)
        finally:
            _listener.reset(token)
        yield answer


def _tally(label: str, finished: int, total: int) -> tuple[str, float]:
    return f"{label}: {finished} of {total} done", finished / total


@dataclass
class _Job:
    """A batch's function, with the caller's context (its thread cap) and a way to stop it."""

    function: Callable[[Any], Any]
    context: contextvars.Context = field(default_factory=contextvars.copy_context)
    abandoned: threading.Event = field(default_factory=threading.Event)

    def __call__(self, item: Any) -> Any:
        return self.context.copy().run(self._run, item)

    def __reduce__(self) -> tuple[type["_Job"], tuple[Callable[[Any], Any]]]:
        return _Job, (self.function,)  # the rest means nothing in another process

    def _run(self, item: Any) -> Any:
        _listener.set(self._check)
        self._check("", None)
        return self.function(item)

    def _check(self, message: str, done: float | None) -> None:
        if self.abandoned.is_set():
            raise Cancelled


def _run_in_parallel(
    parallel: joblib.Parallel, job: _Job, items: list[Any], progress: Progress, label: str
) -> Iterator[Any]:
    """Run the items side by side. joblib blocks while it waits, so it waits on its own thread."""
    arrivals: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def collect() -> None:
        try:
            answers = parallel(joblib.delayed(job)(item) for item in items)
            for answer in answers:
                if job.abandoned.is_set():
                    answers.throw(Cancelled())  # closing it would warn of unused results
                arrivals.put((answer, None))
        except BaseException as error:
            arrivals.put((None, error))

    threading.Thread(target=collect, name="lsfo-batch", daemon=True).start()
    finished = 0
    try:
        while finished < len(items):
            progress(*_tally(label, finished, len(items)))
            try:
                answer, error = arrivals.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if error is not None:
                raise error
            finished += 1
            yield answer
    finally:
        job.abandoned.set()


class _DaskBackend(joblib.ParallelBackendBase):
    """Hands joblib's calls to Dask as tasks that carry their own data.

    joblib's own Dask backend scatters large arguments, which are lost for good with the worker
    that holds them, and it waits for ever on a task that the scheduler has given up.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self.client = client
        self.executor = client.get_executor(pure=False)
        self.futures: set[Future[Any]] = set()

    def effective_n_jobs(self, n_jobs: int) -> int:
        # At 1, joblib would run the calls in this process.
        return max(2, sum(self.client.nthreads().values()))

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        future = self.executor.submit(func)
        self.futures.add(future)
        future.add_done_callback(self.futures.discard)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        from distributed import KilledWorker

        try:
            return out.result()
        except KilledWorker as error:
            raise InputError(
                "One run ended every Dask worker that tried it; they may be short of memory."
            ) from error
        except CancelledError as error:
            raise InputError("The connection to the Dask scheduler was lost.") from error

    def abort_everything(self, ensure_ready: bool = True) -> None:
        for future in self.futures.copy():
            future.cancel()


@contextmanager
def scheduler(address: str | None, *, timeout: float = 10.0) -> Iterator[None]:
    """Send the batches started inside the block to a Dask scheduler; with None, change nothing.

    Raises ``InputError`` if Dask is missing, or if the scheduler does not answer or has no worker
    within ``timeout`` seconds.
    """
    if address is None:
        yield
        return
    with _connect(address, timeout) as client:
        _check_workers(client, address, timeout)
        token = _cluster.set(client)
        try:
            yield
        finally:
            _cluster.reset(token)


def _connect(address: str, timeout: float) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask, which is not installed: install LSFO's extra 'dask', "
            'or run pip install "dask[distributed]".'
        ) from error
    advice = f"{address!r} is not a Dask scheduler's address; one looks like tcp://127.0.0.1:8786."
    if not address.rpartition(":")[2].isdigit():
        raise InputError(advice)
    try:
        return Client(address, timeout=timeout, set_as_default=False)
    except ValueError as error:
        raise InputError(advice) from error
    except OSError as error:
        raise InputError(
            f"No Dask scheduler answered at {address} within {timeout:g} seconds."
        ) from error


def _check_workers(client: Any, address: str, timeout: float) -> None:
    try:
        client.wait_for_workers(1, timeout=timeout)
    except TimeoutError as error:
        raise InputError(
            f"The Dask scheduler at {address} has no worker after {timeout:g} seconds."
        ) from error
    try:
        client.run(silent, "", None)  # pickled by name, so each worker must import this package
    except ImportError as error:
        raise InputError(f"LSFO is not installed on every Dask worker at {address}.") from error
