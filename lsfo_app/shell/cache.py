"""A cache that all visitors share: bounded in bytes, and never computing one thing twice."""

import dataclasses
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lsfo_core.base.progress import Progress, silent

T = TypeVar("T")
POLL_SECONDS = 0.05
MAX_BYTES = 256 * 2**20
MAX_ENTRIES = 200


class Cache:
    """Values by key. Past either limit, those used longest ago are forgotten.

    The newest value always stays, so that one large result is not computed on every rerun.
    """

    def __init__(self, *, max_bytes: int, max_entries: int) -> None:
        self.max_bytes = max_bytes
        self.max_entries = max_entries
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._underway: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T], waiting: Callable[[], None]) -> T:
        """Return the value under ``key``, computing it if nobody has.

        While another thread computes it, ``waiting`` is called often and may raise to give up.
        If that thread fails or is abandoned, this one takes over.
        """
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                finished = self._underway.get(key)
                if finished is None:
                    self._underway[key] = threading.Event()
                    break
            while not finished.wait(POLL_SECONDS):
                waiting()
        try:
            value = compute()
            self._store(key, value)
            return value
        finally:
            with self._lock:
                self._underway.pop(key).set()

    def _store(self, key: Hashable, value: object) -> None:
        size = weigh(value)
        with self._lock:
            self._entries[key] = (value, size)
            self.bytes += size
            while len(self._entries) > 1 and (
                self.bytes > self.max_bytes or len(self._entries) > self.max_entries
            ):
                _, (_, freed) = self._entries.popitem(last=False)
                self.bytes -= freed


def weigh(value: object) -> int:
    """Estimate the bytes that a value keeps alive, counting shared parts once."""
    total, seen, parts = 0, set(), [value]
    while parts:
        part = parts.pop()
        if id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, np.ndarray):
            total += part.nbytes
        elif isinstance(part, pd.DataFrame | pd.Series):
            total += int(np.sum(part.memory_usage(deep=True)))
        else:
            total += sys.getsizeof(part)
            if isinstance(part, dict):
                parts.extend(part.values())
            elif isinstance(part, list | tuple | set | frozenset):
                parts.extend(part)
            elif dataclasses.is_dataclass(part) and not isinstance(part, type):
                parts.extend(getattr(part, field.name) for field in dataclasses.fields(part))
    return total


_shared = Cache(max_bytes=MAX_BYTES, max_entries=MAX_ENTRIES)


def remember(key: Hashable, compute: Callable[[], T], progress: Progress = silent) -> T:
    """Return ``compute()``, or what it gave anyone before under the same key.

    The key must hold all that the value depends on: a word for the kind of value, the data's
    digest, the settings. Treat the value as read-only. ``progress`` is called while waiting for
    another visitor's identical work.
    """
    return _shared.get(key, compute, lambda: progress("Working", None))
