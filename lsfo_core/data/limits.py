"""How much the reader accepts. Each check runs before the memory in question is taken."""

from lsfo_core.base.errors import InputError

MB = 1_000_000
MAX_BYTES = 2_000 * MB
MAX_UNPACKED_BYTES = 2_000 * MB
MAX_JSON_BYTES = 500 * MB  # every value becomes a Python object on the way
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 250_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_LINE_BYTES = 1 * MB
# Real tables pack 3 to 30 times. Small ones may pack as tightly as they like.
MAX_PACKING_RATIO = 200
ANY_RATIO_BYTES = 50 * MB


def check_bytes(size: int, limit: int | None = None, what: str = "a file") -> None:
    """Refuse a file of ``size`` bytes if that is too many."""
    limit = limit or MAX_BYTES
    if size > limit:
        raise InputError(
            f"The file is {size / MB:,.0f} MB, past the limit of {limit / MB:,.0f} MB for {what}."
        )


def check_unpacked(size: int, packed: int | None = None) -> None:
    """Refuse content that unpacks to ``size`` bytes or more, from ``packed`` bytes if given."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / MB:,.0f} MB."
        )
    if packed is not None and size > max(ANY_RATIO_BYTES, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"The file unpacks to over {ANY_RATIO_BYTES / MB:,.0f} MB and past the limit of "
            f"{MAX_PACKING_RATIO} times its own size; unpack it first if it really is a table."
        )


def check_line(size: int) -> None:
    """Refuse a line of text that is too long."""
    if size > MAX_LINE_BYTES:
        raise InputError(f"A line is longer than the limit of {MAX_LINE_BYTES // MB} MB.")


def check_shape(n_rows: int, n_columns: int, max_cells: int | None = None) -> None:
    """Refuse a table with too many rows, columns or cells."""
    max_cells = max_cells or MAX_CELLS
    if n_columns > MAX_COLUMNS:
        raise InputError(f"The table has more than the limit of {MAX_COLUMNS:,} columns.")
    if n_rows > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows.")
    if n_rows * n_columns > max_cells:
        raise InputError(
            f"The table has {n_rows:,} rows of {n_columns:,} columns, "
            f"past the limit of {max_cells:,} cells."
        )


def check_cells(n_cells: int) -> None:
    """Refuse HTML or XML whose tables hold too many cells between them."""
    if n_cells > MAX_SHEET_CELLS:
        raise InputError(f"The file holds more than the limit of {MAX_SHEET_CELLS:,} cells.")
