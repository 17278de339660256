"""How a table's distances are measured, and which centre a result measured each row to."""

import numpy as np

from lsfo_core.base.arrays import Indices, Mask
from lsfo_core.data.prepare import Prepared
from lsfo_core.geometry.space import EUCLIDEAN, GREAT_CIRCLE, Space
from lsfo_core.model.result import Result

ROUNDING = 1 + 1e-9  # a centre no more than this many times as far as the nearest is as near


def space_of(prepared: Prepared) -> Space:
    """Return how distances between some data's rows are measured."""
    return GREAT_CIRCLE if prepared.places else EUCLIDEAN


def measured_to(prepared: Prepared, result: Result, rows: Indices) -> tuple[Indices, Mask]:
    """Return the centre that each of some rows is measured to, and whether none is nearer.

    For a kept row that is its label. An outlier has none, and is measured to the nearest centre.
    """
    nearest, least = space_of(prepared).nearest(prepared.X[rows], result.centers)
    labels = result.labels[rows]
    centers = np.where(labels >= 0, labels, nearest)
    return centers, (centers == nearest) | (result.distances[rows] <= least * ROUNDING)


def displaced_rows(prepared: Prepared, result: Result) -> Indices:
    """Return the kept rows that have a nearer centre than their own."""
    least = space_of(prepared).nearest(prepared.X, result.centers)[1]
    return np.flatnonzero(result.kept & (result.distances > least * ROUNDING))
