"""Algorithm 1, BaseCent: fairness outliers, anchors and their zones."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind
from lsfo_core.model.trace import Recorder, StepKind
from lsfo_core.solvers.swaps.anchors import greedy_filter, keep_uncovered
from lsfo_core.solvers.swaps.zones import Zones

# At a tiny γ nearly every row is an anchor, and the set cover takes n² steps. Past this many
# multiply-adds (and 10k anchors) we go straight to its fallback, the greedy pass at γ + 2.
COVER_WORK = 500_000_000


def base_cent(problem: Problem, record: Recorder, progress: Progress) -> tuple[Zones, Kinds]:
    """Return at most k zones, and each row's outlier kind."""
    X, radii, k, gamma = problem.X, problem.radii, problem.k, problem.gamma
    kinds = _fairness_outliers(problem)
    kept = np.flatnonzero(kinds == OutlierKind.KEPT)
    if len(kept) < len(X):
        record(StepKind.FAIRNESS_OUTLIERS, kinds=kinds)

    def zones_of(anchors: Indices, factor: float, step: StepKind) -> Zones:
        record(step, centers=anchors, anchors=anchors, anchor_radii=_times(factor, radii[anchors]))
        return Zones(X, anchors, problem.space.chords(_times(factor, radii[anchors])))

    def reach(factor: float) -> Floats:
        return problem.space.chords(_times(factor, radii))

    def anchors_at(factor: float, limit: int) -> Indices:
        return greedy_filter(X, radii, reach(factor), limit=limit, rows=kept, progress=progress)

    most = max(10 * k, COVER_WORK // X.size)
    anchors = anchors_at(gamma, most)
    for count in [*range(1, min(len(anchors), 3 * k + 1)), len(anchors)]:
        zones = zones_of(anchors[:count], gamma, StepKind.ANCHOR)
    if len(anchors) <= k:
        return zones, kinds

    wider = gamma + 2
    if len(anchors) <= most:
        cover = _set_cover(X, reach(wider), kept, anchors, progress)
        zones = zones_of(cover, wider, StepKind.SET_COVER)
        if len(cover) <= k:
            return zones, kinds

    anchors = anchors_at(wider, k)
    if len(anchors) > k:  # true fair radii make k + 1 such balls disjoint, which n rows cannot fill
        raise InputError(
            f"The given fair radii are too small: even at γ + 2 = {wider:g} they need more than "
            f"k = {k} zones. Use larger radii, or raise k, m or γ."
        )
    return zones_of(anchors, wider, StepKind.REFILTER), kinds


def _times(factor: float, radii: Floats) -> Floats:
    """Multiply radii by a factor. With no limit, even a radius of 0 reaches everywhere."""
    return factor * radii if factor < np.inf else np.full(len(radii), np.inf)


def _fairness_outliers(problem: Problem) -> Kinds:
    """Mark up to m of largest radius, sparing any that are needed to leave k distinct rows."""
    kinds, out = problem.all_kept(), problem.costliest(np.maximum(problem.radii, 5e-324))
    kinds[out] = OutlierKind.FAIRNESS
    by_rising_radius = out[np.lexsort((-out, problem.radii[out]))]
    needed, _ = distinct_rows(
        problem.X, np.append(np.flatnonzero(kinds == 0), by_rising_radius), problem.k
    )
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
        uncovered = uncovered[: keep_uncovered(X, reach, reach, cover[-1], uncovered)[0]]
        if len(uncovered):
            counts -= count(np.setdiff1d(rows, uncovered, assume_unique=True))
        rows = uncovered
    return np.array(cover, dtype=np.int64)


@kernel
def _count_covered(X: Floats, reach: Floats, rows: Indices, points: Floats) -> Indices:
    """Count, for each point, the rows that have it within their reach."""
    counts = np.zeros(len(points), dtype=np.int64)
    for row in rows:
        for j in range(len(points)):
            counts[j] += np.sqrt(squared_between(X, row, points, j)) <= reach[row]
    return counts
