"""One thread pool for every kernel in the process."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import TypeVar

from joblib import cpu_count

from lsfo_core.base.errors import InputError
from lsfo_core.base.scalars import plain

T = TypeVar("T")

LIMIT_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")


def _allowed_cores() -> int:
    """Count the cores, or fewer where joblib, a batch system or the user has set a limit."""
    # OpenMP takes a list, such as "4,2", whose first number is for the outermost level.
    limits = (os.environ.get(name, "").partition(",")[0].strip() for name in LIMIT_VARIABLES)
    return min([cpu_count(), *(int(n) for n in limits if n.isdecimal() and int(n) > 0)])


CORES = _allowed_cores()
# Handing a chunk to another thread costs about as much as this many multiply-adds in float64.
CHUNK_WORK = 400_000

_limit: ContextVar[int] = ContextVar("threads", default=CORES)
_pool: ThreadPoolExecutor


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(cpu_count(), thread_name_prefix="lsfo")  # `n_jobs` may pass CORES


_start_pool()
if hasattr(os, "register_at_fork"):  # a forked child inherits the pool but not its threads
    os.register_at_fork(after_in_child=_start_pool)


@contextmanager
def threads(n_jobs: int | None) -> Iterator[None]:
    """Cap the threads of the calling context. None changes nothing; -1 is all, -2 all but one."""
    if n_jobs is None:
        yield
        return
    if not isinstance(plain(n_jobs), Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be None or a whole number other than 0; got {n_jobs}.")
    token = _limit.set(int(n_jobs) if n_jobs > 0 else max(1, CORES + 1 + int(n_jobs)))
    try:
        yield
    finally:
        _limit.reset(token)


def thread_count() -> int:
    """Return how many threads the calling context may use."""
    return _limit.get()


def chunk_size(work_per_item: int) -> int:
    """Return how many items make a chunk that is worth a thread's while."""
    return max(1, CHUNK_WORK // max(1, work_per_item))


def map_chunks(
    function: Callable[[int, int], T],
    n_items: int,
    chunk: int,
    report: Callable[[float], None] | None = None,
) -> list[T]:
    """Return ``function(start, stop)`` for each chunk of ``range(n_items)``, in order.

    Chunks do not depend on the number of threads, so neither do sums over them. The caller works
    too, which makes nested calls safe, and calls ``report`` with the share begun between chunks.
    """
    starts = range(0, n_items, chunk)
    if len(starts) == 1 and report is None:
        return [function(0, n_items)]
    waiting = list(reversed(starts))
    results: dict[int, T] = {}

    def work(tell: Callable[[float], None] | None = None) -> None:
        while True:
            try:
                start = waiting.pop()
            except IndexError:
                return
            results[start] = function(start, min(start + chunk, n_items))
            if tell:
                tell(1 - len(waiting) / len(starts))

    helpers = [_pool.submit(work) for _ in range(min(thread_count(), len(starts)) - 1)]
    try:
        work(report)
    finally:
        waiting.clear()
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    return [results[start] for start in starts]
