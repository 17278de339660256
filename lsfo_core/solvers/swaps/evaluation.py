"""Batched swap evaluation: one pass over the rows tries a candidate against all k centres.

A row that keeps its centre pays the lesser of its present cost and its cost at the candidate. A row
whose centre leaves pays the lesser of its second centre and the candidate. Summing both per
cluster gives all k answers (the idea of FasterPAM), so c candidates give shape (c, k).

This only screens swaps, in float32. Every move that is taken is evaluated again in float64.
"""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask, Singles
from lsfo_core.compute import simd
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.pool import chunk_size, map_chunks
from lsfo_core.compute.simd import WIDTH
from lsfo_core.geometry.space import ARC, ARC_SERIES, EARTH, ROOT, cost_of
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.swaps.assignment import Assignment, Nearest

_FIRST, _SECOND, _WEIGHT, _TERMS = range(4)  # the lines of a tile's terms
_NO_ROWS = np.empty(0, dtype=np.bool_)
_BORDER_BINS = 64  # rows are binned by their second centre's index, modulo this
_INTERIOR = (
    4.0  # a row this many times nearer its centre than the next, in squares, is on no border
)
_L1_LINES = 120  # lines of 64 values that stay in a 32 KB cache while candidates pass over them


class Layout:
    """Some rows of an assignment, grouped by cluster in tiles of 64.

    Coordinates are taken from each row's own centre, in units of a typical distance, so float32
    loses neither to a far origin nor to a huge or tiny scale. ``max_cost`` is the most that any row
    will pay: one wild row beyond it must not set the unit.

    Given the ``costly`` rows, each cluster is sorted by second-nearest centre, with those rows
    last, so that few centres matter to any one tile.
    """

    def __init__(
        self,
        assignment: Assignment,
        rows: Indices,
        max_cost: float = np.inf,
        costly: Mask = _NO_ROWS,
    ) -> None:
        self.assignment, self.points = assignment, assignment.points.copy()
        k = len(self.points)
        self.order, self.bounds, mean = _group(assignment.nearest, rows, k, costly)
        spread = float(np.ptp(self.points, axis=0).max()) ** 2
        root = bool(assignment.problem.form & ROOT)
        max_squared = max_cost**2 if root else max_cost
        self.unit: float = min(mean or spread or 1.0, max_squared or np.inf)
        self.cost_unit: float = self.unit**0.5 if root else self.unit
        self.tiles = simd.empty_tiles(self.bounds[-1], assignment.X.shape[1])
        _fill_tiles(assignment.X, self.points, self.order, self.bounds, self.unit**-0.5, self.tiles)


class Screen:
    """Swap costs over the rows of a layout, in which a unit of weight pays at most ``cap``."""

    def __init__(self, layout: Layout, cap: float = np.inf) -> None:
        self._layout, self._terms = layout, simd.empty_tiles(len(layout.tiles), _TERMS)
        nearest, problem = layout.assignment.nearest, layout.assignment.problem
        self._max_weight = 1.0 if problem.weights is None else float(problem.weights.max())
        units = (1 / layout.cost_unit, 1 / self._max_weight)
        self._cap = float(cap) * units[0]
        self.cost: float = _fill_terms(
            nearest,
            layout.order,
            problem.row_weights,
            float(cap),
            problem.form,
            *units,
            self._terms,
        )
        # Swap costs are within this share of (the true cost + the present cost).
        self.error = 4e-7 * (layout.tiles.shape[1] + 24)

    def costs(self, candidates: Indices) -> Floats:
        """Return each swap's cost, shape (c, k)."""
        return self._evaluate(candidates, counting=False)[0]

    def costs_and_capped(self, candidates: Indices) -> tuple[Floats, Floats]:
        """Return each swap's cost, and the weight that then pays the cap. Shapes (c, k)."""
        return self._evaluate(candidates, counting=True)

    def _evaluate(self, candidates: Indices, *, counting: bool) -> tuple[Floats, Floats]:
        layout, problem = self._layout, self._layout.assignment.problem
        rows = (layout.tiles, self._terms, layout.bounds, layout.points, layout.unit**-0.5)
        rules, points = (problem.form, self._cap, counting), problem.candidates[candidates]
        costs, counts = np.zeros((2, len(candidates), len(layout.points)))
        # Lanes do about 16 multiply-adds in the time of one in float64.
        work_each = (layout.tiles.size + 3 * self._terms.size) // 16
        map_chunks(
            lambda a, b: _add_swap_costs(*rows, *rules, points[a:b], costs[a:b], counts[a:b]),
            len(candidates),
            max(32, chunk_size(work_each)),
        )
        return costs * (layout.cost_unit * self._max_weight), counts * self._max_weight


def swap_costs(problem: Problem, centers: Indices, candidates: Indices) -> Floats:
    """Return the cost of each single swap with every row kept, to float32 precision, (c, k)."""
    layout = Layout(Assignment(problem, centers), np.arange(len(problem.X)))
    return Screen(layout).costs(candidates)


@kernel
def _group(nearest: Nearest, rows: Indices, k: int, costly: Mask) -> tuple[Indices, Indices, float]:
    """Sort rows by cluster into tiles, padding with -1.

    Returns that order, the tile at which each cluster begins, shape (k + 1,), and the mean cost.
    """
    labels, first, others, second = nearest
    n_bins = _BORDER_BINS + 2 if len(costly) else 1
    bins, places, total = np.empty(len(rows), np.uint64), np.zeros(k * n_bins, np.int64), 0.0
    for position in range(len(rows)):
        row, border = np.uint64(rows[position]), 0
        if len(costly):
            border = (
                others[row] % _BORDER_BINS if second[row] < _INTERIOR * first[row] else _BORDER_BINS
            )
            border = _BORDER_BINS + 1 if costly[row] else border
        bins[position] = labels[row] * n_bins + border
        places[bins[position]] += 1
        total += first[row]
    bounds = np.zeros(k + 1, dtype=np.int64)
    for center_index in range(k):
        place = bounds[center_index] * WIDTH
        for border in range(n_bins):
            size, places[center_index * n_bins + border] = (
                places[center_index * n_bins + border],
                place,
            )
            place += size
        bounds[center_index + 1] = (place + WIDTH - 1) // WIDTH
    order = np.empty(bounds[k] * WIDTH, dtype=np.int64)
    for center_index in range(k):
        for place in range(
            places[(center_index + 1) * n_bins - 1], bounds[center_index + 1] * WIDTH
        ):
            order[place] = -1
    for position in range(len(rows)):
        order[np.uint64(places[bins[position]])] = rows[position]
        places[bins[position]] += 1
    return order, bounds, total / max(1, len(rows))


@kernel
def _fill_tiles(
    X: Floats, points: Floats, order: Indices, bounds: Indices, scale: float, tiles: Singles
) -> None:
    """Write each row's offset from its own centre."""
    for center_index in range(len(points)):
        for tile in range(bounds[center_index], bounds[center_index + 1]):
            for j in range(X.shape[1]):
                origin = points[center_index, j]
                for lane in range(WIDTH):
                    row = np.uint64(max(order[np.uint64(tile * WIDTH + lane)], 0))
                    tiles[np.uint64(tile), j, lane] = (X[row, j] - origin) * scale


@kernel
def _fill_terms(
    nearest: Nearest,
    order: Indices,
    weights: Floats,
    cap: float,
    form: int,
    cost_scale: float,
    weight_scale: float,
    terms: Singles,
) -> float:
    """Write each row's two costs and its weight, and return the present cost. Padding is free."""
    _, firsts, _, seconds = nearest
    cost = 0.0
    for tile in range(len(terms)):
        for lane in range(WIDTH):
            first = second = weight = 0.0
            if order[tile * WIDTH + lane] >= 0:
                row = np.uint64(order[tile * WIDTH + lane])
                first, weight = min(cost_of(firsts[row], form), cap), weights[row]
                second = min(cost_of(seconds[row], form), cap)
            terms[tile, _FIRST, lane], terms[tile, _SECOND, lane] = (
                first * cost_scale,
                second * cost_scale,
            )
            terms[tile, _WEIGHT, lane] = weight * weight_scale
            cost += weight * first
    return cost


@inlined
def lane_costs(squared: simd.Vector, form: int, flatten: float) -> simd.Vector:
    """Return ``cost_of`` each lane. The series for an arc falls short past 10,000 km."""
    if form & ARC:
        x, factor = squared * simd.broadcast(flatten), simd.broadcast(0)
        for term in ARC_SERIES:
            factor = factor * x + simd.broadcast(term)
        squared = squared * factor
    return simd.root(squared) if form & ROOT else squared


@kernel
def _add_swap_costs(
    tiles: Singles,
    terms: Singles,
    bounds: Indices,
    points: Floats,
    scale: float,
    form: int,
    cap: float,
    counting: bool,
    candidates: Floats,
    costs: Floats,
    counts: Floats,
) -> None:
    """Add to ``costs[c, i]`` and ``counts[c, i]`` the sums once candidate c replaces centre i."""
    n_features = tiles.shape[1]
    step = max(2, _L1_LINES // (n_features + _TERMS))
    offsets = np.empty((len(candidates), n_features), dtype=np.float32)
    staying = np.zeros((len(candidates), 2))  # both sums if no centre left
    zero, caps, flatten = simd.broadcast(0), simd.broadcast(cap), (scale * EARTH) ** -2
    for center_index in range(len(points)):
        for c in range(len(candidates)):
            for j in range(n_features):
                offsets[c, j] = (candidates[c, j] - points[center_index, j]) * scale
        for start in range(bounds[center_index], bounds[center_index + 1], step):
            stop = min(start + step, bounds[center_index + 1])
            for c in range(len(candidates)):
                stay_cost = stay_count = leave_cost = leave_count = zero
                if counting:  # two loops, so that neither has a branch inside
                    for tile in range(start, stop):
                        stay, leave = _row_costs(tiles, terms, tile, offsets, c, form, flatten)
                        weight = simd.read(terms, tile, _WEIGHT)
                        stay_cost = stay_cost + weight * stay
                        leave_cost = leave_cost + weight * leave
                        stay_count = stay_count + simd.if_at_most(caps, stay, weight, zero)
                        leave_count = leave_count + simd.if_at_most(caps, leave, weight, zero)
                    count = simd.total(stay_count)
                    staying[c, 1] += count
                    counts[c, center_index] += simd.total(leave_count) - count
                else:
                    for tile in range(start, stop):
                        stay, leave = _row_costs(tiles, terms, tile, offsets, c, form, flatten)
                        weight = simd.read(terms, tile, _WEIGHT)
                        stay_cost = stay_cost + weight * stay
                        leave_cost = leave_cost + weight * leave
                cost = simd.total(stay_cost)
                staying[c, 0] += cost
                costs[c, center_index] += simd.total(leave_cost) - cost
    for c in range(len(candidates)):
        for center_index in range(len(points)):
            costs[c, center_index] += staying[c, 0]
            counts[c, center_index] += staying[c, 1]


@inlined
def _row_costs(
    tiles: Singles, terms: Singles, tile: int, offsets: Singles, c: int, form: int, flatten: float
) -> tuple[simd.Vector, simd.Vector]:
    """Return what a tile's rows pay with candidate c open, if their centre stays and if it goes."""
    new = simd.tile_distances(tiles, tile, offsets, c)
    if form:
        new = lane_costs(new, form, flatten)
    stay = simd.minimum(new, simd.read(terms, tile, _FIRST))
    return stay, simd.minimum(new, simd.read(terms, tile, _SECOND))
