"""Choose the separator under which the first rows look most like a table of numbers."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from lsfo_core.data.columns.marks import is_marked
from lsfo_core.data.columns.numerals import is_number
from lsfo_core.data.formats.header import is_blank
from lsfo_core.data.formats.records import ALIGNED, ONE_COLUMN, SPACES, Records

MARKS = (",", ";", "\t", "|")
_DECLARED = re.compile(rb'"?sep=([^\n"a-zA-Z0-9\x80-\xff])"?[,;\t ]*\n', re.IGNORECASE)
_LINE_END = re.compile(rb"\n(?!\n)")
_COMMENTS = re.compile(rb"(?:#(?:[ #\t][^\n]*)?\n+){3,}+")
_ROWS = 100
_SAMPLE_BYTES = 1 << 16


class _Split(NamedTuple):
    """How the first rows fare under one separator. All but the last are shares."""

    even: float = 0.0  # rows of the usual width
    numbers: float = 0.0  # characters in cells that are numbers
    unsplit: float = 0.0  # characters in other cells that still hold a mark
    header_fits: bool = False


def declared_separator(text: bytes) -> str | None:
    """Return the separator that a first line such as ``sep=;`` names."""
    match = _DECLARED.match(text)
    return match[1].decode() if match else None


def find_separator(text: bytes) -> str:
    """Return the best separator; on a tie, the most usual."""
    sample = _first_lines(text, _after_comments(text))
    if mark := _mark_of_header(sample):
        return mark
    splits = {mark: _try(sample, mark) for mark in MARKS if mark.encode() in sample}
    sound = [mark for mark, split in splits.items() if split and _works(mark, split)]
    for blanks in (SPACES, ALIGNED):
        split = _try(sample, blanks) if blanks.encode() in sample or b"\t" in sample else None
        # Cutting "Flat 12" in two finds one more number, but is no reason to pass over a mark
        # that works. Only a comma that is the decimal mark of every cell gives way.
        if split and (not sound or (sound == [","] and split.numbers > 0.95)):
            splits[blanks] = split
    splits[ONE_COLUMN] = _try(sample, ONE_COLUMN) or _Split()
    scores = {mark: _score(mark, split) for mark, split in splits.items() if split}
    return max(scores, key=scores.__getitem__)


def _mark_of_header(sample: bytes) -> str | None:
    """Return the only mark in a first line of names, if it cuts every row into as many cells."""
    marks = [mark for mark in MARKS if mark.encode() in sample.partition(b"\n")[0]]
    rows = (
        [row for row in Records(sample, marks[0]) if not is_blank(row)] if len(marks) == 1 else []
    )
    named = len(rows) > 2 and len(rows[0]) > 1 and not re.search(r"(?<!\w)\d", " ".join(rows[0]))
    return marks[0] if named and len(set(map(len, rows))) == 1 else None


def _after_comments(text: bytes) -> int:
    """Return where a long run of opening comments ends: they say nothing of the separator."""
    comments = _COMMENTS.match(text)
    return comments.end() if comments and comments.end() < len(text) else 0


def _first_lines(text: bytes, start: int) -> bytes:
    for count, match in enumerate(_LINE_END.finditer(text, start), 1):
        if count == _ROWS or (count >= 8 and match.end() > start + _SAMPLE_BYTES):
            return text[start : match.end()]
    return text[start:]


def _works(mark: str, split: _Split) -> bool:
    """Say whether a mark gives a table. Commas under a header with none may be decimal marks."""
    return split.even >= 0.9 and split.numbers > 0 and (split.header_fits or mark != ",")


def _score(separator: str, split: _Split) -> float:
    # Prose is full of spaces, and any text is one even column: neither proves as much as a mark.
    weight = 1.0 if separator in MARKS or split.numbers else 0.5
    return round(weight * split.even + split.numbers - 0.75 * split.unsplit, 6)


def _try(sample: bytes, separator: str) -> _Split | None:
    """Split the sample; None if the separator leaves most rows whole."""
    rows = list(Records(sample, separator))
    widths = Counter(len(row) for row in rows if not is_blank(row))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    if width < (1 if separator == ONE_COLUMN else 2):
        return None
    # Title rows may have any width, but the row just above the numbers should be the header.
    numeric = (i for i, row in enumerate(rows) if len(row) == width and any(map(is_number, row)))
    rows = [row for row in rows[max(0, next(numeric, 0) - 1) :] if not is_blank(row)]

    others = re.compile(f"[{''.join(mark for mark in MARKS if mark != separator)}]")
    numbers = unsplit = total = 0
    for cell in itertools.chain.from_iterable(row[:200] for row in rows):
        size = len(cell.strip())
        total += size
        if is_number(cell) or (separator in MARKS and is_marked(cell)):
            numbers += size
        elif others.search(cell):
            unsplit += size
    header_fits = len(rows[0]) > 1
    if separator in MARKS[1:] and not header_fits and rows[1:]:
        del rows[0]  # a title; only a comma could be part of a number instead
    even = sum(len(row) == width for row in rows) / len(rows)
    return _Split(even, numbers / (total or 1), unsplit / (total or 1), header_fits)
