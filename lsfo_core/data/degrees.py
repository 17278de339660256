"""A coordinate with all that belongs to it: its minutes and seconds, and its hemisphere.

These may stand in the cell, in the header, or in columns of their own.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats
from lsfo_core.data.columns import compass, numerals
from lsfo_core.data.columns.angles import read_angles
from lsfo_core.data.columns.compass import LIMITS, SIDES, Header
from lsfo_core.data.columns.interpret import with_numbers
from lsfo_core.data.columns.words import plain_words, word_set
from lsfo_core.data.features import labels
from lsfo_core.data.table import Table, as_text, listed, quoted

_PARTS = {part: word_set("coordinates", part) for part in ("degrees", "minutes", "seconds")}
_HEMISPHERE, _SIGNED = word_set("coordinates", "hemisphere"), word_set("coordinates", "signed")
_GLANCE = 200


@dataclass
class Degrees:
    """A coordinate, and what it took to read it."""

    values: Floats  # south and west are negative; NaN where unreadable
    sources: list[str] = field(default_factory=list)  # the other columns that went into it
    notices: list[str] = field(default_factory=list)
    question: str = ""  # why it cannot be used as it stands


def read_degrees(table: Table, pair: tuple[str, str], axis: int) -> Degrees:
    """Return one of a latitude and a longitude."""
    name, header = pair[axis], Header(tuple(table.columns))
    found = _read_cells(table, name, axis, header)
    if found.question:
        return found
    _add_parts(found, table, name)
    if column := _hemisphere_column(table, pair, axis):
        _sign_by_column(found, table, name, column, axis, header)
    else:
        _sign_by_header(found, pair, axis, header)
        _doubt_sign(found, table, pair, axis)
    return found


def part_columns(table: Table, name: str) -> dict[str, str]:
    """Return the columns named like the "minutes" and "seconds" of a column of degrees."""
    stems = {"".join(plain_words(name)), *_stems(name, "degrees")}
    names = list(table.columns)
    found = {}
    for step, part in enumerate(("minutes", "seconds"), 1):
        # Under a header of two rows, or a repeated one, they are just "min" and "sec".
        beside = [n for n in names[names.index(name) + step :][:1] if _is_bare(n, part)]
        others = [other for other in names if other != name and stems & _stems(other, part)]
        if not others + beside:
            break
        found[part] = (others + beside)[0]
    return found


def _part_words(name: str) -> list[str]:
    """Return a name's words, with the signs for minutes and seconds spelt out."""
    return plain_words(re.sub("['′’]", " min ", re.sub("''|[\"″”]", " sec ", name)))


def _stems(name: str, part: str) -> set[str]:
    """Return what may be left of a name without its word for a part: "lat" of "LATMIN"."""
    words = _part_words(name)
    stems = {"".join(words[:i] + words[i + 1 :]) for i, w in enumerate(words) if w in _PARTS[part]}
    joined = "".join(words)
    return stems | {joined.removesuffix(w) for w in _PARTS[part] if joined.endswith(w)}


def _is_bare(name: str, part: str) -> bool:
    words = [word for word in _part_words(name) if not word.isdigit()]
    return len(words) == 1 and words[0] in _PARTS[part]


def _numbers(table: Table, name: str) -> Floats:
    """Read a column though it was set aside, as 46 in every row or 05 and 07 would be."""
    if table.columns[name].values is None:
        table = with_numbers(table, [name])
    return table.numbers(name)


def _read_cells(table: Table, name: str, axis: int, header: Header) -> Degrees:
    values = _numbers(table, name)
    if pd.api.types.is_numeric_dtype(table.cells[name]):
        return Degrees(values)
    text = as_text(table.cells[name])
    too_large = (np.abs(values) > LIMITS[axis]).any() and not table.options.decimal
    if not (too_large or numerals.has_more_than_digits(text)):
        return Degrees(values)
    angles = read_angles(text, axis, header)
    if angles is None:
        return Degrees(values)
    if angles.unread:
        return Degrees(np.abs(values), question=_ask(name, angles.unread, axis))
    # Stand-ins such as -999 stay missing, and 512.345 stays the projected metres that it is.
    better = np.abs(angles.values) <= LIMITS[axis]
    if too_large and 2 * (np.abs(angles.values) > LIMITS[axis]).sum() > better.sum():
        return Degrees(values)
    better &= ~np.isin(angles.values, table.columns[name].stand_ins)
    lettered = numerals.matching(text, r"[0-9] ?\pL[^0-9]*$") & np.isnan(angles.values)
    found = Degrees(np.where(better, angles.values, np.where(lettered, np.nan, values)))
    if len(changed := np.flatnonzero(better & ~np.isclose(angles.values, values))):
        cell, value = text[int(changed[0])].as_py(), found.values[changed[0]]
        found.notices.append(f"{quoted(name)} is read as degrees: {quoted(cell)} is {value:.7g}.")
    return found


def _add_parts(found: Degrees, table: Table, name: str) -> None:
    known = found.values[~np.isnan(found.values)]
    if (known != np.rint(known)).any() or not (parts := part_columns(table, name)):
        return
    size, negative = np.abs(found.values), np.signbit(found.values)
    for part, column in parts.items():
        values = _numbers(table, column)
        if (beyond := np.abs(values) > 60).any():
            found.question = (
                f"{quoted(column)} seems to hold the {part} of {quoted(name)}, but data row "
                f"{np.argmax(beyond) + 1:,} has more than 60: mend it, or rename the column."
            )
        negative |= values < 0
        size += np.abs(values) / 60 if part == "minutes" else np.nan_to_num(np.abs(values)) / 3600
    found.values = np.where(negative, -size, size)
    found.sources += parts.values()
    added = listed([f"the {part} in {quoted(column)}" for part, column in parts.items()])
    found.notices.append(f"{quoted(name)} is read with {added}.")


def _hemisphere_column(table: Table, pair: tuple[str, str], axis: int) -> str | None:
    """Return a column of this axis's sides that its name, or its place, ties to the coordinate.

    A column "bank" of E and W after the longitude is none, unless the latitude has its like.
    """
    beside = [_sides_beside(table, name, each) for each, name in enumerate(pair)]
    if all(beside):
        return beside[axis]
    stems = {"".join(plain_words(pair[axis])), *_stems(pair[axis], "degrees")}
    for name in table.with_role("text"):
        words = plain_words(name)
        joined = "".join(words)
        named = joined.startswith(tuple(stems)) and len(pair[axis]) > 1
        named |= not _HEMISPHERE.isdisjoint([*words, joined])
        named |= name == beside[axis] and bool(re.search(compass.NAMES[axis], joined))
        if named and name not in pair and _holds_sides(table, name, axis):
            return name
    return None


def _sides_beside(table: Table, name: str, axis: int) -> str | None:
    names = list(table.columns)
    last = max(map(names.index, [name, *part_columns(table, name).values()]))
    return next((n for n in names[last + 1 : last + 2] if _holds_sides(table, n, axis)), None)


def _holds_sides(table: Table, name: str, axis: int) -> bool:
    cells = as_text(table.cells[name].iloc[:: table.n_rows // _GLANCE + 1]).to_pylist()
    words = [_side(cell, axis) for cell in cells if not numerals.is_missing(cell)]
    return bool(words) and sum(compass.is_side(word, axis) for word in words) > 0.9 * len(words)


def _side(cell: str, axis: int) -> str:
    """Return a cell's word for this axis: one column may hold both, as in NW."""
    both = re.fullmatch(r"([NS])[ /,]?([EW])", cell.strip())
    return both[axis + 1] if both else cell.strip()


def _sign_by_column(
    found: Degrees, table: Table, name: str, column: str, axis: int, header: Header
) -> None:
    which, cells = labels(table, column, slice(None)).factorize()
    words = [_side(cell, axis) for cell in cells]
    signs = compass.signs_of(words, axis, header)
    if unread := [word for word in words if not signs[word] and compass.is_side(word, axis)]:
        found.question = _ask(column, unread[0], axis)
    sides = np.array([signs[word] or np.nan for word in words])[which]
    found.values = np.where(found.values <= 0, found.values, sides * found.values)
    found.sources.append(column)
    found.notices.append(
        f"{quoted(name)} is read as negative where {quoted(column)} says {SIDES[axis][1]}."
    )


def _sign_by_header(found: Degrees, pair: tuple[str, str], axis: int, header: Header) -> None:
    name, minus = pair[axis], SIDES[axis][1]
    # A word in both names is about the point: lat_s and lon_s may be where a trip starts.
    words = _sides_named(name, axis) - set(_header_words(pair[1 - axis]))
    signs = compass.signs_of(words, axis, header)
    rest = set(_header_words(name)) - words
    # west_lon beside east_lon is the edge of a box, and "negative west" says nothing new.
    edge = any(
        set(_header_words(other)) - sides == rest
        for other in header.names
        if other != name and (sides := _sides_named(other, axis))
    )
    explained = not _SIGNED.isdisjoint(plain_words(name)) or re.search(r"[(,= ][-−]\w|[-−]\)", name)
    if not words or edge or explained or 1 in signs.values() or not (found.values > 0).any():
        return
    if 0 in signs.values():
        found.question = _ask(name, min(words).upper(), axis)
    elif 2 * (found.values < 0).sum() > (found.values > 0).sum():
        found.notices.append(f"{quoted(name)} says {minus}, but has signs, which are kept.")
    else:
        found.values = -found.values
        found.notices.append(f"{quoted(name)} counts degrees {minus}, so its sign is turned.")


def _doubt_sign(found: Degrees, table: Table, pair: tuple[str, str], axis: int) -> None:
    """Point out a column of sides that follows coordinates without signs, but was not used."""
    beside = (_sides_beside(table, name, axis) for name in pair)
    if not (found.values < 0).any() and (column := next(filter(None, beside), None)):
        found.notices.append(
            f"{quoted(column)} is not taken as the hemisphere of {quoted(pair[axis])}, which is "
            f"read as {SIDES[axis][0]}; if it is, rename it “hemisphere”."
        )


def _header_words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|º", " ", name)
    closed = re.sub(r"\b(\w)\. ?(?=\w\b)", r"\1", spaced)  # "з. д." is one word
    return re.findall(r"[^\W\d_]+", closed.lower())


def _sides_named(name: str, axis: int) -> set[str]:
    return {word for word in _header_words(name) if compass.is_side(word, axis)}


def _ask(column: str, word: str, axis: int) -> str:
    plus, minus = SIDES[axis]
    return (
        f"{quoted(column)} {compass.question(word, axis)}: write {minus[0].upper()} for {minus} "
        f"and {plus[0].upper()} for {plus} in its place."
    )
