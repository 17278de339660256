"""Recognise the files that are no table, to refuse them by what they are."""

import re

from lsfo_core.base.errors import InputError
from lsfo_core.data.columns.numerals import is_number

_NOT_TABLES = {
    "a PDF": rb"%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}|%!PS",
    "sound or video": rb"RIFF....(?:WAVE|AVI )|ID3[\x02-\x04]|OggS\0|\0...ftyp|\x1aE\xdf\xa3",
    "a text document": rb"\{\\rtf|\s*\\documentclass",
    "a program": rb"\x7fELF|MZ.\0|#! ?/(?:usr|bin)/",
    "a 7z, RAR, Zstandard or tar archive": rb"7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd|.{257}ustar[\0 ]",
    "a database": rb"SQLite format 3\0|\0\x01\0\0Standard (?:Jet|ACE) DB|.{8}DUCK.\0",
    "a calendar or an address book": rb"BEGIN:V(?:CALENDAR|CARD)",
}
_UNREAD_TABLES = {
    "R's own data": rb"RD[AX][23]\n|X\n\0\0\0[\x02\x03]",
    "an Arrow or Feather table": rb"ARROW1\0|FEA1\0",
    "HDF5, NetCDF, MATLAB or NumPy data": rb"\x89HDF|CDF[\x01\x02\x05]|MATLAB \d\.\d MAT|\x93NUMPY",
    "a SAS CPORT library": rb"\*\*COMPRESSED\*\*|LIB CONTROL ",
    "encrypted Parquet": rb"PARE[\0-\x1f]",
}
# A comma or a semicolon before a space is punctuation, and so is the comma in "1,200 people".
_CELL_BREAK = re.compile(r"[\t|]|\S {2,}\S|;\S|[^\d\s],\S|,[^\d\s]")
# The number of an item in a list, and the wide gap that some leave after a sentence.
_PUNCTUATION = re.compile(r"^\d+[.)] (?=[^\W\d])|(?<=[.!?]) +(?=[^\W\d])")
_SAMPLE_BYTES = 1 << 14


def refusal(what: str) -> InputError:
    """Return the error for a file that is ``what``."""
    return InputError(f"The file is {what}, not a table; save the table as CSV or xlsx.")


def refuse_foreign(data: bytes) -> None:
    """Refuse a file whose first bytes say that it is of a kind that is not read."""
    head = data[:512]
    for what, start in _NOT_TABLES.items():
        if re.match(start, head, re.DOTALL):
            raise refusal(what)
    for what, start in _UNREAD_TABLES.items():
        if re.match(start, head, re.DOTALL):
            raise InputError(f"The file is {what}, which LSFO does not read; save it as CSV.")


def is_prose(text: bytes) -> bool:
    """Say whether UTF-8 text is mostly sentences, with no table at its start, middle or end."""
    n_words = n_in_sentences = 0
    starts = (0, len(text) // 2, len(text) - _SAMPLE_BYTES) if len(text) > _SAMPLE_BYTES else (0,)
    for start in starts:
        sample = text[start : start + _SAMPLE_BYTES].decode(errors="ignore")
        lines = [line.strip() for line in sample.splitlines() if line.strip()]
        if not start and lines and _CELL_BREAK.search(_PUNCTUATION.sub(" ", lines[0])):
            return False  # a header, maybe over cells of long text
        shapes = [[is_number(word.strip(",;")) for word in line.split()] for line in lines]
        run = 0
        for i, (line, shape) in enumerate(zip(lines, shapes, strict=True)):
            repeats = any(shape) and shapes[max(0, i - 1) : i + 2].count(shape) > 1
            run = run + 1 if _is_row(line, repeats) else 0
            if run >= 3 or (run == 2 and len(lines) < 5):
                return False
            n_words += len(shape)
            if not run and len(shape) >= 4:
                n_in_sentences += len(shape)
    return 2 * n_in_sentences >= n_words > 0


def _is_row(line: str, repeats: bool) -> bool:
    """Say whether a line has a number that stands as a cell would, and not inside a sentence.

    ``repeats``: a line beside it has as many words, with numbers in the same places.
    """
    line = _PUNCTUATION.sub(" ", line).strip()
    if _CELL_BREAK.search(line) or any(map(is_number, re.split("[,;] ", line)[:-1])):
        return True
    numbers = [is_number(word.strip(",;")) for word in line.split()]
    if line[-1] in ".!?:":
        return 2 * sum(numbers) > len(numbers)
    at_an_end = numbers[0] or numbers[-1] or is_number(line.rpartition(",")[2])
    return repeats or at_an_end or 3 * sum(numbers) >= len(numbers)
