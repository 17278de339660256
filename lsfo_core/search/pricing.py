"""Pricing many swaps at once: one pass over the rows prices a candidate against all k slots.

A row that keeps its centre pays the lesser of its present cost and its cost at the candidate. A row
whose centre leaves pays the lesser of its second centre and the candidate. Summing both per
cluster gives all k answers (the idea of FasterPAM).

This is a screen, in float32. Every move that is taken is priced again in float64.
"""

import numpy as np

from lsfo_core.arrays import Floats, Indices, Singles
from lsfo_core.geometry import lanes
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.jit import kernel
from lsfo_core.geometry.lanes import WIDTH
from lsfo_core.geometry.pool import chunk_size, map_chunks
from lsfo_core.search.assignment import Assignment, Nearest

_CAP, _PRICE, _FIRST, _SECOND = range(4)  # the lines of a tile's terms
_NONE = np.empty(0)
_L1_LINES = 120  # lines of 64 values that stay in a 32 KB cache while candidates pass over them


class Screen:
    """Some rows of an assignment, grouped by cluster in tiles of 64.

    A row costs its squared distance while that is at most its cap, and a flat price beyond. Its
    price is ``price``, or its entry in ``prices`` if that is less. Its cap is its price, or its
    entry in ``limits`` if that is less. So a row's cost never falls as its distance grows.
    """

    def __init__(
        self,
        assignment: Assignment,
        rows: Indices,
        price: float = np.inf,
        limits: Floats = _NONE,
        prices: Floats = _NONE,
    ) -> None:
        X, nearest = assignment.X, assignment.nearest
        self._X, self._points = X, assignment.points.copy()
        self._bounds, mean = _tile_bounds(nearest, rows, len(self._points))
        # Coordinates are taken from each row's own centre, in units of a typical distance, so
        # float32 loses neither to a far origin nor to a huge or tiny scale.
        self._unit = min(mean, price) or (price if 0 < price < np.inf else 1.0)
        self._tiles = lanes.empty_tiles(self._bounds[-1], X.shape[1])
        self._terms = lanes.empty_tiles(self._bounds[-1], 4)
        self.cost: float = _lay_out(
            X, self._points, nearest, rows, limits, prices, float(price), self._unit,
            self._bounds, self._tiles, self._terms,
        )  # fmt: skip
        # Costs are within this share of (the true cost + the present cost).
        self.error = 4e-7 * (X.shape[1] + 24)

    def price(self, candidates: Indices) -> tuple[Floats, Floats]:
        """Return each swap's cost, and how many rows then pay the flat price. Shapes (c, k)."""
        sums = np.zeros((2, len(candidates), len(self._points)))

        def work(start: int, stop: int) -> None:
            _price(
                self._tiles, self._terms, self._bounds, self._points, self._unit**-0.5,
                self._X[candidates[start:stop]], sums[0, start:stop], sums[1, start:stop],
            )  # fmt: skip

        # Lanes do about 16 multiply-adds in the time of one in float64.
        work_each = (self._tiles.size + 2 * self._terms.size) // 16
        map_chunks(work, len(candidates), max(32, chunk_size(work_each)))
        return sums[0] * self._unit, sums[1]


def swap_costs(X: Floats, centers: Indices, candidates: Indices) -> Floats:
    """Return the cost of each single swap with every row kept, to float32 precision, (c, k)."""
    return Screen(Assignment(as_matrix(X), centers), np.arange(len(X))).price(candidates)[0]


@kernel
def _tile_bounds(nearest: Nearest, rows: Indices, k: int) -> tuple[Indices, float]:
    """Return where each cluster's tiles begin, shape (k + 1,), and the rows' mean cost."""
    bounds, total = np.zeros(k + 1, dtype=np.int64), 0.0
    for row in rows:
        bounds[nearest.slot[row] + 1] += 1
        total += nearest.first[row]
    for slot in range(k):
        bounds[slot + 1] = bounds[slot] + (bounds[slot + 1] + WIDTH - 1) // WIDTH
    return bounds, total / max(1, len(rows))


@kernel
def _lay_out(
    X: Floats,
    points: Floats,
    nearest: Nearest,
    rows: Indices,
    limits: Floats,
    prices: Floats,
    ceiling: float,
    unit: float,
    bounds: Indices,
    tiles: Singles,
    terms: Singles,
) -> float:
    """Fill the tiles and their terms; return the rows' present cost."""
    slots, firsts, _, seconds = nearest
    places = np.empty(len(points), dtype=np.uint64)
    for slot in range(len(points)):
        places[slot] = bounds[slot] * WIDTH
        if bounds[slot + 1] > bounds[slot]:  # padding, in a cluster's last tile, costs nothing
            last = bounds[slot + 1] - 1
            for j in range(X.shape[1]):
                lanes.store(tiles, last * X.shape[1] + j, lanes.spread(0))
            for line in range(4):
                lanes.store(terms, 4 * last + line, lanes.spread(np.inf if line < _FIRST else 0))

    scale, shrink, cost = unit**-0.5, 1 / unit, 0.0
    for position in range(len(rows)):
        row = np.uint64(rows[position])
        own = np.uint64(slots[row])
        tile, lane = places[own] // np.uint64(WIDTH), places[own] % np.uint64(WIDTH)
        places[own] += np.uint64(1)
        for j in range(X.shape[1]):
            tiles[tile, j, lane] = (X[row, j] - points[own, j]) * scale
        price = min(prices[row], ceiling) if len(prices) else ceiling
        # A row exactly at its limit is within it: lean that way by more than the rounding error.
        cap = min(limits[row] * (1 + 1e-5), price) if len(limits) else price
        first = firsts[row] if firsts[row] <= cap else price
        terms[tile, _CAP, lane] = cap * shrink
        terms[tile, _PRICE, lane] = price * shrink
        terms[tile, _FIRST, lane] = first * shrink
        terms[tile, _SECOND, lane] = (seconds[row] if seconds[row] <= cap else price) * shrink
        cost += first
    return cost


@kernel
def _price(
    tiles: Singles,
    terms: Singles,
    bounds: Indices,
    points: Floats,
    scale: float,
    candidates: Floats,
    costs: Floats,
    counts: Floats,
) -> None:
    """Add to ``costs[c, slot]`` and ``counts[c, slot]`` the sums after that swap."""
    n_features = tiles.shape[1]
    step = max(2, _L1_LINES // (n_features + 4))
    offsets = np.empty((len(candidates), n_features), dtype=np.float32)
    staying = np.zeros((len(candidates), 2))  # both sums if no centre left
    zero, one = lanes.spread(0), lanes.spread(1)
    for slot in range(len(points)):
        for c in range(len(candidates)):
            for j in range(n_features):
                offsets[c, j] = (candidates[c, j] - points[slot, j]) * scale
        for start in range(bounds[slot], bounds[slot + 1], step):
            for c in range(len(candidates)):
                stay_cost = stay_count = leave_cost = leave_count = zero
                for tile in range(start, min(start + step, bounds[slot + 1])):
                    new = lanes.tile_distances(tiles, tile, offsets, c)
                    price = lanes.load(terms, 4 * tile + _PRICE)
                    new = lanes.if_at_most(new, lanes.load(terms, 4 * tile + _CAP), new, price)
                    stay = lanes.least(new, lanes.load(terms, 4 * tile + _FIRST))
                    leave = lanes.least(new, lanes.load(terms, 4 * tile + _SECOND))
                    stay_cost, leave_cost = stay_cost + stay, leave_cost + leave
                    stay_count = lanes.if_at_most(price, stay, stay_count + one, stay_count)
                    leave_count = lanes.if_at_most(price, leave, leave_count + one, leave_count)
                cost, count = lanes.total(stay_cost), lanes.total(stay_count)
                staying[c, 0] += cost
                staying[c, 1] += count
                costs[c, slot] += lanes.total(leave_cost) - cost
                counts[c, slot] += lanes.total(leave_count) - count
    for c in range(len(candidates)):
        for slot in range(len(points)):
            costs[c, slot] += staying[c, 0]
            counts[c, slot] += staying[c, 1]
