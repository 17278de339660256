"""Coordinates as people write them: 45.5 N, W 73.6, 73°34′12″W."""

import re

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats
from lsfo_core.data.table import Table

_NUMBER = r"\d+(?:[.,]\d+)?"
_WRITTEN = re.compile(
    rf"\s*(?P<before>[NSEW]?)\s*(?P<sign>[-+−]?)(?P<degrees>{_NUMBER})"
    rf"(?:[°º:\s]+(?:(?P<minutes>{_NUMBER})(?:['′’:\s]+(?:(?P<seconds>{_NUMBER})[\"″”'′]*)?)?)?)?"
    r"\s*(?P<after>[NSEW]?)\s*"
)
_MARKS = r"[°º]|^\s*[NSEW]\s*\d|[\d'′’\"″”]\s*[NSEW]\s*$"
GLANCE = 200


def read_degrees(table: Table, name: str) -> Floats | None:
    """Return a column of coordinates, NaN where unreadable; None if it holds no numbers.

    South and west are negative. Read as plain numbers with a unit, they would lose that sign.
    """
    cells = table.cells[name]
    if not pd.api.types.is_numeric_dtype(cells):
        glance = cells.iloc[:: len(cells) // GLANCE + 1]
        if any(re.search(_MARKS, str(cell)) for cell in glance):
            values = np.array([_read(str(cell)) for cell in cells])
            if not np.isnan(values).all():
                return values
    return None if table.columns[name].values is None else table.numbers(name)


def _read(cell: str) -> float:
    found = _WRITTEN.fullmatch(cell)
    if found is None:
        return np.nan
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) > 60:
        return np.nan
    negative = found["sign"] in ("-", "−") or (found["before"] or found["after"]) in ("S", "W")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
