"""Who appears in a run: the rows that must be drawn, and an index for every centre.

The script numbers what it draws in one sequence: rows, then sites, then centres that are neither.
"""

from dataclasses import dataclass

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.explain.frames import points_of
from lsfo_core.explain.projection import sample_rows
from lsfo_core.explain.run import Run
from lsfo_core.model.result import Result
from lsfo_core.model.trace import Trace

MOST_MARKED = 3000  # of a larger set of protected or highlighted rows, a sample is drawn


@dataclass(frozen=True, eq=False)
class Cast:
    """Every step's centres as indices, and the points that the highest indices stand for."""

    centers: list[Indices]
    points: Floats


def named_rows(result: Result, steps: Trace) -> Indices:
    """Return the rows that are ever an outlier, anchor, centre or held, and the one that sets ρ."""
    worst = np.argmax(np.where(result.kept, result.fairness_ratios, -1))
    named = [np.array([worst, *(step.row_in for step in steps)]), result.center_indices]
    named.append(np.flatnonzero(result.outlier_kind))
    for step, held in zip(steps, held_rows(result, steps), strict=True):
        named += [step.centers, step.anchors, step.changed, some_of(held)]
    rows = np.concatenate(named)
    return rows[rows >= 0]


def held_rows(result: Result, steps: Trace) -> list[Indices]:
    """Return the rows that hold a centre back at each step; the last is the result's."""
    held = [*(step.held for step in steps[:-1]), result.held_rows]
    return [np.empty(0, np.int64) if rows is None else rows for rows in held]


def some_of(rows: Indices) -> Indices:
    """Return as many of some marked rows as are worth drawing for that alone."""
    return rows[sample_rows(len(rows), MOST_MARKED)]


def cast_of(run: Run, steps: Trace, index: Indices, n_drawn: int) -> Cast:
    """Give each centre an index that lasts while it stays. ``index`` maps rows of X to theirs."""
    X, result = run.prepared.X, run.result
    sites = X[:0] if run.prepared.sites is None else run.prepared.sites
    known: dict[bytes, int] = {}
    for site, point in enumerate(sites):
        known.setdefault(point.tobytes(), n_drawn + site)
    points: list[Floats] = []

    def index_of(row: int, point: Floats, lasting: bool = False) -> int:
        key = point.tobytes()
        if key in known or (row >= 0 and not lasting):
            return known.get(key, int(index[row]))
        if row < 0:
            points.append(point)
        known[key] = int(index[row]) if row >= 0 else n_drawn + len(sites) + len(points) - 1
        return known[key]

    # A fixed centre may stand on a row without the steps saying so.
    for center_index in np.flatnonzero(result.is_fixed):
        index_of(result.center_indices[center_index], result.centers[center_index], lasting=True)
    layouts = [(step.centers, points_of(X, step)) for step in steps[:-1]]
    centers = [
        np.array([index_of(*center) for center in zip(rows, at, strict=True)], dtype=np.int64)
        if known or (rows < 0).any()
        else index[rows]
        for rows, at in [*layouts, (result.center_indices, result.centers)]
    ]
    return Cast(centers, np.array(points, dtype=np.float64))
