"""Exact k-th nearest neighbour distances, by weight, without sorting.

Such a distance differs between two points by no more than they lie apart, so the last answer gives
the next a window. Tiles whose box is wholly nearer count by their weight, those wholly farther not
at all, and distances to the rest are taken in float32. A few counting passes close a bracket around
the wanted rank. The bracket is then widened by the worst float32 error, and only the handful of
rows inside are measured again in float64, so the answer equals that of a full float64 sort.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free, inlined
from lsfo_core.compute.pool import map_chunks
from lsfo_core.compute.simd import WIDTH
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.point_blocks import PointBlocks
from lsfo_core.geometry.tiling import compact_order

_BRACKET_ROWS = 24  # a bracket this small is cheaper to measure than to narrow
FLOAT32_ERROR = 2.0**-23
_FARTHEST = 2.0**50  # no row is as far from a point, in the scale of the blocks
_MAX_BOX_FEATURES = 12  # with more features than this, nearly every box reaches into the window
_MAX_DOT_ERROR = 1e-3  # as a share of the squared distance; past that, differences are taken
_FEATURES = 64  # so many of a tile stay in the fastest cache
_SCRATCH_TILES = 1 << 17  # 32 MB


class _Scratch(NamedTuple):
    points: Singles  # (group, d): the queries that share one sweep through memory
    lengths: Floats  # (group,): their distances from the origin
    listed: Indices  # the tiles that reach into the group's windows
    approximate: Singles  # (group, tiles, 64): squared distances to the listed tiles
    exact: Floats  # (2, rows); pages that are never touched cost nothing


def distance_at_rank(
    X: Floats,
    blocks: PointBlocks,
    queries: Indices,
    rank: float,
    report: Callable[[float], None] | None = None,
    side: int = 0,
) -> Floats:
    """Return, for each of the rows ``queries``, the least distance that holds weight ``rank``.

    With ``side`` -1 or 1, return sooner a distance that is at most or at least that, and near it.
    """
    n_tiles, n_features, _ = blocks.tiles.shape
    group = 2 if n_features <= _MAX_BOX_FEATURES else min(max(n_features // 2, 8), 128)
    group = min(group, max(4, _SCRATCH_TILES // n_tiles))
    chunk = 1 + group * max(4, 6_000_000 // (n_tiles * (n_features + 8) * group))
    order = compact_order(X, 2, queries) if n_tiles > WIDTH else np.arange(len(queries))
    ordered, found = queries[order], np.empty(len(queries))

    def work(start: int, stop: int) -> None:
        scratch = _Scratch(
            np.empty((group, n_features), dtype=np.float32),
            np.empty(group),
            np.empty(n_tiles, dtype=np.int64),
            simd.empty_tiles(group, n_tiles),
            np.empty((2, len(blocks.rows))),
        )
        answers = np.empty(stop - start)
        _rank(X, blocks, ordered[start:stop], rank / blocks.unit, side, scratch, answers)
        found[order[start:stop]] = answers

    map_chunks(work, len(queries), chunk, report)
    return found


@allocation_free
def _rank(
    X: Floats,
    blocks: PointBlocks,
    queries: Indices,
    rank: float,
    side: int,
    scratch: _Scratch,
    answers: Floats,
) -> None:
    """Fill ``answers``. Lengths in here are in the scale of the blocks."""
    points, lengths, listed, approximate, exact = scratch
    n_features, scale = X.shape[1], blocks.scale
    tolerance = blocks.mean * (max(_BRACKET_ROWS, math.sqrt(rank)) if side else _BRACKET_ROWS)
    slack = 3 * FLOAT32_ERROR * (min(n_features, _FEATURES) + n_features // _FEATURES + 4)
    inner, outer, guess, power = 0.0, _FARTHEST, 1.0, 2.0

    for start in range(1 - len(points), len(queries), len(points)):
        first = max(start, 0)  # the first query goes alone, and gives the next group its guess
        size = min(start + len(points), len(queries)) - first
        longest = apart = 0.0
        for q in range(size):
            norm, query = 0.0, queries[first + q]
            for j in range(n_features):
                points[q, j] = (X[query, j] - blocks.origin[j]) * scale
                norm += float(points[q, j]) ** 2
            lengths[q] = math.sqrt(norm)
            longest = max(longest, lengths[q])
            apart = max(apart, squared_between(X, queries[max(first - 1, 0)], X, query))
        apart = math.sqrt(apart) * scale
        apart += slack * (apart + outer + longest) + 1e-14
        inner -= apart
        outer = outer + apart if n_features <= _MAX_BOX_FEATURES else _FARTHEST
        n_listed, weight_inside = list_tiles(
            blocks, points, size, inner * abs(inner), outer**2, listed
        )
        by_dots = n_features > _MAX_BOX_FEATURES and slack * longest**2 <= _MAX_DOT_ERROR * guess
        _approximate_distances(blocks, scratch, n_listed, size, by_dots)

        for q in range(size):
            to_tiles, query = approximate[q, :n_listed], queries[first + q]
            low, high, guess, power = _bracket(
                to_tiles, listed, blocks.weights, weight_inside, rank, tolerance, guess, power
            )
            if by_dots:
                error = slack * (2 * lengths[q] + math.sqrt(high)) ** 2 / 2
                low, high = low - error, high + error
            error = 3 * FLOAT32_ERROR * lengths[q] + slack * math.sqrt(high) + 1e-14
            inner = math.copysign(math.sqrt(abs(low)), low) - error
            outer = math.sqrt(high) + error
            if side and not len(blocks.exact_weights):
                answers[first + q] = (outer if side > 0 else max(inner, 0.0)) / scale
                continue
            for attempt in range(3):  # float32 sums of weights round, so a bracket may miss
                below, inside, n_inside = _measure(
                    X, query, blocks, to_tiles, listed, inner * abs(inner), outer**2, exact
                )
                if not len(blocks.exact_weights) or below < rank - weight_inside <= below + inside:
                    break
                if attempt == 0:
                    inner, outer = 0.99 * inner, 1.01 * outer
                else:
                    inner, outer = -_FARTHEST, _FARTHEST
            answers[first + q] = math.sqrt(select(exact, n_inside, rank - weight_inside - below))
            inner = outer = answers[first + q] * scale


@inlined
def list_tiles(
    blocks: PointBlocks, points: Singles, size: int, low: float, high: float, listed: Indices
) -> tuple[int, float]:
    """List the tiles that may have a squared distance in (low, high] from one of the points.

    Returns the length of the list, and the weight of the tiles that are nearer to all of them.
    """
    boxes, n_features, zero = blocks.boxes, points.shape[1], simd.broadcast(0)
    n_listed, weight_inside = 0, 0.0
    if high >= _FARTHEST**2:
        for tile in range(len(listed)):
            listed[tile] = tile
        return len(listed), weight_inside
    for line in range(len(boxes)):
        reached, nearer = np.uint64(0), ~np.uint64(0)
        for q in range(size):
            near = far = zero
            for j in range(n_features):
                point, place = simd.broadcast(points[q, j]), 2 * (line * n_features + j)
                a, b = simd.load(boxes, place) - point, point - simd.load(boxes, place + 1)
                farthest, nearest = simd.minimum(a, b), simd.minimum(zero - a, zero - b)
                nearest = simd.minimum(nearest, zero)
                near, far = near + nearest * nearest, far + farthest * farthest
            reached |= simd.bits_at_most(near, simd.broadcast(high))
            nearer &= simd.bits_at_most(far, simd.broadcast(low))
        reached &= ~nearer
        while nearer:
            weight_inside += blocks.sums[line * WIDTH + simd.lowest_bit(nearer)]
            nearer &= nearer - np.uint64(1)
        while reached:
            listed[n_listed] = line * WIDTH + simd.lowest_bit(reached)
            reached &= reached - np.uint64(1)
            n_listed += 1
    return n_listed, weight_inside


@inlined
def _approximate_distances(
    blocks: PointBlocks, scratch: _Scratch, n_listed: int, size: int, by_dots: bool
) -> None:
    """Fill ``approximate`` with the squared distances from the points to the listed tiles.

    Dot products take half the steps of differences, but err by more far from the origin.
    """
    points, lengths, listed, approximate, _ = scratch
    n_tiles, n_features, _ = blocks.tiles.shape
    for place in range(n_listed):
        first_line = listed[place] * n_features
        for start in range(0, n_features, _FEATURES):
            stop = min(start + _FEATURES, n_features)
            for q in range(size):
                sums = simd.broadcast(0)
                if by_dots:
                    for j in range(start, stop):
                        point = simd.broadcast(points[np.uint64(q), np.uint64(j)])
                        sums = sums + point * simd.load(blocks.tiles, first_line + j)
                    sums = sums * simd.broadcast(-2)
                else:
                    for j in range(start, stop):
                        point = simd.broadcast(points[np.uint64(q), np.uint64(j)])
                        gap = point - simd.load(blocks.tiles, first_line + j)
                        sums = sums + gap * gap
                if start:
                    sums = sums + simd.load(approximate, q * n_tiles + place)
                elif by_dots:
                    norms = simd.load(blocks.norms, listed[place])
                    sums = sums + norms + simd.broadcast(lengths[q] ** 2)
                simd.store(approximate, q * n_tiles + place, sums)


@inlined
def _bracket(
    approximate: Singles,
    listed: Indices,
    weights: Singles,
    weight_inside: float,
    rank: float,
    tolerance: float,
    guess: float,
    power: float,
) -> tuple[float, float, float, float]:
    """Return (low, high) around the value of that rank, a guess at it, and the count's growth.

    Near any value t the count grows like t ** power, so each count predicts the next place to try.
    Where that fails, the bracket is halved. Any bracket is correct; a narrow one is only faster.
    """
    low, high, count_low, count_high = 0.0, _FARTHEST**2, 0.0, np.inf
    last, last_count = 0.0, 0.0
    for attempt in range(40):
        guess = float(np.float32(guess))
        count = weight_inside + _weight_within(approximate, listed, weights, guess)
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
    return low, high, max((low + high) / 2, 1e-21), power


@inlined
def _weight_within(approximate: Singles, listed: Indices, weights: Singles, limit: float) -> float:
    """Add up, in float32, the weight of the rows at a squared distance of at most ``limit``."""
    sums, zero, limits = simd.broadcast(0), simd.broadcast(0), simd.broadcast(limit)
    if len(weights) < len(listed):
        for place in range(len(approximate)):
            sums = sums + simd.if_at_most(
                simd.load(approximate, place), limits, simd.broadcast(1), zero
            )
        return simd.total(sums)
    for place in range(len(approximate)):
        here, tile_weights = simd.load(approximate, place), simd.load(weights, listed[place])
        sums = sums + simd.if_at_most(here, limits, tile_weights, zero)
    return simd.total(sums)


@inlined
def _measure(
    X: Floats,
    query: int,
    blocks: PointBlocks,
    approximate: Singles,
    listed: Indices,
    low: float,
    high: float,
    exact: Floats,
) -> tuple[float, float, int]:
    """List float64 distances and weights of rows in (low, high].

    Returns the weight below, the weight listed, and the length of the list.
    """
    rows, weights, exact_weights = blocks.rows, blocks.weights, blocks.exact_weights
    lows, highs = simd.broadcast(low), simd.broadcast(high)
    below = 0.0 if len(exact_weights) else _weight_within(approximate, listed, weights, low)
    inside, size = 0.0, 0
    for place in range(len(approximate)):
        here, tile = simd.load(approximate, place), listed[place]
        nearer = simd.bits_at_most(here, lows)
        between = simd.bits_at_most(here, highs) & ~nearer
        if len(exact_weights) and not ~nearer:
            below += blocks.sums[tile]
        while len(exact_weights) and nearer and ~nearer:
            below += exact_weights[np.uint64(tile), np.uint64(simd.lowest_bit(nearer))]
            nearer &= nearer - np.uint64(1)
        while between:
            lane = simd.lowest_bit(between)
            between &= between - np.uint64(1)
            exact[0, size] = squared_between(X, query, X, rows[tile * WIDTH + lane])
            exact[1, size] = weights[min(tile, len(weights) - 1), lane]
            if len(exact_weights):
                exact[1, size] = exact_weights[tile, lane]
            inside += exact[1, size]
            size += 1
    return below, inside, size


@inlined
def select(exact: Floats, size: int, rank: float) -> float:
    """Return the value of that weighted rank among the first ``size`` listed (quickselect).

    ``exact`` has the values in its first line and their weights in its second. It is overwritten.
    """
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


@inlined
def select_top(listed: Floats, size: int, total: float, weight: float) -> float:
    """Return the value at which the largest listed ones reach a weight, or 0 if they never do."""
    return select(listed, size, total - weight * (1 - 1e-9)) if 0 < weight <= total else 0.0
