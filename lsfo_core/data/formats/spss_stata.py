"""SPSS and Stata files, which ReadStat parses in a process of its own."""

from contextlib import closing

import numpy as np
import pandas as pd

from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.grid import spelled, typed_series
from lsfo_core.data.formats.isolation import Failures, messages_from
from lsfo_core.data.table import TEXT

PROGRAMS = {"sav": "SPSS", "dta": "Stata"}


def read_statistics(data: bytes, kind: str, progress: Progress) -> Cells:
    """Read a file of either kind. What it declares as missing is missing."""
    program = PROGRAMS[kind]
    failures = Failures(
        too_large=f"The {program} file needs more memory than the limit allows; save it as CSV.",
        damaged=f"The {program} file is damaged or was cut off.",
    )
    with closing(messages_from(kind, data, None, failures, progress)) as messages:
        n_rows, names, value_labels = next(messages)
        limits.check_shape(n_rows, len(names), limits.MAX_SHEET_CELLS)
        columns = []
        for values in messages:
            limits.check_shape(len(values), len(names), limits.MAX_SHEET_CELLS)
            columns.append(typed_series(values))
    cells = frame_cells(names, columns, program.lower())
    for name, typed, codes in zip(list(cells.frame), names, columns, strict=True):
        labels = value_labels.get(typed)
        # A scale with only its ends labelled is a measure.
        if labels and codes.notna().any() and np.isin(codes.dropna().unique(), list(labels)).all():
            words = {code: spelled(label) for code, label in labels.items()}
            cells.frame[name] = pd.Series(codes.astype(object).map(words), dtype=TEXT)
            cells.codes[name] = codes
            cells.declared[name] = ("text", "codes that the file gives labels to")
    return cells
