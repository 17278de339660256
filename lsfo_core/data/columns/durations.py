"""Lengths of time, read as seconds: 0:05:07, 5:07, 1 day, 2:03:04, 1h 5m, PT5M7S."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Floats
from lsfo_core.data.columns import numerals
from lsfo_core.data.columns.words import plain_words, word_set

_NUMBER = "[0-9]+(?:[.,][0-9]+)?"
_DAYS = "(?:(?P<days>[0-9]+) ?(?:days?|d),? ?)?"
_CLOCK = (
    f"^(?P<sign>[-+−])?{_DAYS}(?:(?P<hours>[0-9]+):)?(?P<minutes>[0-9]+):"
    "(?P<seconds>[0-5][0-9](?:[.,][0-9]+)?)$"
)
_WORDED = (
    f"(?i)^(?P<sign>[-+−])?P?{_DAYS}T?(?:(?P<hours>{_NUMBER}) ?(?:hours?|hrs?|h),? ?)?"
    f"(?:(?P<minutes>{_NUMBER}) ?(?:minutes?|mins?|m),? ?)?"
    f"(?:(?P<seconds>{_NUMBER}) ?(?:seconds?|secs?|s))?$"
)
_SPANS, _CLOCKS, _HOURS = (word_set("durations", entry) for entry in ("spans", "clocks", "hours"))
_HOUR = 3600
_GLANCE = 200


@dataclass(frozen=True)
class Durations:
    """A column in seconds."""

    values: Floats
    of_day: bool  # they are more likely times of day, counted from midnight


def read_durations(name: str, text: pa.Array) -> Durations | None:
    """Read a column whose cells are mostly lengths of time, or times of day; else return None."""
    glance = [cell.strip() for cell in text[:_GLANCE].to_pylist() if not numerals.is_missing(cell)]
    pattern = _pattern_of(glance)
    if pattern is None:
        return None
    sign, *parts = pc.extract_regex(pc.utf8_trim_whitespace(text), pattern).flatten()
    fields = np.array([numerals.read_decimals(part.fill_null("")) for part in parts])
    values = np.array([24 * _HOUR, _HOUR, 60, 1]) @ np.nan_to_num(fields)
    values[np.isnan(fields).all(axis=0)] = np.nan
    values[numerals.mask(pc.is_in(sign, pa.array(["-", "−"], sign.type)))] *= -1
    if pattern == _WORDED or not np.isnan(fields[0]).all():
        return Durations(values, of_day=False)

    words = set(plain_words(name))
    two_fields = np.isnan(fields[1]).all()
    hours = np.nanmax(values) / (60 if two_fields else _HOUR)  # if it were a clock
    if words & _SPANS:
        of_day = bool(words & _CLOCKS) and not any(word.startswith("dur") for word in words)
    else:
        # A clock stays below 25, and few tables keep to the small hours unless they count them off.
        early = hours < 6 and not (np.diff(values) > 0).all()
        unpadded = not any(re.match(r"\d\d", cell) for cell in glance)
        short = (early or unpadded) and not two_fields  # 1:20 may be a scale or a score
        of_day = bool(words & _CLOCKS) or not (hours >= 25 or short)
    if two_fields and (of_day or words & _HOURS):
        values *= 60
    return Durations(values, of_day)


def _pattern_of(cells: list[str]) -> str | None:
    if not any(re.search(r"\d(?::| ?[A-Za-z])", cell) for cell in cells[:20]):
        return None
    for pattern in (_CLOCK, _WORDED):
        found = [cell for cell in cells if re.match(pattern, cell)]
        # 5 m alone is a number with a unit, and may be metres.
        compound = any(re.search(r"^PT|\d[^\d.,]+\d", cell) for cell in found)
        if compound and len(found) > 0.8 * len(cells):
            return pattern
    return None
