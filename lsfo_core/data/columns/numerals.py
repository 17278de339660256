"""Numbers as people spell them: 1,234.50, 1.234,50, 1 234,50, $1,200, (300), 12%, −5.

The patterns suit both Python's ``re``, for the few cells that decide a file's layout, and Arrow's
engine, for whole columns.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Floats, Mask
from lsfo_core.data.table import text_bytes

MISSING = frozenset(
    """na n/a n.a. n.a nan null none nil missing <na> nat \\n ? ?? - -- --- – — . .. ... … inf -inf
    +inf infinity -infinity ∞ -∞ #n/a #na #nv #div/0! #value! #ref! #name? #num! #null!""".split()  # noqa: SIM905
) | {"", "----", "-----", "n.d.", "n/d", "k.a.", "not available", "not applicable", "no data"}
# How statistical offices say that a figure is withheld. Eurostat's colon may have a flag.
MISSING |= {"*" * n for n in range(1, 7)} | {"(x)", "(d)", "(s)", "(na)", "[x]", "[c]", "[z]", ":"}
MISSING |= {f": {a}{b}".strip() for a in "bcdenpuz" for b in " bcdenpuz"}

_GAP = "[ \u00a0\u202f\u2009]"
_MONEY = (
    "(?:(?:US|R|A|C|NZ|HK)?[$€£¥₹₩₽₺₪₫฿¢]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN"
    r"|BRL|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?)"
)
_MINUS = "[-−–]"
_SIGN = "[-−–+]"
_POWER = f"(?:[eE]{_SIGN}?[0-9]+)?"


def _pattern(decimal: str, group: str) -> str:
    """Spell out a whole cell that is a number with this decimal mark."""
    mark = re.escape(decimal)
    marks = (re.escape(group), _GAP, "['’]")
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:{each}[0-9]{{3}})+" for each in marks)
    if group == ",":
        grouped += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    digits = f"(?:(?:[0-9]+|{grouped})(?:{mark}[0-9]*)?|{mark}[0-9]+){_POWER}"
    before, after = f"(?:{_MONEY}{_GAP}*)", f"(?:{_GAP}*(?:{_MONEY}|%))"
    return (
        f"^'?(?:{_SIGN}{_GAP}?{before}?{digits}{after}?"
        f"|{before}{_SIGN}{digits}"
        f"|{before}?{digits}{_MINUS}?{after}?"
        rf"|{before}?\({before}?{digits}{after}?\){after}?)$"
    )


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_ANY_NUMBER = re.compile("|".join(PATTERNS.values()))
_PLAIN = r"^-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?$"
_EITHER_WAY = re.compile(r"^[-+]?(?:[1-9][0-9]{0,2}\.[0-9]{3}|[0-9]+)$")
_NARROW = str.maketrans("０１２３４５６７８９．，－＋％（）￥", "0123456789.,-+%()¥")
_GLANCE = 200  # cells looked at before a whole column is


def is_number(cell: str) -> bool:
    """Say whether one cell is a number under either decimal mark."""
    return len(cell) < 400 and _ANY_NUMBER.match(cell.strip().translate(_NARROW)) is not None


def is_missing(cell: str) -> bool:
    """Say whether one cell is empty, or a usual way to write that there is no value."""
    return cell.strip().lower() in MISSING


def missing_cells(text: pa.Array) -> Mask:
    """Do ``is_missing`` for a whole column."""
    words = pc.utf8_lower(pc.utf8_trim_whitespace(text))
    return mask(pc.is_in(words, pa.array(sorted(MISSING), text.type)))


@dataclass(frozen=True)
class Spelling:
    """What a column's own cells say about its decimal mark."""

    decimal: str | None = None  # None: they do not say
    ambiguous: str = ""  # a cell such as 1,234, if the mark matters and no cell settles it
    plain: Floats | None = None  # the column, if all of it reads as a program would write it


def find_spelling(text: pa.Array) -> Spelling:
    """Let the cells that can be read only one way vote on the decimal mark."""
    plain = _cast(text)
    if plain is not None:
        glance = text[:_GLANCE].to_pylist()
        if any("." in cell and not _EITHER_WAY.match(cell) for cell in glance):
            return Spelling(".", plain=plain)
    text = _narrowed(text)
    marked = pc.or_(pc.match_substring(text, "."), pc.match_substring(text, ","))
    cells = pc.utf8_trim_whitespace(text.filter(marked))
    point, comma = (mask(pc.match_substring_regex(cells, PATTERNS[mark])) for mark in ".,")
    for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if for_point or for_comma:
        return Spelling("." if for_point >= for_comma else ",", plain=plain)
    both = (cell.as_py() for cell in cells.filter(pa.array(point))[:_GLANCE])
    # The full stop of "kr." is no decimal mark.
    return Spelling(None, next((c for c in both if re.search(r"\d[.,]\d", c)), ""), plain)


def read_numbers(text: pa.Array, decimal: str) -> Floats:
    """Read a column under one decimal mark. A cell that is no finite number becomes NaN."""
    text = pc.utf8_trim_whitespace(_narrowed(text))
    values = np.full(len(text), np.nan)
    # Most cells of most columns need no more than this.
    simple = text if decimal == "." else pc.replace_substring(text, ",", ".")
    plain = mask(pc.match_substring_regex(text, _PLAIN.replace(r"\.", re.escape(decimal))))
    values[plain] = pc.cast(simple.filter(pa.array(plain)), pa.float64()).to_numpy()

    rest = np.flatnonzero(~plain)
    rest = rest[mask(pc.match_substring_regex(text.take(rest), PATTERNS[decimal]))]
    if len(rest):
        values[rest] = _read_dressed(text.take(rest), decimal)
    values[np.isinf(values)] = np.nan
    return values


def _read_dressed(text: pa.Array, decimal: str) -> Floats:
    """Read cells that match the pattern: drop currency and grouping, apply sign and per cent."""
    negative = mask(pc.match_substring_regex(text, rf"\(|(?:^|[^eE]){_MINUS}"))
    percent = mask(pc.match_substring(text, "%"))
    bare = pc.replace_substring_regex(text, _MONEY, "")
    bare = pc.replace_substring_regex(bare, f"[eE]{_MINUS}", "N")  # kept apart from the sign
    bare = pc.replace_substring_regex(bare, f"[^0-9eEN{decimal}]", "")
    bare = pc.replace_substring(pc.replace_substring(bare, "N", "e-"), ",", ".")
    values = pc.cast(bare, pa.float64()).to_numpy()
    return np.where(negative, -values, values) / np.where(percent, 100, 1)


def has_dress(text: pa.LargeStringArray) -> bool:
    """Say, at the speed of one pass over its bytes, whether a column has more than bare numbers."""
    return bool(bytes(text_bytes(text)).translate(None, b"0123456789.,+-eE "))


def has_more_than_digits(text: pa.LargeStringArray) -> bool:
    """Say, as quickly, whether a column has letters, spaces or any other mark."""
    return bool(bytes(text_bytes(text)).translate(None, b"0123456789.,+-"))


def read_decimals(text: pa.Array) -> Floats:
    """Read cells that are empty, or digits in which either mark is the decimal one."""
    text = pc.replace_substring(text, ",", ".")
    filled = pc.if_else(pc.equal(text, ""), pa.scalar("nan", text.type), text)
    return pc.cast(filled, pa.float64()).to_numpy()


def describe_dress(text: pa.Array) -> str:
    """Say in a few words what reading these numeric cells converts; "" if nothing."""
    found = {
        "per cent read as a fraction (12% is 0.12)": "%",
        "brackets read as minus": r"\(",
        "currency signs dropped": _MONEY,
    }
    return ", ".join(
        words
        for words, pattern in found.items()
        if pc.any(pc.match_substring_regex(text, pattern)).as_py()
    )


def currencies(text: pa.Array) -> list[str]:
    """Return the currency signs that these cells use."""
    signs = pc.struct_field(pc.extract_regex(text, f"(?P<sign>{_MONEY})"), "sign")
    return sorted(filter(None, pc.unique(signs).to_pylist()))


def _narrowed(text: pa.Array) -> pa.Array:
    """Turn the full-width digits of East Asian keyboards into ordinary ones."""
    if pc.all(pc.string_is_ascii(text)).as_py():
        return text
    wide = pc.match_substring_regex(text, "[０-９]")
    cells = [cell.translate(_NARROW) for cell in text.filter(wide).to_pylist()]
    return pc.replace_with_mask(text, wide, pa.array(cells, text.type)) if cells else text


def _cast(text: pa.Array) -> Floats | None:
    try:
        pc.cast(text[:_GLANCE], pa.float64())  # a failed cast is slow: fail on a few cells
        return finite(pc.cast(text, pa.float64()).to_numpy())
    except pa.ArrowInvalid:
        return None


def finite(values: Floats) -> Floats:
    """Turn infinities into NaN, copying only if there are any."""
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def matching(text: pa.Array, pattern: str) -> Mask:
    """Return which cells hold a pattern."""
    return mask(pc.match_substring_regex(text, pattern))


def mask(flags: pa.Array) -> Mask:
    """Hand Arrow's booleans to NumPy."""
    return flags.to_numpy(zero_copy_only=False)
