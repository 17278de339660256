"""What moving one centre would do to the objective, as a bound from below.

For any ceiling τ the objective is at least Σ min(paid, τ) − m·τ, and equal to that at the edge. A
low τ sees what dropping far rows saves, and a high one what unfair rows cost, so two are tried.
"""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.simd import FOLDED, WIDTH, broadcast, fold_into, load, minimum, read
from lsfo_core.solvers.strict.tiles.ground import WEIGHT, Frame, costs_at, place
from lsfo_core.solvers.strict.tiles.stance import (
    CEILING,
    EDGE,
    FIRST,
    LIFT,
    MATTERS,
    PRICE,
    SECOND,
    SLACK,
    SLOPE,
    SLOT,
    WORK,
    Stance,
    bit_of,
    charged,
)

MOST = 64  # candidates at once
FAR = 16  # of them, when each is priced for every slot


class Desk(NamedTuple):
    """Scratch space for pricing one slot's candidates."""

    listed: Indices  # the tiles to which the slot matters
    candidates: Indices
    scores: Floats
    offsets: Singles
    folds: Singles  # (runs, FOLDED): sums in the making
    spare: Singles  # lines


def new_desk(frame: Frame, k: int) -> Desk:
    """Return an empty desk."""
    n_tiles, n_features, _ = frame.tiles.shape
    return Desk(
        np.empty(n_tiles + WIDTH, dtype=np.int64),
        np.empty(MOST, dtype=np.int64),
        np.empty(max(MOST, FAR * k)),
        np.empty((max(k, MOST), n_features), dtype=np.float32),
        simd.empty_tiles(MOST + n_features + FAR * (k + 1) // 4).reshape(-1, FOLDED),
        simd.empty_tiles(WIDTH + 2),
    )


@subroutine
def list_tiles(stance: Stance, slot: int, listed: Indices) -> int:
    """List the tiles to which a slot's small moves matter, and return their number."""
    count, bit = 0, bit_of(slot)
    for tile in range(len(stance.lines)):
        listed[count] = tile
        count += stance.words[MATTERS, tile] & bit != 0
    return count


@subroutine
def score(
    frame: Frame, terms: Singles, stance: Stance, desk: Desk, slot: int, n_listed: int, count: int
) -> None:
    """Write the change that each candidate would make, judging by the listed tiles."""
    listed, candidates, scores, offsets, folds, spare = desk
    lines, figures, home = stance.lines, stance.figures, -1
    slope, twice = figures[SLOPE], figures[CEILING] != figures[EDGE]
    clear(folds, 2 * count + 2)
    for tile in listed[:n_listed]:
        if frame.homes[tile] != home:
            home = frame.homes[tile]
            for c in range(count):
                place(frame, tile, candidates[c], offsets, c)
        for side in range(1 + twice):
            top, first = ceiling(stance, tile, side), read(lines, tile, FIRST)
            rest = simd.if_equal(
                read(lines, tile, SLOT), broadcast(slot), read(lines, tile, SECOND), first
            )
            simd.store(spare, side, minimum(charged(rest, terms, tile, slope), top))
            now = minimum(charged(first, terms, tile, slope), top)
            fold_into(folds, 2 * count + side, read(terms, tile, WEIGHT) * now)
        for c in range(count):
            new = costs_at(frame, tile, offsets, c)
            new = charged(new, terms, tile, slope)
            fold_into(folds, 2 * c, minimum(new, load(spare, 0)) * read(terms, tile, WEIGHT))
            if twice:
                fold_into(
                    folds, 2 * c + 1, minimum(new, load(spare, 1)) * read(terms, tile, WEIGHT)
                )
    at_edge, at_other = folded(folds, 2 * count), folded(folds, 2 * count + 1) + figures[SLACK]
    for c in range(count):
        other = folded(folds, 2 * c + 1) - at_other if twice else -np.inf
        scores[c] = max(folded(folds, 2 * c) - at_edge, other)
    figures[WORK] += n_listed * (count + 2)


@inlined
def ceiling(stance: Stance, tile: int, side: int) -> simd.Vector:
    """Return the most that rows pay, at the edge or at the other τ. A full group has its own."""
    top = simd.maximum(
        read(stance.lines, tile, LIFT), broadcast(stance.figures[CEILING if side else EDGE])
    )
    return minimum(top, read(stance.lines, tile, PRICE))


@inlined
def clear(folds: Singles, runs: int) -> None:
    """Set at least so many runs to 0."""
    for line in range(runs * FOLDED // WIDTH + 1):
        simd.store(folds, line, broadcast(0))


@subroutine
def folded(folds: Singles, run: int) -> float:
    """Add up one run."""
    even = odd = 0.0
    for lane in range(0, FOLDED, 2):
        even, odd = even + folds[np.uint64(run), lane], odd + folds[np.uint64(run), lane + 1]
    return even + odd
