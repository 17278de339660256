"""Tell measurements from the other things that columns hold: words, dates, keys and codes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.data.columns import names
from lsfo_core.data.columns.numerals import is_missing
from lsfo_core.data.table import ADDED_COLUMNS, as_text

Role = tuple[str, str]  # and a few words on why
EARLIER = "added by an earlier clustering"
PART = "part of a coordinate"
YES_NO = "yes or no"
_CLASSES = "codes for categories"

_ANSWERS = [("yes", "no"), ("true", "false"), ("y", "n"), ("t", "f"), ("ja", "nein"), ("on", "off")]
_ANSWERS += [("oui", "non"), ("sí", "no"), ("si", "no"), ("wahr", "falsch"), ("vrai", "faux")]
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d{4}-\d\d|\d\d?:\d\d(?::\d\d)?"
    rf"|(?:\d\d?\.?[- ])?{_MONTH}[- ](?:\d\d?,? )?\d{{2,4}})(?:[T ,.].*)?",
    re.IGNORECASE,
)
_SERIAL_DAYS, _SECONDS, _MILLISECONDS = (25_000, 55_000), (6e8, 2.5e9), (6e11, 2.5e12)
_GLANCE = 200


def role_of_words(cells: pd.Series) -> Role:
    """Return the role of a column that is not numbers."""
    glance = [cell for cell in as_text(cells[:_GLANCE]).to_pylist() if not is_missing(cell)]
    if glance and sum(bool(_DATE.fullmatch(cell.strip())) for cell in glance) > 0.8 * len(glance):
        return "date", ""
    return "text", YES_NO if yes_and_no(cells) else ""


def yes_and_no(cells: pd.Series) -> tuple[str, str] | None:
    """Return the column's words for yes and for no, if it holds both and nothing else."""
    for some in (cells[:_GLANCE], cells):
        typed = pc.unique(as_text(some))[:50].to_pylist()
        words = {cell.strip().lower() for cell in typed if not is_missing(cell)}
        if not any(words <= set(pair) for pair in _ANSWERS):
            return None
    return next((pair for pair in _ANSWERS if words == set(pair)), None)


def earlier_results(columns: Sequence[str]) -> Mapping[str, Role]:
    """Find the columns that an export added, each time. A "distance" elsewhere is the user's."""
    stems = [re.sub("^(?:lsfo_)+", "", name) for name in columns]
    found = {}
    for middle in (place for place, stem in enumerate(stems) if stem == "fair_radius"):
        around = range(max(0, middle - 2), min(len(stems), middle + 4))
        run = {stems[place]: columns[place] for place in around if stems[place] in ADDED_COLUMNS}
        if "fairness_ratio" in run or {"cluster", "outlier"} <= run.keys():
            for stem, name in run.items():
                labels = stem in ("cluster", "outlier", "reason")  # of use to colour by
                found[name] = ("text" if labels else "derived", EARLIER)
    return found


@dataclass
class Evidence:
    """A column that reads as numbers."""

    name: str
    cells: pd.Series
    values: NDArray[Any]  # of its readable cells only
    first: bool  # it is the leftmost of several columns
    unnamed: bool  # the header left it blank
    about: names.About

    def __post_init__(self) -> None:
        self.words = names.words_of(self.name)
        self.last = self.words[-1] if self.words else ""
        self.low, self.high = float(self.values.min()), float(self.values.max())
        self.n = len(self.values)

    @cached_property
    def telling(self) -> bool:
        """Whether values alone may decide: the name is no measure's, and x may run along a grid."""
        return len(self.name) > 2 and self.words != ["column"] and not names.measures(self.words)

    @cached_property
    def n_distinct(self) -> int:
        """How many different values there are."""
        return len(pd.unique(self.values))

    @cached_property
    def glance(self) -> list[str]:
        """The first cells that hold something, as typed."""
        cells = as_text(self.cells[:_GLANCE]).to_pylist()
        return [cell.strip() for cell in cells if not is_missing(cell)]

    def of_one_width(self, least: int) -> bool:
        """Say whether all values have the same number of digits, and at least so many."""
        return self.low > 0 and len(f"{self.low:.0f}") == len(f"{self.high:.0f}") >= least

    def within(self, low: float, high: float) -> bool:
        """Say whether all values lie between these."""
        return low <= self.low and self.high <= high


def role_of_numbers(column: Evidence) -> Role:
    """Return the role of a column that reads as numbers."""
    whole = _all_whole(column.values[:_GLANCE]) and _all_whole(column.values)
    for test in (_code, _whole_date, _counter, _key, _category, _place) if whole else ():
        if found := test(column):
            return found
    if _serial_dates(column):
        return "date", "dates written as numbers"
    if column.n > 1 and column.low == column.high:
        return "constant", "the same in every row"
    if not whole and _rounding_only(column):
        return "constant", "the same but for rounding"
    return "number", ""


def _all_whole(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "iu" or bool((values == np.rint(values)).all())


def _code(column: Evidence) -> Role | None:
    words, last = column.words, column.last
    if last in names.KEYS or (words[:1] == ["id"] and not names.measures(words)):
        return "id", "named like a key"
    if column.low >= 0 and _named_like_code(column):
        return "id", "named like a code"
    if _like_exponents(column):
        return "id", "codes that only look like powers of ten"
    if _written_as_digits(column):
        if column.low >= 0 and column.high >= 1e15 and np.median(column.values) >= 1e15:
            return "id", "keys of 16 digits or more"
        if _zero_padded(column):
            return "id", "codes with leading zeros"
    return None


def _named_like_code(column: Evidence) -> bool:
    words, last = column.words, column.last
    measures = names.measures(words)
    about_codes = last in names.CODES | names.LONG_CODES and not names.relates(words)
    if measures and not about_codes:
        return False
    if last in names.CODES and about_codes:
        # The size of a "tax code" runs over several widths, and no two are the same.
        sized = measures and column.n_distinct == column.n and column.high > 10 * column.low > 0
        return not sized and words not in (["fp"], ["cd"])
    if words[0:1] in (["code"], ["cod"], ["codigo"]) and column.of_one_width(2):
        return True
    if not (names.CODES - {"code", "cd", "fp", "nuts"}).isdisjoint(words):
        return True
    if about_codes:
        return column.low >= (1e5 if last in names.PHONES else 100)
    numbered = last in names.SERIALS and column.low >= 1000
    return not names.LONG_CODES.isdisjoint(words) and (numbered or column.of_one_width(5))


def _like_exponents(column: Evidence) -> bool:
    """Tell the room 1E01 from 1e20 and 1E+01: programs write a sign, and people no padding."""
    if pd.api.types.is_numeric_dtype(column.cells):
        return False
    odd = [cell for cell in column.glance if re.fullmatch(r"\d+[eE]\d+", cell)]
    if not odd or any("." in cell for cell in column.glance):
        return False
    one_width = len(set(map(len, column.glance))) == 1 and len(odd[0]) > 3
    return any(re.search(r"[eE]0\d", cell) or (one_width and "E" in cell) for cell in odd)


def _written_as_digits(column: Evidence) -> bool:
    """Say whether the cells are integers in form too: 1e20 and 5.0 are measurements."""
    if pd.api.types.is_numeric_dtype(column.cells):
        return pd.api.types.is_integer_dtype(column.cells)
    return not any(re.search(r"\d[.,eE]", cell) for cell in column.glance)


def _zero_padded(column: Evidence) -> bool:
    if pd.api.types.is_numeric_dtype(column.cells):
        return False
    text = pc.ascii_trim_whitespace(as_text(column.cells))
    zeros = text.filter(pc.starts_with(text, "0"))
    # 07 is as likely to be an hour or an age as a state.
    short = not names.measures(column.words) and all(len(cell) == 2 for cell in column.glance)
    padded = zeros.filter(pc.greater(pc.binary_length(zeros), pa.scalar(1 if short else 2)))
    return bool(pc.any(pc.ascii_is_decimal(padded)).as_py())


def _whole_date(column: Evidence) -> Role | None:
    values, words = column.values, column.words
    if column.n >= 3 and column.within(1900_01_01, 2100_12_31):
        month, day = values // 100 % 100, values % 100
        if ((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all():
            return "date", "dates written as numbers"
    if column.low == column.high:
        return None
    if column.n >= 10 and column.within(1900_01, 2100_12):
        month = values % 100
        if ((month >= 1) & (month <= 12)).all():
            return "date", "dates written as numbers"
    named = not names.YEARS.isdisjoint(words) and "per" not in words
    latest = 2035 if names.measures(words) else 2200
    if named and column.within(1000 if len(words) == 1 else 1700, latest):
        return "date", "years"
    if column.n >= 10 and column.within(1900, 2050) and column.telling:
        steps = np.diff(np.unique(values))
        # A panel holds each of a few evenly spaced years again and again.
        regular = (steps == steps[0]).all() and steps[0] <= (10 if len(steps) > 1 else 1)
        if (regular and column.low < 2030) or column.last in names.MOMENTS - {"time"}:
            return "date", "years"
    return None


def _serial_dates(column: Evidence) -> bool:
    """Recognise a spreadsheet's day numbers and Unix times."""
    words, last = column.words, column.last
    if not names.DATES.isdisjoint(words) and words[-2:] != ["to", "date"]:
        return column.low >= 10_000
    if last in ("ms", "utc", "unix") and len(words) > 1 and column.low > _SECONDS[0]:
        words, last = words[:-1], words[-2]
    if names.measures(words):
        return False
    if last in names.MOMENTS and (last != "time" or len(words) == 1 or column.low > _SECONDS[0]):
        return any(column.within(*span) for span in (_SERIAL_DAYS, _SECONDS, _MILLISECONDS))
    if last.endswith("ed") and (column.within(36_526, 48_000) or column.within(1e9, 2e9)):
        return True
    # Whatever its name, hardly a measure keeps so close to the day or the second that it is now.
    spread = column.high - column.low
    days = column.within(39_000, 47_500) and 0 < spread < 3700
    seconds = column.within(1.2e9, 1.9e9) and 0 < spread < 1e8
    if (days or seconds) and column.n >= 10 and column.telling:
        return bool((column.values[:_GLANCE] % 10 != 0).any())
    return column.n >= 5 and column.within(9.4e11, 2e12) and column.low > 0.7 * column.high


def _counter(column: Evidence) -> Role | None:
    values = column.values
    if column.n < 2 or column.low < 0 or np.mean(np.diff(values[:_GLANCE]) == 1) < 0.5:
        return None
    rises = np.diff(values) == 1
    if rises.all():
        named = column.last in names.SERIALS or names.may_end_in_id(column.last)
        leads = column.first and (column.unnamed or (column.n >= 20 and len(column.name) > 2))
        far_on = column.low >= 10_000 and column.n >= 10 and column.telling
        if (values[0] in (0, 1) and (named or leads)) or (far_on and not _serial_dates(column)):
            return "id", "counts the rows"
        return None
    restarts = (values[1:][~rises] == column.low).all() and column.high - column.low >= 2
    if restarts and column.n >= 10 and column.low <= 1 and column.telling:
        return "id", "counts the rows within groups"
    return None


def _key(column: Evidence) -> Role | None:
    words, last, n = column.words, column.last, column.n
    indexed = words == ["index"] or (column.first and (column.unnamed or words == ["unnamed"]))
    if indexed and column.n_distinct == n:
        return "id", "a different whole number in every row"
    run_together = names.may_end_in_id(last)
    if column.low < 0 or not (last in names.SERIALS or run_together) or names.relates(words):
        return None
    unique = column.n_distinct == n
    dense = unique and column.high - column.low < 1.5 * n
    if names.measures(words[:-1]) or (
        last == "index" and not (_of_a_thing(words) and column.low >= 1000)
    ):
        keyed = n >= 20 and unique and column.high - column.low < n
    elif _of_a_thing(words):
        keyed = column.of_one_width(3) or (n >= 10 and unique) or (n >= 20 and column.low >= 100)
    else:
        wide = column.of_one_width(4) and run_together
        keyed = (n >= 5 and wide) or (n >= 20 and (dense or (unique and _spelt_like_keys(column))))
    return ("id", "numbered like a key") if keyed else None


def _spelt_like_keys(column: Evidence) -> bool:
    rising = bool((np.diff(column.values) > 0).all())
    return rising or len(column.words) == 1 or column.of_one_width(4)


def _of_a_thing(words: Sequence[str]) -> bool:
    return len(words) > 1 and words[-2] in names.THINGS


def _category(column: Evidence) -> Role | None:
    words, last = column.words, column.last
    if column.n < 10 or column.low == column.high or column.low < -1 or names.relates(words):
        return None
    if last in names.AREAS and len(words) == 1:
        repeats = 2 * column.n_distinct <= column.n
        return ("text", _CLASSES) if repeats else ("id", "named like a code")
    if last in names.CLASSES | names.AREAS or words[:2] == ["type", "of"]:
        few = column.n_distinct <= min(30, column.n / 2)
        if few and column.high - column.low < max(10, 3 * column.n_distinct):
            return "text", _CLASSES
    return None


def _place(column: Evidence) -> Role | None:
    """Recognise the number of an area or a shop, or of anything whose name stands beside it."""
    words = column.words
    if column.low < 0 or column.low == column.high:
        return None
    thing = names.thing_numbered(words)
    beside_name = thing in column.about.labelled and bool(thing) and not names.measures(thing)
    # Counts crowd at the low end; the numbers of wards are spread evenly.
    mapped = names.names_a_map(words) and column.about.lists_areas and column.low > 0
    if names.names_a_place(words) or beside_name or (mapped and _spread_evenly(column)):
        return "id", "named like a code"
    return None


def _spread_evenly(column: Evidence) -> bool:
    return bool(np.median(column.values) > column.high / 5)


def _rounding_only(column: Evidence) -> bool:
    """Recognise 0.3 beside 0.30000000000000004, which scaling would blow up into a feature."""
    size, spread = max(-column.low, column.high), column.high - column.low
    if column.n < 2:
        return False
    precision = np.finfo(column.values.dtype).eps
    if spread <= 4 * precision * size:
        return True
    if spread <= 1e-10 * size:  # as left by subtracting larger numbers: few values, nearly round
        near = abs(float(f"{size:.6g}") - size) <= spread
        return near and (spread <= 1e-13 * size or column.n_distinct <= min(32, column.n / 2))
    if size < 1e-11 and column.low <= 0 <= column.high:  # what is left of 0: a few bits
        return _all_whole(np.frexp(column.values)[0] * 4096)
    return False
