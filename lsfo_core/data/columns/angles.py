"""Coordinates as people write them in a cell: 45.5 N, W 73.6, 4,75 O, 73°34′12″W, 27 55 06.5 S."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Floats
from lsfo_core.data.columns import compass, numerals
from lsfo_core.data.columns.compass import LATITUDE, LONGITUDE, Header
from lsfo_core.data.columns.words import word_set

# The patterns suit both Python's engine and Arrow's.
_GAP = "[ \u00a0\u202f\u2009]"
_MARKS = "°º˚'′’´\"″”度分秒"
_LETTER = f"[^-+−–0-9 \u00a0\u202f\u2009{_MARKS}.,:;()/*<>~%#?]"
_SIDE = f"{_LETTER}(?:{_LETTER}|[. ]){{0,19}}"
_NUMBER = "[0-9]+(?:[.,][0-9]+)?"
_ANGLE = (
    f"^(?P<before>{_SIDE})?{_GAP}*(?P<sign>[-+−–])?(?P<degrees>{_NUMBER})"
    f"(?:(?:{_GAP}*(?:[-°º˚:度]|deg|d|, ){_GAP}*|{_GAP}+)(?P<minutes>{_NUMBER})"
    f"(?:(?:{_GAP}*(?:[-'′’´:分]|, ){_GAP}*|{_GAP}+)(?P<seconds>{_NUMBER}))?)?"
    f"(?:[{_MARKS}]|{_GAP})*\\(?(?P<after>{_SIDE})?\\)?$"
)
_ONE_ANGLE = re.compile(_ANGLE)
_DEGREE_SIGN = re.compile("[°º˚度]")
_UNITS = sorted((word for word in word_set("coordinates", "degrees") if len(word) > 2), key=len)
_UNIT = re.compile(f"^(?:{'|'.join(reversed(_UNITS))})\\.? *", re.IGNORECASE)
_GLANCE = 200


@dataclass(frozen=True)
class Angles:
    """Cells read as degrees."""

    values: Floats  # south and west are negative; NaN where a cell or its letter is not understood
    example: int  # the cell that best shows how
    unread: str = ""  # a word beside the numbers that leaves their sign open


def is_angle(cell: str) -> bool:
    """Say whether one cell can hardly be anything but an angle: "S1" and "12 30" can."""
    found = _ONE_ANGLE.match(cell.strip()) if len(cell) < 60 else None
    if not found or (found["before"] and found["after"]):
        return False
    word = found["before"] or found["after"]
    if not word:
        return bool(found["minutes"] and _DEGREE_SIGN.search(cell))
    fine = found["minutes"] or _DEGREE_SIGN.search(cell) or re.search(r"[.,]\d{3}", cell)
    return bool(fine) and (compass.is_side(word, LATITUDE) or compass.is_side(word, LONGITUDE))


def axis_by_cells(name: str, text: pa.Array) -> int | None:
    """Return the axis of a column that is in no named pair, if its cells are angles all the same.

    60 W alone is a light bulb; beside 12 E, or with a degree sign, it is a longitude.
    """
    cells = [cell.strip() for cell in text[:_GLANCE].to_pylist() if len(cell) < 60]
    found = [match for match in map(_ONE_ANGLE.match, cells) if match]
    letters = {(match["before"] or match["after"] or "").strip() for match in found} - {""}
    signed = any(_DEGREE_SIGN.search(match[0]) for match in found)
    parted = any(match["minutes"] for match in found)
    if not letters:
        return LONGITUDE if signed and parted else None
    named = re.search(r"(?<![a-z])(?:lat|lon|lng)", name, re.IGNORECASE)
    opposed = len(letters) > 1 and all(match["after"] or is_angle(match[0]) for match in found)
    if signed or named or opposed or any(match["seconds"] for match in found):
        for axis, usual in ((LATITUDE, {"N", "S"}), (LONGITUDE, {"E", "W", "O"})):
            if letters <= usual:
                return axis
    return None


def read_angles(text: pa.Array, axis: int, header: Header) -> Angles | None:
    """Read cells as degrees along an axis; None if none is written like that."""
    parts = pc.extract_regex(pc.utf8_trim_whitespace(text), _ANGLE)
    if parts.null_count == len(parts):
        return None
    before, sign, *numbers, after = (part.fill_null("") for part in parts.flatten())
    degrees, minutes, seconds = map(numerals.read_decimals, numbers)
    values = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    values[(minutes > 60) | (seconds > 60)] = np.nan

    coded = pc.binary_join_element_wise(before, after, pa.scalar("", before.type))
    coded = coded.dictionary_encode()
    words = [_UNIT.sub("", word).strip() for word in coded.dictionary.to_pylist()]
    which = coded.indices.to_numpy()
    signs = {**compass.signs_of(filter(None, words), axis, header), "": 1}
    sides = np.array([signs[word] for word in words])[which]
    minus = numerals.matching(sign, "[-−–]")
    values = np.where(sides == 0, np.nan, np.where(minus, -values, sides * values))

    # A stray remark costs its own cell. A letter of the compass, or a usual word, is asked about.
    counts = np.bincount(which, minlength=len(words))
    unread = (
        word
        for word, count in zip(words, counts, strict=True)
        if not signs[word] and (compass.is_side(word, axis) or 10 * count > len(text))
    )
    example = np.argmax(sides < 0) if (sides < 0).any() else np.argmax(~np.isnan(values))
    return Angles(values, int(example), next(unread, ""))
