"""What each centre is: where it stands in original units, its name, and why it is there."""

from dataclasses import dataclass

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.prepare import Prepared
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.model.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Centers:
    """One entry for each cluster. Positions count a table's data rows from 0, and -1 is none."""

    original: Floats  # (k, d), exactly as typed for a centre that comes from a table
    names: list[str]  # "" where there is none
    kinds: list[str]  # "row", "site", "fixed", "locked" or "free"
    rows: Indices  # in the data's table
    listed_rows: Indices  # in the table of sites or of fixed centres, whichever its kind says


def centers_of(prepared: Prepared, result: Result) -> Centers:
    """Trace a result's centres back to the rows, sites and fixed centres that they stand on."""
    k, indices = len(result.centers), result.center_indices
    on_row = indices >= 0
    original = prepared.to_original(result.centers)
    original[on_row] = prepared.original(indices[on_row])
    rows, listed_rows = np.where(on_row, prepared.rows[indices], -1), np.full(k, -1)
    names = np.full(k, "", dtype=object)
    names[on_row] = prepared.names(indices[on_row])
    kinds = np.where(on_row, "row", "free").astype(object)
    for kind, points in (("site", prepared.site_list), ("fixed", prepared.fixed_list)):
        if points is None:
            continue
        places = positions_in(as_matrix(points.X), as_matrix(result.centers))
        found, places = places >= 0, places[places >= 0]
        original[found], listed_rows[found] = points.original[places], points.rows[places]
        listed = np.array(prepared.listed_names(points), dtype=object)[places]
        names[found], kinds[found] = np.where(listed != "", listed, names[found]), kind
        if points.table is None:
            rows[found] = points.rows[places]
    kinds[result.is_fixed & (kinds != "fixed")] = "locked"
    if prepared.places and prepared.name_columns:
        for cluster in np.flatnonzero(~on_row & (names == "")):
            names[cluster] = _near(prepared, result, int(cluster))
    return Centers(
        original=original, names=[*names], kinds=[*kinds], rows=rows, listed_rows=listed_rows
    )


def _near(prepared: Prepared, result: Result, cluster: int) -> str:
    """Name a centre that is no row after the nearest row that it serves."""
    served = np.flatnonzero(result.labels == cluster)
    names = prepared.names(served[np.argsort(result.distances[served])[:1]])
    return f"near {names[0]}" if any(names) else ""
