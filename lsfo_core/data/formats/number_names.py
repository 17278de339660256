"""Tell a row of names that are numbers from a first row of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lsfo_core.data.columns.numerals import is_number

_YEAR = re.compile(r"(?:19|20)\d\d")


@dataclass(frozen=True)
class HeadRow:
    """One of the first rows of a grid, and what it holds."""

    position: int
    cells: Sequence[str]
    filled: int
    numbers: int  # in the columns that hold numbers further down
    words: int  # likewise; here a word is a sign of a header


def _numbers_over(row: HeadRow, below: list[HeadRow]) -> tuple[list[str], list[list[str]]]:
    """Return a row's numbers, and for each the numbers under it."""
    places = [j for j, cell in enumerate(row.cells) if is_number(cell)]
    under = [
        [r.cells[j].strip() for r in below if j < len(r.cells) and is_number(r.cells[j])]
        for j in places
    ]
    return [row.cells[j].strip() for j in places], under


def years_as_names(row: HeadRow, below: list[HeadRow], *, any_order: bool) -> bool:
    """Recognise years over numbers that are no years."""
    names = [cell.strip() for cell in row.cells if is_number(cell)]
    if not all(map(_YEAR.fullmatch, names)) or not (any_order or names == sorted(set(names))):
        return False
    under = [cell for cells in _numbers_over(row, below)[1] for cell in cells]
    alike = sum(bool(_YEAR.fullmatch(cell)) for cell in under)
    return (len(set(names)) > 1 or row.words > 0) and 4 * alike < len(under)


def steps_as_names(row: HeadRow, below: list[HeadRow], *, named: bool) -> bool:
    """Recognise wavelengths, doses, 1 to 6, and the 0, 1, 2 that pandas writes as names."""
    names = [cell.strip() for cell in row.cells if is_number(cell)]
    steps = np.diff(_plain(names))
    if len(names) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    _, under = _numbers_over(row, below)
    if not all(under):
        return False
    over_fractions = np.mean(
        [
            name.isdigit() and not any(cell.lstrip("-").isdigit() for cell in cells)
            for name, cells in zip(names, under, strict=True)
        ]
    )
    corner = row.words > 0 or _heads_labels(row, below)
    if names == [str(n) for n in range(len(names))] and (
        corner or len(names) > 4 or over_fractions == 1
    ):
        return True
    if named or len(names) < 3:
        return False
    values, columns = _plain(names), [_plain(cells) for cells in under]
    next_steps = np.diff([column[0] for column in columns])
    even = np.allclose(steps, steps[0], rtol=0.02, atol=0)
    if even and np.allclose(next_steps, next_steps[0], rtol=0.02, atol=0):
        return False  # the data are like that
    apart = np.mean([_stands_apart(*pair) for pair in zip(values, columns, strict=True)])
    if even:
        sorted_rows = np.mean([_rises_or_falls(r) for r in zip(*columns, strict=False)]) > 0.5
        long = len(names) > (4 if names[:2] == ["1", "2"] else 7) and not sorted_rows
        return bool(apart > 0.6 or over_fractions == 1 or corner or long)
    if len(names) >= 4 and len(below) >= 10 and over_fractions >= 0.75 and apart >= 0.5:
        return True
    labelled = not is_number(row.cells[0])
    return bool(
        (corner and len(names) >= 5) or (apart > 0.75 and len(names) >= (4 if labelled else 6))
    )


def _heads_labels(row: HeadRow, below: list[HeadRow]) -> bool:
    """Say whether the first cell is unlike the labels under it: blank, or "sample" over S01."""
    first, labels = row.cells[0].strip(), [other.cells[0].strip() for other in below]
    if not first:
        return all(labels)
    shapes = {_shape(label) for label in labels}
    return (
        len(labels) >= 10
        and len(shapes) == 1
        and not is_number(first)
        and _shape(first) not in shapes
    )


def _shape(label: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", label))


def _plain(cells: Sequence[str]) -> np.ndarray:
    plain = (cell.replace(",", ".") for cell in cells)
    return np.array(
        [float(c) if re.fullmatch(r"-?\d{1,15}(?:\.\d+)?", c) else np.nan for c in plain]
    )


def _rises_or_falls(values: Sequence[float]) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def _stands_apart(value: float, column: np.ndarray) -> bool:
    """Say whether a number lies outside its column, and not just at the start of a trend."""
    if len(column) < 5 or np.isnan(column).all():
        return False
    low, high = np.nanmin(column), np.nanmax(column)
    gap = max(low - value, value - high)
    trend = _rises_or_falls([value, *column[:4]])
    return bool(gap > (high - low if trend else 0.02 * (high - low)))
