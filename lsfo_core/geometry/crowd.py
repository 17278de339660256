"""Weighted rows in float32 tiles of 64 neighbours, each tile with the box that holds it."""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free
from lsfo_core.compute.simd import WIDTH
from lsfo_core.geometry.tiling import compact_order


class Crowd(NamedTuple):
    """Weighted rows, laid out for ranking."""

    rows: Indices
    tiles: Singles  # (tiles, d, 64): the rows, moved by `origin` and multiplied by `scale`
    norms: Singles  # (tiles, 64): their squared lengths
    boxes: Singles  # (tiles / 64, d, 2, 64): each tile's least and greatest value of each feature
    weights: Singles  # (tiles, 64), or one tile of ones that serves for all and stays in the cache
    fine: Floats  # the weights in float64, or none if their sums are exact in float32
    sums: Floats  # the weight of each tile
    mean: float  # the mean weight of a row
    unit: float  # what a weight of 1 stands for: a power of 2 that keeps them in float32's range
    origin: Floats
    scale: float


def gather(X: Floats, rows: Indices, weights: np.ndarray | None = None) -> Crowd:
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

    fine, unit = np.zeros((n_tiles, WIDTH)), 1.0
    fine.reshape(-1)[: len(rows)] = 1 if weights is None else weights[order]
    size = float(fine.sum())
    whole = weights is None or (size <= 2**24 and not (weights % 1).any())
    if not whole:
        unit = 2.0 ** round(math.log2(size / len(rows)))
        fine /= unit
    coarse = simd.empty_tiles(1 if weights is None else n_tiles)
    coarse[:] = 1 if weights is None else fine
    sums, mean = fine.sum(axis=1), size / unit / len(rows)
    fine = np.empty((0, WIDTH)) if whole else fine
    return Crowd(rows, tiles, norms, boxes, coarse, fine, sums, mean, unit, origin, scale)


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
