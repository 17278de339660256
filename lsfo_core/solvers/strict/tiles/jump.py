"""Pricing the move of any centre to another region, which is how unserved rows get one."""

from lsfo_core.base.arrays import Floats, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import subroutine
from lsfo_core.compute.rng import RngState, uniform
from lsfo_core.compute.simd import WIDTH, broadcast, fold_into, load, minimum, read
from lsfo_core.solvers.strict.tiles.ground import WEIGHT, Frame, Ground, costs_at, place
from lsfo_core.solvers.strict.tiles.propose import enlist
from lsfo_core.solvers.strict.tiles.screen import FAR, Desk, ceiling, clear, folded
from lsfo_core.solvers.strict.tiles.stance import (
    CEILING,
    EDGE,
    FIRST,
    SECOND,
    SLOPE,
    SLOT,
    WORK,
    Stance,
    charged,
)


@subroutine
def draw(ground: Ground, stance: Stance, desk: Desk, rng_state: RngState, running: Floats) -> int:
    """List the spots of rows from all over, those that pay more being more likely."""
    n_tiles, spare, total, count = len(stance.lines), desk.spare, 0.0, 0
    for tile in range(n_tiles):
        total += simd.total(_burdens(ground.terms, stance, tile))
        running[tile] = total
    for _ in range(FAR if total > 0 else 0):
        drawn, low, high = total * uniform(rng_state), 0, n_tiles - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if running[middle] < drawn else (low, middle)
        simd.store(spare, 0, _burdens(ground.terms, stance, low))
        rest, lane = running[low] - drawn - spare[0, 0], 0
        while rest > 0 and lane < WIDTH - 1:
            lane += 1
            rest -= spare[0, lane]
        if ground.rows[low * WIDTH + lane] >= 0:
            spot = ground.nearest_candidate[ground.rows[low * WIDTH + lane]]
            count = enlist(ground.frame.spots, stance.centers, spot, desk.candidates, count)
    return count


@subroutine
def score_all(frame: Frame, terms: Singles, stance: Stance, desk: Desk, count: int) -> None:
    """Write to ``scores[c * k + slot]`` the change that each swap would make, at the higher τ."""
    owners, candidates, scores, offsets, folds, spare = desk
    centers, lines, _, _, figures = stance
    k, slope, side, zero = (
        len(centers),
        figures[SLOPE],
        figures[CEILING] > figures[EDGE],
        broadcast(0),
    )
    clear(folds, count * (k + 1))
    for tile in range(len(lines)):
        if not tile or frame.homes[tile] != frame.homes[tile - 1]:
            for c in range(count):
                place(frame, tile, candidates[c], offsets, c)
        for line in (FIRST, SECOND):
            paid = charged(read(lines, tile, line), terms, tile, slope)
            simd.store(spare, line, minimum(paid, ceiling(stance, tile, side)))
        some, n_owners = ~simd.bits_at_most(read(terms, tile, WEIGHT), zero), 0
        while some:  # each slot that serves some of the tile, and their weights
            slots, slot = read(lines, tile, SLOT), lines[tile, SLOT, simd.lowest_bit(some)]
            some &= ~simd.bits_equal(slots, broadcast(slot))
            weights = simd.if_equal(slots, broadcast(slot), read(terms, tile, WEIGHT), zero)
            simd.store(spare, 2 + n_owners, weights)
            owners[n_owners], n_owners = slot, n_owners + 1
        for c in range(count):
            new = charged(costs_at(frame, tile, offsets, c), terms, tile, slope)
            stay = minimum(new, load(spare, FIRST))
            fold_into(
                folds, c * (k + 1) + k, read(terms, tile, WEIGHT) * (stay - load(spare, FIRST))
            )
            loss = minimum(new, load(spare, SECOND)) - stay
            for owner in range(n_owners):
                fold_into(folds, c * (k + 1) + owners[owner], load(spare, 2 + owner) * loss)
    for c in range(count):
        gain = folded(folds, c * (k + 1) + k)
        for slot in range(k):
            scores[c * k + slot] = gain + folded(folds, c * (k + 1) + slot)
    figures[WORK] += len(lines) * (1.5 * count + 5)


@subroutine
def _burdens(terms: Singles, stance: Stance, tile: int) -> simd.Vector:
    paid = charged(read(stance.lines, tile, FIRST), terms, tile, stance.figures[SLOPE])
    return minimum(paid, ceiling(stance, tile, 0)) * read(terms, tile, WEIGHT)
