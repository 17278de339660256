"""Find rows of a table by their number or by what they hold."""

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Indices
from lsfo_core.data.table import TEXT


def find_rows(cells: pd.DataFrame, query: str) -> Indices:
    """Return the positions of the rows that match, best first, ignoring case.

    First comes the row with that number, counting from 1; then rows with a cell equal to the
    query; then rows with a cell that contains it. ``column=value`` looks in one column.
    """
    wanted, columns = query.strip().lower(), list(cells.columns)
    name, equals, value = wanted.partition("=")
    named = [column for column in columns if str(column).lower() == name.strip()]
    if equals and named:
        wanted, columns = value.strip(), named
    rank = np.zeros(len(cells), dtype=np.int8)
    for column in columns if wanted else ():
        typed = cells[column].astype(TEXT).str.strip().str.lower()
        contains = typed.str.contains(wanted, regex=False, na=False).to_numpy(bool)
        rank = np.maximum(rank, contains.astype(np.int8) + (typed == wanted).to_numpy(bool))
    digits = query.strip().replace(",", "")
    if digits.isdecimal() and len(digits) < 19 and 1 <= int(digits) <= len(cells):
        rank[int(digits) - 1] = 3
    found = np.flatnonzero(rank)
    return found[np.argsort(-rank[found], kind="stable")]
