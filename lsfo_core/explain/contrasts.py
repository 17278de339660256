"""How each cluster's means differ from those of all kept rows."""

from dataclasses import dataclass

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.data.prepare import Prepared
from lsfo_core.model.result import Result


@dataclass(frozen=True, eq=False)
class Contrasts:
    """Means are in original units and go by weight. A cluster that is empty has no shift."""

    names: tuple[str, ...]
    sizes: Floats  # (k,) the weight of each cluster
    means: Floats  # (k, d)
    overall: Floats  # (d,)
    shifts: Floats  # (k, d) in standard deviations


def contrasts_of(prepared: Prepared, result: Result) -> Contrasts:
    """Measure the features and, for places, every other full column of numbers too."""
    k, kept = len(result.centers), np.flatnonzero(result.kept)
    names, values = prepared.features, prepared.original(kept)
    for name in prepared.table.with_role("number") if prepared.places else ():
        column = prepared.table.numbers(name)[prepared.rows[kept]]
        if name not in names and np.isfinite(column).all():
            names, values = (*names, name), np.column_stack([values, column])
    labels = result.labels[kept]
    weights = np.ones(len(kept)) if prepared.weights is None else prepared.weights[kept]
    sizes = np.bincount(labels, weights, k).astype(float)
    overall = np.average(values, axis=0, weights=weights)
    spread = np.sqrt(np.average((values - overall) ** 2, axis=0, weights=weights))
    sums = np.column_stack([np.bincount(labels, weights * column, k) for column in values.T])
    means = np.divide(sums, sizes[:, None], out=np.tile(overall, (k, 1)), where=sizes[:, None] > 0)
    # Rounding can leave a constant some spread.
    varies = (values.min(axis=0) < values.max(axis=0)) & (spread > 0)
    shifts = np.divide(means - overall, spread, out=np.zeros_like(means), where=varies)
    return Contrasts(names, sizes, means, overall, shifts)
