"""The greedy pass that picks anchors."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.distances import as_matrix, squared_between


def greedy_filter(
    X: Floats,
    radii: Floats,
    reach: float | Floats,
    *,
    limit: int | None = None,
    rows: Indices | None = None,
    progress: Progress = silent,
) -> Indices:
    """Go through rows by rising radius; one beyond its reach of all anchors becomes one.

    ``reach`` is a length for each row, or one factor on the radii.
    Stops as soon as there are more than ``limit``. ``rows``, if given, must be rising.
    """
    X, radii = as_matrix(X), as_matrix(radii)
    lengths = as_matrix(reach * radii if np.ndim(reach) == 0 else np.asarray(reach))
    waiting = np.arange(len(X)) if rows is None else rows.copy()
    anchor = int(waiting[np.argmin(radii[waiting])])
    anchors: list[int] = []
    while len(waiting) and (limit is None or len(anchors) <= limit):
        anchors.append(anchor)
        left, anchor = keep_uncovered(X, radii, lengths, anchor, waiting)
        waiting = waiting[:left]
        progress("Placing anchors", None)
    return np.array(anchors, dtype=np.int64)


@kernel
def keep_uncovered(
    X: Floats, radii: Floats, reach: Floats, anchor: int, rows: Indices
) -> tuple[int, int]:
    """Move rows that the anchor leaves uncovered to the front; return how many, and the next."""
    left, following, smallest = 0, -1, np.inf
    for row in rows:
        if np.sqrt(squared_between(X, row, X, anchor)) > reach[row]:
            rows[left] = row
            left += 1
            if radii[row] < smallest:
                following, smallest = row, radii[row]
    return left, following
