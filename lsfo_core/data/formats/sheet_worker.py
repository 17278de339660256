"""Read one sheet in a process of its own: a script, run by ``spreadsheet.py``.

The parser lays a sheet out as a full rectangle before it can be asked for its size, and ends the
process if that fails. Two cells in opposite corners are enough, so it never runs in the server.

Its arguments are the file and the wanted sheet. Out go pickled messages: the sheets' names; the
chosen one's name and size; then its rows, in batches.
"""

import contextlib
import itertools
import json
import pickle
import sys

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 3 << 30
NO_SUCH_SHEET, LOCKED = 3, 4  # exit statuses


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
        counts[name] = (
            sum(any(type(cell) in (int, float) for cell in row) for row in rows),
            len(rows),
        )
        if counts[name][0] >= 5:
            return name
    return max(counts, key=counts.__getitem__)


def main(path: str, wanted: str | None) -> int:
    """Send the wanted sheet, or the likeliest."""
    cap_memory()
    try:
        book = CalamineWorkbook.from_path(path)
    except PasswordError:
        return LOCKED
    send(book.sheet_names)
    if wanted is not None and wanted not in book.sheet_names:
        return NO_SUCH_SHEET
    sheet = book.get_sheet_by_name(wanted or choose_sheet(book))
    height = 0 if sheet.end is None else sheet.end[0] + 1
    send((sheet.name, height, sheet.width))
    rows = sheet.iter_rows() if height else iter(())
    while batch := list(itertools.islice(rows, 5000)):
        send(batch)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], json.loads(sys.argv[2])))
