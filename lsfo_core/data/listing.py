"""Candidate sites and fixed centres: points from a second table, or marked rows of the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.data import geocodes, hints, places
from lsfo_core.data.features import BLANK, Feature, labels
from lsfo_core.data.notices import override_of
from lsfo_core.data.table import Table, counted, listed, quoted

SITES, FIXED = "sites", "fixed centres"


@dataclass(frozen=True, eq=False, kw_only=True)
class Listing:
    """Points that may be centres, or must be."""

    table: Table | None  # the second table; None if they are rows of the data's own
    rows: Indices  # (s,) positions in whichever table that is
    X: Floats  # (s, d), scaled like the data
    original: Floats  # (s, d), as typed
    notices: tuple[str, ...] = ()


def from_rows(table: Table, rows: Indices, features: Sequence[Feature], what: str) -> Listing:
    """List some rows of a table that has the features' columns."""
    original = np.column_stack([feature.read(table, rows) for feature in features])
    with np.errstate(all="ignore"):
        X = np.column_stack([f.forward(original[:, j]) for j, f in enumerate(features)])
    if not np.isfinite(X).all():
        i, j = np.argwhere(~np.isfinite(X))[0]
        raise InputError(
            f"The {what} cannot be scaled like the data: {quoted(features[j].column)} has "
            f"{places.typed(table, features[j].column, rows[i])} in data row {rows[i] + 1:,} of "
            f"{quoted(table.name)}{', which has no logarithm' if features[j].log else ''}."
        )
    return Listing(table=None, rows=rows, X=X, original=original)


def from_table(
    table: Table, features: Sequence[Feature], what: str, *, near: Floats | None
) -> Listing:
    """List the rows of a second table. A site without a number is left out; a centre is refused.

    ``near`` is the data's latitudes and longitudes, if it is places.
    """
    degrees = near is not None
    theirs = _match_columns(table, [feature.column for feature in features], what, degrees)
    renamed = [
        f"{quoted(name)} stands for {quoted(ours)}"
        for ours, name in theirs.items()
        if hints.words(name) != hints.words(ours) and name not in table.detected.coordinates
    ]
    notices = [f"In {quoted(table.name)}, {listed(renamed)}."] if renamed else []
    if degrees and table.detected.crs is not None:
        about = [said for said in table.notices if override_of(said) in ("crs", "sheet")]
        notices += [f"In {quoted(table.name)}: {said}" for said in about]
    # The data's median says nothing about where a site is.
    features = [replace(f, column=theirs[f.column], fill=None) for f in features]
    numeric = [feature.column for feature in features if feature.categories is None]
    read = (places.with_degrees if degrees else places.with_numbers)(table, numeric)
    rows = np.setdiff1d(np.arange(table.n_rows), list(table.left_out))
    notices += [
        f"Data row {row + 1:,} of {quoted(table.name)} is left out: it {reason}."
        for row, reason in table.left_out.items()
    ]
    for name in numeric:
        lacking = np.isnan(read.numbers(name)[rows])
        if not lacking.any():
            continue
        where = f"{quoted(name)} of {quoted(table.name)} has no number in data row "
        where += f"{rows[np.argmax(lacking)] + 1:,}"
        if what == FIXED or lacking.all():
            raise InputError(f"The {what} need a number in every feature, but {where}.")
        notices.append(f"{counted(int(lacking.sum()), 'site')} left out: {where}.")
        rows = rows[~lacking]
    if what == SITES and len(failed := geocodes.failed_geocodes(read, numeric, places=degrees)):
        whose = f" of {quoted(table.name)}"
        notices.append(geocodes.failure_notice(failed, numeric, places=degrees, whose=whose))
        rows = np.setdiff1d(rows, failed)
    points = from_rows(read, rows, features, what)
    if near is not None:
        whose = f" of {quoted(table.name)}"
        notices += places.check_degrees(read, numeric, rows, whose)
        notices += places.check_near(points.X, near, listed([*map(quoted, numeric)]) + whose)
    return replace(points, table=table, notices=tuple(notices))


def row_names(table: Table, rows: Indices, columns: Sequence[str]) -> list[str]:
    """Return what some rows are called in these columns; "" for a row without a name."""
    parts = [labels(table, column, rows).tolist() for column in columns]
    if not parts:
        return [""] * len(rows)
    return [", ".join(p for p in name if p != BLANK) for name in zip(*parts, strict=True)]


def _match_columns(table: Table, wanted: list[str], what: str, degrees: bool) -> dict[str, str]:
    """Find the data's columns in another table, however they are spaced or capitalised."""
    if degrees and table.detected.coordinates:
        return dict(zip(wanted, table.detected.coordinates, strict=True))
    loosely = {"".join(hints.words(name)): name for name in reversed(list(table.columns))}
    found = {
        name: name if name in table.columns else loosely.get("".join(hints.words(name)), "")
        for name in wanted
    }
    if all(found.values()) and len(set(found.values())) == len(found):
        return found
    if degrees and hints.named_coordinates(table, axes=True):
        return dict(zip(wanted, places.coordinate_columns(table), strict=True))
    lacking = [quoted(name) for name in found if name not in table.columns and not found[name]]
    lacking = lacking or [quoted(name) for name in found if name not in table.columns]
    advice = ", so read the data as places (--places)" if hints.find_places(table) else ""
    raise InputError(
        f"The {what} in {quoted(table.name)} need the data's columns, but lack {listed(lacking)}; "
        f"that table has {listed([quoted(name) for name in table.columns], 8)}{advice}."
    )
