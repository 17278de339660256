"""What every row would pay at every candidate, in float32, with neighbours in one tile."""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.compute.simd import WIDTH
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.space import ARC, ROOT, cost_of
from lsfo_core.geometry.tiling import compact_order
from lsfo_core.model.problem import Problem

DEAREST = 1e28  # costs and prices are cut here, so that their sums stay within float32


class Costs(NamedTuple):
    """Costs for one unit of weight. Past a row's limit, decided in float64, they are infinite."""

    matrix: Singles  # (n, tiles, 64)
    lows: Singles  # (n, tiles): the least in each tile
    lows_by_tile: Singles  # (tiles, n)
    weights: Floats  # (n,), 1 on average


def tabulate(problem: Problem, unit: float) -> tuple[Indices, Costs]:
    """Return the spot of each column, and costs in ``unit``. Of equal spots the first stays."""
    spots = distinct_rows(
        problem.candidates, np.arange(len(problem.candidates)), len(problem.candidates)
    )[0]
    spots = spots[compact_order(problem.candidates[spots], WIDTH)]
    X, n_tiles = problem.X, -(-len(spots) // WIDTH)
    columns = np.full((n_tiles * WIDTH, X.shape[1]), np.inf)
    columns[: len(spots)] = problem.candidates[spots]
    columns = np.ascontiguousarray(columns.reshape(n_tiles, WIDTH, -1).transpose(0, 2, 1))
    matrix, lows = simd.empty_tiles(len(X), n_tiles), np.empty((len(X), n_tiles), np.float32)
    limits, scale = np.minimum(problem.limits, np.finfo(float).max), 1 / unit
    map_chunks(
        lambda a, b: _fill(
            X[a:b], limits[a:b], columns, problem.form, scale, matrix[a:b], lows[a:b]
        ),
        len(X),
        max(32, 8 * chunk_size(columns.size)),
    )
    weights = problem.row_weights / problem.row_weights.mean()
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
    n_tiles, n_features, sums = len(columns), X.shape[1], np.empty(WIDTH)
    for tile in range(n_tiles):
        at = columns[tile]
        for i in range(len(X)):
            out, limit = matrix[i, tile], limits[i]
            for c in range(WIDTH):
                sums[c] = 0.0
            for quad in range(n_features // 4):  # four features for each trip to memory
                j = np.uint64(4 * quad)
                j1, j2, j3 = j + np.uint64(1), j + np.uint64(2), j + np.uint64(3)
                x0, x1, x2, x3 = X[i, j], X[i, j1], X[i, j2], X[i, j3]
                for c in range(WIDTH):
                    total = sums[c] + (x0 - at[j, c]) ** 2 + (x1 - at[j1, c]) ** 2
                    sums[c] = total + (x2 - at[j2, c]) ** 2 + (x3 - at[j3, c]) ** 2
            for last in range(n_features - n_features % 4, n_features):
                j = np.uint64(last)
                x0 = X[i, j]
                for c in range(WIDTH):
                    sums[c] += (x0 - at[j, c]) ** 2
            if form & ARC:
                for c in range(WIDTH):
                    fair = sums[c] <= limit
                    cost = cost_of(sums[c], form) * scale if fair else np.inf
                    out[c] = min(cost, DEAREST) if fair else np.inf
            elif form & ROOT:
                for c in range(WIDTH):
                    cost = np.sqrt(np.float32(min(sums[c] * scale * scale, 1e38)))
                    out[c] = cost if sums[c] <= limit else np.float32(np.inf)
            else:
                for c in range(WIDTH):
                    cost = min(sums[c] * scale, DEAREST)
                    out[c] = cost if sums[c] <= limit else np.inf
            lows[i, tile] = simd.lowest(simd.load(matrix, i * n_tiles + tile))
