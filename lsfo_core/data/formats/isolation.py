"""Run a binary format's parser in a process of its own, where it can do the server no harm."""

import json
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data.formats import sheet_worker

WATCH_SECONDS = 0.02
_DONE = object()


class Failures(NamedTuple):
    """What to tell the user if the parser fails."""

    too_large: str
    damaged: str


def messages_from(
    kind: str, data: bytes, sheet: str | None, failures: Failures, progress: Progress
) -> Generator[Any]:
    """Run ``sheet_worker`` and yield what it sends; it is stopped if we stop listening."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as complaints:
        # Given no suffix, the parser tries every kind and does not say why the right one failed.
        (source := Path(folder) / f"book.{kind}").write_bytes(data)
        command = [sys.executable, "-P", sheet_worker.__file__, str(source), json.dumps(sheet)]
        worker = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=complaints)
        inbox: queue.Queue[Any] = queue.Queue()
        listener = threading.Thread(target=_listen, args=(worker.stdout, inbox), daemon=True)
        listener.start()
        try:
            while True:
                progress("Reading the file", None)
                if _memory_of(worker.pid) > sheet_worker.MEMORY_BYTES:
                    raise InputError(failures.too_large)
                with suppress(queue.Empty):
                    if (message := inbox.get(timeout=WATCH_SECONDS)) is _DONE:
                        break
                    yield message
            if status := worker.wait():
                complaints.seek(0)
                raise InputError(_failure(status, complaints.read(), failures))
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


def _failure(status: int, complaints: bytes, failures: Failures) -> str:
    if status == sheet_worker.LOCKED:
        return "The spreadsheet needs a password; save a copy without one."
    if any(sign in complaints.lower() for sign in (b"memory", b"capacity", b"limit")):
        return failures.too_large
    return failures.damaged
