"""A problem's rows in float32 tiles, grouped by the clusters of some centres."""

from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free, inlined
from lsfo_core.compute.simd import WIDTH
from lsfo_core.geometry.space import EARTH
from lsfo_core.model.budget import NEVER, Budget
from lsfo_core.solvers.strict.prices import far_cost
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.evaluation import Layout, lane_costs

# A tile's terms: each row's limit as a cost, what its slope is multiplied by, its weight and group.
CAP, STEEP, WEIGHT, GROUP, TERMS = range(5)
SHORT = 1 / 16  # of a far row's cost: under a cap this low a row's slope is steeper in proportion
HUGE = 1e28  # stands for infinity, so that sums stay within float32
LEAN = 1e-5  # a cap lies this share past its limit, which is more than any rounding


class Frame(NamedTuple):
    """All that it takes to measure a spot against a tile."""

    tiles: Singles  # (tiles, d, 64): offsets from the tile's origin, times ``scale``
    homes: Indices  # of each tile, a row of ``origins``
    origins: Floats
    spots: Floats
    scale: float
    form: int


class Ground(NamedTuple):
    """It serves any centres, but is quickest for those like the ones it was laid out for."""

    frame: Frame
    terms: Singles  # (tiles, TERMS, 64)
    rows: Indices  # of each lane; -1 for padding, which weighs nothing
    X: Floats
    nearest_candidate: Indices
    limits: Floats
    budget: Budget
    n_fixed: int
    unit: float  # the cost that 1 stands for
    heavy: float  # the weight that 1 stands for
    typical: float  # what a far row costs, in units


def lay_out(assignment: Assignment) -> Ground:
    """Return the ground of an assignment's problem."""
    problem, squared = assignment.problem, assignment.squared
    typical = far_cost(problem, squared)
    dear = (squared > 0.9 * problem.limits) | (problem.costs(squared) > 0.7 * typical)
    layout = Layout(assignment, np.arange(len(squared)), typical, dear)
    homes = np.repeat(np.arange(problem.k), np.diff(layout.bounds))
    ground = Ground(
        Frame(
            layout.tiles, homes, layout.points, problem.candidates, layout.unit**-0.5, problem.form
        ),
        terms=simd.empty_tiles(len(homes), TERMS),
        rows=layout.order,
        X=problem.X,
        nearest_candidate=problem.nearest_candidate,
        limits=problem.limits,
        budget=problem.budget,
        n_fixed=problem.n_fixed,
        unit=layout.cost_unit,
        heavy=float(problem.row_weights.max()),
        typical=typical / layout.cost_unit,
    )
    _fill_terms(ground)
    return ground


@inlined
def place(frame: Frame, tile: int, spot: int, offsets: Singles, line: int) -> None:
    """Write where a spot lies for a tile, and so for all that have its origin."""
    home = np.uint64(frame.homes[np.uint64(tile)])
    for j in range(frame.spots.shape[1]):
        gap = frame.spots[np.uint64(spot), j] - frame.origins[home, j]
        offsets[np.uint64(line), j] = gap * frame.scale


@inlined
def costs_at(frame: Frame, tile: int, offsets: Singles, line: int) -> simd.Vector:
    """Return what the rows of a tile cost at a spot that was placed for it."""
    squared = simd.tile_distances(frame.tiles, tile, offsets, line)
    return lane_costs(squared, frame.form, (frame.scale * EARTH) ** -2) if frame.form else squared


@allocation_free
def _fill_terms(ground: Ground) -> None:
    terms, (weights, groups, _), lighten = ground.terms, ground.budget, 1 / ground.heavy
    scale, form = ground.frame.scale, ground.frame.form
    for tile in range(len(terms)):
        for lane in range(WIDTH):
            cap, weight, group = np.inf, 0.0, NEVER
            if ground.rows[tile * WIDTH + lane] >= 0:
                row = np.uint64(ground.rows[tile * WIDTH + lane])
                cap, weight, group = ground.limits[row], weights[row], groups[row]
            terms[tile, CAP, lane] = cap * scale * scale
            terms[tile, WEIGHT, lane], terms[tile, GROUP, lane] = weight * lighten, group
        caps = lane_costs(simd.read(terms, tile, CAP), form, (scale * EARTH) ** -2)
        simd.write(
            terms,
            tile,
            CAP,
            simd.minimum(caps * simd.broadcast(1 + LEAN), simd.broadcast(2 * HUGE)),
        )
        steep = simd.minimum(simd.broadcast(SHORT * ground.typical) / caps, simd.broadcast(1e6))
        simd.write(terms, tile, STEEP, simd.maximum(steep, simd.broadcast(1)))
