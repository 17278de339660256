"""Greedy filtering by rising radius (Jung, Kannan and Lutz), which picks the anchors.

Run to the end, it leaves each row within its own reach of an anchor whose radius is no larger.
"""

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
    uncovered = np.arange(len(X)) if rows is None else rows.copy()
    anchor = int(uncovered[np.argmin(radii[uncovered])])
    anchors: list[int] = []
    while len(uncovered) and (limit is None or len(anchors) <= limit):
        anchors.append(anchor)
        n_uncovered, anchor = keep_uncovered(X, radii, lengths, anchor, uncovered)
        uncovered = uncovered[:n_uncovered]
        progress("Placing anchors", None)
    return np.array(anchors, dtype=np.int64)


@kernel
def keep_uncovered(
    X: Floats, radii: Floats, reach: Floats, anchor: int, rows: Indices
) -> tuple[int, int]:
    """Move rows that the anchor leaves uncovered to the front; return how many, and the next."""
    n_uncovered, following, smallest = 0, -1, np.inf
    for row in rows:
        if np.sqrt(squared_between(X, row, X, anchor)) > reach[row]:
            rows[n_uncovered] = row
            n_uncovered += 1
            if radii[row] < smallest:
                following, smallest = row, radii[row]
    return n_uncovered, following
