"""Run a binary format's parser in a process of its own, where it can do the server no harm."""

import json
import tempfile
from collections.abc import Generator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.compute.worker import WorkerError, messages_of
from lsfo_core.data.formats import sheet_worker


class Failures(NamedTuple):
    """What to tell the user if the parser fails."""

    too_large: str
    damaged: str


def messages_from(
    kind: str, data: bytes, wanted: str | None, failures: Failures, progress: Progress
) -> Generator[Any]:
    """Run ``sheet_worker`` and yield what it sends; it is stopped if we stop listening."""
    # On Windows, a process that was just ended may still hold its file.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Given no suffix, the parser tries every kind and does not say why the right one failed.
        (source := Path(folder) / f"book.{kind}").write_bytes(data)
        arguments = [sheet_worker.__file__, str(source), json.dumps(wanted)]
        tick = partial(progress, "Reading the file", None)
        try:
            yield from messages_of(arguments, sheet_worker.MEMORY_BYTES, tick)
        except MemoryError:
            raise InputError(failures.too_large) from None
        except WorkerError as error:
            raise InputError(_failure(error.status, error.stderr, failures)) from None


def _failure(status: int, complaints: bytes, failures: Failures) -> str:
    if status == sheet_worker.LOCKED:
        return "The spreadsheet needs a password; save a copy without one."
    if any(sign in complaints.lower() for sign in (b"memory", b"capacity", b"limit")):
        return failures.too_large
    if any(sign in complaints.lower() for sign in (b"unicodedecodeerror", b"unsupported")):
        return "The file holds text or a feature that its parser cannot decode; save it as CSV."
    return failures.damaged
