"""Fetch the built-in sets' files once, verify them, and keep them."""

import hashlib
import io
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pooch
import requests

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.limits import MB

ARCHIVE_URL = "https://archive.ics.uci.edu/static/public/"
TIMEOUT_SECONDS = 20
MAX_ARCHIVE_BYTES = 50 * MB  # the largest of ours is under 5


@dataclass(frozen=True)
class RemoteFile:
    """A file inside an archive. UCI repacks archives, so the hash is the file's own."""

    archive: str
    members: tuple[str, ...]  # the way in: any inner archives, then the file
    sha256: str
    publisher = "UCI"
    checked_by = "checksum"

    @property
    def name(self) -> str:
        """The file's name."""
        return self.members[-1]

    @property
    def url(self) -> str:
        """Where its archive is."""
        return ARCHIVE_URL + self.archive

    def is_right(self, content: bytes) -> bool:
        """Say whether this is the file."""
        return hashlib.sha256(content).hexdigest() == self.sha256


@dataclass(frozen=True)
class PlainFile:
    """A file that is in no archive and has no published hash, so is checked by what it holds."""

    url: str
    publisher: str
    is_right: Callable[[bytes], bool]
    members = ()
    checked_by = "content"

    @property
    def name(self) -> str:
        """The file's name."""
        return self.url.rpartition("/")[2]


def cache_folder() -> Path:
    """Return where downloads are kept: ``LSFO_CACHE_DIR``, or the user's cache folder."""
    return Path(os.environ.get("LSFO_CACHE_DIR") or pooch.os_cache("lsfo")).expanduser()


def own_copy(name: str) -> Path | None:
    """Return the file of this name in ``LSFO_DATA_DIR``, if there is one."""
    folder = os.environ.get("LSFO_DATA_DIR")
    path = Path(folder).expanduser() / name if folder else None
    return path if path and path.is_file() else None


def is_here(file: RemoteFile | PlainFile) -> bool:
    """Say whether ``fetch`` is likely to need no network."""
    return own_copy(file.name) is not None or (cache_folder() / file.name).is_file()


def fetch(file: RemoteFile | PlainFile, progress: Progress = silent) -> Path:
    """Return a verified copy: the one in ``LSFO_DATA_DIR``, the cached one, or a new download."""
    if path := own_copy(file.name):
        if not file.is_right(path.read_bytes()):
            raise InputError(
                f"{path} is not the file that {file.publisher} publishes (its {file.checked_by} "
                f"differs); replace it with the one in {file.url}, or open it as a file of "
                "your own."
            )
        return path

    progress(f"Looking for {file.name}", None)
    path = cache_folder() / file.name
    try:
        if path.is_file() and file.is_right(path.read_bytes()):
            return path
        path.parent.mkdir(parents=True, exist_ok=True)
        arrived = _Archive(f"Downloading {file.name}", progress)
        download = pooch.HTTPDownloader(arrived, chunk_size=1 << 16, timeout=TIMEOUT_SECONDS)
        download(file.url, arrived, None)
        content = _extract(arrived.getvalue(), file.members)
        if not file.is_right(content):
            raise ValueError("another file")
        write_whole(path, content)
        return path
    except OSError as error:
        cause = f"{cache_folder()} cannot be written to"
        if error.filename is None:
            cause = network_cause(error, file.publisher)
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        cause = "what arrived was damaged or not the expected file"
    inside = "".join(f" (inside {member})" for member in file.members[:-1])
    folder = os.environ.get("LSFO_DATA_DIR") or cache_folder()
    raise InputError(
        f"{file.name} could not be downloaded, as {cause}; try again, or take {file.name}{inside} "
        f"from {file.url} and put it in {folder}."
    )


def write_whole(path: Path, content: bytes) -> None:
    """Put a file in the cache in one step, so that no reader meets half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(content)
        draft.replace(path)


def network_cause(error: OSError, publisher: str) -> str:
    """Say why a request failed, as a clause."""
    if isinstance(error, requests.exceptions.SSLError):
        return (
            f"no trusted connection to {publisher} could be made (if your network has its own "
            "certificate, name its file in REQUESTS_CA_BUNDLE)"
        )
    if isinstance(error, requests.Timeout):
        return f"{publisher} did not answer within {TIMEOUT_SECONDS} seconds"
    response = getattr(error, "response", None)
    if response is None:
        return f"{publisher} could not be reached or the connection broke"
    return f"{publisher} answered with error {response.status_code}"


def _extract(content: bytes, members: tuple[str, ...]) -> bytes:
    for member in members:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(member) as file:
            content = file.read(MAX_ARCHIVE_BYTES)
    return content


class _Archive(io.BytesIO):
    """Where a download lands. It also has the face of the progress bar that pooch expects."""

    def __init__(self, message: str, progress: Progress) -> None:
        super().__init__()
        self.message, self.progress, self.total = message, progress, 0

    def update(self, _: int) -> None:
        size = self.tell()
        if size > MAX_ARCHIVE_BYTES:
            raise ValueError("far larger than the archive we asked for")
        self.progress(self.message, min(1.0, size / self.total) if self.total else None)

    def reset(self) -> None:
        """Do nothing: the bytes received are the count."""

    def close(self) -> None:
        """Stay readable after pooch closes its progress bar."""
