"""Weighted rows in blocks of 64 neighbours with bounding boxes: the leaves of a k-d tree.

Each block is a float32 SIMD tile, shape (d, 64). Rows are centred and scaled so that float32 loses
little, and the last tile is padded with infinities, which are never within any distance.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free
from lsfo_core.compute.simd import WIDTH
from lsfo_core.geometry.tiling import compact_order


class PointBlocks(NamedTuple):
    """Weighted rows, laid out for range counts and k-th neighbour queries."""

    rows: Indices
    tiles: Singles  # (tiles, d, 64): the rows, moved by `origin` and multiplied by `scale`
    norms: Singles  # (tiles, 64): their squared lengths
    boxes: Singles  # (tiles / 64, d, 2, 64): each tile's least and greatest value of each feature
    weights: Singles  # (tiles, 64), or one tile of ones that serves for all and stays in the cache
    exact_weights: Floats  # in float64; empty if the weights' sums are exact in float32
    sums: Floats  # the weight of each tile
    mean: float  # the mean weight of a row
    unit: float  # what a weight of 1 stands for: a power of 2 that keeps them in float32's range
    origin: Floats
    scale: float


def point_blocks(X: Floats, rows: Indices, weights: np.ndarray | None = None) -> PointBlocks:
    """Lay out ``rows`` of X, each of weight 1 or of the given weight."""
    order, n_tiles = compact_order(X, WIDTH, rows), -(-len(rows) // WIDTH)
    rows = rows[order]
    origin = np.median(X[rows[:: len(rows) // 200 + 1]], axis=0)
    extent = _extent(X, origin)
    scale = 2.0**20 / extent if extent > 0 else 1.0  # squares neither overflow nor vanish
    tiles = simd.empty_tiles(n_tiles, X.shape[1])
    boxes = simd.empty_tiles(-(-n_tiles // WIDTH), X.shape[1], 2)
    norms = simd.empty_tiles(n_tiles)
    tiles[-1] = norms[-1] = boxes[:] = np.inf  # padding is never within any distance
    _fill(X, rows, origin, scale, tiles, norms, boxes)

    exact_weights, unit = np.zeros((n_tiles, WIDTH)), 1.0
    exact_weights.reshape(-1)[: len(rows)] = 1 if weights is None else weights[order]
    size = float(exact_weights.sum())
    whole = weights is None or (size <= 2**24 and not (weights % 1).any())
    if not whole:
        unit = 2.0 ** round(math.log2(size / len(rows)))
        exact_weights /= unit
    rounded_weights = simd.empty_tiles(1 if weights is None else n_tiles)
    rounded_weights[:] = 1 if weights is None else exact_weights
    sums, mean = exact_weights.sum(axis=1), size / unit / len(rows)
    exact_weights = np.empty((0, WIDTH)) if whole else exact_weights
    return PointBlocks(
        rows, tiles, norms, boxes, rounded_weights, exact_weights, sums, mean, unit, origin, scale
    )


@allocation_free
def _extent(X: Floats, origin: Floats) -> float:
    """Return the largest distance from the origin along any one feature."""
    extent = 0.0
    for i in range(len(X)):
        for j in range(X.shape[1]):
            extent = max(extent, abs(X[i, j] - origin[j]))
    return extent


@allocation_free
def _fill(
    X: Floats,
    rows: Indices,
    origin: Floats,
    scale: float,
    tiles: Singles,
    norms: Singles,
    boxes: Singles,
) -> None:
    """Write rows into tiles, feature by feature, and fit each tile's box to them."""
    for i in range(len(rows)):
        tile, lane = divmod(i, WIDTH)
        line, place = divmod(tile, WIDTH)
        norm = 0.0
        for j in range(X.shape[1]):
            value = tiles[tile, j, lane] = np.float32((X[rows[i], j] - origin[j]) * scale)
            norm += float(value) ** 2
            if value < boxes[line, j, 0, place]:
                boxes[line, j, 0, place] = value
            if value > boxes[line, j, 1, place] or not lane:
                boxes[line, j, 1, place] = value
        norms[tile, lane] = norm
