"""The change in objective of every swap, kept up to date (Resende and Werneck's fast interchange).

A row pays min(its penalty, its cost at the nearest centre). Opening column c in place of centre s
changes the total by ``losses[s] + changes[k, c] + changes[s, c]``: what closing s loses, what
opening c gains, and the correction for rows that both affect. A swap alters these only for rows
whose two nearest centres change. Functions that change a table return their work.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.simd import WIDTH, broadcast, load, store
from lsfo_core.solvers.strict.matrix.cost_matrix import Costs

STALE = 1.0  # in ``least``, whose true values are never above 0
BARRED = 1e37


class SwapTable(NamedTuple):
    """Some centres, each row's two nearest among them, and the effect of every swap."""

    centers: Indices  # (k,): columns
    nearest: Indices  # (n,): the index of the nearest centre within the row's limit, or -1
    runner_up: Indices
    first: Floats  # (n,): the costs at those two
    second: Floats
    penalties: Floats  # (n,)
    losses: Floats  # (k,)
    changes: Singles  # (k + 1, tiles, 64)
    least: Singles  # (k + 1, tiles): the least change in each tile, or STALE
    barred: Singles  # (tiles, 64): BARRED for columns that may not open, else 0


def empty_table(n: int, k: int, n_tiles: int) -> SwapTable:
    """Return a table whose centres and penalties are yet to be set, before ``rebuild``."""
    indices = (np.zeros(length, dtype=np.int64) for length in (k, n, n))
    changes, barred = simd.empty_tiles(k + 1, n_tiles), simd.empty_tiles(n_tiles)
    least = np.full((k + 1, n_tiles), STALE, dtype=np.float32)
    return SwapTable._make([*indices, *np.zeros((3, n)), np.zeros(k), changes, least, barred])


@subroutine
def copy(source: SwapTable, target: SwapTable) -> int:
    """Make one table equal another."""
    _copy_values(source.centers, target.centers)
    _copy_values(source.nearest, target.nearest)
    _copy_values(source.runner_up, target.runner_up)
    _copy_values(source.first, target.first)
    _copy_values(source.second, target.second)
    _copy_values(source.penalties, target.penalties)
    _copy_values(source.losses, target.losses)
    n_lines, n_tiles = source.least.shape
    for line in range(n_lines):
        for tile in range(n_tiles):
            at = line * n_tiles + tile
            if source.least[line, tile] != 0 or target.least[line, tile] != 0:
                store(target.changes, at, load(source.changes, at))
                target.least[line, tile] = source.least[line, tile]
    for tile in range(n_tiles):
        store(target.barred, tile, load(source.barred, tile))
    return 3 * len(source.first) // 2 + 3 * source.least.size


@subroutine
def rebuild(costs: Costs, table: SwapTable) -> int:
    """Work everything out from the centres and penalties, which also clears rounding errors."""
    n_lines, n_tiles = table.least.shape
    for line in range(n_lines):
        for tile in range(n_tiles):
            store(table.changes, line * n_tiles + tile, broadcast(0))
            table.least[line, tile] = 0
    for tile in range(n_tiles):
        store(table.barred, tile, broadcast(0))
    for center in range(len(table.centers)):
        table.losses[center] = 0
        set_barred(table, table.centers[center], BARRED)
    work = 0
    for row in range(len(costs.weights)):
        penalty, table.penalties[row] = table.penalties[row], 0.0  # at 0 it has no entries
        pair = _two_nearest(costs, table.centers, row)
        work += n_lines + _update_row(costs, table, row, pair, penalty)
    return work


@subroutine
def set_penalties(costs: Costs, table: SwapTable, penalties: Floats) -> int:
    """Charge new penalties."""
    work = len(penalties)
    for row in range(len(penalties)):
        if penalties[row] != table.penalties[row]:
            pair = table.nearest[row], table.first[row], table.runner_up[row], table.second[row]
            work += _update_row(costs, table, row, pair, penalties[row])
    return work


@subroutine
def swap(costs: Costs, table: SwapTable, moved: int, column: int) -> tuple[float, int]:
    """Move a centre. Return the change in objective, recounted in float64, and the work."""
    set_barred(table, table.centers[moved], 0.0)
    set_barred(table, column, BARRED)
    table.centers[moved] = column
    tile, lane = column // WIDTH, column % WIDTH
    change, work = 0.0, 2 * len(costs.weights)
    for row in range(len(costs.weights)):
        nearest, runner_up, second = table.nearest[row], table.runner_up[row], table.second[row]
        lost = (nearest == moved) | (runner_up == moved)
        if not (lost | (costs.lows_by_tile[tile, row] < second)):
            continue
        new = float(costs.matrix[row, tile, lane])
        first, penalty = table.first[row], table.penalties[row]
        before = min(first, penalty)
        if new < second:  # the two nearest are the moved centre and the nearest of the others
            if nearest == moved:
                nearest, first = runner_up, second
            pair = (moved, new, nearest, first) if new < first else (nearest, first, moved, new)
        elif lost:
            pair = _two_nearest(costs, table.centers, row)
            work += 2 * len(table.centers)
        else:
            continue
        change += costs.weights[row] * (min(pair[1], penalty) - before)
        work += _update_row(costs, table, row, pair, penalty)
    return change, work


@subroutine
def best_swap(table: SwapTable, n_fixed: int, pinned: int, cutoff: float) -> tuple[int, int, float]:
    """Return the centre, column and predicted change of the best swap below a cutoff, or -1."""
    losses, changes, least = table.losses, table.changes, table.least
    k, n_tiles = len(losses), least.shape[1]
    for line in range(k + 1):
        for tile in range(n_tiles):
            if least[line, tile] == STALE:
                low = simd.lowest(load(changes, line * n_tiles + tile))
                least[line, tile] = min(low, -1e-30)  # only a tile of zeros has 0; see ``copy``
    best_center = best_column = -1
    for center in range(n_fixed, k):
        for tile in range(n_tiles if center != pinned else 0):
            if losses[center] + least[k, tile] + least[center, tile] < cutoff:
                both = load(changes, k * n_tiles + tile) + load(table.barred, tile)
                both = both + load(changes, center * n_tiles + tile)
                low = simd.lowest(both)
                if losses[center] + low < cutoff:
                    lane = simd.lowest_bit(simd.bits_at_most(both, broadcast(low)))
                    best_center, best_column = center, tile * WIDTH + lane
                    cutoff = losses[center] + low
    return best_center, best_column, cutoff


@inlined
def set_barred(table: SwapTable, column: int, value: float) -> None:
    """Set whether a column may open."""
    table.barred[column // WIDTH, column % WIDTH] = value


@inlined
def _two_nearest(costs: Costs, centers: Indices, row: int) -> tuple[int, float, int, float]:
    nearest, first, runner_up, second = -1, np.inf, -1, np.inf
    for center in range(len(centers)):
        column = np.uint64(centers[center])
        cost = float(costs.matrix[row, column // np.uint64(WIDTH), column % np.uint64(WIDTH)])
        if cost < second:
            runner_up, second = center, cost
            if cost < first:
                nearest, first, runner_up, second = center, cost, nearest, first
    return nearest, first, runner_up, second


@inlined
def _update_row(
    costs: Costs, table: SwapTable, row: int, pair: tuple[int, float, int, float], penalty: float
) -> int:
    """Replace a row's entries by those for a new pair of nearest centres and a new penalty."""
    nearest, first, _, second = pair
    was, old_penalty = max(table.nearest[row], 0), table.penalties[row]
    old_near, old_far = min(table.first[row], old_penalty), min(table.second[row], old_penalty)
    own, near, far = max(nearest, 0), min(first, penalty), min(second, penalty)
    table.nearest[row], table.first[row], table.runner_up[row], table.second[row] = pair
    table.penalties[row] = penalty
    if near == old_near and far == old_far and (own == was or near == far):
        return 4
    table.losses[was] -= costs.weights[row] * (old_far - old_near)
    table.losses[own] += costs.weights[row] * (far - near)
    changes, least = table.changes, table.least
    k, n_tiles = len(table.losses), least.shape[1]
    weight, reach, work = broadcast(costs.weights[row]), max(far, old_far), 20 + n_tiles
    for tile in range(n_tiles):
        if costs.lows[row, tile] >= reach:
            continue
        cost = load(costs.matrix, row * n_tiles + tile)
        old_gain, gain = _below(cost, old_near), _below(cost, near)
        correction = weight * (_below(cost, far) - gain)
        withdrawn = weight * (old_gain - _below(cost, old_far))
        if own == was:
            _add(changes, own * n_tiles + tile, correction + withdrawn)
        else:
            _add(changes, own * n_tiles + tile, correction)
            _add(changes, was * n_tiles + tile, withdrawn)
        if near != old_near:
            _add(changes, k * n_tiles + tile, weight * (gain - old_gain))
        least[own, tile] = least[was, tile] = least[k, tile] = STALE
        work += 25
    return work


@inlined
def _below(costs: simd.Vector, level: float) -> simd.Vector:
    """Return how far each cost lies below a level, as a number of 0 or less."""
    return simd.minimum(costs - broadcast(level), broadcast(0))


@inlined
def _add(changes: Singles, line: int, values: simd.Vector) -> None:
    store(changes, line, load(changes, line) + values)


@subroutine
def _copy_values(source: Floats | Indices, target: Floats | Indices) -> None:
    for i in range(len(source)):
        target[i] = source[i]
