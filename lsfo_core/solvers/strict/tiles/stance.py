"""Centres on a ground, with the two that are nearest to each row and what each tile pays.

A move only updates the tiles that know the centre, and looks for no third nearest. So until the
next ``refresh`` a row may seem worse served than it is, but never better.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.simd import (
    WIDTH,
    broadcast,
    if_at_most,
    if_equal,
    maximum,
    minimum,
    read,
    write,
)
from lsfo_core.solvers.strict.tiles.ground import CAP, HUGE, STEEP, WEIGHT, Frame, costs_at, place

# The lines of a tile: the two least costs and their slots; the most that a row pays; and, by its
# group, the payment above which it is listed as dear and that below which it is surely kept.
FIRST, SECOND, SLOT, OTHER, PRICE, FLOOR, LIFT, LINES = range(8)
# A tile's words: the slots that are first or second for a row, those whose small moves matter, and
# the lanes that are dear. Slots share a bit in turn.
KNOWN, MATTERS, DEAR, WORDS = range(4)
# The figures: the slope and the least price; the objective and its edge; a second ceiling, and how
# far the objective at that one lies below; whether the objective is the true cost; the standing of
# the best centres; and counters. Work is counted in pricings of one spot on one tile.
SLOPE, LEVEL, VALUE, EDGE, CEILING, SLACK, IS_TRUE = range(7)
BEST_EXCESS, BEST_COST, LOGGED, WORK, FIGURES = range(7, 12)
HARD = 1e30  # the slope at which any row past its limit pays its whole price
BORDER = 2.0  # a row's second centre matters if it costs less than this many times the first
DOUBT = 1e-4  # with hard limits, a cost within this share of its cap is judged in float64


class Stance(NamedTuple):
    """Where a descent stands."""

    centers: Indices
    lines: Singles  # (tiles, LINES, 64)
    words: NDArray[np.uint64]  # (WORDS, tiles)
    sums: Floats  # what each tile's rows pay, up to their floors
    figures: Floats


def new_stance(n_tiles: int, k: int) -> Stance:
    """Return a stance whose centres and prices are yet to be set."""
    lines, words = simd.empty_tiles(n_tiles, LINES), np.zeros((WORDS, n_tiles), dtype=np.uint64)
    return Stance(np.zeros(k, dtype=np.int64), lines, words, np.zeros(n_tiles), np.zeros(FIGURES))


@inlined
def bit_of(slot: int) -> np.uint64:
    """Return a slot's bit in a tile's words."""
    return np.uint64(1) << np.uint64(slot & (WIDTH - 1))


@inlined
def charged(costs: simd.Vector, terms: Singles, tile: int, slope: float) -> simd.Vector:
    """Return the costs, plus a slope times what passes the cap. Rows pay that or their price."""
    past = (costs - read(terms, tile, CAP)) * read(terms, tile, STEEP)
    return maximum(costs + past * broadcast(slope), costs)


@subroutine
def refresh(frame: Frame, terms: Singles, stance: Stance, offsets: Singles) -> None:
    """Find each row's two nearest centres from scratch."""
    centers, lines, words, _, figures = stance
    huge = broadcast(HUGE)
    for tile in range(len(lines)):
        if not tile or frame.homes[tile] != frame.homes[tile - 1]:
            for slot in range(len(centers)):
                place(frame, tile, centers[slot], offsets, slot)
        write(lines, tile, FIRST, huge)
        write(lines, tile, SECOND, huge)
        write(lines, tile, SLOT, broadcast(0))
        write(lines, tile, OTHER, broadcast(0))
        for turn in range(len(centers)):
            slot = turn ^ frame.homes[tile] if not turn or turn == frame.homes[tile] else turn
            new = costs_at(frame, tile, offsets, slot)
            if simd.bits_at_most(new, read(lines, tile, SECOND)):
                first, own = read(lines, tile, FIRST), read(lines, tile, SLOT)
                _enter(lines, tile, slot, minimum(new, huge), first, own, read(lines, tile, SECOND))
        real = ~simd.bits_at_most(read(terms, tile, WEIGHT), broadcast(0))
        close = simd.bits_at_most(
            read(lines, tile, SECOND), read(lines, tile, FIRST) * broadcast(BORDER)
        )
        matters = _slots(lines, tile, SLOT, real) | _slots(lines, tile, OTHER, close & real)
        words[MATTERS, tile], words[KNOWN, tile] = (
            matters,
            matters | _slots(lines, tile, OTHER, real),
        )
    figures[WORK] += len(lines) * (len(centers) + 5)


@subroutine
def move(
    frame: Frame, terms: Singles, stance: Stance, slot: int, spot: int, offsets: Singles
) -> None:
    """Move a centre, and tell the tiles that know it."""
    centers, lines, words, _, figures = stance
    centers[slot], bit, mine, home, huge = spot, bit_of(slot), broadcast(slot), -1, broadcast(HUGE)
    for tile in range(len(lines)):
        if not words[KNOWN, tile] & bit:
            continue
        if frame.homes[tile] != home:
            home = frame.homes[tile]
            place(frame, tile, spot, offsets, 0)
        new = minimum(costs_at(frame, tile, offsets, 0), huge)
        own, other, second = (
            read(lines, tile, SLOT),
            read(lines, tile, OTHER),
            read(lines, tile, SECOND),
        )
        rest = if_equal(own, mine, second, read(lines, tile, FIRST))
        last = if_equal(own, mine, huge, if_equal(other, mine, huge, second))
        _enter(lines, tile, slot, new, rest, if_equal(own, mine, other, own), last)
        words[MATTERS, tile] |= _slots(
            lines, tile, SLOT, ~simd.bits_equal(read(lines, tile, SLOT), own)
        )
        if words[MATTERS, tile] & bit:
            recount(terms, stance, tile)
        figures[WORK] += 3


@subroutine
def recount(terms: Singles, stance: Stance, tile: int) -> None:
    """Add up what a tile's rows pay, and mark the dear ones; with hard limits, also the unfair."""
    _, lines, words, sums, figures = stance
    first, caps, floor = read(lines, tile, FIRST), read(terms, tile, CAP), read(lines, tile, FLOOR)
    paid, weights = charged(first, terms, tile, figures[SLOPE]), read(terms, tile, WEIGHT)
    sums[tile] = simd.total(minimum(paid, floor) * weights)
    cheap = simd.bits_at_most(paid, floor)
    if figures[SLOPE] >= HARD:
        cheap &= simd.bits_at_most(first, caps * broadcast(1 - DOUBT))
    words[DEAR, tile] = ~(cheap | simd.bits_at_most(weights, broadcast(0)))


@inlined
def _enter(
    lines: Singles,
    tile: int,
    slot: int,
    new: simd.Vector,
    rest: simd.Vector,
    rest_slot: simd.Vector,
    last: simd.Vector,
) -> None:
    """Keep the two least of a slot's new costs and the two least of the other centres."""
    further, loser = maximum(new, rest), if_at_most(new, rest, rest_slot, broadcast(slot))
    write(lines, tile, FIRST, minimum(new, rest))
    write(lines, tile, SLOT, if_at_most(new, rest, broadcast(slot), rest_slot))
    write(lines, tile, SECOND, minimum(further, last))
    write(lines, tile, OTHER, if_at_most(further, last, loser, read(lines, tile, OTHER)))


@subroutine
def _slots(lines: Singles, tile: int, line: int, some: np.uint64) -> np.uint64:
    """Return the bits of the slots that a line names in some lanes."""
    found = np.uint64(0)
    while some:
        slot = lines[tile, line, simd.lowest_bit(some)]
        some &= ~simd.bits_equal(read(lines, tile, line), broadcast(slot))
        found |= bit_of(int(slot))
    return found
