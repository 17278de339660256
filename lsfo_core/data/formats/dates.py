"""Dates that a binary format stores as counts, which may lie outside every calendar library."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats
from lsfo_core.data.formats.grid import text_series

# The years that Python holds.
_FIRST, _LAST = np.datetime64("0001-01-01"), np.datetime64("9999-12-31")
_MONTHS = {"months": 1, "quarters": 3, "half-years": 6}
_MILLISECONDS = {
    "days": 86_400_000,
    "date in seconds": 1000,
    "datetime": 1000,
    "datetime in milliseconds": 1,
}
_ENDLESS_YEARS = 200_000  # databases store infinity as their largest count, which is past this


def fit_calendar(moments: NDArray[Any], margin: int = 0) -> bool:
    """Say whether Python can hold all these dates, with so many days to spare."""
    days = moments.astype("datetime64[D]")
    return not ((days < _FIRST + margin) | (days > _LAST - margin)).any()


def dates_as_text(moments: NDArray[Any], zone: str = "") -> pd.Series:
    """Write dates as ISO 8601 does, which any export can hold whatever their year."""
    years = moments.astype("datetime64[Y]").astype(np.int64)
    text = np.char.add(np.datetime_as_string(moments), zone)
    text[years > _ENDLESS_YEARS] = "infinity"
    text[years < -_ENDLESS_YEARS] = "-infinity"
    return text_series(pa.array(text, pa.string(), mask=np.isnat(moments)).cast(pa.large_string()))


def counted_dates(counts: Floats, unit: str, epoch: str) -> pd.Series:
    """Return the dates that lie so many units after the epoch."""
    start = np.datetime64(epoch)
    if unit in _MONTHS:
        moments = start.astype("datetime64[M]") + _steps(counts * _MONTHS[unit], "M")
    elif unit == "weeks":  # Stata's year has 52, and the last is longer
        years = start.astype("datetime64[Y]") + _steps(counts // 52, "Y")
        moments = years.astype("datetime64[D]") + _steps(counts % 52 * 7, "D")
    else:
        moments = start + _steps(np.rint(counts * _MILLISECONDS[unit]), "ms")
    timed = unit.startswith("datetime")
    if not timed:
        moments = moments.astype("datetime64[D]")
    if not fit_calendar(moments):
        return dates_as_text(moments)
    if timed:
        return pd.Series(moments.astype("datetime64[us]"))
    return pa.array(moments, from_pandas=True).to_pandas(types_mapper=pd.ArrowDtype)


def durations(seconds: Floats) -> pd.Series:
    """Write seconds as 0:05:07, so that they are judged as they would be in a text file."""

    def clock(value: float) -> str:
        minutes, rest = divmod(round(abs(value), 6), 60)
        shown = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:09.6f}".rstrip("0").rstrip(".")
        return f"-{shown}" if value < 0 else shown

    cells = [clock(value) if np.isfinite(value) else None for value in seconds.tolist()]
    return text_series(pa.array(cells, pa.large_string()))


def _steps(counts: Floats, unit: str) -> NDArray[Any]:
    most = 9e18 if unit == "ms" else 1e9
    return np.floor(counts.clip(-most, most)).astype(f"timedelta64[{unit}]")
