"""Know a GIS file by its content, and take out of a zip the files that GDAL is to see."""

import codecs
import io
import re
import struct
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.formats import archives
from lsfo_core.data.formats.encoding import encoding_name, to_utf8

_KML = re.compile(r"\s*(?:<\?[^>]*>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*+<(?:\w+:)?kml\b", re.S)
_DBASE_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5\xfb"
# A dBASE header may name its code page. The Windows ones are found from the text itself.
_DOS_PAGES = {0x01: "cp437", 0x02: "cp850", 0x26: "cp866", 0x64: "cp852", 0x65: "cp866"}
_MAIN_PARTS = {".shp": "shapefile", ".gpkg": "geopackage", ".kml": "kml"}


@dataclass
class GisFile:
    """One file, or the files of one shapefile."""

    name: str
    parts: dict[str, bytes] = field(repr=False)  # by suffix, the main one first


def gis_kind(data: bytes, wanted: str | None) -> str | None:
    """Return which kind of GIS file this is, or that a zip holds, if no other member is wanted."""
    if data.startswith(b"PK\x03\x04"):
        with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
            return _zipped_kind(zipfile.ZipFile(io.BytesIO(data)), wanted)
    if data.startswith(b"SQLite format 3\x00"):
        return "geopackage" if data[68:70] == b"GP" or b"gpkg_contents" in data[:65536] else None
    if data.startswith(b"\x00\x00\x27\x0a") and data[28:32] == b"\xe8\x03\x00\x00":
        raise InputError(
            "The file is one part of a shapefile; put its .shp, .shx, .dbf and .prj files in one "
            "zip, and bring that."
        )
    if _is_dbase(data):
        return "dbase"
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return (
        "kml"
        if _KML.match(data[:8192].decode("utf-16" if wide else "utf-8-sig", "ignore"))
        else None
    )


def gis_files(data: bytes, kind: str, progress: Progress) -> list[GisFile]:
    """Return the files of this kind: the data itself, or members of a zip."""
    suffix = {kind: suffix for suffix, kind in _MAIN_PARTS.items()}.get(kind, ".dbf")
    if not data.startswith(b"PK"):
        return [GisFile("layer", {suffix: data})]
    suffixes = (".shp", ".shx", ".dbf", ".prj", ".cpg") if kind == "shapefile" else (suffix,)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {
            (str(path.with_suffix("")).lower(), path.suffix.lower()): info
            for path, info in _members(archive)
            if path.suffix.lower() in suffixes
        }
        limits.check_unpacked(sum(info.file_size for info in members.values()), len(data))
        return [
            GisFile(
                PurePosixPath(info.filename).stem,
                {
                    part: archives.unpack_member(archive, members[stem, part], len(data), progress)
                    for part in suffixes
                    if (stem, part) in members
                },
            )
            for (stem, main), info in members.items()
            if main == suffix
        ]


def dbase_encoding(file: GisFile, told: str | None) -> tuple[str, list[str]]:
    """Return the encoding of a dBASE table, and notices: as told, as declared, or as it looks."""
    table = file.parts.get(".dbf", b"")
    if told:
        return to_utf8(b"", told)[1], []
    page = file.parts.get(".cpg", b"")[:40].decode("ascii", "ignore").strip().removeprefix("ANSI ")
    page = re.sub(r"^8859-?", "iso8859-", page).replace("65001", "utf-8")
    with suppress(LookupError, ValueError):
        b"a".decode(page, "replace")
        return encoding_name(page), []
    records = table[int.from_bytes(table[8:10], "little") :]
    words = b"\n".join(re.findall(rb"[!-\xff]+(?: [!-\xff]+)*", records[: 4 * limits.MB]))
    as_utf8 = words.decode("utf-8", "replace")
    if 10 * as_utf8.count("\ufffd") <= len(words) - len(as_utf8):
        return "utf-8", []
    if table[29] in _DOS_PAGES:
        return _DOS_PAGES[table[29]], []
    return to_utf8(words, None)[1:]


def tidy_kml(data: bytes) -> bytes:
    """Return KML as UTF-8 that starts at its root, without the entities of a DOCTYPE."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", data, re.IGNORECASE)
    text = to_utf8(data, declared[1].decode() if declared else None)[0]
    root = re.search(rb"<(?:\w+:)?kml\b", text)
    return text[root.start() :] if root else text


def _members(archive: zipfile.ZipFile) -> list[tuple[PurePosixPath, zipfile.ZipInfo]]:
    found = ((PurePosixPath(info.filename), info) for info in archive.infolist())
    return [(path, info) for path, info in found if not path.name.startswith("._") and path.suffix]


def _zipped_kind(archive: zipfile.ZipFile, wanted: str | None) -> str | None:
    if wanted in archive.namelist():
        return None
    suffixes = {path.suffix.lower() for path, _ in _members(archive)}
    return next((kind for suffix, kind in _MAIN_PARTS.items() if suffix in suffixes), None)


def _is_dbase(data: bytes) -> bool:
    """The format has no signature, but its header must agree with its list of fields."""
    if len(data) < 65 or data[0] not in _DBASE_VERSIONS or data[2] > 12 or data[3] > 31:
        return False
    header, record = struct.unpack_from("<HH", data, 8)
    return 65 <= header <= len(data) and record > data[48] > 0 and data[43] in b"CNFDLMIBYTG"
