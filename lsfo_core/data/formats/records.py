"""Split text into rows of cells, surviving what hand-edited files contain."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from lsfo_core.data import limits
from lsfo_core.data.columns.numerals import is_number

SPACES = " "  # any run of blanks
ALIGNED = "  "  # two blanks or more, so that a cell may hold single ones
ONE_COLUMN = ""
_CELL = {
    SPACES: re.compile(r'"[^"]*"(?![^ \t])|[^ \t]+'),
    ALIGNED: re.compile(r"[^ \t]+(?: [^ \t]+)*"),
}
_COMMENT = re.compile(r"\s*(?:#+|%+|//|!)\s")


class Records:
    """The rows of some UTF-8 text with \\n line ends. ``offset`` is where the next row starts."""

    def __init__(self, text: bytes, separator: str, offset: int = 0, width: int = 0) -> None:
        self.separator = separator
        self.stray_quotes = 0  # rows in which a quote had to be taken as an ordinary character
        self._width = width  # the cells that a row should have; 0: as many as the row before
        mark = re.escape(separator or "\n")
        # A quote that is a whole cell is an inch or a ditto mark. One that is followed by more of
        # the cell does not close it.
        self._cell = re.compile(f' *"(?!{mark}|$)(.*?)"(?:{mark}|$)|([^{mark}]*)(?:{mark}|$)')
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
            limits.check_line(len(line))
            yield line.decode()

    def _delimited(self) -> Iterator[list[str]]:
        separator = self.separator or "\n"
        before = 0
        for line in self._lines():
            if '"' in line:
                cells = self._row_with_quotes(line, self._width or before)
            else:
                cells = line.rstrip("\n").split(separator)
            before = len(cells)
            yield cells

    def _row_with_quotes(self, line: str, width: int) -> list[str]:
        resume, lines = self.offset, [line]

        def more() -> Iterator[str]:
            yield line
            for later in itertools.islice(self._lines(), 1000):
                lines.append(later)
                yield later

        try:
            cells = next(self._reader(more()))
        except csv.Error:
            cells = None
        if cells is not None and len(lines) == 1 and len(cells) >= width:
            return cells
        alone = self._row_on_its_own(line.rstrip("\n"), width)
        if cells is not None:
            misread = (
                self._swallows(alone, lines[1:]) if lines[1:] else len(cells) < len(alone) == width
            )
            if not misread:
                return cells
        # Left to run on, a quote that was not meant to open a cell would swallow the rows after it.
        self._stream.seek(resume)
        self.stray_quotes += 1
        return alone

    def _swallows(self, first: list[str], lines: list[str]) -> bool:
        """Tell rows between two stray quotes from one cell of several lines: each is a full row."""
        rows = [
            self._row_on_its_own(line.rstrip("\n"), len(first)) for line in lines if line.strip()
        ]
        if len(first) < 2 or any(len(row) != len(first) for row in rows):
            return False
        numeric = [j for j, cell in enumerate(first) if is_number(cell)]
        alike = all(any(is_number(row[j]) for j in numeric) for row in rows)
        return alike or '"' in (cell.strip() for cell in first[:-1])

    def _row_on_its_own(self, line: str, width: int) -> list[str]:
        """Split one line whose quotes are broken, in the way that gives ``width`` cells."""
        plain = line.split(self.separator or "\n")
        if len(plain) == width or line.count('"') > 200:
            return [_unquoted(cell) for cell in plain]
        cells = [
            match[2] if match[1] is None else match[1].replace('""', '"')
            for match in self._cell.finditer(line)
        ]
        return cells if line.endswith(self.separator or "\n") else cells[:-1]

    def _reader(self, lines: Iterator[str]) -> Iterator[list[str]]:
        delimiter = self.separator or "\x1f"
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=self._padded, strict=True)

    def _spaced(self) -> Iterator[list[str]]:
        """Split on blanks. A blank cell leaves no trace, so short rows are placed by position."""
        pattern, last_full, width = _CELL[self.separator], "", 0
        for line in self._lines():
            line = line.rstrip("\n")
            cells = pattern.findall(line)
            if _COMMENT.match(line):
                pass  # its words stand over no columns, even if they happen to line up
            elif len(cells) >= width or (cells and not last_full):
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
