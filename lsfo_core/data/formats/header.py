"""Find where a grid's names and data begin."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lsfo_core.base.errors import InputError
from lsfo_core.data.columns.marks import is_marked, is_unit
from lsfo_core.data.columns.numerals import is_missing, is_number
from lsfo_core.data.formats.naming import joined_names, uncommented
from lsfo_core.data.formats.number_names import HeadRow, steps_as_names, years_as_names

HEAD_ROWS = 200  # the rows with something in them that decide the layout
_LOOKED_AT = 200  # columns, likewise
_MOST_LABEL_ROWS = 4


@dataclass(frozen=True)
class Layout:
    """Positions among the rows that were looked at."""

    header: int | None
    first_data: int  # any rows between the header and this hold labels or comments
    names: tuple[str, ...] = ()
    n_joined_above: int = 0  # rows just above the header that are part of the names


def is_blank(row: Sequence[str]) -> bool:
    """Say whether a row holds nothing."""
    return not "".join(row).strip()


def is_comment(row: Sequence[str]) -> bool:
    """Say whether a row opens as a comment does. "#1" and "#ff0000" are data."""
    return (bool(row) and (row[0].startswith(("# ", "##", "//")) or list(row) == ["#"])) or (
        len(row) > 1 and row[0] == "#"
    )


def find_layout(head: Sequence[Sequence[str]], header_row: int | None) -> Layout:
    """Find the header, or take the one at ``header_row`` (from 1; 0 for none)."""
    filled = [(i, row[:_LOOKED_AT]) for i, row in enumerate(head) if not is_blank(row)]
    if not filled:
        raise InputError("The file is empty.")
    comments = [i for i, row in filled if is_comment(row)]
    if len(comments) < len(filled) - 1:
        filled = [(i, row) for i, row in filled if not is_comment(row)]
    else:
        comments = []
    width = _usual([len(head[i]) for i, _ in filled[len(filled) // 2 :]])
    if header_row is not None:
        if header_row > len(head):
            raise InputError(f"The header cannot be row {header_row:,}: the file ends before it.")
        row = head[header_row - 1] if header_row else []
        names = tuple(uncommented(row, width)) if row else ()
        return Layout(header_row - 1 if header_row else None, header_row, names)

    lower = [row for _, row in filled[len(filled) // 2 :]]
    numeric = _numeric_columns(lower) or _numeric_columns([row for _, row in filled[1:]])
    usual = _usual([sum(bool(cell.strip()) for cell in row) for row in lower])
    marked = {j for row in lower[-50:] for j in numeric if j < len(row) and _only_marked(row[j])}
    rows = [_measure(position, row, numeric, marked) for position, row in filled[:60]]
    if numeric:
        header, start = _header_and_data(rows, numeric, usual, min(width, _LOOKED_AT))
    else:
        header = start = next((i for i, row in enumerate(rows) if row.filled >= usual), 0)

    end = rows[start if header is None else header].position
    commented = _commented_header(head, [i for i in comments if i < end], width)
    if commented is not None and (header is None or not _words(rows[header], numeric)):
        return Layout(commented, end, tuple(uncommented(head[commented], width)))
    if header is None:
        return Layout(None, end)
    return _with_neighbors(head, rows, header, numeric, width)


def _header_and_data(
    rows: list[HeadRow], numeric: list[int], usual: int, width: int
) -> tuple[int | None, int]:
    """Return the place of the names among ``rows`` or, if there are none, of the first data."""
    start = _first_full_data_row(rows, usual, len(numeric))
    names = [row for row in rows[:start] if row.words > row.numbers and len(row.cells) * 2 > width]
    named = any(4 * row.words >= 3 * len(numeric) for row in names)
    if years_as_names(rows[start], rows[start + 1 :], any_order=not named) or (
        steps_as_names(rows[start], rows[start + 1 :], named=named)
    ):
        return start, start
    if names:
        return rows.index(_best_header(names, max(usual, width))), start
    before = (i for i in range(start) if len(rows[i].cells) >= width)
    for i in (first := [*before, start])[:-1]:
        if rows[i].numbers > 1 and (
            years_as_names(rows[i], rows[i + 1 :], any_order=True)
            or steps_as_names(rows[i], rows[i + 1 :], named=False)
        ):
            return i, start  # its first cell is blank
    if start and not rows[start - 1].cells[0].strip() and _counts_rows(rows[start:]):
        return start - 1, start  # as R writes a table of words
    return None, first[0]


def _counts_rows(rows: list[HeadRow]) -> bool:
    cells = [row.cells[0].strip() for row in rows]
    return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def _commented_header(head: Sequence[Sequence[str]], comments: list[int], width: int) -> int | None:
    """Return the last comment that has a name for each column, and is not their units."""
    for position in reversed(comments):
        names = [name.strip() for name in uncommented(head[position], width)]
        fits = len(names) == width == len(set(names)) and (width > 1 or " " not in names[0])
        prose = any(name.endswith(":") for name in names) or names == ["#"]
        numbered = names[0] == "#"  # a column of row numbers, or a comment that is a word short
        units = all(name[:1] in "[(" for name in names)
        if fits and not (prose or units) and (not numbered or position == comments[-1]):
            return position
    return None


def _with_neighbors(
    head: Sequence[Sequence[str]], rows: list[HeadRow], header: int, numeric: list[int], width: int
) -> Layout:
    """Skip the rows of labels under the names, and join rows that only together are names."""
    last = header
    while last + 2 < len(rows) and last - header < _MOST_LABEL_ROWS:
        if not _holds_labels(rows[last + 1], rows[last + 2 :], numeric):
            break
        last += 1
    first = header
    while first and rows[first - 1].position == rows[first].position - 1:
        if not _spans_columns(rows[first - 1], width):
            break
        first -= 1
    above, below = (
        [head[row.position] for row in some]
        for some in (rows[first:header], rows[header + 1 : last + 1])
    )
    position = rows[header].position
    names, n_above = joined_names(above, uncommented(head[position], width), below)
    return Layout(position, rows[last].position + 1, tuple(names), n_above)


def _spans_columns(row: HeadRow, width: int) -> bool:
    """Tell the upper row of a header from a title."""
    first = row.cells[0].strip()
    titled = first.endswith(":") or (first and row.filled == 1)
    return (
        not titled
        and 2 * len(row.cells) > width
        and (row.filled > 1 or width > 2)
        and (len(row.cells) >= min(width, _LOOKED_AT) - 1 or not first)
    )


def _words(row: HeadRow, numeric: list[int]) -> list[str]:
    cells = (row.cells[j].strip() for j in numeric if j < len(row.cells))
    return [cell for cell in cells if not is_missing(cell) and not is_number(cell)]


def _holds_labels(row: HeadRow, below: list[HeadRow], numeric: list[int]) -> bool:
    """Tell units, questions or a header's second row from data whose numbers are withheld."""
    if row.numbers:
        return not row.cells[0].strip() and years_as_names(row, below, any_order=True)
    words = _words(row, numeric)
    later = {word for other in below if other.numbers for word in _words(other, numeric)}
    if not words or all(map(is_marked, words)) or later & set(words):
        return False
    if all(map(is_unit, words)):
        return True
    plain = [j for j in range(len(row.cells)) if j not in numeric]
    blank_beside = bool(plain) and not row.cells[plain[0]].strip()
    if len(set(words)) > 1:
        return 2 * len(words) >= len(numeric) or blank_beside
    return (
        blank_beside
        or words[0].startswith("{")
        or len(words[0].split()) > 3
        or (words[0].endswith("?"))
    )


def _usual(counts: list[int]) -> int:
    seen = Counter(counts)
    return max(seen, key=lambda count: (seen[count], count))


def _numeric_columns(rows: list[Sequence[str]]) -> list[int]:
    numbers: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    for row in rows[-50:]:
        for j, cell in enumerate(row):
            filled[j] += not is_missing(cell)
            numbers[j] += is_number(cell) or is_marked(cell)
    return [j for j, count in numbers.items() if count and 2 * count >= filled[j]]


def _only_marked(cell: str) -> bool:
    return not is_number(cell) and is_marked(cell)


def _measure(position: int, row: Sequence[str], numeric: list[int], marked: set[int]) -> HeadRow:
    cells = [row[j] for j in numeric if j < len(row) and not is_missing(row[j])]
    numbers = sum(map(is_number, cells))
    # "<0.05" and "12 kg" are data under others like them, and names such as "65+" elsewhere.
    numbers += sum(j < len(row) and _only_marked(row[j]) for j in marked)
    filled = sum(bool(cell.strip()) for cell in row)
    return HeadRow(position, row, filled, numbers, len(cells) - numbers)


def _first_full_data_row(rows: list[HeadRow], usual: int, n_numeric: int) -> int:
    """Skip notes that hold a number, such as ``Year,2024``, if a row of names follows them."""
    start = next(
        (
            i
            for i, row in enumerate(rows)
            if row.numbers >= max(1, row.words) and row.filled >= usual
        ),
        next((i for i, row in enumerate(rows) if row.numbers), 0),
    )
    if any(row.words and row.filled >= usual for row in rows[:start]):
        return start
    for i in range(start + 1, min(start + 10, len(rows) - 1)):
        apart = rows[i].position > rows[i - 1].position + 1
        labelled = all(
            row.words
            or row.cells[0].rstrip().endswith(":")
            or years_as_names(row, rows[i + 1 :], any_order=True)
            for row in rows[start:i]
        )
        if rows[i].words == n_numeric and rows[i + 1].numbers and (apart or labelled):
            return i + 1
    return start


def _best_header(rows: list[HeadRow], width: int) -> HeadRow:
    """Take the fullest row. Of equals take the first, as units may follow, unless it is a title."""
    best = rows[0]
    for before, row in itertools.pairwise(rows):
        gain = min(row.filled, width) - row.numbers - (min(best.filled, width) - best.numbers)
        apart = row.position > before.position + 1
        titled = _reads_as_title(best, width) and not _reads_as_title(row, width)
        if gain > 0 or (gain == 0 and (apart or titled)):
            best = row
    return best


def _reads_as_title(row: HeadRow, width: int) -> bool:
    first = row.cells[0].strip()
    wordy = len(first.split()) > 2 or first.endswith(":")
    return wordy or row.filled > width or any(cell.startswith(" ") for cell in row.cells[1:2])
