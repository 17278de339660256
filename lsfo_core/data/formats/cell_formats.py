"""Find the xlsx columns that are formatted like 00000, which the parser does not say."""

import io
import re
import zipfile
import zlib
from collections import Counter
from xml.etree import ElementTree

_MOST_BYTES = 8 << 20  # of each part of the file; the first rows decide
_PADDED = re.compile(r'00[-0\\ "]*(?:;@)?')
_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]{1,3})\d)(?=[^>]*\bs="(\d+)")[^>]*[^/]>')


def padded_columns(data: bytes, sheet: str) -> dict[int, str]:
    """Return such formats by column, counted from 0 for A."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            formats = _padded_styles(book)
            cells = _CELL.findall(_part(book, _path_of(book, sheet))[: 1 << 20]) if formats else []
    except (KeyError, ValueError, OSError, ElementTree.ParseError, zipfile.BadZipFile, zlib.error):
        return {}  # the cells were read all the same
    filled = Counter(letters for letters, _ in cells)
    padded = Counter((letters, formats[int(s)]) for letters, s in cells if int(s) in formats)
    return {
        _place(letters): code for (letters, code), n in padded.items() if 2 * n >= filled[letters]
    }


def pad(number: int, code: str) -> str:
    """Write a whole number as a format such as 00000-0000 shows it."""
    shape = re.sub(r'[\\"]|;@', "", code)
    digits = str(number).zfill(shape.count("0"))
    spare = len(digits) - shape.count("0")
    rest = iter(digits[spare:])
    return digits[:spare] + "".join(next(rest) if mark == "0" else mark for mark in shape)


def _part(book: zipfile.ZipFile, name: str) -> bytes:
    with book.open(name) as part:
        return part.read(_MOST_BYTES)


def _tree(book: zipfile.ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(_part(book, name))


def _padded_styles(book: zipfile.ZipFile) -> dict[int, str]:
    if b'formatCode="00' not in _part(book, "xl/styles.xml"):
        return {}
    styles = _tree(book, "xl/styles.xml")
    codes = {
        format.get("numFmtId"): code
        for format in styles.iterfind("{*}numFmts/{*}numFmt")
        if _PADDED.fullmatch(code := format.get("formatCode", ""))
    }
    used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {place: codes[key] for place, key in enumerate(used) if key in codes}


def _path_of(book: zipfile.ZipFile, sheet: str) -> str:
    sheets = _tree(book, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
    keys = {s.get("name"): v for s in sheets for k, v in s.attrib.items() if k.endswith("}id")}
    links = _tree(book, "xl/_rels/workbook.xml.rels")
    target = {link.get("Id"): link.get("Target", "") for link in links}[keys[sheet]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
