"""SPSS, Stata and SAS files, which ReadStat parses in a process of its own."""

import itertools
import re
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.dates import counted_dates, durations
from lsfo_core.data.formats.encoding import decoder_for
from lsfo_core.data.formats.frames import frame_cells
from lsfo_core.data.formats.grid import typed_series
from lsfo_core.data.formats.isolation import Failures, messages_from
from lsfo_core.data.formats.value_labels import apply_labels
from lsfo_core.data.table import ReadOptions

PROGRAMS = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "xpt": "SAS", "sas7bdat": "SAS"}
_EPOCHS = {"SPSS": "1582-10-14", "Stata": "1960-01-01", "SAS": "1960-01-01"}
# A date is a number under a display format, which says what it counts; the first match holds.
# "part" is a weekday, or a period on a calendar that the file does not hold.
_TIME_FORMATS = {
    "SPSS": {
        "datetime": r"DATETIME|YMDHMS",
        "date in seconds": r"[AEJS]?DATE|QYR|MOYR|WKYR",
        "duration": r"[DM]?TIME",
        "part": r"WKDAY|MONTH",
    },
    "Stata": {
        "datetime in milliseconds": r"%-?tc",
        "days": r"%-?t?d",
        "weeks": r"%-?tw",
        "months": r"%-?tm",
        "quarters": r"%-?tq",
        "half-years": r"%-?th",
        "part": r"%-?t[yb]",
    },
    "SAS": {
        "datetime": r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]|NLDATM|EURDFDT|(?:[BE]|IS)8601D[NTXZ]",
        "days": r"DATE|DDMMYY|MMDDYY|MMYY|YYMM|YYMON|YYQ|YYWEEK|MON(?:YY|TH|NAME)|YEAR|QTR|DAY"
        r"|DOWNAME|WEEK|WORDDAT|JUL|NLDATE|EURDF|MINGUO|NENGO|(?:[BE]|IS)8601DA",
        "duration": r"TIME|TOD|HHMM|HOUR|MMSS|NLTIM|(?:[BE]|IS)8601[LT]",
    },
}


def read_statistics(data: bytes, kind: str, options: ReadOptions, progress: Progress) -> Cells:
    """Read a file of any of these kinds. What it declares as missing is missing."""
    program = PROGRAMS[kind]
    failures = Failures(
        too_large=f"The {program} file needs more memory than the limit allows; save it as CSV.",
        damaged=f"The {program} file is damaged or was cut off.",
    )
    with closing(messages_from(kind, data, options.encoding, failures, progress)) as messages:
        n_rows, n_columns = next(messages)
        limits.check_shape(n_rows, n_columns, limits.MAX_SHEET_CELLS)
        variables = []
        for variable in messages:
            limits.check_shape(len(variable["values"]), n_columns, limits.MAX_SHEET_CELLS)
            if not variable["undecoded"]:
                variable["values"] = typed_series(variable["values"])
            variables.append(variable)
    encoding, notices = None, list[str]()
    if any(variable["undecoded"] for variable in variables):
        encoding, notices = _decode(variables, options.encoding)
    cells = frame_cells(
        [variable["name"] for variable in variables],
        [variable["values"] for variable in variables],
        program.lower(),
    )
    cells.detected = replace(cells.detected, encoding=encoding)
    cells.notices += notices
    labels, levels = {}, {}
    for name, variable in zip(list(cells.frame), variables, strict=True):
        unit = _time_unit(program, variable["format"])
        if unit and pd.api.types.is_numeric_dtype(cells.frame[name]):
            _show_as_time(cells, name, unit, _EPOCHS[program])
        else:
            labels[name], levels[name] = variable["labels"], variable["level"]
    apply_labels(cells, labels, levels, dict(options.roles))
    return cells


def _decode(variables: list[dict[str, Any]], told: str | None) -> tuple[str, list[str]]:
    """Decode text that came a character for each byte. Return the encoding, and any notices."""
    texts = dict.fromkeys(
        text
        for each in variables
        for text in itertools.chain([each["name"]], each["labels"].values(), each["values"])
        if isinstance(text, str) and not text.isascii() and max(text) <= "\xff"
    )
    decode, encoding, notices = decoder_for("\n".join(texts).encode("latin-1"), told)
    decoded = {text: decode(text.encode("latin-1")) for text in texts}
    for each in variables:
        each["name"] = decoded.get(each["name"], each["name"])
        each["values"] = typed_series([decoded.get(value, value) for value in each["values"]])
        each["labels"] = {
            decoded.get(code, code): decoded.get(label, label)
            for code, label in each["labels"].items()
        }
    return encoding, notices


def _time_unit(program: str, display: str | None) -> str | None:
    formats = _TIME_FORMATS[program].items()
    return next((unit for unit, start in formats if re.match(start, display or "", re.I)), None)


def _show_as_time(cells: Cells, name: str, unit: str, epoch: str) -> None:
    counts = cells.frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
    if unit == "duration":
        cells.frame[name] = durations(counts)
        return
    if unit != "part":
        cells.frame[name] = counted_dates(counts, unit, epoch)
    cells.declared[name] = ("date", "declared as dates")
