"""Unpack gzip, bzip2, xz and zip, measuring the content before any of it is kept."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.words import plain_words
from lsfo_core.data.formats.foreign import is_prose
from lsfo_core.data.formats.json_records import check_json_size
from lsfo_core.data.formats.phrases import has_phrase
from lsfo_core.data.table import ReadOptions, listed, quoted

STREAMS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_NOT_TABLES = {".md", ".pdf", ".names", ".doc", ".docx", ".png", ".jpg", ".ini"}
_NOTES = ("readme", "license", "licence", "citation")
_NUMBER_CELL = re.compile(rb"(?:^|[,;|\t>:\[]|\d )[ \"]*[^\w\s]{0,3}\d|\d\r?$", re.MULTILINE)
_MOST_LOOKED_AT = 50
_BLOCK = 1 << 22


class Member(NamedTuple):
    """A file out of a zip."""

    content: bytes
    name: str
    choices: tuple[str, ...]  # every file there that could be a table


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


def unpack_stream(data: bytes, kind: str, options: ReadOptions, progress: Progress) -> bytes:
    """Return the content of a gzip, bzip2 or xz file."""
    with _plain_errors(kind):
        packed = io.BytesIO(data)

        def open_stream() -> Any:
            packed.seek(0)
            return STREAMS[kind](packed)

        return _measure_then_read(open_stream, packed.tell, options, progress)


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


def unpack_zip(data: bytes, options: ReadOptions, progress: Progress) -> Member:
    """Return the one table in a zip file, or the file in it that is named as the sheet."""
    with _plain_errors("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = {info.filename: info for info in archive.infolist() if _may_be_table(info.filename)}
        if not files:
            raise InputError("The zip file holds no table.")
        name = options.sheet if options.sheet in files else _only_table(archive, list(files))
        content = unpack_member(archive, files[name], len(data), progress, options)
        return Member(content, name, tuple(files))


def unpack_member(
    archive: zipfile.ZipFile,
    member: zipfile.ZipInfo,
    packed: int,
    progress: Progress,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (it is frozen)
) -> bytes:
    """Return one member of a zip file of ``packed`` bytes."""
    limits.check_unpacked(member.file_size, packed)
    with _plain_errors("zip"):
        return _measure_then_read(
            lambda: _open(archive, member.filename), lambda: packed, options, progress
        )


def _open(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    info = archive.getinfo(name)
    if info.flag_bits & 1:
        raise InputError("The zip file needs a password; unpack it first.")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError  # zipfile unpacks the other methods with no bound on memory
    return archive.open(info)


def _may_be_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    hidden = any(part.startswith((".", "__macosx")) for part in path.parts)
    aside = path.suffix in _NOT_TABLES or path.stem in _NOTES or path.name == "thumbs.db"
    return not (name.endswith("/") or hidden or aside)


def _only_table(archive: zipfile.ZipFile, names: list[str]) -> str:
    """Pass over the files that describe a table: by their content, then by their names."""
    if 1 < len(names) <= _MOST_LOOKED_AT:
        names = [name for name in names if _may_hold_numbers(archive, name)] or names
    # What all the names share is the subject: "postal_codes" beside "postal_codes_metadata".
    words = {name: plain_words(PurePosixPath(name).stem) for name in names}
    shared = set.intersection(*map(set, words.values()))
    own = {name: " ".join(word for word in words[name] if word not in shared) for name in names}
    names = [name for name in names if not has_phrase(own[name], "about_a_table")] or names
    if len(names) > 1:
        raise InputError(
            f"The zip file holds several files ({listed([quoted(name) for name in names], 3)}); "
            "bring one of them."
        )
    return names[0]


def _may_hold_numbers(archive: zipfile.ZipFile, name: str) -> bool:
    with _open(archive, name) as member:
        head = member.read(1 << 16)
    if b"\0" in head:  # a binary format, or UTF-16
        return True
    return not is_prose(head) and _NUMBER_CELL.search(head) is not None


def _measure_then_read(
    open_stream: Callable[[], Any],
    packed: Callable[[], int],
    options: ReadOptions,
    progress: Progress,
) -> bytes:
    """Unpack twice if need be: a size that the file states could be a lie.

    ``packed`` gives the bytes used so far, so that an over-packed file is refused at its start.
    """
    size, start, blocks = 0, b"", []
    with open_stream() as stream:
        while block := stream.read(_BLOCK):
            progress("Unpacking", None)
            size += len(block)
            start = start or block
            limits.check_unpacked(size, packed())
            check_json_size(start, size, options)
            if size <= limits.ANY_RATIO_BYTES:
                blocks.append(block)
    if size <= limits.ANY_RATIO_BYTES:
        return b"".join(blocks)
    blocks.clear()
    with open_stream() as stream:
        return stream.read(size)
