"""The distance from a point to its r-th nearest row, exactly, without sorting.

Distances to all rows are taken in float32. A few counting passes close a bracket around the wanted
rank. The bracket is then widened by the worst float32 error, and only the handful of rows inside
are measured again in float64, so the answer equals that of a full float64 sort.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import lanes
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.lanes import WIDTH
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.distances import squared_between

_BRACKET_ROWS = 24  # a bracket this small is cheaper to measure than to narrow
_SAMPLE_TILES = 32  # enough for a first guess
_FLOAT32_ERROR = 2.0**-23


class Crowd(NamedTuple):
    """Weighted rows, laid out for ranking."""

    rows: Indices
    tiles: Singles  # (tiles, d, 64): the rows, moved by `origin` and multiplied by `scale`
    weights: Singles  # (tiles, 64), or one tile of ones that serves for all and stays in the cache
    size: float  # the sum of the weights
    unit: float  # what a weight of 1 stands for: a power of 2 that keeps them in float32's range
    fine: Floats  # the weights in float64, or none if their sums are exact in float32
    origin: Floats
    scale: float


def gather(X: Floats, rows: Indices, weights: np.ndarray | None = None) -> Crowd:
    """Lay out ``rows`` of X, each of weight 1 or of the given weight."""
    n_tiles = -(-len(rows) // WIDTH)
    origin = np.median(X[rows[:: len(rows) // 1000 + 1]], axis=0)
    extent = _extent(X, origin)
    scale = 2.0**20 / extent if extent > 0 else 1.0  # squares neither overflow nor vanish
    tiles = lanes.empty_tiles(n_tiles, X.shape[1])
    tiles[-1] = np.inf  # padding is never within any distance
    _fill(X, rows, origin, scale, tiles)
    padded = lanes.empty_tiles(1 if weights is None else n_tiles)
    padded[:] = 1
    size, unit, fine = float(len(rows)), 1.0, np.empty(0)
    if weights is not None:
        size = float(weights.sum())
        if size > 2**24 or (weights % 1).any():
            unit = 2.0 ** round(math.log2(size / len(rows)))
            weights = fine = weights / unit
        padded.reshape(-1)[: len(rows)] = weights
    return Crowd(rows, tiles, padded, size / unit, unit, fine, origin, scale)


def distance_at_rank(
    X: Floats,
    crowd: Crowd,
    queries: Indices,
    rank: float,
    report: Callable[[float], None] | None = None,
) -> Floats:
    """Return, for each of the rows ``queries``, the least distance that holds weight ``rank``."""
    n_tiles, n_features, _ = crowd.tiles.shape
    group = 4 if n_features < 24 else 12  # queries that share one sweep through memory
    chunk = group * max(4, 1_500_000 // (n_tiles * (n_features + 8) * group))
    squared, rank = np.empty(len(queries)), rank / crowd.unit

    def work(start: int, stop: int) -> None:
        points = np.empty((group, n_features), dtype=np.float32)
        rough = lanes.empty_tiles(group, n_tiles)
        exact = np.empty((2, len(crowd.rows)))  # pages that are never touched cost nothing
        _rank(X, crowd, queries[start:stop], rank, points, rough, exact, squared[start:stop])

    map_chunks(work, len(queries), chunk, report)
    return np.sqrt(squared, out=squared)


@kernel
def _extent(X: Floats, origin: Floats) -> float:
    """Return the largest distance from the origin along any one feature."""
    extent = 0.0
    for i in range(len(X)):
        for j in range(X.shape[1]):
            extent = max(extent, abs(X[i, j] - origin[j]))
    return extent


@kernel
def _fill(X: Floats, rows: Indices, origin: Floats, scale: float, tiles: Singles) -> None:
    """Write rows into tiles, feature by feature."""
    for i in range(len(rows)):
        for j in range(X.shape[1]):
            tiles[i // WIDTH, j, i % WIDTH] = (X[rows[i], j] - origin[j]) * scale


@kernel
def _rank(
    X: Floats,
    crowd: Crowd,
    queries: Indices,
    rank: float,
    points: Singles,
    rough: Singles,
    exact: Floats,
    squared: Floats,
) -> None:
    """Fill ``squared`` for each query. ``points``, ``rough`` and ``exact`` are scratch space."""
    rows, tiles, weights, weight, _, fine, origin, scale = crowd
    n_tiles, n_features = len(tiles), X.shape[1]
    tolerance = _BRACKET_ROWS * weight / len(rows)
    stride, sampled = n_tiles // _SAMPLE_TILES, 0.0
    for tile in range(0, n_tiles, max(1, stride)):
        sampled += lanes.total(_weights_of(weights, tile))
    guess, power = 1.0, 2.0

    for first in range(0, len(queries), len(points)):
        size = min(len(points), len(queries) - first)
        for q in range(size):
            for j in range(n_features):
                points[q, j] = (X[queries[first + q], j] - origin[j]) * scale
        for tile in range(n_tiles):
            for q in range(size):
                lanes.store(rough, q * n_tiles + tile, lanes.tile_distances(tiles, tile, points, q))

        for q in range(size):
            mine = rough[q]
            if stride > 3:
                aim = rank * sampled / weight
                _, guess, power = _bracket(mine, weights, stride, aim, tolerance, guess, power)
            low, guess, power = _bracket(mine, weights, 1, rank, tolerance, guess, power)
            norm = 0.0
            for j in range(n_features):
                norm += float(points[q, j]) ** 2
            error = _FLOAT32_ERROR * (math.sqrt(norm) + (n_features + 4) * math.sqrt(guess)) + 1e-15
            inner, outer = math.sqrt(low) - 3 * error, math.sqrt(guess) + 3 * error
            for attempt in range(3):  # counts of fine weights are rounded, so a bracket may miss
                below, inside, n_inside = _measure(
                    X, queries[first + q], crowd, mine, inner * abs(inner), outer**2, exact
                )
                if not len(fine) or below < rank <= below + inside:
                    break
                inner, outer = (-1.0, 2.0**50) if attempt else (0.99 * inner, 1.01 * outer)
            squared[first + q] = select(exact, n_inside, rank - below)


@inlined
def _weights_of(weights: Singles, tile: int) -> lanes.Lanes:
    return lanes.load(weights, min(tile, len(weights) - 1))


@inlined
def _bracket(
    rough: Singles,
    weights: Singles,
    stride: int,
    rank: float,
    tolerance: float,
    guess: float,
    power: float,
) -> tuple[float, float, float]:
    """Return (low, high) around the value of that rank, and the local growth of the count.

    Near any value t the count grows like t ** power, so each count predicts the next place to try.
    Where that fails, the bracket is halved. Any bracket is correct; a narrow one is only faster.
    """
    low, high, count_low, count_high = 0.0, 2.0**100, 0.0, np.inf
    last, last_count = 0.0, 0.0
    for attempt in range(40):
        guess = float(np.float32(guess))
        limit, zero = lanes.spread(guess), lanes.spread(0)
        counts = zero
        for tile in range(0, len(rough), stride):
            here = lanes.load(rough, tile)
            counts = counts + lanes.if_at_most(here, limit, _weights_of(weights, tile), zero)
        count = lanes.total(counts)
        if count >= rank:
            high, count_high = guess, count
        else:
            low, count_low = guess, count
        if count_high - count_low <= tolerance or high < 1e-20:
            break
        if (high - low) * rank * 8 <= high * tolerance or high - low <= high * 1e-6:
            break  # many rows at one distance
        if min(count, last_count) > 0 and abs(count - last_count) > tolerance / 2:
            power = min(max(math.log(count / last_count) / math.log(guess / last), 0.3), 60.0)
        last, last_count = guess, count
        # Aim a little past the rank, on the side where the bracket is still wide.
        aim = rank + (tolerance / 4 if count_high - rank > rank - count_low else -tolerance / 4)
        guess *= (max(aim, 0.5) / max(count, 0.25)) ** (1 / power)
        if not low < guess < high or (attempt > 5 and attempt % 2 == 0):
            guess = math.sqrt(max(low, high * 1e-8) * min(high, max(low, 1e-20) * 1e8))
            guess = guess if low > 0 else high * 1e-4
    return low, high, power


@inlined
def _measure(
    X: Floats,
    query: int,
    crowd: Crowd,
    rough: Singles,
    low: float,
    high: float,
    exact: Floats,
) -> tuple[float, float, int]:
    """List float64 distances and weights of rows in (low, high].

    Returns the weight below, the weight listed, and the length of the list.
    """
    rows, weights, fine = crowd.rows, crowd.weights, crowd.fine
    lows, highs, zero = lanes.spread(low), lanes.spread(high), lanes.spread(0)
    below, finely_below, listed, size = zero, 0.0, 0.0, 0
    for tile in range(len(rough)):
        here = lanes.load(rough, tile)
        below = below + lanes.if_at_most(here, lows, _weights_of(weights, tile), zero)
        nearer = lanes.bits_at_most(here, lows)
        inside = lanes.bits_at_most(here, highs) & ~nearer
        while len(fine) and nearer:
            finely_below += fine[np.uint64(tile * WIDTH + lanes.lowest_bit(nearer))]
            nearer &= nearer - np.uint64(1)
        while inside:
            lane = lanes.lowest_bit(inside)
            inside &= inside - np.uint64(1)
            exact[0, size] = squared_between(X, query, X, rows[tile * WIDTH + lane])
            exact[1, size] = weights[min(tile, len(weights) - 1), lane]
            if len(fine):
                exact[1, size] = fine[tile * WIDTH + lane]
            listed += exact[1, size]
            size += 1
    return finely_below if len(fine) else lanes.total(below), listed, size


@inlined
def select(exact: Floats, size: int, rank: float) -> float:
    """Return the value of that weighted rank among the first ``size`` listed (quickselect)."""
    while True:
        pivot = exact[0, size // 2]
        below, through = 0.0, 0.0
        for i in range(size):
            below += exact[1, i] * (exact[0, i] < pivot)
            through += exact[1, i] * (exact[0, i] <= pivot)
        if below < rank <= through or size <= 1:
            return pivot
        side = -1.0 if rank <= below else 1.0
        rank -= through if side > 0 else 0.0
        kept = 0
        for i in range(size):
            value = exact[0, i]
            exact[0, kept], exact[1, kept] = value, exact[1, i]
            kept += side * (value - pivot) > 0
        if not kept:  # the rank lay a rounding error outside the list
            return pivot
        size = kept
