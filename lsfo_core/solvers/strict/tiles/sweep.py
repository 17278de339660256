"""The compiled descent at one set of prices: price moves for all centres, take the best first."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free, inlined, subroutine
from lsfo_core.compute.rng import RngState, new_rng_state, uniform
from lsfo_core.compute.simd import broadcast, read
from lsfo_core.geometry.distances import squared_between
from lsfo_core.solvers.strict.tiles.ground import CAP, HUGE, Ground
from lsfo_core.solvers.strict.tiles.jump import draw, score_all
from lsfo_core.solvers.strict.tiles.propose import enlist, propose
from lsfo_core.solvers.strict.tiles.screen import Desk, list_tiles, new_desk, score
from lsfo_core.solvers.strict.tiles.stance import (
    BEST_COST,
    BEST_EXCESS,
    FIRST,
    LEVEL,
    LOGGED,
    MATTERS,
    PRICE,
    VALUE,
    WORK,
    Stance,
    bit_of,
    move,
    new_stance,
    refresh,
)
from lsfo_core.solvers.strict.tiles.till import Till, new_till, tally

SHORTLIST = 4
LUCK = 0.5  # of one cluster's cost
STALE = 0.006  # after gains of this share, the nearest centres are found again
PAUSE = 3e7  # work times features, after which the caller gets a turn


class Kit(NamedTuple):
    """All that one descent reads and writes, besides the ground."""

    stance: Stance
    till: Till
    desk: Desk
    shortlists: Indices  # (k, SHORTLIST): each slot's best spots, or -1
    hopes: Floats  # the change that the first of them promises
    awake: Mask  # slots that may have a move
    rng_state: RngState


class Orders(NamedTuple):
    """What one call of ``sweep`` is to do."""

    breadth: int  # candidates for each slot
    least_gain: float  # as a share
    bar: float  # give up if the objective seems unable to get below this
    until_fair: bool
    pinned: int  # a slot that sits out the first turn, or -1
    leaps: bool  # begin with a swap between regions, even at a loss
    rise: float = 0.0  # of all prices; 0 takes up new centres, with every price at the level
    unfair_rise: float = 0.0  # in its place, for rows past their limit

    def then(self, rise: float, unfair_rise: float) -> "Orders":
        """Return the orders that go on from where these end."""
        return self._replace(rise=rise, unfair_rise=unfair_rise, pinned=-1, leaps=False)


def new_kit(ground: Ground, k: int, rng: Generator) -> Kit:
    """Return a kit for k centres."""
    parts = new_stance(len(ground.terms), k), new_till(ground, k), new_desk(ground.frame, k)
    shortlists, awake = np.empty((k, SHORTLIST), dtype=np.int64), np.ones(k, dtype=np.bool_)
    return Kit(*parts, shortlists, np.empty(k), awake, new_rng_state(rng))


@allocation_free
def sweep(ground: Ground, kit: Kit, orders: Orders) -> bool:
    """Set the prices, and swap until no move gains. Returns False if it only paused."""
    stance, till, desk, _, hopes, awake, _ = kit
    figures, k = stance.figures, len(stance.centers)
    pause = figures[WORK] + PAUSE / (ground.X.shape[1] + 6)
    _set_prices(ground, stance, orders.rise, orders.unfair_rise)
    for slot in range(k):
        awake[slot] = True
    pinned, leaps, jumped = orders.pinned, orders.leaps, 0
    counted, is_stale = np.inf, not orders.rise  # the objective when all tiles were last counted
    while True:
        if is_stale or figures[VALUE] < counted * (1 - STALE):
            if is_stale or counted < np.inf:
                refresh(ground.frame, ground.terms, stance, desk.offsets)
            tally(ground, stance, till, True)
            counted, is_stale = figures[VALUE], False
        if leaps:
            pinned, leaps, is_stale = _jump(ground, kit, np.inf), False, True
            figures[BEST_EXCESS], figures[BEST_COST], figures[LOGGED] = np.inf, np.inf, 0
            continue
        before = figures[VALUE]
        enough = orders.least_gain * before
        if before <= 0 or (orders.until_fair and not figures[BEST_EXCESS]):
            return True
        for slot in range(k):
            hopes[slot] = 0.0
            if slot >= ground.n_fixed and awake[slot] and slot != pinned:
                _shortlist(ground, kit, slot, orders.breadth, enough)
        for _ in range(k):
            best = 0
            for slot in range(k):
                best = slot if hopes[slot] < hopes[best] else best
            if not hopes[best]:
                break
            hopes[best] = 0.0
            _shift(ground, kit, best, enough)
        gain = before - figures[VALUE]
        if pinned < 0 and figures[VALUE] - 4 * gain > orders.bar:
            return True
        if pinned < 0 and not gain > enough:
            if jumped >= k or _jump(ground, kit, -k * enough) < 0:
                return True
            is_stale, jumped = True, jumped + 1
        if figures[WORK] > pause and pinned < 0 and gain > k * enough:
            return False
        pinned = -1


@inlined
def _set_prices(ground: Ground, stance: Stance, rise: float, unfair_rise: float) -> None:
    lines, figures = stance.lines, stance.figures
    for tile in range(len(lines)):
        prices = broadcast(figures[LEVEL])
        if rise:
            first, caps = read(lines, tile, FIRST), read(ground.terms, tile, CAP)
            rises = simd.if_at_most(first, caps, broadcast(rise), broadcast(unfair_rise))
            prices = simd.minimum(read(lines, tile, PRICE) * rises, broadcast(2 * HUGE))
        simd.write(lines, tile, PRICE, prices)
    figures[LEVEL] = np.float32(figures[LEVEL]) * np.float32(rise or 1.0)  # as the lanes round


@inlined
def _shortlist(ground: Ground, kit: Kit, slot: int, breadth: int, enough: float) -> None:
    """Price spots in and around one cluster, and keep the few that gain most."""
    stance, _, desk, shortlists, hopes, awake, rng_state = kit
    n_listed = list_tiles(stance, slot, desk.listed)
    count = propose(ground, stance, desk, rng_state, slot, n_listed, breadth)
    score(ground.frame, ground.terms, stance, desk, slot, n_listed, count)
    for place in range(SHORTLIST):
        shortlists[slot, place], change = _take_best(desk, count, enough)
        hopes[slot] = min(hopes[slot], change)
    awake[slot] = hopes[slot] < 0


@inlined
def _shift(ground: Ground, kit: Kit, slot: int, enough: float) -> None:
    """Price a slot's shortlist again, now that others have moved, and take a move that holds up."""
    stance, till, desk, shortlists, _, awake, _ = kit
    frame, centers, figures = ground.frame, stance.centers, stance.figures
    n_listed, count = list_tiles(stance, slot, desk.listed), 0
    for spot in shortlists[slot]:
        count = enlist(frame.spots, centers, spot, desk.candidates, count) if spot >= 0 else count
    score(frame, ground.terms, stance, desk, slot, n_listed, count)
    before, former = figures[VALUE], centers[slot]
    for tries in range(3):
        spot = _take_best(desk, count if tries < 2 else 0, enough)[0]
        if spot < 0 and not tries:
            return
        move(frame, ground.terms, stance, slot, former if spot < 0 else spot, desk.offsets)
        tally(ground, stance, till, False)
        if spot < 0:
            return
        if figures[VALUE] < before - enough:
            break
    neighbours = np.uint64(0)
    for tile in desk.listed[:n_listed]:
        neighbours |= stance.words[MATTERS, tile]
    for other in range(len(centers)):
        awake[other] |= neighbours & bit_of(other) != 0


@subroutine
def _jump(ground: Ground, kit: Kit, most: float) -> int:
    """Make the best of some swaps between regions, and return its slot, or -1 if there is none.

    It must change the objective by less than ``most``. If any change will do, luck has a say.
    """
    stance, till, desk, _, _, awake, rng_state = kit
    centers, spots, k = stance.centers, ground.frame.spots, len(awake)
    count = draw(ground, stance, desk, rng_state, till.work[0])
    score_all(ground.frame, ground.terms, stance, desk, count)
    luck, best, spot = LUCK * stance.figures[VALUE] / k if most == np.inf else 0.0, -1, -1
    for c in range(count):
        home = _nearest_slot(spots, desk.candidates[c], centers) if luck else -1
        for slot in range(ground.n_fixed, k):
            change = desk.scores[c * k + slot] + luck * uniform(rng_state)
            if change < most and slot != home:
                most, best, spot = change, slot, desk.candidates[c]
    if best >= 0:
        centers[best] = spot
        for slot in range(k):
            awake[slot] = True
    return best


@inlined
def _nearest_slot(spots: Floats, spot: int, centers: Indices) -> int:
    best, least = 0, np.inf
    for slot in range(len(centers)):
        squared = squared_between(spots, spot, spots, centers[slot])
        best, least = (slot, squared) if squared < least else (best, least)
    return best


@inlined
def _take_best(desk: Desk, count: int, enough: float) -> tuple[int, float]:
    """Strike out the candidate that gains most; return it and its change, or -1 if none gains."""
    best, change = -1, -enough
    for c in range(count):
        best, change = (c, desk.scores[c]) if desk.scores[c] < change else (best, change)
    if best < 0:
        return -1, 0.0
    desk.scores[best] = 0.0
    return desk.candidates[best], change
