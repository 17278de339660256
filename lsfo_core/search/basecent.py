"""Algorithm 1, BaseCent: fairness outliers, anchors and their zones."""

import numpy as np

from lsfo_core.arrays import Floats, Indices, Kinds
from lsfo_core.errors import InputError
from lsfo_core.geometry.distances import as_matrix, largest, squared_between
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.jit import kernel
from lsfo_core.geometry.pool import chunk_size, map_chunks
from lsfo_core.progress import Progress, silent
from lsfo_core.result import OutlierKind
from lsfo_core.search.trace import Recorder, StepKind
from lsfo_core.search.zones import Zones

# At a tiny γ nearly every row is an anchor, and the set cover takes n² steps. Past this many
# multiply-adds (and 10k anchors) we go straight to its fallback, the greedy pass at γ + 2.
COVER_WORK = 500_000_000


def base_cent(
    X: Floats, radii: Floats, k: int, m: int, gamma: float, record: Recorder, progress: Progress
) -> tuple[Zones, Kinds]:
    """Return at most k zones, and each row's outlier kind."""
    kinds = _fairness_outliers(X, radii, k, m)
    kept = np.flatnonzero(kinds == OutlierKind.KEPT)
    if len(kept) < len(X):
        record(StepKind.FAIRNESS_OUTLIERS, kinds=kinds)

    def zones_of(anchors: Indices, factor: float, step: StepKind | None) -> Zones:
        zones = Zones(X, anchors, factor * radii[anchors])
        if step:
            record(step, centers=anchors, anchors=anchors, anchor_radii=zones.radii)
        return zones

    most = max(10 * k, COVER_WORK // X.size)
    anchors = greedy_filter(X, radii, gamma, limit=most, rows=kept, progress=progress)
    for count in [*range(1, min(len(anchors), 3 * k + 1)), len(anchors)]:
        zones = zones_of(anchors[:count], gamma, StepKind.ANCHOR)
    if len(anchors) <= k:
        return zones, kinds

    wider = gamma + 2
    if len(anchors) <= most:
        cover = _set_cover(X, wider * radii, kept, anchors, progress)
        zones = zones_of(cover, wider, StepKind.SET_COVER)
        if len(cover) <= k:
            return zones, kinds

    anchors = greedy_filter(X, radii, wider, limit=k, rows=kept, progress=progress)
    if len(anchors) > k:  # true fair radii make k + 1 such balls disjoint, which n rows cannot fill
        raise InputError(
            f"The given fair radii are too small: even at γ + 2 = {wider:g} they need more than "
            f"k = {k} zones. Use larger radii, or raise k, m or γ."
        )
    return zones_of(anchors, wider, StepKind.REFILTER), kinds


def greedy_filter(
    X: Floats,
    radii: Floats,
    factor: float,
    *,
    limit: int | None = None,
    rows: Indices | None = None,
    progress: Progress = silent,
) -> Indices:
    """Go through rows by rising radius; one beyond factor · radius of all anchors becomes one.

    Stops as soon as there are more than ``limit``. ``rows``, if given, must be rising.
    """
    X, radii = as_matrix(X), as_matrix(radii)
    waiting = np.arange(len(X)) if rows is None else rows.copy()
    anchor = int(waiting[np.argmin(radii[waiting])])
    anchors: list[int] = []
    while len(waiting) and (limit is None or len(anchors) <= limit):
        anchors.append(anchor)
        left, anchor = _keep_uncovered(X, radii, float(factor), anchor, waiting)
        waiting = waiting[:left]
        progress("Placing anchors", None)
    return np.array(anchors, dtype=np.int64)


def _fairness_outliers(X: Floats, radii: Floats, k: int, m: int) -> Kinds:
    """Mark the m rows of largest radius, sparing any that are needed to leave k distinct rows."""
    kinds = np.zeros(len(X), dtype=np.int8)
    out = largest(radii, m)
    kinds[out] = OutlierKind.FAIRNESS
    last_to_go = out[np.lexsort((-out, radii[out]))]
    needed, _ = distinct_rows(X, np.concatenate([np.flatnonzero(kinds == 0), last_to_go]), k)
    kinds[needed] = OutlierKind.KEPT
    return kinds


def _set_cover(
    X: Floats, reach: Floats, rows: Indices, anchors: Indices, progress: Progress
) -> Indices:
    """Keep picking the anchor within reach of the most uncovered rows, until all are covered."""
    anchors = np.sort(anchors)  # ties go to the lower row
    points = X[anchors]

    def count(rows: Indices) -> Indices:
        parts = map_chunks(
            lambda a, b: _count_covered(X, reach, rows[a:b], points),
            len(rows),
            20 * chunk_size(points.size),
            lambda done: progress("Covering the rows with fewer zones", None),
        )
        return np.sum(parts, axis=0)

    counts, cover = count(rows), []
    while len(rows):
        cover.append(int(anchors[np.argmax(counts)]))
        uncovered = rows.copy()
        uncovered = uncovered[: _keep_uncovered(X, reach, 1.0, cover[-1], uncovered)[0]]
        if len(uncovered):
            counts -= count(np.setdiff1d(rows, uncovered, assume_unique=True))
        rows = uncovered
    return np.array(cover, dtype=np.int64)


@kernel
def _keep_uncovered(
    X: Floats, radii: Floats, factor: float, anchor: int, rows: Indices
) -> tuple[int, int]:
    """Move rows that the anchor leaves uncovered to the front; return how many, and the next."""
    left, following, smallest = 0, -1, np.inf
    for row in rows:
        if np.sqrt(squared_between(X, row, X, anchor)) > factor * radii[row]:
            rows[left] = row
            left += 1
            if radii[row] < smallest:
                following, smallest = row, radii[row]
    return left, following


@kernel
def _count_covered(X: Floats, reach: Floats, rows: Indices, points: Floats) -> Indices:
    """Count, for each point, the rows that have it within their reach."""
    counts = np.zeros(len(points), dtype=np.int64)
    for row in rows:
        for j in range(len(points)):
            counts[j] += np.sqrt(squared_between(X, row, points, j)) <= reach[row]
    return counts
