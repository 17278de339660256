"""The centres of a descent, each row's two nearest among them, and what each tile pays.

A move only updates the tiles that know the centre, and looks for no third nearest. So until the
next ``refresh`` a row may seem worse served than it is, but never better.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.simd import HUGE, WIDTH, Vector, broadcast, get, if_at_most, if_equal, put
from lsfo_core.solvers.strict.params import HARD, TiledKernelParams
from lsfo_core.solvers.strict.tiled.layout import RowTile, Tiles, costs_at, locate, penalized

DOUBT = 1e-4  # with hard limits, a cost within this share of its limit is judged in float64


@dataclass
class NearestTile:
    """What changes of 64 rows."""

    first: Singles  # the costs at the two nearest centres
    second: Singles
    nearest: Singles  # the indices of those centres
    runner_up: Singles
    penalty: Singles  # the most that the row pays
    floor: Singles  # only a row that pays more than this can be among those dropped
    group_threshold: Singles  # the trim threshold of its group's own allowance


@dataclass
class TileSummary:
    """Sets of centres and of lanes, as bits. Centres share a bit in turn."""

    known: np.uint64  # the centres that are nearest or second to a row
    affecting: np.uint64  # those whose small moves matter to one
    costly: np.uint64  # the rows above their floor
    paid: float  # by all rows, up to their floors


@dataclass
class Status:
    """The numbers of one descent. Those from ``objective`` on are set by ``trimmed_cost``."""

    trim_threshold: float  # what the cheapest dropped row pays
    slope: float = HARD
    penalty: float = 0.0  # that of rows that have always been fair
    work: float = 0.0
    objective: float = 0.0
    is_true_cost: bool = False  # no kept row is past its limit or held down by its penalty
    other_threshold: float = 0.0  # moves are evaluated at this one too,
    slack: float = 0.0  # at which the bound lies this far below the objective
    best_violation: float = math.inf
    best_cost: float = math.inf
    n_logged: int = 0


class NearestCache(NamedTuple):
    """Centres, as candidates, with all that depends on them."""

    centers: Indices
    tiles: Sequence[NearestTile]
    summaries: Sequence[TileSummary]
    status: Status
    params: TiledKernelParams


@inlined
def bit_of(center: int) -> np.uint64:
    """Return a centre's bit in a summary."""
    return np.uint64(1) << np.uint64(center & (WIDTH - 1))


@subroutine
def refresh(tiles: Tiles, cache: NearestCache, points: Singles) -> None:
    """Find each row's two nearest centres from scratch."""
    centers, huge, zero = cache.centers, broadcast(HUGE), broadcast(0)
    for tile in range(len(cache.tiles)):
        near, summary, cluster = cache.tiles[tile], cache.summaries[tile], tiles.clusters[tile]
        if not tile or cluster != tiles.clusters[tile - 1]:
            for center in range(len(centers)):
                locate(tiles, tile, centers[center], points, center)
        put(near.first, huge)
        put(near.second, huge)
        put(near.nearest, zero)
        put(near.runner_up, zero)
        for turn in range(len(centers)):  # the tile's own centre changes places with the first
            center = cluster if turn == 0 else 0 if turn == cluster else turn
            new = costs_at(tiles, tile, points, center)
            if simd.bits_at_most(new, get(near.second)):
                new = simd.minimum(new, huge)
                _insert(near, center, new, get(near.first), get(near.nearest), get(near.second))
        real = ~simd.bits_at_most(get(tiles.rows[tile].weight), zero)
        border = get(near.first) * broadcast(cache.params.border)
        close = simd.bits_at_most(get(near.second), border)
        summary.affecting = _named(near.nearest, real) | _named(near.runner_up, close & real)
        summary.known = summary.affecting | _named(near.runner_up, real)
    cache.status.work += len(cache.tiles) * (len(centers) + 5)


@subroutine
def move(tiles: Tiles, cache: NearestCache, center: int, candidate: int, points: Singles) -> None:
    """Move a centre, and update the tiles that know it."""
    cache.centers[center] = candidate
    bit, moved, huge, cluster = bit_of(center), broadcast(center), broadcast(HUGE), -1
    for tile in range(len(cache.tiles)):
        near, summary = cache.tiles[tile], cache.summaries[tile]
        if not summary.known & bit:
            continue
        if tiles.clusters[tile] != cluster:
            cluster = tiles.clusters[tile]
            locate(tiles, tile, candidate, points, 0)
        new = simd.minimum(costs_at(tiles, tile, points, 0), huge)
        nearest, runner_up, second = get(near.nearest), get(near.runner_up), get(near.second)
        first_other = if_equal(nearest, moved, second, get(near.first))
        second_other = if_equal(nearest, moved, huge, if_equal(runner_up, moved, huge, second))
        other = if_equal(nearest, moved, runner_up, nearest)
        _insert(near, center, new, first_other, other, second_other)
        summary.affecting |= _named(near.nearest, ~simd.bits_equal(get(near.nearest), nearest))
        if summary.affecting & bit:
            summarize(tiles.rows[tile], near, summary, cache.status.slope)
        cache.status.work += 3


@subroutine
def summarize(rows: RowTile, near: NearestTile, summary: TileSummary, slope: float) -> None:
    """Add up what a tile pays, and mark its costly rows; with hard limits, also the unfair ones."""
    paid, floor = penalized(get(near.first), rows, slope), get(near.floor)
    summary.paid = simd.total(simd.minimum(paid, floor) * get(rows.weight))
    cheap = simd.bits_at_most(paid, floor)
    if slope >= HARD:
        cheap &= simd.bits_at_most(get(near.first), get(rows.limit) * broadcast(1 - DOUBT))
    summary.costly = ~(cheap | simd.bits_at_most(get(rows.weight), broadcast(0)))


@inlined
def _insert(
    near: NearestTile, center: int, new: Vector, first: Vector, other: Vector, second: Vector
) -> None:
    """Keep the least two of a centre's new costs, the first at another centre, and the second."""
    farther, loser = simd.maximum(new, first), if_at_most(new, first, other, broadcast(center))
    put(near.first, simd.minimum(new, first))
    put(near.nearest, if_at_most(new, first, broadcast(center), other))
    put(near.second, simd.minimum(farther, second))
    put(near.runner_up, if_at_most(farther, second, loser, get(near.runner_up)))


@subroutine
def _named(centers: Singles, lanes: np.uint64) -> np.uint64:
    """Return the bits of the centres that stand in some lanes."""
    found = np.uint64(0)
    while lanes:
        center = centers[simd.lowest_bit(lanes)]
        lanes &= ~simd.bits_equal(get(centers), broadcast(center))
        found |= bit_of(int(center))
    return found
