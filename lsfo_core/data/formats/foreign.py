"""Recognise the files that are no table, to refuse them by what they are."""

import re

from lsfo_core.base.errors import InputError
from lsfo_core.data.columns.marks import is_marked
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
    n_lines = n_sentences = 0
    starts = (0, len(text) // 2, len(text) - _SAMPLE_BYTES) if len(text) > _SAMPLE_BYTES else (0,)
    for start in starts:
        sample = text[start : start + _SAMPLE_BYTES].decode(errors="ignore")
        lines = [line.strip() for line in sample.splitlines() if line.strip()]
        if not start and lines and _CELL_BREAK.search(re.sub(r"[.!?]  ", ". ", lines[0])):
            return False  # a header, maybe over cells of long text
        run = 0
        for line in lines:
            run = run + 1 if _is_row(line) else 0
            if run >= 3 or (run == 2 and len(lines) < 5):
                return False
            n_lines += 1
            n_sentences += not run and len(line.split()) >= 4
    return 2 * n_sentences >= n_lines > 0


def _is_row(line: str) -> bool:
    """Say whether a line has a number that stands as a cell would, and not inside a sentence."""
    line = re.sub(r"^\d+[.)] (?=[^\W\d])|(?<=[.!?]) +(?=[^\W\d])", " ", line).strip()
    if _CELL_BREAK.search(line):
        return True
    if any(is_number(cell) or is_marked(cell) for cell in re.split(r"[,;] ", line)[1:-1]):
        return True
    numbers = [is_number(word.strip(",;")) for word in line.split()]
    if line[-1:] in ".!?:" and not line[-2:-1].isdigit():
        return 2 * sum(numbers) > len(numbers) or (numbers[:1] == [True] and "," in line[:12])
    ends = numbers[0] or (numbers[-1] and not line.endswith("."))
    return ends or 3 * sum(numbers) >= len(numbers) or is_number(line.rpartition(",")[2] + "0")
