"""A problem's rows in float32 tiles of 64, grouped by the clusters of some centres."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free, inlined
from lsfo_core.compute.records import tile_array
from lsfo_core.compute.simd import HUGE, WIDTH, Vector, broadcast, get, maximum, minimum, put
from lsfo_core.geometry.space import EARTH
from lsfo_core.model.budget import NEVER, Budget
from lsfo_core.solvers.strict.solution import far_cost
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.evaluation import Layout, lane_costs

MARGIN = 1e-5  # a float32 limit lies this share past the true one, which is more than any rounding


@dataclass
class RowTile:
    """What does not change of 64 rows. Padding weighs nothing."""

    limit: Singles  # as a cost
    steepness: Singles  # what the slope is multiplied by
    weight: Singles
    group: Singles


class Tiles(NamedTuple):
    """All that it takes to measure a candidate against a tile."""

    offsets: Singles  # (tiles, d, 64): from the tile's origin, times ``scale``
    clusters: Indices  # of each tile, a row of ``origins``
    origins: Floats
    candidates: Floats
    scale: float
    form: int
    rows: Sequence[RowTile]


class TiledProblem(NamedTuple):
    """It serves any centres, but is quickest for those like the ones it was laid out for."""

    tiles: Tiles
    order: Indices  # the row in each lane, or -1
    X: Floats
    nearest_candidate: Indices
    limits: Floats
    budget: Budget
    n_fixed: int
    cost_unit: float  # what 1 stands for
    weight_unit: float
    far_cost: float  # in those units


def lay_out(assignment: Assignment, short_limit: float) -> TiledProblem:
    """Return an assignment's problem in tiles. Rows that may be dropped get tiles of their own."""
    problem, squared = assignment.problem, assignment.squared
    far = far_cost(problem, squared)
    costly = (squared > 0.9 * problem.limits) | (problem.costs(squared) > 0.7 * far)
    layout = Layout(assignment, np.arange(len(squared)), far, costly)
    clusters = np.repeat(np.arange(problem.k), np.diff(layout.bounds))
    rows, scale = tile_array(RowTile, len(clusters)), layout.unit**-0.5
    tiled = TiledProblem(
        Tiles(layout.tiles, clusters, layout.points, problem.candidates, scale, problem.form, rows),
        order=layout.order,
        X=problem.X,
        nearest_candidate=problem.nearest_candidate,
        limits=problem.limits,
        budget=problem.budget,
        n_fixed=problem.n_fixed,
        cost_unit=layout.cost_unit,
        weight_unit=float(problem.row_weights.max()),
        far_cost=far / layout.cost_unit,
    )
    _fill_rows(tiled, short_limit)
    return tiled


@inlined
def locate(tiles: Tiles, tile: int, candidate: int, points: Singles, line: int) -> None:
    """Write where a candidate lies for a tile, and so for all tiles of its cluster."""
    cluster = np.uint64(tiles.clusters[np.uint64(tile)])
    for j in range(tiles.candidates.shape[1]):
        gap = tiles.candidates[np.uint64(candidate), j] - tiles.origins[cluster, j]
        points[np.uint64(line), j] = gap * tiles.scale


@inlined
def costs_at(tiles: Tiles, tile: int, points: Singles, line: int) -> Vector:
    """Return what the rows of a tile cost at a candidate that was located for it."""
    squared = simd.tile_distances(tiles.offsets, tile, points, line)
    return lane_costs(squared, tiles.form, (tiles.scale * EARTH) ** -2) if tiles.form else squared


@inlined
def penalized(costs: Vector, rows: RowTile, slope: float) -> Vector:
    """Return cost + slope·(cost − limit)₊. A row pays the lesser of that and its penalty."""
    past = (costs - get(rows.limit)) * get(rows.steepness)
    return maximum(costs + past * broadcast(slope), costs)


@allocation_free
def _fill_rows(problem: TiledProblem, short_limit: float) -> None:
    (weights, groups, _), scale = problem.budget, problem.tiles.scale
    for tile in range(len(problem.tiles.rows)):
        rows = problem.tiles.rows[tile]
        for lane in range(WIDTH):
            limit, weight, group = np.inf, 0.0, NEVER
            if problem.order[tile * WIDTH + lane] >= 0:
                row = np.uint64(problem.order[tile * WIDTH + lane])
                limit, weight, group = problem.limits[row], weights[row], groups[row]
            rows.limit[lane], rows.group[lane] = limit * scale * scale, group
            rows.weight[lane] = weight * (1 / problem.weight_unit)
        limits = lane_costs(get(rows.limit), problem.tiles.form, (scale * EARTH) ** -2)
        put(rows.limit, minimum(limits * broadcast(1 + MARGIN), broadcast(2 * HUGE)))
        steepness = minimum(broadcast(short_limit * problem.far_cost) / limits, broadcast(1e6))
        put(rows.steepness, maximum(steepness, broadcast(1)))
