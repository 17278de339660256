"""Pricing many swaps at once: one pass over the rows prices a candidate against all k slots.

A row that keeps its centre pays the lesser of its present cost and its cost at the candidate. A row
whose centre leaves pays the lesser of its second centre and the candidate. Summing both per
cluster gives all k answers (the idea of FasterPAM).

This is a screen, in float32. Every move that is taken is priced again in float64.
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
_SIDES = 64  # slots share a side in turn
_INLAND = 4.0  # a row this many times nearer its centre than the next, in squares, is on no border
_L1_LINES = 120  # lines of 64 values that stay in a 32 KB cache while candidates pass over them


class Layout:
    """Some rows of an assignment, grouped by cluster in tiles of 64.

    Coordinates are taken from each row's own centre, in units of a typical distance, so float32
    loses neither to a far origin nor to a huge or tiny scale. ``ceiling`` is the most that any row
    will pay: one wild row beyond it must not set the unit.

    Given the ``dear`` rows, each cluster is sorted by the centre next door, with those rows last,
    so that few centres matter to any one tile.
    """

    def __init__(
        self, assignment: Assignment, rows: Indices, ceiling: float = np.inf, dear: Mask = _NO_ROWS
    ) -> None:
        self.assignment, self.points = assignment, assignment.points.copy()
        k = len(self.points)
        self.order, self.bounds, mean = _group(assignment.nearest, rows, k, dear)
        spread = float(np.ptp(self.points, axis=0).max()) ** 2
        root = bool(assignment.problem.form & ROOT)
        self.unit: float = min(mean or spread or 1.0, ceiling ** (1 + root) or np.inf)
        self.cost_unit: float = self.unit**0.5 if root else self.unit
        self.tiles = simd.empty_tiles(self.bounds[-1], assignment.X.shape[1])
        _fill_tiles(assignment.X, self.points, self.order, self.bounds, self.unit**-0.5, self.tiles)


class Screen:
    """The rows of a layout. A unit of weight pays its cost, but no more than ``price``."""

    def __init__(self, layout: Layout, price: float = np.inf) -> None:
        self._layout, self._terms = layout, simd.empty_tiles(len(layout.tiles), _TERMS)
        nearest, problem = layout.assignment.nearest, layout.assignment.problem
        self._heavy = 1.0 if problem.weights is None else float(problem.weights.max())
        units = (1 / layout.cost_unit, 1 / self._heavy)
        self._price = float(price) * units[0]
        self.cost: float = _fill_terms(
            nearest,
            layout.order,
            problem.row_weights,
            float(price),
            problem.form,
            *units,
            self._terms,
        )
        # Prices are within this share of (the true cost + the present cost).
        self.error = 4e-7 * (layout.tiles.shape[1] + 24)

    def costs(self, candidates: Indices) -> Floats:
        """Return each swap's cost, shape (c, k)."""
        return self._sweep(candidates, counting=False)[0]

    def price(self, candidates: Indices) -> tuple[Floats, Floats]:
        """Return each swap's cost, and what weight then pays the flat price. Shapes (c, k)."""
        return self._sweep(candidates, counting=True)

    def _sweep(self, candidates: Indices, *, counting: bool) -> tuple[Floats, Floats]:
        layout, problem = self._layout, self._layout.assignment.problem
        rows = (layout.tiles, self._terms, layout.bounds, layout.points, layout.unit**-0.5)
        rules, points = (problem.form, self._price, counting), problem.candidates[candidates]
        costs, counts = np.zeros((2, len(candidates), len(layout.points)))
        # Lanes do about 16 multiply-adds in the time of one in float64.
        work_each = (layout.tiles.size + 3 * self._terms.size) // 16
        map_chunks(
            lambda a, b: _price(*rows, *rules, points[a:b], costs[a:b], counts[a:b]),
            len(candidates),
            max(32, chunk_size(work_each)),
        )
        return costs * (layout.cost_unit * self._heavy), counts * self._heavy


def swap_costs(problem: Problem, centers: Indices, candidates: Indices) -> Floats:
    """Return the cost of each single swap with every row kept, to float32 precision, (c, k)."""
    layout = Layout(Assignment(problem, centers), np.arange(len(problem.X)))
    return Screen(layout).costs(candidates)


@kernel
def _group(nearest: Nearest, rows: Indices, k: int, dear: Mask) -> tuple[Indices, Indices, float]:
    """Sort rows by cluster into tiles, padding with -1.

    Returns that order, the tile at which each cluster begins, shape (k + 1,), and the mean cost.
    """
    slots, first, others, second = nearest
    n_sides = _SIDES + 2 if len(dear) else 1
    bins, places, total = np.empty(len(rows), np.uint64), np.zeros(k * n_sides, np.int64), 0.0
    for position in range(len(rows)):
        row, side = np.uint64(rows[position]), 0
        if len(dear):
            side = others[row] % _SIDES if second[row] < _INLAND * first[row] else _SIDES
            side = _SIDES + 1 if dear[row] else side
        bins[position] = slots[row] * n_sides + side
        places[bins[position]] += 1
        total += first[row]
    bounds = np.zeros(k + 1, dtype=np.int64)
    for slot in range(k):
        place = bounds[slot] * WIDTH
        for side in range(n_sides):
            size, places[slot * n_sides + side] = places[slot * n_sides + side], place
            place += size
        bounds[slot + 1] = (place + WIDTH - 1) // WIDTH
    order = np.empty(bounds[k] * WIDTH, dtype=np.int64)
    for slot in range(k):
        for place in range(places[(slot + 1) * n_sides - 1], bounds[slot + 1] * WIDTH):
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
    for slot in range(len(points)):
        for tile in range(bounds[slot], bounds[slot + 1]):
            for j in range(X.shape[1]):
                origin = points[slot, j]
                for lane in range(WIDTH):
                    row = np.uint64(max(order[np.uint64(tile * WIDTH + lane)], 0))
                    tiles[np.uint64(tile), j, lane] = (X[row, j] - origin) * scale


@kernel
def _fill_terms(
    nearest: Nearest,
    order: Indices,
    weights: Floats,
    price: float,
    form: int,
    shrink: float,
    lighten: float,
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
                first, weight = min(cost_of(firsts[row], form), price), weights[row]
                second = min(cost_of(seconds[row], form), price)
            terms[tile, _FIRST, lane], terms[tile, _SECOND, lane] = first * shrink, second * shrink
            terms[tile, _WEIGHT, lane] = weight * lighten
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
def _price(
    tiles: Singles,
    terms: Singles,
    bounds: Indices,
    points: Floats,
    scale: float,
    form: int,
    price: float,
    counting: bool,
    candidates: Floats,
    costs: Floats,
    counts: Floats,
) -> None:
    """Add to ``costs[c, slot]`` and ``counts[c, slot]`` the sums after that swap."""
    n_features = tiles.shape[1]
    step = max(2, _L1_LINES // (n_features + _TERMS))
    offsets = np.empty((len(candidates), n_features), dtype=np.float32)
    staying = np.zeros((len(candidates), 2))  # both sums if no centre left
    zero, flat, flatten = simd.broadcast(0), simd.broadcast(price), (scale * EARTH) ** -2
    for slot in range(len(points)):
        for c in range(len(candidates)):
            for j in range(n_features):
                offsets[c, j] = (candidates[c, j] - points[slot, j]) * scale
        for start in range(bounds[slot], bounds[slot + 1], step):
            stop = min(start + step, bounds[slot + 1])
            for c in range(len(candidates)):
                stay_cost = stay_count = leave_cost = leave_count = zero
                for tile in range(start, stop if counting else start):
                    stay, leave = _pays(tiles, terms, tile, offsets, c, form, flatten)
                    weight = simd.read(terms, tile, _WEIGHT)
                    stay_cost, leave_cost = stay_cost + weight * stay, leave_cost + weight * leave
                    stay_count = stay_count + simd.if_at_most(flat, stay, weight, zero)
                    leave_count = leave_count + simd.if_at_most(flat, leave, weight, zero)
                if counting:
                    count = simd.total(stay_count)
                    staying[c, 1] += count
                    counts[c, slot] += simd.total(leave_count) - count
                for tile in range(start, start if counting else stop):
                    stay, leave = _pays(tiles, terms, tile, offsets, c, form, flatten)
                    weight = simd.read(terms, tile, _WEIGHT)
                    stay_cost, leave_cost = stay_cost + weight * stay, leave_cost + weight * leave
                cost = simd.total(stay_cost)
                staying[c, 0] += cost
                costs[c, slot] += simd.total(leave_cost) - cost
    for c in range(len(candidates)):
        for slot in range(len(points)):
            costs[c, slot] += staying[c, 0]
            counts[c, slot] += staying[c, 1]


@inlined
def _pays(
    tiles: Singles, terms: Singles, tile: int, offsets: Singles, c: int, form: int, flatten: float
) -> tuple[simd.Vector, simd.Vector]:
    """Return what a tile's rows pay with candidate c open, if their centre stays and if it goes."""
    new = simd.tile_distances(tiles, tile, offsets, c)
    if form:
        new = lane_costs(new, form, flatten)
    stay = simd.minimum(new, simd.read(terms, tile, _FIRST))
    return stay, simd.minimum(new, simd.read(terms, tile, _SECOND))
