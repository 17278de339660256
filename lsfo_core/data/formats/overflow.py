"""Rows with more cells than the header has names, as an unquoted 52,300 leaves them."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data.columns import numerals
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import counted, quoted

_OPENS = r"^ *[-−(]?[$€£¥]?[1-9][0-9]{0,2}$"
_GROUP = r"^[0-9]{3}$"
_LAST_GROUP = r"^[0-9]{3}(?:\.[0-9]+)?\)? *$"
_NUMBER = "|".join(numerals.PATTERNS.values())
_MOST_EXTRA = 8


def mend_overflow(
    columns: list[pa.ChunkedArray],
    names: Sequence[str],
    separator: str,
    first_line: Callable[[], int],
    *,
    quoted_labels: bool,
) -> tuple[list[pa.ChunkedArray], list[str]]:
    """Join split thousands where only one column can hold them; refuse what would stay shifted.

    A few rows that overflow are not dealt with here: they are left out later.
    """
    width = len(names)
    while width and not names[width - 1].strip():
        width -= 1
    if not width or not 0 < len(columns) - width <= _MOST_EXTRA:
        return columns, []
    extra = np.zeros(len(columns[0]), dtype=np.int64)
    for count, column in enumerate(columns[width:], 1):
        extra[_matches(column, r"\S")] = count
    wide = extra > 0
    if wide.sum() < 2 or (len(names) > width and wide.all()):
        return columns, []

    many = 5 * wide.sum() > len(wide)
    labelled = wide.all() and extra.max() == 1 and (quoted_labels or _counts(columns[0]))
    if separator == "," and not labelled:
        parts = [column.filter(wide) for column in columns]
        opens, groups, ends = (
            np.array([_matches(part, pattern) for part in parts])
            for pattern in (_OPENS, _GROUP, _LAST_GROUP)
        )
        places = [j for j in range(width) if _splits_at(j, extra[wide], opens, groups, ends)]
        # No number of its own is written 000 or 050.
        padded = [j for j in places if _matches(parts[j + 1], "^0[0-9]{2}").any()]
        places = padded or places
        rounded = len(places) == 1 and _matches(parts[places[0] + 1], "0$").all() and wide.sum() > 3
        if len(places) == 1 and (padded or rounded or not wide.all()):
            name = quoted(names[places[0]])
            sentence = (
                f"In {counted(int(wide.sum()), 'row')}, a comma without quotes split a number in "
                f"{name} at its thousands; the parts are joined again."
            )
            return _joined(columns, places[0], extra, width), [notice(Rank.GUESS, sentence)]
        joints = ((opens | groups)[:-1] & ends[1:]).sum(axis=0)
        if many and np.mean(joints >= extra[wide]) > 0.9:
            raise _refusal(first_line(), width, "a comma in a number such as 52,300")
    if 2 * wide.sum() > len(wide) > wide.sum() and _pushed(columns, width, extra):
        raise _refusal(first_line(), width, "a comma or other separator inside a cell")
    return columns, []


def _matches(column: pa.ChunkedArray, pattern: str) -> Mask:
    return np.asarray(pc.match_substring_regex(column, pattern))


def _counts(column: pa.ChunkedArray) -> bool:
    cells = column[:200].to_pylist()
    return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def _splits_at(j: int, extra: np.ndarray, opens: Mask, groups: Mask, ends: Mask) -> bool:
    fits = opens[j] & ends[j + extra, np.arange(len(extra))]
    for step in range(1, extra.max()):
        fits &= groups[j + step] | (extra <= step)
    return bool(fits.all())


def _joined(
    columns: list[pa.ChunkedArray], place: int, extra: np.ndarray, width: int
) -> list[pa.ChunkedArray]:
    mended, comma = columns[:width], pa.scalar(",", pa.large_string())
    for count in range(1, extra.max() + 1):
        rows = pa.array(extra == count)
        whole = pc.binary_join_element_wise(*columns[place : place + count + 1], comma)
        for j, cells in enumerate([whole, *columns[place + count + 1 : width + count]], place):
            mended[j] = pc.if_else(rows, cells, mended[j])
    return mended


def _pushed(columns: list[pa.ChunkedArray], width: int, extra: np.ndarray) -> bool:
    """Say whether some column holds numbers in the rows that fit and words in those that do not."""
    for column in columns[:width]:
        numeric = _matches(pc.utf8_trim_whitespace(column), _NUMBER)
        if abs(numeric[extra == 0].mean() - numeric[extra > 0].mean()) > 0.8:
            return True
    return False


def _refusal(line: int, width: int, cause: str) -> InputError:
    return InputError(
        f"Line {line:,} and others have more cells than the header's {counted(width, 'name')}, as "
        f"{cause} would cause; put such cells in quotes, or give every column a name."
    )
