"""Find the rows that are not data: totals, which would be the wildest outliers, and labels."""

import itertools
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.data.columns import numerals
from lsfo_core.data.columns.aggregates import AGGREGATE
from lsfo_core.data.columns.sums import WINDOW, Sums
from lsfo_core.data.table import as_text

Numbers = Mapping[str, NDArray[Any]]
TOTALS, AVERAGES = "holds the column totals", "holds the column averages"
SUBTOTALS, GROUP_AVERAGES = "holds the totals of a group", "holds the averages of a group"
STATISTICS = "holds a statistic of the columns"
SUMMARIES = (STATISTICS, TOTALS, AVERAGES, SUBTOTALS, GROUP_AVERAGES)
LABELS = "holds labels, not numbers"

_SUM = (
    r"(?i)\b(?:(?:sub)?tota(?:ls?|al|le|lt|ux)|sums?|\w*summe|gesamt\w*|insgesamt|ergebnis|somme"
    r"|suma|razem|all|overall)\b|итого|всего|[合小总][計计]"
)
_MEAN = r"(?i)\b(?:average|avg|mean|mittelwert|durchschnitt|moyenne|promedio)\b"
_EITHER = re.compile(f"{_SUM}|{_MEAN.removeprefix('(?i)')}")
_STATISTIC = re.compile(
    r"(?i)\W*(?:min(?:imum)?|max(?:imum)?|median|mean|average|avg|sum|total|count|n|range|s\.?[de]"
    r"|st(?:andard|d)?\.? ?(?:dev(?:iation)?|err(?:or)?)?|var(?:iance)?)\W*"
)
_CHECKED: dict[str, Callable[[Floats], Any]] = {"min": np.min, "max": np.max, "med": np.median}
_LAST_ROWS = 4
_MOST_COLUMNS = 24
_LONGEST_LABEL = 60


def find_summary_rows(cells: pd.DataFrame, numbers: Numbers, is_data: Mask) -> dict[int, str]:
    """Return the rows that hold the sums or means of other rows, each with a reason.

    A label alone is not enough, since a firm may be called Total: the numbers must agree too.
    """
    columns = [v for v in numbers.values() if not np.isnan(v[:: 1 + len(v) // WINDOW]).all()]
    if not columns or is_data.sum() < 2:
        return {}
    places = np.linspace(0, len(columns) - 1, min(len(columns), _MOST_COLUMNS), dtype=int)
    columns = [columns[place] for place in places]
    with np.errstate(over="ignore", invalid="ignore"):
        rows = np.flatnonzero(is_data)
        found = _statistics(cells, columns, rows)
        found |= _labelled(cells, columns, rows[: len(rows) - len(found)])
        for find in (_subtotals, _leading, _last, _inner, _whole_and_regions):
            reason = {_subtotals: SUBTOTALS, _whole_and_regions: AGGREGATE}.get(find, TOTALS)
            rest = is_data.copy()
            rest[list(found)] = False
            rows = np.flatnonzero(rest)
            found |= {int(row): reason for row in find(columns, rows) if len(rows) > 3}
    return found


def find_label_rows(cells: pd.DataFrame, numbers: Numbers, is_data: Mask) -> dict[int, str]:
    """Return the rows in which every column of numbers has a word, and not all the same one."""
    numeric, suspect = [], is_data.copy()
    for name, values in numbers.items():
        if 2 * np.isnan(values[:: 1 + len(values) // WINDOW]).mean() < 1:
            numeric.append(name)
            suspect &= np.isnan(values)
            if not suspect.any():
                return {}
    rows = np.flatnonzero(suspect)[:WINDOW]
    if len(numeric) < 2:
        return {}
    typed = zip(*(as_text(cells[name].iloc[rows]).to_pylist() for name in numeric), strict=True)
    return {
        int(row): LABELS
        for row, words in zip(rows, typed, strict=True)
        if len(set(words)) > 1
        and not any(numerals.is_missing(w) or numerals.is_number(w) for w in words)
    }


def _matrix(columns: list[NDArray[Any]], rows: Indices) -> Floats:
    values = np.column_stack([column[rows] for column in columns]).astype(np.float64, copy=False)
    # A column that is there twice is no more evidence.
    _, distinct = np.unique(np.nan_to_num(values[:50]), axis=1, return_index=True)
    return np.nan_to_num(values[:, np.sort(distinct)])


def _subtotals(columns: list[NDArray[Any]], rows: Indices) -> Indices:
    if len(rows) < 6:
        return rows[:0]
    found = Sums(_matrix(columns, rows[: 2 * WINDOW])).subtotals()
    if found and len(rows) > 2 * WINDOW:
        found = Sums(_matrix(columns, rows)).subtotals()
    return rows[found]


def _leading(columns: list[NDArray[Any]], rows: Indices) -> Indices:
    if len(rows) < 4:
        return rows[:0]
    head = np.abs(_matrix(columns, rows[:WINDOW]))
    if not (head[0] > head[1:].max(axis=0)).any():
        return rows[:0]
    return rows[Sums(_matrix(columns, rows)).leading_totals()]


def _last(columns: list[NDArray[Any]], rows: Indices) -> Indices:
    if len(rows) < 6:
        return rows[:0]
    tail = np.abs(_matrix(columns, rows[-WINDOW:]))
    if not (tail[-1] > tail[:-1].max(axis=0)).any():
        return rows[:0]
    values = _matrix(columns, rows)
    stated = values[-1] != 0
    exact = np.isclose(values[:-1].sum(axis=0), values[-1], rtol=1e-9, atol=0)[stated]
    if len(exact) > 1 and exact.all():
        return rows[-1:]
    return rows[::-1][Sums(values[::-1]).leading_totals()]


def _inner(columns: list[NDArray[Any]], rows: Indices) -> Indices:
    if not 6 <= len(rows) <= WINDOW:
        return rows[:0]
    return rows[Sums(_matrix(columns, rows)).inner_total()]


def _whole_and_regions(columns: list[NDArray[Any]], rows: Indices) -> Indices:
    if not 8 <= len(rows) <= WINDOW:
        return rows[:0]
    values = _matrix(columns, rows)
    large = 5.01 * np.abs(values).max(axis=0) >= np.abs(values).sum(axis=0)
    return rows[Sums(values).whole_and_regions()] if 3 * large.sum() >= len(large) else rows[:0]


def _statistics(cells: pd.DataFrame, columns: list[NDArray[Any]], rows: Indices) -> dict[int, str]:
    """Find last rows called Min, Max, Median and the like, if one of those is what it says."""
    last = [str(cell) for cell in cells.iloc[rows[-12:], 0]]
    n = len(list(itertools.takewhile(_STATISTIC.fullmatch, reversed(last))))
    if not 0 < n < len(rows) - 2:
        return {}
    for label, row in zip(last[-n:], rows[-n:], strict=True):
        measure = _CHECKED.get(label.strip().lower()[:3])
        if measure is not None:
            above = (column[rows[:-n]] for column in columns)
            found = [measure(v[~np.isnan(v)]) if (~np.isnan(v)).any() else np.nan for v in above]
            if np.isclose(found, [column[row] for column in columns], 5e-3, 0).mean() > 0.5:
                return dict.fromkeys(rows[-n:].tolist(), STATISTICS)
    return {}


def _labelled(cells: pd.DataFrame, columns: list[NDArray[Any]], rows: Indices) -> dict[int, str]:
    """Check each row that is called a total or a mean against its group, and against all rows."""
    sums, means = _called(cells, rows)
    called = np.flatnonzero(sums | means)
    if not len(called) or len(called) == len(rows):
        return {}
    values = np.column_stack([column[rows] for column in columns]).astype(np.float64, copy=False)
    stated = values[called]
    values[called] = np.nan
    zero = np.zeros((1, len(columns)))
    total = np.vstack([zero, np.cumsum(np.nan_to_num(values), axis=0)])
    count = np.vstack([zero, np.cumsum(~np.isnan(values), axis=0)])

    # Rows of totals and of means may follow one another, and share a group.
    plain = np.r_[False, ~(sums | means), False]
    starts, stops = np.flatnonzero(np.diff(plain.astype(np.int8))).reshape(-1, 2).T
    following = np.searchsorted(starts, called)
    above, under = np.maximum(following - 1, 0), np.minimum(following, len(starts) - 1)
    whole = np.zeros_like(called), np.full_like(called, len(rows))
    spans = [
        whole,
        (whole[0], called),
        (starts[above], stops[above]),
        (starts[under], stops[under]),
    ]
    at_an_end = (called >= len(rows) - _LAST_ROWS) | (called == 0)
    reasons = np.full(len(called), "", dtype=object)
    for kind, (start, stop) in reversed(list(enumerate(spans))):
        n = count[stop] - count[start]
        summed = total[stop] - total[start]
        found = np.where(sums[called, None], summed, summed / np.maximum(n, 1))
        if kind == 0:  # a sum down the whole column takes in the subtotals too
            twice = np.isclose(2 * found, stated, rtol=1e-9, atol=0) & (len(called) > 1)
            found = np.where(twice, stated, found)
        given = ~np.isnan(stated) & (stated != 0)
        agree = (given & (np.abs(found - stated) <= 5e-3 * np.abs(stated))).sum(axis=1)
        exact = given & np.isclose(found, stated, rtol=1e-9, atol=0) & (n > 1)
        lenient = (at_an_end if kind < 2 else np.zeros_like(at_an_end)).astype(int)
        fits = (agree > 0) & (2 * agree >= given.sum(axis=1) - lenient)
        fits |= (exact & (np.abs(stated) >= 100)).any(axis=1) & sums[called]
        names = (TOTALS, AVERAGES) if kind < 2 else (SUBTOTALS, GROUP_AVERAGES)
        if kind == 1:  # all the rows above the first subtotal are just its group
            fits &= at_an_end
        reasons[fits] = np.where(sums[called], *names)[fits]
    fits = reasons != ""
    if 2 * fits.sum() < len(called):  # the word means something else here, and a few fit by luck
        fits &= at_an_end & np.isin(reasons, (TOTALS, AVERAGES))
    return {int(row): str(why) for row, why in zip(rows[called[fits]], reasons[fits], strict=True)}


def _called(cells: pd.DataFrame, rows: Indices) -> tuple[Mask, Mask]:
    """Find the rows called a total, and those called a mean.

    They are looked for among the first and last rows; if some are among the first, everywhere.
    """
    sums, means = np.zeros((2, len(rows)), dtype=bool)
    ends = np.unique(np.r_[: min(len(rows), WINDOW), max(0, len(rows) - _LAST_ROWS) : len(rows)])
    words = [name for name in cells if not pd.api.types.is_numeric_dtype(cells[name])]
    last = cells.iloc[rows[-_LAST_ROWS:]][words[_MOST_COLUMNS:]].to_numpy(object).T
    words[_MOST_COLUMNS:] = [
        name
        for name, typed in zip(words[_MOST_COLUMNS:], last, strict=True)
        if _EITHER.search("\n".join(map(str, typed)))
    ]
    texts = [as_text(cells[name].iloc[rows[ends]]) for name in words]
    if not texts or not _matches(pa.concat_arrays(texts), _EITHER.pattern).any():
        return sums, means
    for (name, text), (called, pattern) in itertools.product(
        zip(words, texts, strict=True), ((sums, _SUM), (means, _MEAN))
    ):
        found = _matches(text, pattern)
        if found[:-_LAST_ROWS].any() and len(ends) < len(rows):
            found = _matches(as_text(cells[name].iloc[rows]), pattern)
        if not found.all():  # "All items" in every row says nothing
            called[ends if len(found) < len(rows) else slice(None)] |= found
    return sums, means


def _matches(text: pa.Array, pattern: str) -> Mask:
    short = pc.less_equal(pc.utf8_length(text), _LONGEST_LABEL)
    return numerals.mask(pc.and_(short, pc.match_substring_regex(text, pattern)))
