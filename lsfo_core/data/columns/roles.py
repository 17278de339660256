"""Tell measurements from the other things that columns hold: words, dates, keys and codes."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from lsfo_core.data.columns.numerals import is_missing
from lsfo_core.data.table import as_text

_KEY_WORDS = {"id", "uid", "uuid", "guid", "key", "pk"}
_CODE_WORDS = {"zip", "zipcode", "postcode", "postal", "plz", "phone", "telephone", "fax", "ssn"}
_CODE_WORDS |= {"isbn", "ean", "sku", "fips"}
_SERIAL_WORDS = {
    "index",
    "idx",
    "no",
    "nr",
    "num",
    "number",
    "row",
    "serial",
    "code",
    "#",
    "unnamed",
}
_DATE_WORDS = {"date", "datum", "timestamp", "datetime", "dob"}
_WHEN = [[word] for word in ("day", "time", "when", "created", "updated", "joined", "start", "end")]
_SERIALS = ((25_000, 55_000), (6e8, 2.5e9), (6e11, 2.5e12))  # days, seconds and milliseconds
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d{4}-\d\d|\d\d?:\d\d(?::\d\d)?"
    rf"|(?:\d\d?\.?[- ])?{_MONTH}[- ](?:\d\d?,? )?\d{{2,4}})(?:[T ,.].*)?",
    re.IGNORECASE,
)
_GLANCE = 200


def role_of_words(cells: pd.Series) -> tuple[str, str]:
    """Return the role of a column that is not numbers, and a note on it."""
    glance = [cell for cell in as_text(cells[:_GLANCE]).to_pylist() if not is_missing(cell)]
    if glance and sum(bool(_DATE.fullmatch(cell.strip())) for cell in glance) > 0.8 * len(glance):
        return "date", ""
    return "text", ""


def role_of_numbers(
    name: str, cells: pd.Series, values: NDArray[Any], *, first: bool, unnamed: bool
) -> tuple[str, str]:
    """Return the role of a column that reads as numbers, and a note on it.

    ``values`` holds its readable cells only. ``first``: it is the leftmost of several columns.
    ``unnamed``: the header left it blank.
    """
    whole = _all_whole(values[:_GLANCE]) and _all_whole(values)
    found = _why_no_measure(name, cells, values, first, unnamed) if whole else None
    if found:
        return found
    if _serial_dates(_words(name), values):
        return "date", "dates written as numbers"
    if len(values) > 1 and values.min() == values.max():
        return "constant", "the same in every row"
    return "number", ""


def _why_no_measure(
    name: str, cells: pd.Series, values: NDArray[Any], first: bool, unnamed: bool
) -> tuple[str, str] | None:
    words = _words(name)
    last = words[-1] if words else ""
    if last in _KEY_WORDS or words[:1] == ["id"]:
        return "id", "named like a key"
    if _CODE_WORDS & set(words) and values.min() >= 100:
        return "id", "named like a code"
    if _written_as_digits(cells):
        if values.min() >= 0 and np.median(values) >= 1e15:
            return "id", "keys of 16 digits or more"
        if _zero_padded(cells):
            return "id", "codes with leading zeros"
    if _calendar_days(values):
        return "date", "dates written as numbers"
    if _counts_rows(values):
        named = last in _SERIAL_WORDS or last.endswith("id")
        if named or (first and (unnamed or (len(values) >= 20 and len(name) > 2))):
            return "id", "counts the rows"
    indexed = words == ["index"] or (first and (unnamed or words == ["unnamed"]))
    if (indexed or (last in _SERIAL_WORDS and len(values) >= 20)) and pd.Index(values).is_unique:
        return "id", "a different whole number in every row"
    return None


def _words(name: str) -> list[str]:
    """Split CustomerID, customer_id and "Customer id" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|#", spaced.lower())


def _all_whole(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "iu" or bool((values == np.rint(values)).all())


def _written_as_digits(cells: pd.Series) -> bool:
    """Say whether the cells are integers in form too: 1e20 and 5.0 are measurements."""
    if pd.api.types.is_numeric_dtype(cells):
        return pd.api.types.is_integer_dtype(cells)
    return not any(re.search(r"\d[.,eE]", cell) for cell in as_text(cells[:_GLANCE]).to_pylist())


def _zero_padded(cells: pd.Series) -> bool:
    if pd.api.types.is_numeric_dtype(cells):
        return False
    text = pc.ascii_trim_whitespace(as_text(cells))
    padded = text.filter(pc.and_(pc.starts_with(text, "0"), pc.greater(pc.binary_length(text), 2)))
    return bool(pc.any(pc.ascii_is_decimal(padded)).as_py())


def _calendar_days(values: NDArray[Any]) -> bool:
    """Say whether every value is a day written as 20240131."""
    if len(values) < 3 or values.min() < 1900_01_01 or values.max() > 2100_12_31:
        return False
    month, day = values // 100 % 100, values % 100
    return bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())


def _serial_dates(words: list[str], values: NDArray[Any]) -> bool:
    """Recognise a spreadsheet's day numbers and Unix times. Only the name sets them apart."""
    if _DATE_WORDS & set(words) and words[-2:] != ["to", "date"]:
        return bool(values.min() >= 10_000)
    named = words in _WHEN or words[-1:] in (["at"], ["on"])
    return named and any(low < values.min() and values.max() < high for low, high in _SERIALS)


def _counts_rows(values: NDArray[Any]) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
