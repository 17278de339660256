"""Read one sheet in a process of its own: a script, run by ``isolation.py``.

The parser lays a sheet out as a full rectangle before it can be asked for its size, and ends the
process if that fails. Two cells in opposite corners are enough, so it never runs in the server.

Its arguments are the file and the wanted sheet. Out go pickled messages: the sheets' names; the
chosen one's name and size; then its rows, in batches. An SPSS, Stata or SAS file comes with
the wanted encoding in place of a sheet: out go its size, then its variables one by one.
"""

import contextlib
import functools
import itertools
import json
import os
import pickle
import re
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 3 << 30
NO_SUCH_SHEET, LOCKED = 3, 4  # exit statuses
_NUMBER = re.compile(r"\W{0,3}\d[\d.,' \u00a0]*\W{0,2}")  # stored as text
_READERS = {
    "sav": "read_sav",
    "por": "read_por",
    "dta": "read_dta",
    "xpt": "read_xport",
    "sas7bdat": "read_sas7bdat",
}


def send(message: object) -> None:
    """Hand one message to the reader."""
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def cap_memory() -> None:
    """Make an absurd allocation fail at once, where the system lets us."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > MEMORY_BYTES:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, hard))


def choose_sheet(book: CalamineWorkbook) -> str:
    """Return the first visible sheet that holds a table of numbers, passing over covers."""
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or book.sheet_names
    if len(names) == 1:
        return names[0]
    counts = {}
    for name in names:
        rows = book.get_sheet_by_name(name).to_python(nrows=50)
        numbers = [sum(map(is_number, row)) for row in rows]
        n_rows = sum(map(bool, numbers))
        counts[name] = (sum(numbers), len(rows))
        # A short list with one number a row is more likely to hold settings, or the contents.
        if n_rows >= 15 or (n_rows >= 5 and sum(numbers) >= 1.5 * n_rows):
            return name
    return max(counts, key=counts.__getitem__)


def is_number(cell: object) -> bool:
    """Say whether a cell holds a number, typed or as text."""
    return bool(_NUMBER.fullmatch(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def send_variables(path: str, told: str | None) -> None:
    """Send an SPSS, Stata or SAS file. Text in an encoding that is in doubt goes out undecoded."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread would reserve memory under the cap
    import pyreadstat

    kind = path.rpartition(".")[2]
    read = functools.partial(
        getattr(pyreadstat, _READERS[kind]),
        path,
        output_format="dict",
        disable_datetime_conversion=True,
    )
    declared: dict[str, str] = {}
    if kind in ("dta", "xpt"):  # they declare none, and UTF-8 is seldom valid by chance
        declared = {"encoding": "UTF-8"}
    undecoded = {"encoding": "ISO-8859-1"} if kind != "por" else declared

    def attempt(**how: bool) -> tuple[Any, ...]:
        if told is None:
            with contextlib.suppress(pyreadstat.ReadstatError, UnicodeError):
                return *read(**how, **declared), False
        return *read(**how, **undecoded), kind != "por"

    _, about, _ = attempt(metadataonly=True)
    send((about.number_rows or 0, len(about.column_names)))
    columns, about, as_bytes = attempt()
    for name in about.column_names:
        values = columns.pop(name)
        values = values.tolist() if hasattr(values, "tolist") else values
        variable = {
            "name": name,
            "values": [None if value != value else value for value in values],
            "labels": about.variable_value_labels.get(name, {}),
            "format": about.original_variable_types.get(name),
            "level": about.variable_measure.get(name),
            "undecoded": as_bytes,
        }
        send(variable)


def main(path: str, wanted: str | None) -> int:
    """Send the wanted sheet, or the likeliest."""
    cap_memory()
    if path.rpartition(".")[2] in _READERS:
        send_variables(path, wanted)
        return 0
    try:
        book = CalamineWorkbook.from_path(path)
    except PasswordError:
        return LOCKED
    send(book.sheet_names)
    if wanted is not None and wanted not in book.sheet_names:
        return NO_SUCH_SHEET
    sheet = book.get_sheet_by_name(wanted or choose_sheet(book))
    height = 0 if sheet.end is None else sheet.end[0] + 1
    send((sheet.name, height, sheet.width, sheet.start[1] if sheet.start else 0))
    rows = sheet.iter_rows() if height else iter(())
    while batch := list(itertools.islice(rows, 5000)):
        send(batch)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], json.loads(sys.argv[2])))
