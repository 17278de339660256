"""Choose the separator under which the first rows look most like a table of numbers."""

import itertools
import re
from collections import Counter

from lsfo_core.data.formats.header import is_blank
from lsfo_core.data.formats.records import ALIGNED, ONE_COLUMN, SPACES, Records
from lsfo_core.data.numerals import is_number

MARKS = ",;\t|"
_DECLARED = re.compile(rb'"?sep=([^\n"a-zA-Z0-9\x80-\xff])"?[,;\t ]*\n', re.IGNORECASE)
_ROWS = 100
_SAMPLE_BYTES = 1 << 16


def declared_separator(text: bytes) -> str | None:
    """Return the separator that a first line such as ``sep=;`` names."""
    match = _DECLARED.match(text)
    return match[1].decode() if match else None


def find_separator(text: bytes) -> str:
    """Return the best separator; on a tie, the most usual."""
    ends = (match.end() for match in re.finditer(rb"[^\n]\n", text))
    lines = list(itertools.islice(ends, _ROWS))
    # Very wide tables are judged on fewer rows.
    enough = [end for count, end in enumerate(lines) if count < 8 or end < _SAMPLE_BYTES]
    sample = text if len(lines) < _ROWS and enough == lines else text[: enough[-1]]
    present = [mark for mark in (*MARKS, SPACES, ALIGNED) if mark.encode() in sample]
    return max([*present, ONE_COLUMN], key=lambda mark: round(_score(sample, mark), 6))


def _score(sample: bytes, separator: str) -> float:
    """Reward rows of one width and cells that are numbers; punish cells left holding a mark."""
    rows = list(Records(sample, separator))
    widths = Counter(len(row) for row in rows if not is_blank(row))
    if not widths:
        return 0.0
    width = max(widths, key=lambda width: (widths[width], width))
    if width == 1 and separator != ONE_COLUMN:
        return -1.0
    # Title rows may have any width, but the row just above the numbers should be the header.
    numeric = (i for i, row in enumerate(rows) if len(row) == width and any(map(is_number, row)))
    rows = [row for row in rows[max(0, next(numeric, 0) - 1) :] if not is_blank(row)]
    even = sum(len(row) == width for row in rows) / len(rows)

    others = re.compile(f"[{MARKS.replace(separator, '')}]")
    numbers = unsplit = total = 0
    for cell in itertools.chain.from_iterable(row[:200] for row in rows):
        size = len(cell.strip())
        total += size
        if is_number(cell):
            numbers += size
        elif others.search(cell):
            unsplit += size
    # Prose is full of spaces, and any text is one even column: neither proves as much as a mark.
    weight = 1.0 if (separator and separator in MARKS) or numbers else 0.5
    return weight * even + (numbers - 0.75 * unsplit) / max(total, 1)
