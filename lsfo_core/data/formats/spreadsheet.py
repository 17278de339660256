"""Excel and OpenDocument workbooks."""

import itertools
import json
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import psutil

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.interpret import Cells
from lsfo_core.data.formats import sheet_worker
from lsfo_core.data.formats.grid import name_cells, spelled, typed_series
from lsfo_core.data.formats.header import HEAD_ROWS, find_layout
from lsfo_core.data.table import Detected, ReadOptions, listed, quoted

WATCH_SECONDS = 0.02
_DONE = object()


def read_spreadsheet(data: bytes, kind: str, options: ReadOptions, progress: Progress) -> Cells:
    """Read one sheet. Cells keep their types, so a number is never re-read from text."""
    with closing(_messages(data, kind, options.sheet, progress)) as messages:
        sheets = tuple(next(messages))
        if options.sheet is not None and options.sheet not in sheets:
            names = listed([quoted(name) for name in sheets], 8)
            raise InputError(f"There is no sheet {quoted(options.sheet)}; the file has {names}.")
        sheet, height, width = next(messages)
        limits.check_shape(height, width, limits.MAX_SHEET_CELLS)
        rows = list(itertools.chain.from_iterable(messages))
    if not rows:
        raise InputError(f"The sheet {quoted(sheet)} is empty.")

    n_head = (options.header_row or 0) + 2 * HEAD_ROWS
    head = [[spelled(cell) for cell in row] for row in rows[:n_head]]
    layout = find_layout([_trimmed(row) for row in head], options.header_row)
    columns = [typed_series(cells) for cells in zip(*rows[layout.first_data :], strict=True)]
    cells = name_cells(head, layout, columns, Detected(format=kind, sheet=sheet, sheets=sheets))
    if len(sheets) > 1 and options.sheet is None:
        others = listed([quoted(name) for name in sheets if name != sheet])
        cells.notices.insert(0, f"The sheet {quoted(sheet)} is read; the file also has {others}.")
    return cells


def _trimmed(row: list[str]) -> list[str]:
    """Cut a row of one cell down to it, so that a title is as narrow as in a text file."""
    return row[:1] if row[0] and not any(row[1:]) else row


def _messages(data: bytes, kind: str, sheet: str | None, progress: Progress) -> Generator[Any]:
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
                progress("Reading the spreadsheet", None)
                if _memory_of(worker.pid) > sheet_worker.MEMORY_BYTES:
                    raise InputError(_too_large())
                with suppress(queue.Empty):
                    if (message := inbox.get(timeout=WATCH_SECONDS)) is _DONE:
                        break
                    yield message
            if status := worker.wait():
                complaints.seek(0)
                raise InputError(_failure(status, complaints.read()))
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


def _too_large() -> str:
    return (
        f"The sheet spans more than the limit of {limits.MAX_SHEET_CELLS:,} cells; "
        "look for a stray cell far below or beside the table."
    )


def _listen(pipe: Any, inbox: queue.Queue[Any]) -> None:
    """Unpickle what our own worker wrote: plain values, never bytes of the user's file."""
    try:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(pipe))
    finally:
        inbox.put(_DONE)


def _failure(status: int, complaints: bytes) -> str:
    if status == sheet_worker.LOCKED:
        return "The spreadsheet needs a password; save a copy without one."
    if any(sign in complaints.lower() for sign in (b"memory", b"capacity", b"limit")):
        return _too_large()
    return "The file is not a spreadsheet that can be read: it is damaged, cut off or another kind."
