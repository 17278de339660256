"""What every row would pay at every candidate, in float32, with neighbours in one tile."""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import lanes
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.lanes import WIDTH
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.space import ARC, ROOT, cost_of
from lsfo_core.geometry.tiling import compact_order
from lsfo_core.model.problem import Problem

DEAREST = 1e28  # costs and prices are cut here, so that their sums stay within float32
_BLOCK = 8 * WIDTH  # candidates that stay in the cache while rows pass over them


class Costs(NamedTuple):
    """Costs for one unit of weight. Past a row's limit, decided in float64, they are infinite."""

    matrix: Singles  # (n, tiles, 64)
    lows: Singles  # (n, tiles): the least in each tile
    lows_by_tile: Singles  # (tiles, n)
    weights: Floats  # (n,), 1 on average


def tabulate(problem: Problem, spots: Indices, unit: float) -> tuple[Indices, Costs]:
    """Return the spot of each column, and costs in ``unit``. Of equal spots the first stays."""
    spots = distinct_rows(problem.spots, spots, len(spots))[0]
    spots = spots[compact_order(problem.spots[spots], WIDTH)]
    X, n_tiles = problem.X, -(-len(spots) // WIDTH)
    columns = np.full((X.shape[1], n_tiles * WIDTH), np.inf)
    columns[:, : len(spots)] = problem.spots[spots].T
    matrix, lows = lanes.empty_tiles(len(X), n_tiles), np.empty((len(X), n_tiles), np.float32)
    limits, scale = np.minimum(problem.limits, np.finfo(float).max), 1 / unit
    map_chunks(
        lambda a, b: _fill(
            X[a:b], limits[a:b], columns, problem.form, scale, matrix[a:b], lows[a:b]
        ),
        len(X),
        max(32, 8 * chunk_size(columns.size)),
    )
    weights = problem.mass / problem.mass.mean()
    return spots, Costs(matrix, lows, np.ascontiguousarray(lows.T), weights)


@kernel
def _fill(
    X: Floats,
    limits: Floats,
    columns: Floats,
    form: int,
    scale: float,
    matrix: Singles,
    lows: Singles,
) -> None:
    """Fill the table for some rows. Squared distances have the bits of ``squared_between``."""
    n_tiles, sums, flat = matrix.shape[1], np.empty(_BLOCK), matrix.reshape(len(X), -1)
    for start in range(0, n_tiles * WIDTH, _BLOCK):
        size = min(_BLOCK, n_tiles * WIDTH - start)
        for i in range(len(X)):
            out, limit = flat[i, start : start + size], limits[i]
            for c in range(size):
                sums[c] = 0.0
            for j in range(X.shape[1]):
                column, value = columns[j, start : start + size], X[i, j]
                for c in range(size):
                    sums[c] += (value - column[c]) ** 2
            if form & ARC:
                for c in range(size):
                    fair = sums[c] <= limit
                    out[c] = min(cost_of(sums[c], form) * scale, DEAREST) if fair else np.inf
            elif form & ROOT:
                for c in range(size):
                    cost = np.sqrt(np.float32(min(sums[c] * scale * scale, 1e38)))
                    out[c] = cost if sums[c] <= limit else np.float32(np.inf)
            else:
                for c in range(size):
                    out[c] = min(sums[c] * scale, DEAREST) if sums[c] <= limit else np.inf
            for tile in range(start // WIDTH, (start + size) // WIDTH):
                lows[i, tile] = lanes.lowest(lanes.load(matrix, i * n_tiles + tile))
