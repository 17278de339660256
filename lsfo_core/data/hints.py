"""What a table's columns are likely to be: coordinates, weights, names. By name, then by value."""

import re

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.data.columns.compass import LATITUDE, LONGITUDE, NAMES, named_pairs, pair_rank
from lsfo_core.data.columns.words import plain_words as words
from lsfo_core.data.degrees import part_columns, read_degrees
from lsfo_core.data.features import BLANK, labels
from lsfo_core.data.table import Table

# Patterns are matched against a name's words, in lower case and without accents.
_AXES = (
    r"y|ycoord(?:inate)?|northing|hochwert|nordwert|norte",
    r"x|xcoord(?:inate)?|easting|rechtswert|ostwert|este",
)
_PEOPLE = (
    r"(?:tot(?:al)?)?pop(?:ulation|ulacao|olazione|est(?:imate)?|total)?|poblacion|people|persons"
    r"|inhabitants|residents|einwohner(?:zahl)?|bevo?e?lkerung|inwoners|h?abitant[ies]*"
    r"|население|人口"
)
_WEIGHT = r"weights?|\w*wgt|wt|w|gewicht|poids|peso|demand|counts?|freq(?:uency)?|n"
_THINGS = (
    r"households|homes|dwellings|customers|clients|patients|pupils|students|voters|jobs|employees"
    r"|users|visits|visitors|orders|deliveries|trips|calls|cases|hours"
)
_NO_AMOUNT = (
    r"density|dens|dichte|densite|rate|ratio|share|pct|percent|per|change|growth|rank|year|mean"
    r"|median|avg|kg|lbs?|g"
)
_NAME = r"\w*name|nom|nombre|nome|naam|navn|namn|nazwa|title|label|название|名称"
_PLACE = (
    r"place|site|city|town|village|municipality|commune|gemeinde|ort|stadt|ville|ciudad|county"
    r"|district|neighbou?rhood|station|facility|clinic|hospital|school|store|location|address"
    r"|state|province|region|country"
)
_JOINT = r"(?i:point\s*)?[(\[]?\s*[-+]?\d{1,3}\.\d+[,;\s]+[-+]?\d{1,3}\.\d+\s*[)\]]?"
GLANCE = 2000  # rows, spread over the table, by which text columns are judged
LONGEST_NAME = 60


def find_places(table: Table) -> tuple[str, str] | None:
    """Return the latitude and longitude columns, if names and values both say that there are."""
    if made := table.detected.coordinates:
        return made[0], made[1]
    for pair in named_coordinates(table):
        if (values := _values(table, pair)) is not None and _mostly_degrees(*values):
            return pair
    for pair in named_pairs(table.columns, *_AXES):
        if (values := _values(table, pair)) is not None and _like_a_region(*values):
            return pair
    return None


def named_coordinates(table: Table, *, axes: bool = False) -> list[tuple[str, str]]:
    """Return the pairs named like latitude and longitude; with ``axes``, like y and x too."""
    pairs = named_pairs(table.columns, *NAMES)
    parts = {part for name, _ in pairs for part in part_columns(table, name).values()}
    pairs.sort(key=lambda pair: pair[0] in parts)  # "lats" beside "latd" and "latm" is seconds
    return pairs + (named_pairs(table.columns, *_AXES) if axes else [])


def named_in_reverse(latitude: str, longitude: str) -> bool:
    """Say whether the names of two columns tell that they were given the wrong way round."""
    return pair_rank(longitude, latitude, *NAMES) is not None


def joint_coordinates(table: Table) -> str | None:
    """Return a column whose cells look like "45.5, -73.6" or "POINT (-73.6 45.5)"."""
    for name in table.with_role("text", "id"):
        if np.mean([bool(re.fullmatch(_JOINT, c)) for c in labels(table, name, slice(20))]) > 0.5:
            return name
    return None


def likely_weight(table: Table) -> str | None:
    """Return the column that most likely says how many people each row stands for."""
    is_data = np.ones(table.n_rows, dtype=bool)
    is_data[list(table.left_out)] = False
    for pattern in (_PEOPLE, _WEIGHT, _THINGS):
        named = [name for name in table.with_role("number") if _is_amount(name, pattern)]
        for name in sorted(named, key=lambda name: len(_without(name, r"total|\d+"))):
            values = table.numbers(name)[is_data]
            # A few negative cells are slips, which are named once the column is chosen.
            slips = (values < 0).sum() <= max(1, len(values) // 20)
            if (values > 0).any() and slips and np.isnan(values).mean() < 0.5:
                return name
    return None


def weight_unit(column: str) -> str:
    """Return what a weight column counts: "people", unless its name says "households" or such."""
    if _has(column, _THINGS) and not _has(column, _PEOPLE):
        return " ".join(_without(column, r"total|n|no|num|number|of|count|\d+"))
    return "people"


def name_columns(table: Table) -> tuple[str, ...]:
    """Return the column that names the rows, then, if names repeat, one that tells them apart."""
    rows = np.unique(np.linspace(0, table.n_rows - 1, GLANCE).astype(np.int64))
    variety = {}
    for name in table.with_role("text", "id"):
        cells = labels(table, name, rows)
        if cells.str.len().median() <= LONGEST_NAME and (cells != BLANK).mean() > 0.5:
            variety[name] = cells.nunique() / len(rows)
    texts = [name for name in table.with_role("text") if name in variety]
    named = [name for name in texts if _has(name, f"{_NAME}|{_PLACE}")]
    named.sort(key=lambda name: (-round(variety[name], 1), not _has(name, _NAME)))
    if named and variety[named[0]] >= 0.3:
        return tuple(named[: 1 if variety[named[0]] > 0.95 else 2])
    return tuple(name for name in dict.fromkeys([*texts, *variety]) if variety[name] == 1)[:1]


def _has(name: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(name))


def _without(name: str, pattern: str) -> list[str]:
    return [word for word in words(name) if not re.fullmatch(pattern, word)]


def _is_amount(name: str, pattern: str) -> bool:
    return _has(name, pattern) and not _has(name, _NO_AMOUNT) and "%" not in name


def _values(table: Table, pair: tuple[str, str]) -> tuple[Floats, Floats] | None:
    first, second = (read_degrees(table, pair, axis) for axis in (LATITUDE, LONGITUDE))
    known = ~np.isnan(first.values + second.values)
    if first.question or second.question:  # offer them, so that preparing them can ask
        return np.zeros(1), np.zeros(1)
    return (first.values[known], second.values[known]) if known.any() else None


def _mostly_degrees(latitude: Floats, longitude: Floats) -> bool:
    """Let swapped columns and stray cells pass: preparing them says what is wrong."""
    small, large = np.sort(np.abs([latitude, longitude]), axis=0)
    return bool(np.mean((small <= 90) & (large <= 360)) > 0.8)


def _like_a_region(y: Floats, x: Floats) -> bool:
    """Tell a GIS's X and Y from other axes: finely measured degrees, huddled far from 0."""
    if np.abs(y).max() > 90 or np.abs(x).max() > 180 or len(y) < 3:
        return False
    fine = np.mean(np.round(y, 3) != y) > 0.5
    return bool(fine and np.hypot(y.mean(), x.mean()) > 10 * np.hypot(y.std(), x.std()))
