"""Failed geocodes: rows put at or beside 0, 0, in the Atlantic, for want of a better answer."""

from collections.abc import Sequence

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.data.columns.compass import Header
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import Table, counted, listed, quoted

REASON = "a failed geocode"
BESIDE = 1.0  # degrees from 0, 0
CLEAR = 3.0  # degrees; the nearest land is farther, so only data from the sea comes as near


def failed_geocodes(table: Table, columns: Sequence[str], *, places: bool) -> Indices:
    """Return the rows whose coordinates, if two of ``columns`` are such, only say "unknown"."""
    pair = _coordinates(columns, places)
    if pair is None or table.options.keep_totals:
        return np.zeros(0, dtype=np.int64)
    failed = _failed(*(table.numbers(name) for name in pair))
    failed[list(table.left_out)] = False
    return np.flatnonzero(failed)


def failure_notice(rows: Indices, columns: Sequence[str], *, places: bool, whose: str = "") -> str:
    """Say which rows are left out. ``whose`` names a second table, as in " of “sites.csv”"."""
    named = listed([quoted(name) for name in _coordinates(columns, places) or ()])
    sentence = (
        f"Left out as failed geocodes, being at or beside 0 in {named}{whose}, far from the rest: "
        f"{counted(len(rows), 'row')} ({listed([f'{row + 1:,}' for row in rows])})."
    )
    return notice(Rank.LOSS, sentence, "" if whose else "keep_totals")


def _coordinates(columns: Sequence[str], places: bool) -> tuple[str, str] | None:
    if places:
        return columns[0], columns[1]
    return next(iter(Header(tuple(columns)).sure_pairs), None)


def _failed(latitude: Floats, longitude: Floats) -> Mask:
    distance = np.maximum(np.abs(latitude), np.abs(longitude))
    near, far = distance <= BESIDE, distance > BESIDE
    zeros = [latitude == 0, longitude == 0]
    if not far.any() or not (near.any() or zeros[0].any() or zeros[1].any()):
        return np.zeros(len(distance), dtype=bool)
    if not (np.r_[latitude[far], longitude[far]] % 0.25).any():
        return np.zeros(len(distance), dtype=bool)  # a grid has points on the axes
    failed = near if distance[far].min() > CLEAR else zeros[0] & zeros[1]
    # Sometimes only one of the two is lost.
    for values, zero in zip((latitude, longitude), zeros, strict=True):
        others = values[far & ~zero]
        if len(others) and (others.min() > 3 * CLEAR or others.max() < -3 * CLEAR):
            failed = failed | (zero & far)
    return failed
