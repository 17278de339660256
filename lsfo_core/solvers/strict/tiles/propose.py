"""Which spots are worth pricing for one centre."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.rng import RngState, uniform
from lsfo_core.compute.simd import WIDTH, broadcast, fold_into, if_at_most, maximum, minimum, read
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.space import ROOT
from lsfo_core.solvers.strict.tiles.ground import CAP, HUGE, STEEP, WEIGHT, Frame, Ground, place
from lsfo_core.solvers.strict.tiles.screen import Desk, clear, folded
from lsfo_core.solvers.strict.tiles.stance import (
    CEILING,
    EDGE,
    FIRST,
    LEVEL,
    LIFT,
    PRICE,
    SECOND,
    SLOPE,
    SLOT,
    WORK,
    Stance,
    charged,
)

NEAREST = 0.3  # the share of candidates that lie nearest the aim
DRAWS = 20  # a far candidate is the nearest of this many rows, or of up to eight times as many


@subroutine
def propose(
    ground: Ground,
    stance: Stance,
    desk: Desk,
    rng_state: RngState,
    slot: int,
    n_listed: int,
    wanted: int,
) -> int:
    """List up to so many candidates: some at the aim, some near it, and some farther out."""
    lines, spare, count = stance.lines, desk.spare, 0
    _aim(ground.frame, ground.terms, stance, desk, rng_state, slot, n_listed)
    _deal(ground.frame, ground.terms, stance, desk, slot, n_listed)
    for turn in range(2 * wanted if n_listed else 0):
        at = -1
        if (count < NEAREST * wanted and turn < wanted) or uniform(rng_state) < 0.5:
            hands, lane = simd.load(spare, 0), int(uniform(rng_state) * WIDTH)
            if count < NEAREST * wanted:
                lane = simd.lowest_bit(simd.bits_equal(hands, broadcast(simd.lowest(hands))))
            if spare[0, lane] < HUGE:  # its copies go with it
                at = int(spare[1, lane]) * WIDTH + lane
                simd.store(
                    spare,
                    0,
                    simd.if_equal(hands, broadcast(spare[0, lane]), broadcast(HUGE), hands),
                )
        else:
            nearest = np.inf
            for _ in range(int(DRAWS * 8 ** uniform(rng_state))):
                entry, lane = divmod(int(uniform(rng_state) * n_listed * WIDTH), WIDTH)
                tile = desk.listed[entry]
                cost = lines[tile, FIRST, lane]
                if (cost < nearest) & (cost > 0) & (lines[tile, SLOT, lane] == slot):
                    at, nearest = tile * WIDTH + lane, cost
        if at >= 0 and ground.rows[at] >= 0:
            spot = ground.nearest_candidate[ground.rows[at]]
            count = enlist(ground.frame.spots, stance.centers, spot, desk.candidates, count)
        if count == wanted:
            break
    stance.figures[WORK] += 2 * n_listed + 5 * wanted
    return count


@subroutine
def enlist(spots: Floats, centers: Indices, spot: int, candidates: Indices, count: int) -> int:
    """Add a spot to the candidates, unless it is among them or has a centre; return their count."""
    for other in candidates[:count]:
        if other == spot:
            return count
    for center in centers:
        if spots[center, 0] == spots[spot, 0] and not squared_between(spots, center, spots, spot):
            return count
    candidates[count] = spot
    return count + 1


@inlined
def _aim(
    frame: Frame,
    terms: Singles,
    stance: Stance,
    desk: Desk,
    rng_state: RngState,
    slot: int,
    n_listed: int,
) -> None:
    """Write to ``offsets[1]`` a step from a centre towards where its rows pull it.

    That is their mean, with extra weight on rows near their limit: the slope of their price, were
    it spread over a band. Where that weight counts the ground is rough, and steps are short.
    """
    centers, lines, _, _, figures = stance
    offsets, folds, n_features = desk.offsets, desk.folds, frame.tiles.shape[1]
    clear(folds, n_features + 2)
    band, zero, home = 0.2 * 8 ** uniform(rng_state), broadcast(0), -1
    worth = figures[EDGE] + max(figures[CEILING] - figures[EDGE], 0) * uniform(rng_state) ** 2
    for tile in desk.listed[:n_listed]:
        if not simd.bits_equal(read(lines, tile, SLOT), broadcast(slot)):
            continue
        if frame.homes[tile] != home:
            home = frame.homes[tile]
            place(frame, tile, centers[slot], offsets, 0)
        first, caps, lift = (
            read(lines, tile, FIRST),
            read(terms, tile, CAP),
            read(lines, tile, LIFT),
        )
        weights = simd.if_equal(
            read(lines, tile, SLOT), broadcast(slot), read(terms, tile, WEIGHT), zero
        )
        if frame.form & ROOT:
            weights = weights / (first + broadcast(0.02))
        top = minimum(maximum(lift, broadcast(figures[EDGE])), read(lines, tile, PRICE))
        pulls = if_at_most(charged(first, terms, tile, figures[SLOPE]), top, weights, zero)
        fold_into(folds, n_features, pulls)
        if figures[LEVEL] < HUGE:
            top, width = (
                minimum(maximum(lift, broadcast(worth)), read(lines, tile, PRICE)),
                caps * broadcast(band),
            )
            extra = minimum(
                maximum(top - caps, zero) / (width + width + broadcast(1e-6)),
                broadcast(figures[SLOPE]) * read(terms, tile, STEEP),
            )
            extra = if_at_most(maximum(first - caps, caps - first), width, extra * weights, zero)
            pulls = maximum(pulls, if_at_most(read(lines, tile, SECOND), caps, zero, extra))
        fold_into(folds, n_features + 1, pulls)
        for j in range(n_features):
            fold_into(folds, j, pulls * (broadcast(offsets[0, j]) - read(frame.tiles, tile, j)))
    plain, total = folded(folds, n_features), folded(folds, n_features + 1)
    stride = max(1.0, 1.8 * uniform(rng_state)) if plain > 0.9 * total else 0.8 * uniform(rng_state)
    for j in range(n_features):
        step = -folded(folds, j) * stride / total
        offsets[1, j] = step if abs(step) < np.inf else 0.0


@inlined
def _deal(
    frame: Frame, terms: Singles, stance: Stance, desk: Desk, slot: int, n_listed: int
) -> None:
    """Find in each lane the row nearest the aim. ``spare`` gets its distance, then its tile."""
    lines, offsets, spare, home = stance.lines, desk.offsets, desk.spare, -1
    simd.store(spare, 0, broadcast(HUGE))
    for tile in desk.listed[:n_listed]:
        if not simd.bits_equal(read(lines, tile, SLOT), broadcast(slot)):
            continue
        if frame.homes[tile] != home:
            home = frame.homes[tile]
            place(frame, tile, stance.centers[slot], offsets, 0)
            for j in range(offsets.shape[1]):
                offsets[0, j] += offsets[1, j]
        squared = simd.tile_distances(frame.tiles, tile, offsets, 0)
        vacant = minimum(read(lines, tile, FIRST), read(terms, tile, WEIGHT))
        squared, nearest = (
            if_at_most(vacant, broadcast(0), broadcast(HUGE), squared),
            simd.load(spare, 0),
        )
        simd.store(spare, 1, if_at_most(squared, nearest, broadcast(tile), simd.load(spare, 1)))
        simd.store(spare, 0, minimum(squared, nearest))
