"""Writing files safely: whole or not at all, and never over the input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lsfo_core.base.errors import InputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or must not be."""
    protected = [path for path in inputs if path is not None]
    taken: list[Path] = []
    for path in filter(None, outputs):
        if any(_same_file(path, other) for other in protected):
            raise InputError(f"{path} is the input file, which is never written over.")
        if any(_same_file(path, other) for other in taken):
            raise InputError(f"{path} is named for two outputs; give each its own file.")
        _check_writable(path)
        taken.append(path)


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only if the block ends without an error."""
    target = _followed(path)
    partial = target.with_name(f".lsfo-{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror or error}.") from error
    finally:
        partial.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes) -> None:
    """Write a small file atomically. Text is saved as UTF-8."""
    with atomic_file(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def _followed(path: Path) -> Path:
    """Follow symbolic links, so that a link is written through and not replaced."""
    return Path(os.path.realpath(path))


def _same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)  # also true of hard links
    except OSError:
        return _followed(first) == _followed(second)


def _check_writable(path: Path) -> None:
    target = _followed(path)
    if not os.path.isdir(target.parent):
        raise InputError(f"{path} cannot be written: the folder {target.parent} does not exist.")
    if os.path.lexists(target) and not os.path.isfile(target):
        what = "a folder" if os.path.isdir(target) else "not an ordinary file"
        raise InputError(f"{path} cannot be written: it is {what}.")
    if not os.access(target.parent, os.W_OK) or (
        os.path.exists(target) and not os.access(target, os.W_OK)
    ):
        raise InputError(f"{path} cannot be written: permission is denied.")
