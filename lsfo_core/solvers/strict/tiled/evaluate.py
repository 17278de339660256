"""What a swap would do to the objective, as a bound from below.

For any threshold τ the objective is at least Σ w·min(paid, τ) − m·τ, and equal to that at the trim
threshold. A low τ sees what dropping far rows saves, and a high one what unfair rows cost, so a
shift is evaluated at two, and a relocation at the higher.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.rng import RngState
from lsfo_core.compute.simd import FOLDED, WIDTH, Vector, broadcast, fold_into, get, minimum
from lsfo_core.solvers.strict.tiled.layout import Tiles, costs_at, locate, penalized
from lsfo_core.solvers.strict.tiled.nearest_cache import NearestCache, NearestTile


class Workspace(NamedTuple):
    """Scratch space for one batch of candidates."""

    listed: Indices  # tiles, or centres
    candidates: Indices
    changes: Floats  # in the objective, for each swap
    points: Singles  # see ``locate``
    sums: Singles  # (sums, FOLDED): each is added up in so many parts
    vectors: Singles  # (64, 64)
    rng: RngState


def new_workspace(tiles: Tiles, k: int, n_relocations: int, rng: RngState) -> Workspace:
    """Return space for 64 candidates for one centre, or so many relocations for all."""
    n_tiles, n_features, _ = tiles.offsets.shape
    n_lines = WIDTH + n_features + n_relocations * (k + 1) // 4
    return Workspace(
        listed=np.empty(n_tiles + WIDTH, dtype=np.int64),
        candidates=np.empty(WIDTH, dtype=np.int64),
        changes=np.empty(max(WIDTH, n_relocations * k)),
        points=np.empty((max(k, WIDTH), n_features), dtype=np.float32),
        sums=simd.empty_tiles(n_lines).reshape(-1, FOLDED),
        vectors=simd.empty_tiles(WIDTH),
        rng=rng,
    )


@subroutine
def evaluate_shifts(
    tiles: Tiles, cache: NearestCache, space: Workspace, center: int, n_listed: int, count: int
) -> None:
    """Set ``changes[c]`` for the move of one centre to each candidate, by the listed tiles."""
    status, sums, cluster = cache.status, space.sums, -1
    slope, has_other = status.slope, status.other_threshold != status.trim_threshold
    clear(sums, 2 * count + 2)
    for tile in space.listed[:n_listed]:
        rows, near = tiles.rows[tile], cache.tiles[tile]
        if tiles.clusters[tile] != cluster:
            cluster = tiles.clusters[tile]
            for c in range(count):
                locate(tiles, tile, space.candidates[c], space.points, c)
        first, weights = get(near.first), get(rows.weight)
        rest = simd.if_equal(get(near.nearest), broadcast(center), get(near.second), first)
        for side in range(2 if has_other else 1):
            cap = most_paid(near, status.other_threshold if side else status.trim_threshold)
            simd.store(space.vectors, side, minimum(penalized(rest, rows, slope), cap))
            fold_into(sums, 2 * count + side, weights * minimum(penalized(first, rows, slope), cap))
        for c in range(count):
            new = penalized(costs_at(tiles, tile, space.points, c), rows, slope)
            fold_into(sums, 2 * c, minimum(new, simd.load(space.vectors, 0)) * weights)
            if has_other:
                fold_into(sums, 2 * c + 1, minimum(new, simd.load(space.vectors, 1)) * weights)
    before, other_before = total(sums, 2 * count), total(sums, 2 * count + 1) + status.slack
    for c in range(count):
        other = total(sums, 2 * c + 1) - other_before if has_other else -np.inf
        space.changes[c] = max(total(sums, 2 * c) - before, other)
    status.work += n_listed * (count + 2)


@subroutine
def evaluate_relocations(tiles: Tiles, cache: NearestCache, space: Workspace, count: int) -> None:
    """Set ``changes[c * k + center]`` for every centre and candidate, as FasterPAM does."""
    status, sums, owners, zero = cache.status, space.sums, space.listed, broadcast(0)
    k, slope = len(cache.centers), status.slope
    threshold = max(status.trim_threshold, status.other_threshold)
    clear(sums, count * (k + 1))
    for tile in range(len(cache.tiles)):
        rows, near = tiles.rows[tile], cache.tiles[tile]
        if not tile or tiles.clusters[tile] != tiles.clusters[tile - 1]:
            for c in range(count):
                locate(tiles, tile, space.candidates[c], space.points, c)
        first = minimum(penalized(get(near.first), rows, slope), most_paid(near, threshold))
        second = minimum(penalized(get(near.second), rows, slope), most_paid(near, threshold))
        lanes, n_owners = ~simd.bits_at_most(get(rows.weight), zero), 0
        while lanes:  # each centre that serves some of the tile, and the weights of its rows
            center = near.nearest[simd.lowest_bit(lanes)]
            lanes &= ~simd.bits_equal(get(near.nearest), broadcast(center))
            weights = simd.if_equal(get(near.nearest), broadcast(center), get(rows.weight), zero)
            simd.store(space.vectors, n_owners, weights)
            owners[n_owners], n_owners = center, n_owners + 1
        for c in range(count):
            new = penalized(costs_at(tiles, tile, space.points, c), rows, slope)
            stays = minimum(new, first)
            fold_into(sums, c * (k + 1) + k, get(rows.weight) * (stays - first))
            loss = minimum(new, second) - stays
            for owner in range(n_owners):
                fold_into(sums, c * (k + 1) + owners[owner], simd.load(space.vectors, owner) * loss)
    for c in range(count):
        gain = total(sums, c * (k + 1) + k)
        for owner in range(k):
            space.changes[c * k + owner] = gain + total(sums, c * (k + 1) + owner)
    status.work += len(cache.tiles) * (1.5 * count + 5)


@inlined
def most_paid(near: NearestTile, threshold: float) -> Vector:
    """Return the most that rows pay at a threshold. A group with no allowance left has its own."""
    return minimum(simd.maximum(get(near.group_threshold), broadcast(threshold)), get(near.penalty))


@inlined
def clear(sums: Singles, count: int) -> None:
    """Set at least so many sums to 0."""
    for line in range(count * FOLDED // WIDTH + 1):
        simd.store(sums, line, broadcast(0))


@subroutine
def total(sums: Singles, which: int) -> float:
    """Add up the parts of one sum."""
    even = odd = 0.0
    for part in range(0, FOLDED, 2):
        even, odd = even + sums[np.uint64(which), part], odd + sums[np.uint64(which), part + 1]
    return even + odd
