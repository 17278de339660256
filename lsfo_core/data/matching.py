"""Finding a table's rows again in a corrected copy of it, or in another reading of its file."""

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Indices
from lsfo_core.data.table import TEXT, Table

GONE = -1


def is_version_of(old: Table, new: Table) -> bool:
    """Say whether a new table has most of an old one's columns."""
    return 2 * len(old.columns.keys() & new.columns.keys()) > len(old.columns)


def match_rows(old: Table, new: Table) -> Indices:
    """Return each old row's position in the new table, or ``GONE``.

    Rows match if all their cells do; else by a column that names each row once; else if they
    follow rows that match, and at least half of their cells are the same.
    """
    if old.cells is new.cells:
        return np.arange(old.n_rows)
    found = np.full(old.n_rows, GONE)
    shared = [name for name in old.columns if name in new.columns]
    if not shared:
        return found
    before, after = _hashed(old, new, shared), _hashed(new, old, shared)
    names = [n for n in old.with_role("id", "text") if n in shared and _names_rows(old, n)]
    counters = [name for name in names if pd.to_numeric(old.cells[name], "coerce").notna().all()]
    # A counter may have been numbered anew, so it is asked last.
    rest = [name for name in shared if name not in counters]
    for key in (shared, rest, *([name] for name in names if name not in counters)):
        if key:
            _match_equal(before[key], after[key], found)
    _match_in_place(before.to_numpy(), after.to_numpy(), found)
    return found


def _names_rows(table: Table, column: str) -> bool:
    return bool(table.cells[column].is_unique)


def _hashed(table: Table, other: Table, columns: list[str]) -> pd.DataFrame:
    """Hash each cell: as a number where both tables read one, so that 1.50 is 1.5."""
    hashes = {}
    for name in columns:
        if table.columns[name].values is None or other.columns[name].values is None:
            cells = table.cells[name].astype(TEXT).fillna("").to_numpy(object)
        else:
            cells = table.numbers(name)
        hashes[name] = pd.util.hash_array(cells)
    return pd.DataFrame(hashes)


def _match_equal(before: pd.DataFrame, after: pd.DataFrame, found: Indices) -> None:
    """Pair off the equal rows that are still single. Copies pair in their order."""

    def keys(frame: pd.DataFrame) -> pd.MultiIndex:
        hashes = pd.util.hash_pandas_object(frame, index=False)
        return pd.MultiIndex.from_arrays([hashes, hashes.groupby(hashes).cumcount()])

    old, new = np.flatnonzero(found == GONE), np.setdiff1d(np.arange(len(after)), found)
    if len(old) and len(new):
        at = keys(after.iloc[new]).get_indexer(keys(before.iloc[old]))
        found[old[at >= 0]] = new[at[at >= 0]]


def _match_in_place(before: np.ndarray, after: np.ndarray, found: Indices) -> None:
    """Match corrected rows, which lie as far from the last matched row in both tables."""
    rows = np.arange(len(found))
    shifts = pd.Series(np.where(found == GONE, np.nan, found - rows)).ffill().fillna(0)
    places = rows + shifts.to_numpy(np.int64)
    old = np.flatnonzero((found == GONE) & (places < len(after)) & ~np.isin(places, found))
    old = old[(before[old] == after[places[old]]).mean(axis=1) >= 0.5]
    taken, first = np.unique(places[old], return_index=True)
    found[old[first]] = taken
