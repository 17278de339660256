"""Work that cannot be interrupted or trusted with memory, in a process that can be ended."""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import Any

import psutil

WATCH_SECONDS = 0.02
_DONE = object()


class WorkerError(Exception):
    """The process ended badly, with this exit status and these words."""

    def __init__(self, status: int, stderr: bytes) -> None:
        super().__init__(status, stderr)
        self.status, self.stderr = status, stderr


def messages_of(
    arguments: Sequence[str], memory: int, tick: Callable[[], object]
) -> Generator[Any]:
    """Run Python and yield what it pickles to its output; it is ended if we stop listening.

    ``tick`` is called often, and may raise. Past ``memory`` bytes, ``MemoryError`` is raised.
    The worker's input stays open and empty, so that it can tell when we are gone.
    """
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    command, pipe = [sys.executable, "-P", *arguments], subprocess.PIPE
    with (
        tempfile.TemporaryFile() as stderr,
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=stderr, env=environment
        ) as worker,
    ):
        inbox: queue.Queue[Any] = queue.Queue()
        listener = threading.Thread(target=_listen, args=(worker.stdout, inbox), daemon=True)
        listener.start()
        try:
            while True:
                tick()
                if _memory_of(worker.pid) > memory:
                    raise MemoryError
                with suppress(queue.Empty):
                    if (message := inbox.get(timeout=WATCH_SECONDS)) is _DONE:
                        break
                    yield message
            if status := worker.wait():
                stderr.seek(0)
                raise WorkerError(status, stderr.read())
        finally:
            worker.kill()
            worker.wait()
            listener.join()


def _memory_of(pid: int) -> int:
    """Return the bytes that the worker holds. Only on Linux can it cap them itself."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # On Windows, a virtual environment's python.exe runs the real one as its child.
        family = [process, *process.children()] if psutil.WINDOWS else [process]
        sizes = [member.memory_info() for member in family]
        return sum(max(size.rss, getattr(size, "private", 0)) for size in sizes)
    return 0


def _listen(pipe: Any, inbox: queue.Queue[Any]) -> None:
    """Unpickle what our own worker wrote: plain values, never bytes of the user's file."""
    try:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(pipe))
    finally:
        inbox.put(_DONE)
