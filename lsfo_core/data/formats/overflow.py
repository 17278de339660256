"""Rows with more cells than the header has names, as an unquoted 52,300 leaves them."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Indices, Mask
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
    widths: Indices,
    names: Sequence[str],
    first_line: Callable[[], int],
    *,
    commas: bool,
    quoted_labels: bool,
) -> tuple[list[pa.ChunkedArray], list[str]]:
    """Join split cells where only one column can hold them; refuse what would stay shifted.

    ``widths`` counts the cells of each row. A few rows that overflow and cannot be mended are
    not dealt with here: they are left out later.
    """
    width = len(names)
    while width and not names[width - 1].strip():
        width -= 1
    if not width or not 0 <= len(columns) - width <= _MOST_EXTRA:
        return columns, []
    if commas and (found := _split_before_remarks(columns, width)):
        return _mended(columns, *found, names[:width])
    if len(columns) == width:
        return columns, []
    extra = np.zeros(len(columns[0]), dtype=np.int64)
    for count, column in enumerate(columns[width:], 1):
        extra[_matches(column, r"\S")] = count
    # A row that is pushed into a last column that it leaves blank shows only by its length.
    spare = np.maximum(0, widths - len(names))
    if commas and not extra.any() and spare.all() and _shows_split(columns, width):
        extra = spare
    wide = extra > 0
    if not wide.any() or (len(names) > width and wide.all()):
        return columns, []

    labelled = wide.all() and extra.max() == 1 and (quoted_labels or _counts(columns[0]))
    if commas and not labelled:
        pushed = spare if (spare[wide] == extra[wide]).all() else extra
        if (place := _split_words(columns, pushed, width)) is None:
            place = _split_number(columns, pushed, width, first_line)
        if place is not None:
            return _mended(columns, place, pushed, names[:width])
    if 2 * wide.sum() > len(wide) > wide.sum() and _pushed(columns, width, extra):
        raise _refusal(first_line(), width, "a comma or other separator inside a cell")
    return columns, []


def _mended(
    columns: list[pa.ChunkedArray], place: int, pushed: Indices, names: Sequence[str]
) -> tuple[list[pa.ChunkedArray], list[str]]:
    blank = pa.chunked_array([pa.repeat(pa.scalar("", pa.large_string()), len(pushed))])
    sentence = (
        f"In {counted(int((pushed > 0).sum()), 'row')}, a comma without quotes split the "
        f"cell of {quoted(names[place])}; the parts are joined again."
    )
    return _joined([*columns, blank], place, pushed, len(names)), [notice(Rank.GUESS, sentence)]


def _split_before_remarks(columns: list[pa.ChunkedArray], width: int) -> tuple[int, Indices] | None:
    """Find a split at the thousands that only pushed a number into a last column of rare remarks.

    Such rows are no longer than the others. Return the column, and 1 for each of them.
    """
    if width < 2 or _matches(columns[width - 1][:200], r"\S").mean() > 0.6:
        return None
    pushed = _matches(columns[width - 1], r"^ *-?[0-9.]+ *$")
    if not 0 < pushed.sum() < len(pushed) / 2:
        return None
    if any((_matches(column, r"\S") & ~pushed).any() for column in columns[width:]):
        return None
    worded, places = _matches(columns[width - 1], r"\pL").any(), []
    for j, (before, after) in enumerate(itertools.pairwise(columns[:width])):
        fits = _matches(before, _OPENS) & _matches(after, _LAST_GROUP)
        if fits[pushed].all() and fits[~pushed].mean() < 0.1:
            # 1 is out of place among hundreds, and no number of its own is written 050.
            hundreds = _matches(before, "[0-9]{3}")
            small = hundreds[~pushed].mean() > 0.5 and not hundreds[pushed].any()
            padded = _matches(after, "^0")[pushed].any()
            if padded or (small and (worded or pushed.sum() > 1)):
                places.append(j)
    return (places[0], pushed.astype(np.int64)) if len(places) == 1 else None


def _shows_split(columns: list[pa.ChunkedArray], width: int) -> bool:
    """Tell 52,300 and 7,050 from a file whose rows merely end in a comma."""
    for before, after in itertools.pairwise(column[:200] for column in columns[:width]):
        fits = _matches(before, _OPENS).all() and _matches(after, _LAST_GROUP).all()
        if fits and _matches(after, "^0").any() and len(before.unique()) > 3:
            return True
    return False


def _split_number(
    columns: list[pa.ChunkedArray], extra: Indices, width: int, first_line: Callable[[], int]
) -> int | None:
    """Find the one column that was split at its thousands; refuse if it could be several."""
    wide = extra > 0
    parts = [column.filter(wide) for column in columns]
    opens, groups, ends = (
        np.array([_matches(part, pattern) for part in parts])
        for pattern in (_OPENS, _GROUP, _LAST_GROUP)
    )
    places = [j for j in range(width) if _splits_at(j, extra[wide], opens, groups, ends)]
    # No number of its own is written 000 or 050.
    padded = [j for j in places if _matches(parts[j + 1], "^0[0-9]{2}").any()]
    if len(places := padded or places) == 1:
        before, after = columns[places[0] : places[0] + 2]
        if wide.all():
            sure = len(wide) > 3 and _matches(after, "0$").all()
        else:  # an age beside a height looks split too, but does so in every row
            alike = (_matches(before, _OPENS) & _matches(after, _LAST_GROUP))[~wide]
            sure = alike.mean() < 0.5 and (wide.sum() > 1 or _matches(before, "[0-9]{3}").any())
        if sure or (padded and wide.sum() > 1):
            return places[0]
    worded = _matches(parts[width], r"\pL").mean() > 0.5
    if worded and not wide.all() and not _pushed(columns, width, extra):
        return None  # notes beside the table
    joints = ((opens | groups)[:-1] & ends[1:]).sum(axis=0)
    if 5 * wide.sum() > max(5, len(wide)) and np.mean(joints >= extra[wide]) > 0.9:
        raise _refusal(first_line(), width, "a comma in a number such as 52,300")
    return None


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


def _split_words(columns: list[pa.ChunkedArray], extra: Indices, width: int) -> int | None:
    """Find the one column that "Smith, Ann" can be in, by the space after its comma."""
    parts, extra = [column.filter(extra > 0) for column in columns], extra[extra > 0]
    spaced = np.array([_matches(part, r"^ +\S") for part in parts])
    if (spaced.sum(axis=0) != extra).any():
        return None
    words = np.array([_matches(part, r"\pL") for part in parts])
    places = [j for j in range(width) if _splits_at(j, extra, words, spaced, spaced)]
    return places[0] if len(places) == 1 else None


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
