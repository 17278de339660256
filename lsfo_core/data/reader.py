"""The one way in for files, shared by the app and the command line."""

import io
from pathlib import Path

import pandas as pd

from lsfo_core.data.interpret import Cells, interpret, restore_table, table_reading
from lsfo_core.data.table import ReadOptions, Table
from lsfo_core.progress import Progress, silent

__all__ = ["ReadOptions", "read_table", "restore_table", "table_from_frame", "table_reading"]
_DETECT = ReadOptions()


def read_table(
    source: bytes | Path,
    *,
    name: str | None = None,
    options: ReadOptions = _DETECT,
    progress: Progress = silent,
) -> Table:
    """Read a CSV file."""
    file = io.BytesIO(source) if isinstance(source, bytes) else source
    frame = pd.read_csv(file, dtype="str", keep_default_na=False)
    name = name or (source.name if isinstance(source, Path) else "table")
    return interpret(Cells(frame), name, options, progress)


def table_from_frame(frame: pd.DataFrame, name: str, options: ReadOptions = _DETECT) -> Table:
    """Make a table of a DataFrame."""
    return interpret(Cells(frame.rename(columns=str).reset_index(drop=True)), name, options)
