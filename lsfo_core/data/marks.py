"""Picking rows by what a column holds: ``kind=clinic``, or just ``is_site``."""

import difflib

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data.columns.names import meant
from lsfo_core.data.features import BLANK, labels
from lsfo_core.data.table import Table, listed, quoted

YES = ("yes", "y", "true", "t", "x", "1", "1.0", "ja", "oui", "si", "sí", "✓")
NO = ("no", "n", "false", "f", "0", "0.0", "nein", "non", "-", "na", "n/a", "nan", BLANK)


def find_column(table: Table, name: str) -> str:
    """Return the column of this name, in whatever letter case, or refuse and name the nearest."""
    name = meant(name, table.columns, table.aliases)
    if name not in table.columns:
        by_lower = {column.lower(): column for column in table.columns}
        close = difflib.get_close_matches(name.lower(), by_lower, n=1)
        others = listed([quoted(column) for column in table.columns], 8)
        hint = (
            f"did you mean {quoted(by_lower[close[0]])}?" if close else f"the table has {others}."
        )
        raise InputError(f"There is no column {quoted(name)}; {hint}")
    return name


def split_mark(table: Table, mark: str) -> tuple[str, str | None]:
    """Return the column and the value of ``COLUMN=VALUE`` or ``COLUMN``. Either may hold a "="."""

    def known(name: str) -> bool:
        return meant(name, table.columns, table.aliases) in table.columns

    cuts = [at for at, sign in enumerate(mark) if sign == "="]
    if known(mark) or not cuts:
        return find_column(table, mark), None
    at = next((at for at in cuts if known(mark[:at].strip())), cuts[0])
    return find_column(table, mark[:at].strip()), mark[at + 1 :]


def marked(table: Table, column: str, value: str | None = None) -> Mask:
    """Return which rows of the table hold ``value`` there or, without a value, a yes.

    A value that no cell spells exactly may match in another case, or as a number.
    """
    column = find_column(table, column)
    cells = labels(table, column, slice(None))
    if value is None:
        lower = cells.str.lower()
        found = lower.isin(YES).to_numpy()
        if not (found | lower.isin(NO).to_numpy()).all():
            raise InputError(
                f"{quoted(column)} holds more than yes and no, so say which value is meant, as "
                f"COLUMN=VALUE; it has {_commonest(cells)}."
            )
    else:
        found = _equal(table, column, cells, value.strip() or BLANK)
    if not found.any():
        raise InputError(
            f"No row has {quoted('yes' if value is None else value)} in {quoted(column)}; "
            f"it has {_commonest(cells)}."
        )
    return found


def _equal(table: Table, column: str, cells: pd.Series, value: str) -> Mask:
    found = (cells == value).to_numpy()
    if not found.any():
        found = (cells.str.casefold() == value.casefold()).to_numpy()
    if not found.any() and not np.isnan(number := pd.to_numeric(value, errors="coerce")):
        numeric = table.columns[column].values is not None
        values = table.numbers(column) if numeric else pd.to_numeric(cells, errors="coerce")
        found = np.asarray(values == number)
    return found


def _commonest(cells: pd.Series) -> str:
    return listed([quoted(value) for value in cells.value_counts().index], 6)
