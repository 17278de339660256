"""Which candidates are worth evaluating: some in one centre's cluster, or some from all over."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, subroutine
from lsfo_core.compute.rng import uniform
from lsfo_core.compute.simd import HUGE, WIDTH, broadcast, get, if_at_most, maximum, minimum, put
from lsfo_core.geometry.distances import squared_between
from lsfo_core.geometry.space import ROOT
from lsfo_core.solvers.strict.tiled.evaluate import Workspace, clear, most_paid, total
from lsfo_core.solvers.strict.tiled.layout import TiledProblem, Tiles, locate, penalized
from lsfo_core.solvers.strict.tiled.nearest_cache import NearestCache


@subroutine
def shifts(
    problem: TiledProblem,
    cache: NearestCache,
    space: Workspace,
    center: int,
    n_listed: int,
    wanted: int,
) -> int:
    """List up to so many candidates: at the centre's target, near it, and farther out."""
    params, rng, listed, count = cache.params, space.rng, space.listed[:n_listed], 0
    distances, tile_of_lane = space.vectors[0], space.vectors[1]
    _set_target(problem.tiles, cache, space, center, listed)
    _find_near_target(problem.tiles, cache, space, center, listed)
    for turn in range(2 * wanted if n_listed else 0):
        at, wants_nearest = -1, count < params.nearest_share * wanted
        if (wants_nearest and turn < wanted) or uniform(rng) < 0.5:
            each, lane = get(distances), int(uniform(rng) * WIDTH)
            if wants_nearest:
                lane = simd.lowest_bit(simd.bits_equal(each, broadcast(simd.lowest(each))))
            if distances[lane] < HUGE:  # it is struck out, and its copies with it
                at = int(tile_of_lane[lane]) * WIDTH + lane
                drawn = broadcast(distances[lane])
                put(distances, simd.if_equal(each, drawn, broadcast(HUGE), each))
        else:
            least = np.inf
            for _ in range(int(params.draws * params.draws_range ** uniform(rng))):
                entry, lane = divmod(int(uniform(rng) * n_listed * WIDTH), WIDTH)
                near = cache.tiles[listed[entry]]
                if (0 < near.first[lane] < least) & (near.nearest[lane] == center):
                    at, least = listed[entry] * WIDTH + lane, near.first[lane]
        if at >= 0 and problem.order[at] >= 0:
            new = problem.nearest_candidate[problem.order[at]]
            count = add(problem.tiles.candidates, cache.centers, new, space.candidates, count)
        if count == wanted:
            break
    cache.status.work += 2 * n_listed + 5 * wanted
    return count


@subroutine
def relocations(
    problem: TiledProblem, cache: NearestCache, space: Workspace, running: Floats
) -> int:
    """List the candidates of rows that are drawn in proportion to what they pay."""
    n_tiles, paid, whole, count = len(cache.tiles), space.vectors[0], 0.0, 0
    for tile in range(n_tiles):
        whole += simd.total(_paid(problem.tiles, cache, tile))
        running[tile] = whole
    for _ in range(cache.params.n_relocations if whole > 0 else 0):
        drawn, low, high = whole * uniform(space.rng), 0, n_tiles - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if running[middle] < drawn else (low, middle)
        put(paid, _paid(problem.tiles, cache, low))
        rest, lane = running[low] - drawn - paid[0], 0
        while rest > 0 and lane < WIDTH - 1:
            lane += 1
            rest -= paid[lane]
        if problem.order[low * WIDTH + lane] >= 0:
            new = problem.nearest_candidate[problem.order[low * WIDTH + lane]]
            count = add(problem.tiles.candidates, cache.centers, new, space.candidates, count)
    return count


@subroutine
def add(points: Floats, centers: Indices, new: int, batch: Indices, count: int) -> int:
    """Add a candidate to a batch, unless it is in it or has a centre. Return the batch's size."""
    for other in batch[:count]:
        if other == new:
            return count
    for center in centers:
        if points[center, 0] == points[new, 0] and not squared_between(points, center, points, new):
            return count
    batch[count] = new
    return count + 1


@inlined
def _paid(tiles: Tiles, cache: NearestCache, tile: int) -> simd.Vector:
    rows, near, status = tiles.rows[tile], cache.tiles[tile], cache.status
    paid = penalized(get(near.first), rows, status.slope)
    return minimum(paid, most_paid(near, status.trim_threshold)) * get(rows.weight)


@inlined
def _set_target(
    tiles: Tiles, cache: NearestCache, space: Workspace, center: int, listed: Indices
) -> None:
    """Write to ``points[1]`` a step from a centre towards the weighted mean of its kept rows.

    Rows near their limit get extra weight: the slope of their penalty, were it spread over a band.
    Where that weight counts, the objective is rough and the step is short.
    """
    status, params = cache.status, cache.params
    points, sums, rng = space.points, space.sums, space.rng
    n_features, own, zero, cluster = points.shape[1], broadcast(center), broadcast(0), -1
    clear(sums, n_features + 2)
    band, threshold = params.band * params.band_range ** uniform(rng), status.trim_threshold
    high_threshold = threshold + max(status.other_threshold - threshold, 0) * uniform(rng) ** 2
    for tile in listed:
        rows, near = tiles.rows[tile], cache.tiles[tile]
        if not simd.bits_equal(get(near.nearest), own):
            continue
        if tiles.clusters[tile] != cluster:
            cluster = tiles.clusters[tile]
            locate(tiles, tile, cache.centers[center], points, 0)
        first, limit = get(near.first), get(rows.limit)
        weights = simd.if_equal(get(near.nearest), own, get(rows.weight), zero)
        if tiles.form & ROOT:  # Weiszfeld's weights
            weights = weights / (first + broadcast(0.02))
        paid = penalized(first, rows, status.slope)
        kept = if_at_most(paid, most_paid(near, threshold), weights, zero)
        simd.fold_into(sums, n_features, kept)
        if status.penalty < HUGE:
            width = limit * broadcast(band)
            jump = maximum(most_paid(near, high_threshold) - limit, zero)
            steepest = broadcast(status.slope) * get(rows.steepness)
            extra = minimum(jump / (width + width + broadcast(1e-6)), steepest)
            extra = if_at_most(maximum(first - limit, limit - first), width, extra * weights, zero)
            kept = maximum(kept, if_at_most(get(near.second), limit, zero, extra))
        simd.fold_into(sums, n_features + 1, kept)
        for j in range(n_features):
            gaps = broadcast(points[0, j]) - simd.read(tiles.offsets, tile, j)
            simd.fold_into(sums, j, kept * gaps)
    plain, whole, luck = total(sums, n_features), total(sums, n_features + 1), uniform(rng)
    is_smooth = plain > params.smooth_share * whole
    length = max(1.0, params.long_step * luck) if is_smooth else params.short_step * luck
    for j in range(n_features):
        step = -total(sums, j) * length / whole
        points[1, j] = step if abs(step) < np.inf else 0.0


@inlined
def _find_near_target(
    tiles: Tiles, cache: NearestCache, space: Workspace, center: int, listed: Indices
) -> None:
    """Find each lane's row nearest the target. ``vectors`` gets its distance, then its tile."""
    points, distances, tile_of_lane, cluster = space.points, space.vectors[0], space.vectors[1], -1
    put(distances, broadcast(HUGE))
    for tile in listed:
        near = cache.tiles[tile]
        if not simd.bits_equal(get(near.nearest), broadcast(center)):
            continue
        if tiles.clusters[tile] != cluster:
            cluster = tiles.clusters[tile]
            locate(tiles, tile, cache.centers[center], points, 0)
            for j in range(points.shape[1]):
                points[0, j] += points[1, j]
        squared = simd.tile_distances(tiles.offsets, tile, points, 0)
        usable = minimum(get(near.first), get(tiles.rows[tile].weight))  # no centre, no padding
        squared = if_at_most(usable, broadcast(0), broadcast(HUGE), squared)
        put(tile_of_lane, if_at_most(squared, get(distances), broadcast(tile), get(tile_of_lane)))
        put(distances, minimum(squared, get(distances)))
