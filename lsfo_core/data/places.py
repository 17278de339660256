"""Latitudes, longitudes and weights, checked so that a refusal names the column and the row."""

from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data import hints
from lsfo_core.data.columns import interpret
from lsfo_core.data.columns.roles import PART
from lsfo_core.data.degrees import read_degrees
from lsfo_core.data.features import BLANK, labels
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.recipe import Recipe
from lsfo_core.data.table import Column, Table, counted, listed, quoted
from lsfo_core.geometry.space import GREAT_CIRCLE

DEGREES = "degrees"  # the note on a column that is read as a coordinate
ANTARCTIC = -60.0  # degrees; hardly anyone lives south of it
FAR = 1000.0  # km; a second table that comes no nearer to the data is probably wrong


def as_places(table: Table, recipe: Recipe, columns: tuple[str, ...] | None = None) -> Recipe:
    """Return the recipe that reads a table as places, keeping what still applies of another."""
    return replace(
        recipe,
        places=True,
        columns=coordinate_columns(table) if columns is None else columns,
        missing="drop",
        log=(),
        one_hot=(),
        noise=0.0,
        weight_column=recipe.weight_column or hints.likely_weight(table),
    )


def coordinate_columns(table: Table, given: tuple[str, ...] | None = None) -> tuple[str, str]:
    """Return the latitude and the longitude column: those given, or else those found."""
    if given and table.detected.coordinates and {*given} == {*table.detected.coordinates_from}:
        given = None
    if given is None:
        found = hints.find_places(table) or next(
            iter(hints.named_coordinates(table, axes=True)), None
        )
        if found is None and (both := hints.joint_coordinates(table)):
            raise InputError(
                f"{quoted(both)} of {quoted(table.name)} seems to hold both coordinates: if so, "
                "name their coordinate system (--crs), which for degrees is EPSG:4326."
            )
        if found is None:
            raise InputError(
                "No columns are named like a latitude and a longitude, so choose the two, latitude "
                f"first; {quoted(table.name)} has {listed([quoted(c) for c in table.columns], 8)}."
            )
        return found
    if len(given) != 2:
        raise InputError(
            "Places need two columns, the latitude and then the longitude; got "
            f"{listed([quoted(name) for name in given]) or 'none'}."
        )
    if hints.named_in_reverse(*given):
        raise InputError(
            f"The columns look swapped: the latitude comes first, so give {quoted(given[1])} and "
            f"then {quoted(given[0])}."
        )
    return given[0], given[1]


def with_degrees(table: Table, names: list[str]) -> Table:
    """Return the table with a latitude and a longitude read as such, however they are written."""
    columns, notices = dict(table.columns), []
    for axis, name in enumerate(names):
        if columns[name].note == DEGREES:
            continue
        found = read_degrees(table, (names[0], names[1]), axis)
        if found.question:
            raise InputError(found.question)
        if np.isnan(found.values).all():
            raise _no_numbers(table, name)
        before = columns[name].values
        if found.sources or before is None or not np.array_equal(found.values, before, True):
            n_missing = int(np.delete(np.isnan(found.values), list(table.left_out)).sum())
            columns[name] = Column("number", found.values, n_missing=n_missing, note=DEGREES)
        for source in found.sources:
            columns[source] = replace(columns[source], note=PART)
        notices += [notice(Rank.GUESS, sentence) for sentence in found.notices]
    if columns == table.columns and not notices:
        return table
    return interpret.with_columns(table, columns, notices)


def with_numbers(table: Table, names: list[str]) -> Table:
    """Return the table with these columns read as numbers, though they look constant or like keys.

    A column without a single number is refused.
    """
    unread = [name for name in names if table.columns[name].values is None]
    read = interpret.with_numbers(table, unread)
    for name in unread:
        column = read.columns[name]
        if column.values is None or np.isnan(column.values).all():
            raise _no_numbers(table, name)
    return read


def check_degrees(table: Table, columns: list[str], rows: Indices, whose: str = "") -> list[str]:
    """Refuse rows that are not on the globe; return notices of those that are unlikely to be right.

    ``whose`` names a second table, as in " of “sites.csv”".
    """
    latitude, longitude = (table.numbers(name)[rows] for name in columns)
    first, second = (quoted(name) for name in columns)
    bad = (np.abs(latitude) > 90, (longitude < -180) | (longitude > 360))
    if not (bad[0].any() or bad[1].any()):
        return _doubts(latitude, longitude, f"{first} and {second}{whose}")
    j = 0 if bad[0].any() else 1
    row = int(rows[np.argmax(bad[j])])
    found = f"{quoted(columns[j])} has {typed(table, columns[j], row)} in data row {row + 1:,}"
    if np.median(np.maximum(np.abs(latitude), np.abs(longitude))) > 360:
        raise InputError(
            f"{first} and {second}{whose} look like projected metres, not degrees ({found}): "
            "name their coordinate system (--crs), or use them as plain unscaled features."
        )
    swapped = np.abs(longitude).max() <= 90 and latitude.min() >= -180 and latitude.max() <= 360
    hint = f"; {first} and {second} look swapped" if swapped and bad[0].mean() > 0.05 else ""
    rule = ("A latitude lies from -90 to 90", "A longitude lies from -180 to 180 (or 0 to 360)")[j]
    raise InputError(f"{rule}, but {found}{whose}{_others(bad[j])}{hint}.")


def check_near(points: Floats, data: Floats, columns: str) -> list[str]:
    """Refuse far-off points that would lie among the data if swapped; note other far-off ones."""
    rows = data[:: len(data) // hints.GLANCE + 1]

    def gaps(places: Floats) -> Floats:
        return GREAT_CIRCLE.nearest(places, rows)[1]

    if (gap := gaps(points).min()) < FAR / 5:
        return []
    away = f"every point lies {gap:,.0f} km or more from the data"
    if np.abs(points).max() <= 90 and np.median(gaps(points[:, ::-1])) < gap / 20:
        raise InputError(f"{columns} look swapped: as they stand, {away}.")
    return [f"By {columns}, {away}: is a minus sign missing?"] if gap > FAR else []


def read_weights(table: Table, column: str, rows: Indices, marked: Mask) -> Floats:
    """Return these rows' weights. A row ``marked`` as a site may have none, and then weighs 0."""
    weights = with_numbers(table, [column]).numbers(column)[rows]
    weights[marked & np.isnan(weights)] = 0.0
    for bad, rule in (
        (np.isnan(weights), "Every row needs a weight (0 if it stands for nobody)"),
        (weights < 0, "A weight cannot be negative"),
    ):
        if bad.any():
            row = int(rows[np.argmax(bad)])
            raise InputError(
                f"{rule}, but {quoted(column)} has {typed(table, column, row)} in data row "
                f"{row + 1:,}{_others(bad)}."
            )
    if not weights.any():
        raise InputError(f"Every weight in {quoted(column)} is 0, so there is nobody to serve.")
    return weights


def typed(table: Table, column: str, row: int) -> str:
    """Quote a cell as it was typed."""
    cell = labels(table, column, np.array([row])).iloc[0]
    return "an empty cell" if cell == BLANK else quoted(cell)


def _no_numbers(table: Table, name: str) -> InputError:
    return InputError(
        f"The column {quoted(name)} of {quoted(table.name)} must hold numbers, but data "
        f"row 1 has {typed(table, name, 0)}."
    )


def _others(bad: Mask) -> str:
    more = int(bad.sum()) - 1
    return f" (and {counted(more, 'more such row')})" if more else ""


def _doubts(latitude: Floats, longitude: Floats, columns: str) -> list[str]:
    notices = []
    if latitude.max() < ANTARCTIC < longitude.min() and longitude.max() <= 90:
        notices.append(f"By {columns}, every place is in the Antarctic: are the two swapped?")
    if len(latitude) >= 10 and not (np.r_[latitude, longitude] % 1).any():
        notices.append(
            f"{columns} hold only whole degrees, which are up to 111 km apart: are their minutes "
            "or decimals in other columns?"
        )
    nowhere = (latitude == 0) & (longitude == 0)
    if nowhere.any() and np.hypot(latitude, longitude)[~nowhere].min(initial=np.inf) > 10:
        notices.append(
            f"Both of {columns} are 0, often a mark for “unknown”, in "
            f"{counted(int(nowhere.sum()), 'row')}; that is taken as a place in the Atlantic."
        )
    return notices
