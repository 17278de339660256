"""ARFF, as Weka and OpenML write it.

SciPy's reader refuses string attributes and sparse rows, and keeps no cell as it was typed.
"""

import io
import re
from collections.abc import Iterator

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.columns.numerals import is_number
from lsfo_core.data.formats.delimited import columns_of
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.grid import text_series
from lsfo_core.data.table import counted

_OPENING = re.compile(rb"(?:\s|%[^\r\n]*)*+@(?:relation|attribute)\s", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_BY_COMMAS = re.compile(rf"(?:^|,)\s*((?:{_QUOTED}|[^,])*+)")
_BY_BLANKS = re.compile(rf"{_QUOTED}|[^,\s]+")
_ENDING = re.compile(r",?\s*\{[\d.]+\}$|\s+%[^'\"]*$")  # a row's weight, or a comment


def looks_like_arff(text: bytes) -> bool:
    """Say whether text opens as ARFF does."""
    return _OPENING.match(text) is not None


def read_arff(text: bytes, progress: Progress) -> Cells:
    """Read UTF-8 ARFF. An attribute declared as a set of labels is no number, whatever it holds."""
    lines = _lines(text)
    names, kinds = [], []
    for _, line in lines:
        if line[:5].lower() == "@data":
            break
        if match := _ATTRIBUTE.match(line):
            names.append(_unquoted(match[1]))
            kinds.append(match[2])
            limits.check_shape(0, len(names))
    if not names:
        raise InputError("The ARFF file declares no attributes.")
    limits.check_shape(text.count(b"\n") - len(names), len(names))
    # A sparse row leaves out its zeros, and of a set of labels the first counts as zero.
    zeros = [_cells(kind.strip("{} "))[0] if kind[:1] == "{" else "0" for kind in kinds]
    rows = (_row(line, number, zeros) for number, line in lines)
    columns, _ = columns_of(rows, lambda: progress("Reading rows", None))
    if not columns:
        raise InputError("The ARFF file has no rows of data after a line “@data”.")
    cells = frame_cells(names, [text_series(column) for column in columns], "arff")
    for name, kind in zip(cells.frame, kinds, strict=True):
        if kind.lower().startswith("date"):
            cells.declared[name] = ("date", "declared as dates")
        elif kind[:1] == "{" and any(map(is_number, _cells(kind.partition("}")[0][1:]))):
            cells.declared[name] = ("text", "declared as a set of labels")
        elif kind.lower().startswith("string"):
            cells.declared[name] = ("text", "")
    return cells


def _lines(text: bytes) -> Iterator[tuple[int, str]]:
    stream = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8")
    for number, line in enumerate(iter(lambda: stream.readline(limits.MAX_LINE_BYTES + 1), ""), 1):
        limits.check_line(len(line))
        if (line := line.strip()).strip(",") and line[0] != "%":
            yield number, line


def _row(line: str, number: int, zeros: list[str]) -> list[str]:
    if line[-1] == "}" or "%" in line:
        line = _ENDING.sub("", line) if line[0] != "{" or line.count("{") > 1 else line
    if line[:1] == "{":
        return _sparse_row(line, number, zeros)
    cells = _cells(line)
    if len(cells) == len(zeros) + 1 and not cells[-1]:
        return cells[:-1]
    if len(cells) < len(zeros):
        parted = [_unquoted(cell) for cell in _BY_BLANKS.findall(line)]
        cells = parted if len(parted) == len(zeros) else cells
    if len(cells) != len(zeros):
        raise InputError(
            f"Line {number:,} has {counted(len(cells), 'value')}, but the ARFF file declares "
            f"{counted(len(zeros), 'attribute')}."
        )
    return cells


def _sparse_row(line: str, number: int, zeros: list[str]) -> list[str]:
    cells = zeros.copy()
    for entry in filter(None, _BY_COMMAS.findall(line.strip("{} "))):
        match = re.fullmatch(r"([0-9]{1,9})\s+(.*?)\s*", entry)
        if not match or int(match[1]) >= len(cells):
            raise InputError(f"Line {number:,} of the ARFF file is not a valid sparse row.")
        cells[int(match[1])] = _unquoted(match[2])
    return cells


def _cells(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return [cell.strip() for cell in line.split(",")]
    return [_unquoted(cell.strip()) for cell in _BY_COMMAS.findall(line)]


def _unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"\\(['\"\\%])", r"\1", cell[1:-1])
    return cell
