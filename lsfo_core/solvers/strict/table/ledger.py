"""The change in cost of every swap, kept up to date (the fast swap of Resende and Werneck).

A row pays the least of its price and its costs at the centres. A swap changes the entries only of
rows whose two nearest centres change, and only in tiles nearer than their second.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.simd import WIDTH
from lsfo_core.solvers.strict.table.costs import Costs

FIRST, SECOND, PRICE = range(3)  # the lines of ``paying``; ``serving`` has the first two
STALE = 1.0  # in ``least``, whose true values are never above 0
BARRED = 1e37


class Ledger(NamedTuple):
    """Column c in place of slot s changes the cost by losses[s] + changes[k, c] + changes[s, c]."""

    centers: Indices  # (k,): columns
    serving: Indices  # (2, n): the slots of the two nearest centres within the limit, or -1
    paying: Floats  # (3, n): their costs, and the row's price
    losses: Floats  # (k,): what it costs to close each centre
    changes: Singles  # (k + 1, tiles, 64)
    least: Singles  # (k + 1, tiles): the least change in each tile, or STALE
    barred: Singles  # (tiles, 64): BARRED for columns that may not open, else 0


def empty_ledger(n_rows: int, k: int, n_tiles: int) -> Ledger:
    """Return a ledger whose centres and prices are yet to be set, before ``rebuild``."""
    return Ledger(
        np.zeros(k, dtype=np.int64),
        np.zeros((2, n_rows), dtype=np.int64),
        np.zeros((3, n_rows)),
        np.zeros(k),
        simd.empty_tiles(k + 1, n_tiles),
        np.full((k + 1, n_tiles), STALE, dtype=np.float32),
        simd.empty_tiles(n_tiles),
    )


@subroutine
def copy(source: Ledger, target: Ledger) -> int:
    """Make one ledger equal another. Like all here, it returns its work, in about nanoseconds."""
    for slot in range(len(source.centers)):
        target.centers[slot], target.losses[slot] = source.centers[slot], source.losses[slot]
    for line in range(3):
        for i in range(source.paying.shape[1]):
            target.paying[line, i] = source.paying[line, i]
    for line in range(2):
        for i in range(source.paying.shape[1]):
            target.serving[line, i] = source.serving[line, i]
    n_lines, n_tiles = source.least.shape
    for line in range(n_lines):
        for tile in range(n_tiles):
            at = line * n_tiles + tile
            if source.least[line, tile] != 0 or target.least[line, tile] != 0:
                simd.store(target.changes, at, simd.load(source.changes, at))
                target.least[line, tile] = source.least[line, tile]
    for tile in range(n_tiles):
        simd.store(target.barred, tile, simd.load(source.barred, tile))
    return source.paying.size // 2 + 3 * source.least.size


@subroutine
def rebuild(costs: Costs, ledger: Ledger) -> int:
    """Work everything out from the centres and prices, which also clears rounding errors."""
    n_lines, n_tiles = ledger.least.shape
    for line in range(n_lines):
        for tile in range(n_tiles):
            simd.store(ledger.changes, line * n_tiles + tile, simd.broadcast(0))
            ledger.least[line, tile] = 0
    for tile in range(n_tiles):
        simd.store(ledger.barred, tile, simd.broadcast(0))
    for slot in range(n_lines - 1):
        ledger.losses[slot] = 0
        set_barred(ledger, ledger.centers[slot], BARRED)
    work = 0
    for row in range(len(costs.weights)):
        price, ledger.paying[PRICE, row] = ledger.paying[PRICE, row], 0.0
        slot, first, other, second = _two_cheapest(costs, ledger.centers, row)
        work += n_lines + _enter(costs, ledger, row, slot, first, other, second, price)
    return work


@subroutine
def reprice(costs: Costs, ledger: Ledger, prices: Floats) -> int:
    """Charge new prices."""
    serving, paying, work = ledger.serving, ledger.paying, len(prices)
    for row in range(len(prices)):
        if prices[row] != paying[PRICE, row]:
            slot, other = serving[FIRST, row], serving[SECOND, row]
            first, second = paying[FIRST, row], paying[SECOND, row]
            work += _enter(costs, ledger, row, slot, first, other, second, prices[row])
    return work


@subroutine
def swap(costs: Costs, ledger: Ledger, moved: int, column: int) -> tuple[float, int]:
    """Move a centre, and return the exact change in cost with the work."""
    centers, serving, paying = ledger.centers, ledger.serving, ledger.paying
    set_barred(ledger, centers[moved], 0.0)
    set_barred(ledger, column, BARRED)
    centers[moved], tile, lane = column, column // WIDTH, column % WIDTH
    change, work = 0.0, 2 * len(costs.weights)
    for row in range(len(costs.weights)):
        slot, other, second = serving[FIRST, row], serving[SECOND, row], paying[SECOND, row]
        lost = (slot == moved) | (other == moved)
        if not (lost | (costs.lows_by_tile[tile, row] < second)):
            continue
        new, first, price = (
            float(costs.matrix[row, tile, lane]),
            paying[FIRST, row],
            paying[PRICE, row],
        )
        before = min(first, price)
        if new < second:  # the two nearest are the moved centre and the nearest of the others
            if slot == moved:
                slot, first = other, second
            other, second = moved, new
            if new < first:
                slot, first, other, second = moved, new, slot, first
        elif lost:
            slot, first, other, second = _two_cheapest(costs, centers, row)
            work += 2 * len(centers)
        else:
            continue
        change += costs.weights[row] * (min(first, price) - before)
        work += _enter(costs, ledger, row, slot, first, other, second, price)
    return change, work


@subroutine
def best_swap(ledger: Ledger, n_fixed: int, pinned: int, bar: float) -> tuple[int, int]:
    """Return the slot and column of the swap of least change, if that is below ``bar``, or -1."""
    _, _, _, losses, changes, least, barred = ledger
    k, n_tiles = len(losses), least.shape[1]
    for line in range(k + 1):
        for tile in range(n_tiles):
            if least[line, tile] == STALE:
                low = simd.lowest(simd.load(changes, line * n_tiles + tile))
                least[line, tile] = min(low, -1e-30)  # only a tile of zeros has 0; see ``copy``
    best_slot = best_column = -1
    for slot in range(n_fixed, k):
        for tile in range(n_tiles if slot != pinned else 0):
            if losses[slot] + least[k, tile] + least[slot, tile] < bar:
                both = simd.load(changes, k * n_tiles + tile) + simd.load(barred, tile)
                both = both + simd.load(changes, slot * n_tiles + tile)
                low = simd.lowest(both)
                if losses[slot] + low < bar:
                    lane = simd.lowest_bit(simd.bits_at_most(both, simd.broadcast(low)))
                    best_slot, best_column, bar = slot, tile * WIDTH + lane, losses[slot] + low
    return best_slot, best_column


@inlined
def set_barred(ledger: Ledger, column: int, value: float) -> None:
    """Set whether a column may open."""
    ledger.barred[column // WIDTH, column % WIDTH] = value


@inlined
def _two_cheapest(costs: Costs, centers: Indices, row: int) -> tuple[int, float, int, float]:
    slot, first, other, second = -1, np.inf, -1, np.inf
    for j in range(len(centers)):
        column = np.uint64(centers[j])
        cost = float(costs.matrix[row, column // np.uint64(WIDTH), column % np.uint64(WIDTH)])
        if cost < second:
            other, second = j, cost
            if cost < first:
                slot, first, other, second = j, cost, slot, first
    return slot, first, other, second


@inlined
def _enter(
    costs: Costs,
    ledger: Ledger,
    row: int,
    slot: int,
    first: float,
    other: int,
    second: float,
    price: float,
) -> int:
    """Replace a row's entries by those for a new pair of centres and a new price."""
    _, serving, paying, losses, changes, least, _ = ledger
    was, old_price = max(serving[FIRST, row], 0), paying[PRICE, row]
    old_near, old_far = min(paying[FIRST, row], old_price), min(paying[SECOND, row], old_price)
    own, near, far = max(slot, 0), min(first, price), min(second, price)
    serving[FIRST, row], serving[SECOND, row] = slot, other
    paying[FIRST, row], paying[SECOND, row], paying[PRICE, row] = first, second, price
    if near == old_near and far == old_far and (own == was or near == far):
        return 4
    losses[was] -= costs.weights[row] * (old_far - old_near)
    losses[own] += costs.weights[row] * (far - near)
    k, n_tiles = len(losses), least.shape[1]
    weight, reach, work = simd.broadcast(costs.weights[row]), max(far, old_far), 20 + n_tiles
    for tile in range(n_tiles):
        if costs.lows[row, tile] >= reach:
            continue
        cost = simd.load(costs.matrix, row * n_tiles + tile)
        old_gain, gain = _below(cost, old_near), _below(cost, near)
        mine = weight * (_below(cost, far) - gain)
        former = weight * (old_gain - _below(cost, old_far))
        if own == was:
            _add(changes, own * n_tiles + tile, mine + former)
        else:
            _add(changes, own * n_tiles + tile, mine)
            _add(changes, was * n_tiles + tile, former)
        if near != old_near:
            _add(changes, k * n_tiles + tile, weight * (gain - old_gain))
        least[own, tile] = least[was, tile] = least[k, tile] = STALE
        work += 25
    return work


@inlined
def _below(costs: simd.Vector, level: float) -> simd.Vector:
    """Return how far each cost lies below a level, as a number of 0 or less."""
    return simd.minimum(costs - simd.broadcast(level), simd.broadcast(0))


@inlined
def _add(changes: Singles, line: int, values: simd.Vector) -> None:
    simd.store(changes, line, simd.load(changes, line) + values)
