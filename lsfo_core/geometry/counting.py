"""Range counting: an upper bound on the weight within a given distance of a row.

It takes one pass over the blocks, where a k-th neighbour takes several, and is never too low.
"""

import math
from collections.abc import Callable

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute import simd
from lsfo_core.compute.jit import kernel
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.kth_neighbor import FLOAT32_ERROR, list_tiles
from lsfo_core.geometry.point_blocks import PointBlocks
from lsfo_core.geometry.tiling import compact_order


def most_within(
    X: Floats,
    blocks: PointBlocks,
    queries: Indices,
    distances: Floats,
    report: Callable[[float], None] | None = None,
) -> Floats:
    """Return, for each of the rows ``queries``, at least the weight within its distance.

    It is more only by the rows that float32 cannot tell from that distance, and by rounding.
    """
    order, found = compact_order(X, 2, queries), np.empty(len(queries))

    def work(start: int, stop: int) -> None:
        some = order[start:stop]
        found[some] = _count(X, blocks, queries[some], distances[some])

    map_chunks(work, len(queries), 1 + 300_000_000 // blocks.tiles.size, report)
    return found * blocks.unit


@kernel
def _count(X: Floats, blocks: PointBlocks, queries: Indices, distances: Floats) -> Floats:
    n_features, zero = X.shape[1], simd.broadcast(0)
    point, listed = np.empty((1, n_features), np.float32), np.empty(len(blocks.tiles), np.int64)
    found, slack = np.empty(len(queries)), 3 * FLOAT32_ERROR * (n_features + 4)
    for q in range(len(queries)):
        norm = 0.0
        for j in range(n_features):
            point[0, j] = (X[queries[q], j] - blocks.origin[j]) * blocks.scale
            norm += float(point[0, j]) ** 2
        reach = (
            distances[q] * blocks.scale * (1 + slack) + 3 * FLOAT32_ERROR * math.sqrt(norm) + 1e-14
        )
        limit = min(reach**2, 1e37)
        n_listed, weight_inside = list_tiles(blocks, point, 1, limit, limit, listed)
        sums = zero
        for tile in listed[:n_listed]:
            squared = simd.tile_distances(blocks.tiles, tile, point, 0)
            weights = simd.load(blocks.weights, min(tile, len(blocks.weights) - 1))
            sums = sums + simd.if_at_most(squared, simd.broadcast(limit), weights, zero)
        rounding = FLOAT32_ERROR * (n_listed + 4) if len(blocks.exact_weights) else 0.0
        found[q] = (weight_inside + simd.total(sums)) * (1 + rounding)
    return found
