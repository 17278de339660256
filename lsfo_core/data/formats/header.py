"""Find where a grid's names and data begin, and give every column a name of its own."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lsfo_core.base.errors import InputError
from lsfo_core.data.columns.numerals import is_missing, is_number
from lsfo_core.data.table import listed, quoted

HEAD_ROWS = 200  # the rows with something in them that decide the layout
_LOOKED_AT = 200  # columns, likewise
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\x00-\x08\x0e-\x1b]")
_YEAR = re.compile(r"(?:19|20)\d\d")


@dataclass(frozen=True)
class Layout:
    """Positions among the rows that were looked at."""

    header: int | None
    first_data: int


@dataclass(frozen=True)
class _Row:
    position: int
    cells: Sequence[str]
    filled: int
    numbers: int  # in the columns that hold numbers further down
    words: int  # likewise; here a word is a sign of a header


def is_blank(row: Sequence[str]) -> bool:
    """Say whether a row holds nothing."""
    return not "".join(row).strip()


def find_layout(head: Sequence[Sequence[str]], header_row: int | None) -> Layout:
    """Find the header, or take the one at ``header_row`` (from 1; 0 for none)."""
    filled = [(i, row[:_LOOKED_AT]) for i, row in enumerate(head) if not is_blank(row)]
    if not filled:
        raise InputError("The file is empty.")
    if header_row is not None:
        if header_row > len(head):
            raise InputError(f"The header cannot be row {header_row:,}: the file ends before it.")
        return Layout(header_row - 1 if header_row else None, header_row)

    lower = [row for _, row in filled[len(filled) // 2 :]]
    numeric = _numeric_columns(lower) or _numeric_columns([row for _, row in filled[1:]])
    usual = _usual([sum(bool(cell.strip()) for cell in row) for row in lower])
    rows = [_measure(position, row, numeric) for position, row in filled[:60]]
    if not numeric:
        header = next((row for row in rows if row.filled >= usual), rows[0]).position
        return Layout(header, header + 1)

    start = _first_full_data_row(rows, usual, len(numeric))
    width = _usual([len(row) for row in lower])
    names = [row for row in rows[:start] if row.words > row.numbers and len(row.cells) * 2 > width]
    if _numbers_as_names(rows[start], rows[start + 1 :]):
        return Layout(rows[start].position, rows[start].position + 1)
    if names:
        header = _best_header(names, max(usual, width)).position
        return Layout(header, header + 1)
    data = (row for row in rows[:start] if len(row.cells) >= width and not _is_comment(row))
    return Layout(None, next(data, rows[start]).position)


def _usual(counts: list[int]) -> int:
    seen = Counter(counts)
    return max(seen, key=lambda count: (seen[count], count))


def _numeric_columns(rows: list[Sequence[str]]) -> list[int]:
    numbers: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    for row in rows[-50:]:
        for j, cell in enumerate(row):
            filled[j] += not is_missing(cell)
            numbers[j] += is_number(cell)
    return [j for j, count in numbers.items() if count and 2 * count >= filled[j]]


def _measure(position: int, row: Sequence[str], numeric: list[int]) -> _Row:
    cells = [row[j] for j in numeric if j < len(row) and not is_missing(row[j])]
    numbers = sum(map(is_number, cells))
    filled = sum(bool(cell.strip()) for cell in row)
    return _Row(position, row, filled, numbers, len(cells) - numbers)


def _first_full_data_row(rows: list[_Row], usual: int, n_numeric: int) -> int:
    """Skip notes that hold a number, such as ``Year,2024``, if a row of names follows them."""
    start = next(
        (
            i
            for i, row in enumerate(rows)
            if row.numbers >= max(1, row.words) and row.filled >= usual and not _is_comment(row)
        ),
        next((i for i, row in enumerate(rows) if row.numbers), 0),
    )
    if any(row.words and row.filled >= usual for row in rows[:start]):
        return start
    for i in range(start + 1, min(start + 10, len(rows) - 1)):
        apart = rows[i].position > rows[i - 1].position + 1
        labelled = all(row.words or row.cells[0].rstrip().endswith(":") for row in rows[start:i])
        if rows[i].words == n_numeric and rows[i + 1].numbers and (apart or labelled):
            return i + 1
    return start


def _is_comment(row: _Row) -> bool:
    return row.cells[0].startswith(("# ", "//"))


def _best_header(rows: list[_Row], width: int) -> _Row:
    """Take the fullest row. Of equals take the first, as units may follow, unless it is a title."""
    best = rows[0]
    for row in rows[1:]:
        gain = min(row.filled, width) - row.numbers - (min(best.filled, width) - best.numbers)
        apart = row.position > best.position + 1
        titled = _reads_as_title(best, width) and not _reads_as_title(row, width)
        if gain > 0 or (gain == 0 and (apart or titled)):
            best = row
    return best


def _reads_as_title(row: _Row, width: int) -> bool:
    first = row.cells[0].strip()
    wordy = len(first.split()) > 2 or first.endswith(":") or _is_comment(row)
    return wordy or row.filled > width or any(cell.startswith(" ") for cell in row.cells[1:2])


def _numbers_as_names(row: _Row, below: list[_Row]) -> bool:
    """Recognise years as names, and the 0, 1, 2 that pandas writes for unnamed columns."""
    places = [j for j, cell in enumerate(row.cells) if is_number(cell)]
    names = [row.cells[j].strip() for j in places]
    under = [r.cells[j].strip() for r in below for j in places if j < len(r.cells)]
    under = [cell for cell in under if is_number(cell)]
    if not under or not all(name.isascii() and name.isdigit() for name in names):
        return False
    if all(map(_YEAR.fullmatch, names)) and names == sorted(set(names)):
        alike = sum(bool(_YEAR.fullmatch(cell)) for cell in under)
        return (len(names) > 1 or row.words > 0) and 4 * alike < len(under)
    if len(names) < 2 or names != [str(n) for n in range(len(names))]:
        return False
    indexed = not row.cells[0].strip() and all(r.cells[0].strip() for r in below)
    return indexed or len(names) > 4 or not any(cell.lstrip("-").isdigit() for cell in under)


def unique_names(typed: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return a distinct, tidy name for each column, and notices of what was changed."""
    tidy = [" ".join(_INVISIBLE.sub("", name).split()) for name in typed]
    taken, names, changes = set(tidy), [], []
    seen: Counter[str] = Counter()
    for place, name in enumerate(tidy, 1):
        unique = name
        if not name or seen[name]:
            stem = name or f"column_{place}"
            unique, suffix = stem, seen[name] if name else 0
            while unique in taken:
                suffix += 1
                unique = f"{stem}_{suffix}"
            taken.add(unique)
            was = f"the repeated {quoted(name)}" if name else f"unnamed column {place}"
            changes.append(f"{was} is now {quoted(unique)}")
        seen[name] += 1
        names.append(unique)
    notices = [f"Columns were given names of their own: {listed(changes)}."] if changes else []
    # A space after every separator belongs to the separator, and needs no remark.
    spaced = all(name.startswith(" ") for name in typed[1:]) and len(typed) > 1
    if not spaced and (trimmed := [quoted(n) for n, t in zip(tidy, typed, strict=True) if n != t]):
        notices.append(f"Stray spaces were taken out of the names {listed(trimmed)}.")
    return names, notices
