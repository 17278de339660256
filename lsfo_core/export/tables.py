"""The input table with each row's result beside it, and the table of centres."""

from collections.abc import Collection
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Floats
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.table import ADDED_COLUMNS, TEXT, Table, as_text, quoted
from lsfo_core.explain.centers import centers_of
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import service_of
from lsfo_core.export.formats import check_fit, write_table

OUTLIER_REASONS = (None, "fairness outlier", "cost outlier")  # by OutlierKind
NOISE = "noise added"
MOST_DIGITS = 15  # a spreadsheet rounds longer numbers

# A numeric cell that says nothing but its value: no currency, per cent sign or leading zero.
_BARE_NUMBER = r"^\s*[-+−]?(?:[1-9][0-9.,'’\p{Zs}]*|0|0?[.,][0-9]+)(?:[eE][-+]?[0-9]+)?\s*$"
# A cell that would be spelt the same again if it were read as a number.
_SAME_AGAIN = r"^(?:0|-?[1-9][0-9]*|-?(?:0|[1-9][0-9]*)\.[0-9]*[1-9])$"


def write_labelled(run: Run, file: BinaryIO, format: str, progress: Progress = silent) -> None:
    """Write every row and column of the input, in order and as typed, with ``ADDED_COLUMNS``."""
    table = run.prepared.table
    labelled = arrow_cells(table.cells)
    for name, values in added_columns(run).items():
        labelled = labelled.append_column(name, values)
    numbers = {} if format == "csv" else _numbers_typed_as_text(table)
    write_table(labelled, file, format, numbers=numbers, progress=progress)


def check_labelled(table: Table, format: str) -> None:
    """Refuse, before any work, what ``write_labelled`` would refuse."""
    if format == "xlsx":
        check_fit(arrow_cells(table.cells), format)


def export_notices(table: Table) -> list[str]:
    """Say which added columns take another name, because the input has theirs."""
    return [
        f"The table already has a column {quoted(name)}, which is kept; the added one is "
        f"{quoted(free_name(name, table.columns))}."
        for name in ADDED_COLUMNS
        if name in table.columns
    ]


def original_centers(run: Run) -> Floats:
    """Return the centres in the table's own units, (k, d). One that a table holds is exact."""
    return centers_of(run.prepared, run.result).original


def centers_table(run: Run) -> pa.Table:
    """Return each cluster's number, size and centre row (from 1), then its centre's features.

    With places, weights, sites or centres that stay, what the centre is and whom it serves follow.
    """
    prepared, result, features = run.prepared, run.result, run.prepared.features
    centers, service = centers_of(prepared, result), service_of(prepared, result)
    before = {
        "cluster": pa.array(np.arange(len(centers.rows))),
        "size": pa.array(service.sizes),
        "row": pa.array(centers.rows + 1, mask=centers.rows < 0),
    }
    after = {
        "name": pa.array(centers.names),
        "kind": pa.array(centers.kinds),
        "listed_row": pa.array(centers.listed_rows + 1, mask=centers.listed_rows < 0),
        "load": pa.array(service.loads),
        "mean_trip": pa.array(service.mean_trips, from_pandas=True),
        "longest_trip": pa.array(service.longest_trips, from_pandas=True),
    }
    if prepared.is_plain and not result.n_fixed:
        after = {}
    return pa.table(
        {free_name(name, features): values for name, values in before.items()}
        | dict(zip(features, map(pa.array, centers.original.T), strict=True))
        | {free_name(name, features): values for name, values in after.items()}
    )


def added_columns(run: Run) -> dict[str, pa.Array]:
    """Return ``ADDED_COLUMNS`` for every row of the input, and for places its centre's name."""
    columns = dict(zip(ADDED_COLUMNS, _added_columns(run), strict=True))
    if run.prepared.places and any(names := centers_of(run.prepared, run.result).names):
        clusters = columns["cluster"]
        columns["center_name"] = pa.array(names).take(
            pc.if_else(pc.less(clusters, 0), None, clusters)
        )
    return {free_name(name, run.prepared.table.columns): v for name, v in columns.items()}


def arrow_cells(cells: pd.DataFrame) -> pa.Table:
    """Hand the cells to Arrow, mostly without a copy. A column of mixed types becomes text."""
    for name in cells.columns[cells.dtypes == np.dtype(object)]:
        try:
            pa.array(cells[name])
        except (pa.ArrowException, OverflowError):
            cells = cells.assign(**{name: cells[name].astype(TEXT)})
    return pa.Table.from_pandas(cells, preserve_index=False)


def free_name(name: str, taken: Collection[str]) -> str:
    """Return a name for a column of ours that none of the user's has."""
    while name in taken:
        name = f"lsfo_{name}"
    return name


def _added_columns(run: Run) -> list[pa.Array]:
    prepared, result = run.prepared, run.result
    per_row = (
        result.labels,
        ~result.kept,
        result.fair_radii,
        result.distances,
        result.fairness_ratios,
    )
    columns = [*map(pa.array, per_row), pa.array(OUTLIER_REASONS).take(result.outlier_kind)]
    if prepared.noisy.any():  # their cells are as typed, which is not what was clustered
        noted = pa.array([NOISE, *(f"{reason}; {NOISE}" for reason in OUTLIER_REASONS[1:])])
        columns[-1] = pc.if_else(prepared.noisy, noted.take(result.outlier_kind), columns[-1])
    if len(prepared.rows) == prepared.table.n_rows:
        return columns
    position = np.full(prepared.table.n_rows, -1)
    position[prepared.rows] = np.arange(len(prepared.rows))
    unused = position < 0
    *columns, dropped = (column.take(pa.array(position, mask=unused)) for column in columns)
    why_unused = as_text("not used: " + prepared.unused_reasons())
    return [*columns, pc.if_else(unused, why_unused, dropped.cast(pa.large_string()))]


def _numbers_typed_as_text(table: Table) -> dict[str, Floats]:
    """Return, for text columns, the values of the cells that lose nothing as numbers; else NaN."""
    found = {}
    for name, column in table.columns.items():
        if not isinstance(table.cells[name].dtype, pd.StringDtype):
            continue
        text = as_text(table.cells[name])
        if column.values is not None:
            exact = np.abs(column.values) < 10**MOST_DIGITS
            bare = _matches(text, _BARE_NUMBER) & (exact | _matches(text, "[eE]"))
            found[name] = np.where(bare, column.values, np.nan)
            continue
        same = _matches(text, _SAME_AGAIN) & ~_matches(text, f".{{{MOST_DIGITS}}}.")
        # One code such as "007" keeps all its column as text. A word such as "Total" does not.
        codes = ~same & _matches(text, r"\d")
        codes[list(table.left_out)] = False
        if not codes.any() and 2 * same.sum() > _matches(text, r"\S").sum():
            found[name] = pc.if_else(same, text, "nan").cast(pa.float64()).to_numpy()
    return found


def _matches(text: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)
