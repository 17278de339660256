"""What every row costs at every one of some points, in float32 tiles of 64 points."""

import numpy as np

from lsfo_core.base.arrays import Floats, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.compute.simd import HUGE, WIDTH
from lsfo_core.geometry.space import ARC, ROOT, cost_of


def cost_table(
    X: Floats, points: Floats, limits: Floats, form: int, unit: float
) -> tuple[Singles, Singles]:
    """Return the costs in ``unit``, shape (n, tiles, 64), and the least in each tile.

    Past a row's squared limit, decided in float64, and in the padding they are infinite.
    """
    n_tiles = -(-len(points) // WIDTH)
    columns = np.full((n_tiles * WIDTH, X.shape[1]), np.inf)
    columns[: len(points)] = points
    columns = np.ascontiguousarray(columns.reshape(n_tiles, WIDTH, -1).transpose(0, 2, 1))
    matrix, lows = simd.empty_tiles(len(X), n_tiles), np.empty((len(X), n_tiles), np.float32)
    limits = np.minimum(limits, np.finfo(float).max)

    def fill(a: int, b: int) -> None:
        _fill(X[a:b], limits[a:b], columns, form, 1 / unit, matrix[a:b], lows[a:b])

    map_chunks(fill, len(X), max(32, 8 * chunk_size(columns.size)))
    return matrix, lows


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
    """Fill the matrix for some rows. Squared distances have the bits of ``squared_between``."""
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
                    out[c] = min(cost, HUGE) if fair else np.inf
            elif form & ROOT:
                for c in range(WIDTH):
                    cost = np.sqrt(np.float32(min(sums[c] * scale * scale, 1e38)))
                    out[c] = cost if sums[c] <= limit else np.float32(np.inf)
            else:
                for c in range(WIDTH):
                    cost = min(sums[c] * scale, HUGE)
                    out[c] = cost if sums[c] <= limit else np.inf
            lows[i, tile] = simd.lowest(simd.load(matrix, i * n_tiles + tile))
