"""Split text into rows of cells, surviving what hand-edited files contain."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from lsfo_core.base.errors import InputError
from lsfo_core.data import limits

SPACES = " "  # any run of blanks
ALIGNED = "  "  # two blanks or more, so that a cell may hold single ones
ONE_COLUMN = ""
_CELL = {
    SPACES: re.compile(r'"[^"]*"(?![^ \t])|[^ \t]+'),
    ALIGNED: re.compile(r"[^ \t]+(?: [^ \t]+)*"),
}


class Records:
    """The rows of some UTF-8 text with \\n line ends. ``offset`` is where the next row starts."""

    def __init__(self, text: bytes, separator: str, offset: int = 0) -> None:
        self.separator = separator
        self.stray_quotes = 0  # rows in which a quote had to be taken as an ordinary character
        self._stream = io.BytesIO(text)
        self._stream.seek(offset)
        # `a, "b, c"` is a quoted cell only if the space is skipped.
        self._padded = f'{separator} "'.encode() in text[: 1 << 16]

    @property
    def offset(self) -> int:
        """The number of bytes read so far."""
        return self._stream.tell()

    def __iter__(self) -> Iterator[list[str]]:
        if self.separator in _CELL:
            return self._spaced()
        return self._delimited()

    def _lines(self) -> Iterator[str]:
        while line := self._stream.readline(limits.MAX_LINE_BYTES + 1):
            if len(line) > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"A line is longer than the limit of {limits.MAX_LINE_BYTES // limits.MB} MB."
                )
            yield line.decode()

    def _delimited(self) -> Iterator[list[str]]:
        separator = self.separator or "\n"
        for line in self._lines():
            if '"' not in line:
                yield line.rstrip("\n").split(separator)
                continue
            resume = self.offset
            cells = self._quoted_row(line)
            if cells is None:
                # Left to run on, a quote that never closes would swallow the rows after it.
                self._stream.seek(resume)
                self.stray_quotes += 1
                cells = self._row_on_its_own(line.rstrip("\n"))
            yield cells

    def _quoted_row(self, line: str) -> list[str] | None:
        lines = itertools.chain([line], itertools.islice(self._lines(), 1000))
        try:
            return next(self._reader(lines, strict=True))
        except csv.Error:
            return None

    def _row_on_its_own(self, line: str) -> list[str]:
        if line.count('"') % 2 == 0 and len(line) <= csv.field_size_limit():
            return next(self._reader(iter([line]), strict=False))
        return line.split(self.separator or "\n")

    def _reader(self, lines: Iterator[str], *, strict: bool) -> Iterator[list[str]]:
        delimiter = self.separator or "\x1f"
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=self._padded, strict=strict)

    def _spaced(self) -> Iterator[list[str]]:
        """Split on blanks. A blank cell leaves no trace, so short rows are placed by position."""
        pattern, last_full, width = _CELL[self.separator], "", 0
        for line in self._lines():
            line = line.rstrip("\n")
            cells = pattern.findall(line)
            if len(cells) >= width or (cells and not last_full):
                last_full, width = line, len(cells)
            elif cells:
                cells = _under(pattern, last_full, line) or cells
            else:
                last_full = ""
            yield [_unquoted(cell) for cell in cells] if '"' in line else cells


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _under(pattern: re.Pattern[str], full: str, line: str) -> list[str] | None:
    """Put each cell of ``line`` under the cell of ``full`` that it lines up with, if all do."""
    if "  " not in line:
        return None
    spans = [match.span() for match in pattern.finditer(full)]
    starts = {start: place for place, (start, _) in enumerate(spans)}
    ends = {end: place for place, (_, end) in enumerate(spans)}
    cells = [""] * len(spans)
    for match in pattern.finditer(line):
        place = starts.get(match.start(), ends.get(match.end()))
        if place is None or cells[place]:
            return None
        cells[place] = match.group()
    return cells
