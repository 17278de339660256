"""Pricing the move of any centre to another region, which is how unserved rows get one."""

from lsfo_core.base.arrays import Floats, Singles
from lsfo_core.compute import lanes
from lsfo_core.compute.dice import Dice, roll
from lsfo_core.compute.jit import subroutine
from lsfo_core.compute.lanes import WIDTH, fold_into, least, load, read, spread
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
def draw(ground: Ground, stance: Stance, desk: Desk, dice: Dice, running: Floats) -> int:
    """List the spots of rows from all over, those that pay more being more likely."""
    n_tiles, spare, total, count = len(stance.lines), desk.spare, 0.0, 0
    for tile in range(n_tiles):
        total += lanes.total(_burdens(ground.terms, stance, tile))
        running[tile] = total
    for _ in range(FAR if total > 0 else 0):
        drawn, low, high = total * roll(dice), 0, n_tiles - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if running[middle] < drawn else (low, middle)
        lanes.store(spare, 0, _burdens(ground.terms, stance, low))
        rest, lane = running[low] - drawn - spare[0, 0], 0
        while rest > 0 and lane < WIDTH - 1:
            lane += 1
            rest -= spare[0, lane]
        if ground.rows[low * WIDTH + lane] >= 0:
            spot = ground.row_spots[ground.rows[low * WIDTH + lane]]
            count = enlist(ground.frame.spots, stance.centers, spot, desk.candidates, count)
    return count


@subroutine
def score_all(frame: Frame, terms: Singles, stance: Stance, desk: Desk, count: int) -> None:
    """Write to ``scores[c * k + slot]`` the change that each swap would make, at the higher τ."""
    owners, candidates, scores, offsets, folds, spare = desk
    centers, lines, _, _, figures = stance
    k, slope, side, zero = len(centers), figures[SLOPE], figures[CEILING] > figures[EDGE], spread(0)
    clear(folds, count * (k + 1))
    for tile in range(len(lines)):
        if not tile or frame.homes[tile] != frame.homes[tile - 1]:
            for c in range(count):
                place(frame, tile, candidates[c], offsets, c)
        for line in (FIRST, SECOND):
            paid = charged(read(lines, tile, line), terms, tile, slope)
            lanes.store(spare, line, least(paid, ceiling(stance, tile, side)))
        some, n_owners = ~lanes.bits_at_most(read(terms, tile, WEIGHT), zero), 0
        while some:  # each slot that serves some of the tile, and their weights
            slots, slot = read(lines, tile, SLOT), lines[tile, SLOT, lanes.lowest_bit(some)]
            some &= ~lanes.bits_equal(slots, spread(slot))
            weights = lanes.if_equal(slots, spread(slot), read(terms, tile, WEIGHT), zero)
            lanes.store(spare, 2 + n_owners, weights)
            owners[n_owners], n_owners = slot, n_owners + 1
        for c in range(count):
            new = charged(costs_at(frame, tile, offsets, c), terms, tile, slope)
            stay = least(new, load(spare, FIRST))
            fold_into(
                folds, c * (k + 1) + k, read(terms, tile, WEIGHT) * (stay - load(spare, FIRST))
            )
            loss = least(new, load(spare, SECOND)) - stay
            for owner in range(n_owners):
                fold_into(folds, c * (k + 1) + owners[owner], load(spare, 2 + owner) * loss)
    for c in range(count):
        gain = folded(folds, c * (k + 1) + k)
        for slot in range(k):
            scores[c * k + slot] = gain + folded(folds, c * (k + 1) + slot)
    figures[WORK] += len(lines) * (1.5 * count + 5)


@subroutine
def _burdens(terms: Singles, stance: Stance, tile: int) -> lanes.Lanes:
    paid = charged(read(stance.lines, tile, FIRST), terms, tile, stance.figures[SLOPE])
    return least(paid, ceiling(stance, tile, 0)) * read(terms, tile, WEIGHT)
