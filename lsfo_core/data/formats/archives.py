"""Unpack gzip, bzip2, xz and zip, measuring the content before any of it is kept."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.table import listed, quoted

STREAMS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_NOT_TABLES = {".md", ".pdf", ".names", ".html", ".doc", ".docx", ".png", ".jpg", ".ini"}
_NOTES = ("readme", "license", "licence", "citation")
_BLOCK = 1 << 22


@contextmanager
def _plain_errors(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except NotImplementedError:
        raise InputError(f"The {kind} file is packed in an unusual way; unpack it first.") from None
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError(f"The {kind} file is damaged or was cut off.") from None


def unpack_stream(data: bytes, kind: str, progress: Progress) -> bytes:
    """Return the content of a gzip, bzip2 or xz file."""
    with _plain_errors(kind):
        packed = io.BytesIO(data)

        def open_stream() -> Any:
            packed.seek(0)
            return STREAMS[kind](packed)

        return _measure_then_read(open_stream, packed.tell, progress)


def workbook_kind(data: bytes) -> str | None:
    """Return which kind of spreadsheet a zip file is, if it is one, having checked its size."""
    with _plain_errors("zip or spreadsheet"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = set(archive.namelist())
        parts = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
        kind = next((kind for part, kind in parts.items() if part in names), None)
        if kind:
            limits.check_unpacked(sum(info.file_size for info in archive.infolist()), len(data))
        elif "[Content_Types].xml" in names:
            raise InputError("The file is a Word or PowerPoint document, not a table.")
        return kind


def unpack_zip(data: bytes, progress: Progress) -> tuple[bytes, str]:
    """Return the content and the name of the one table in a zip file."""
    with _plain_errors("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        tables = [info for info in archive.infolist() if _may_be_table(info.filename)]
        if not tables:
            raise InputError("The zip file holds no table.")
        if len(tables) > 1:
            names = listed([quoted(info.filename) for info in tables], 3)
            raise InputError(f"The zip file holds several files ({names}); bring one of them.")
        (table,) = tables
        return unpack_member(archive, table, len(data), progress), table.filename


def unpack_member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, packed: int, progress: Progress
) -> bytes:
    """Return one member of a zip file of ``packed`` bytes."""
    if member.flag_bits & 1:
        raise InputError("The zip file needs a password; unpack it first.")
    limits.check_unpacked(member.file_size, packed)
    with _plain_errors("zip"):
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError  # zipfile unpacks the other methods with no bound on memory
        return _measure_then_read(lambda: archive.open(member), lambda: packed, progress)


def _may_be_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    hidden = any(part.startswith((".", "__macosx")) for part in path.parts)
    aside = path.suffix in _NOT_TABLES or path.stem in _NOTES or path.name == "thumbs.db"
    return not (name.endswith("/") or hidden or aside)


def _measure_then_read(
    open_stream: Callable[[], Any], packed: Callable[[], int], progress: Progress
) -> bytes:
    """Unpack twice if need be: a size that the file states could be a lie.

    ``packed`` gives the bytes used so far, so that an over-packed file is refused at its start.
    """
    size, blocks = 0, []
    with open_stream() as stream:
        while block := stream.read(_BLOCK):
            progress("Unpacking", None)
            size += len(block)
            limits.check_unpacked(size, packed())
            if size <= limits.ANY_RATIO_BYTES:
                blocks.append(block)
    if size <= limits.ANY_RATIO_BYTES:
        return b"".join(blocks)
    blocks.clear()
    with open_stream() as stream:
        return stream.read(size)
