"""A cost that no solution of Definition 3 can beat.

Any prices give a valid bound (see ``relaxation``), so the search for good ones may cut corners:
it smooths the bound and looks at a shortlist of centres. Only ``_certify`` yields a bound, from
one exact pass over all pairs of a row and a spot.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import largest, nearest, squared_to
from lsfo_core.model.problem import Problem
from lsfo_core.proof.ascent import ascend
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.relaxation import Relaxation

SMOOTHINGS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)  # as shares of the cost
STEPS_PER_ROUND = 40
MAX_ROUNDS = 40  # for each smoothing
SETTLED = 0.02  # a round that gains less than this share of the smoothing ends it
LEASH = 4.0  # a row that nothing serves raises its price about this many times over in a round
NEWCOMERS = 200
SAMPLE_ROWS, SAMPLE_ROUNDS = 3000, 12  # large data takes its first prices from a sample


class Certificate(NamedTuple):
    """Prices, every spot's earnings from them, and the bound that they prove."""

    value: float
    prices: Floats
    earnings: Floats


def prove_bound(
    problem: Problem, *, time_limit: float = 60.0, progress: Progress = silent
) -> float:
    """Return a cost that no solution goes below: infinity, if there is none."""
    clock, best = Clock(time_limit, progress), 0.0
    relaxed = Relaxation(problem)
    with suppress(TimeUp):
        for found in certificates(relaxed, clock):
            if (best := max(best, relaxed.tightened(found.value))) == math.inf:
                break
    return best


def certificates(problem: Relaxation, clock: Clock) -> Iterator[Certificate]:
    """Yield a valid bound after each round of better prices and a better shortlist."""
    prices, shortlist = _first_guess(problem)
    smoothings: tuple[float, ...] = SMOOTHINGS
    if len(problem.points) > 4 * SAMPLE_ROWS and (guess := _from_a_sample(problem, clock)):
        (prices, shortlist), smoothings = guess, SMOOTHINGS[2:]
    cost, best = float(np.sum(problem.weights * prices)), 0.0
    if cost == 0:
        return
    least = max(problem.m, float(problem.units.min())) * problem.fine  # a smaller cover is no use
    for stage, smoothing in enumerate(smoothings):
        look = partial(clock.look, "Proving a bound", stage / len(smoothings))
        for _ in range(MAX_ROUNDS):
            search = _Round(problem, shortlist, prices, cost, smoothing)
            prices, gain = search.improve(look)
            yield (found := _certify(problem, prices, look))
            best, earnings = max(best, found.value), found.earnings
            cost = max(best, cost / 2, least)
            missed = problem.opened(np.arange(len(earnings)), earnings).total
            missed -= problem.opened(shortlist, earnings[shortlist]).total
            shortlist = _revise(problem, shortlist, earnings, search.opened)
            if max(gain, missed) < SETTLED * search.slack and not search.strained(prices):
                break


def _certify(problem: Relaxation, prices: Floats, look: Callable[[], None]) -> Certificate:
    """Return the bound that some prices prove."""
    prices = problem.capped(prices)
    offers = problem.offers(prices, np.zeros(len(prices)))
    earnings = problem.earnings(np.arange(len(problem.spots)), offers, lambda done: look())
    return Certificate(problem.bound(prices, earnings), prices, earnings)


def _first_guess(problem: Relaxation) -> tuple[Floats, Indices]:
    """Price each row at its cost under D²-sampled centres; list those and an even spread."""
    points, spots, random = problem.points, problem.spots, np.random.default_rng(0)
    squared, odds, centers = np.full(len(points), np.inf), problem.weights, list[int]()
    while len(centers) < problem.n_fixed or (len(centers) < problem.k and odds.any()):
        if len(centers) < problem.n_fixed:
            centers.append(len(centers))
        else:
            row = random.choice(len(points), p=odds / odds.sum())
            centers.append(nearest(points[row : row + 1], spots)[0][0])
        squared = np.minimum(squared, squared_to(points, spots[centers[-1]]))
        prices = 1.0 * (squared > problem.limits) if problem.cover else problem.costs(squared)
        odds = problem.weights * (prices := problem.capped(prices))
    return prices, np.union1d(centers, _spread(problem))


def _from_a_sample(problem: Relaxation, clock: Clock) -> tuple[Floats, Indices] | None:
    """Give each row the price of its nearest sampled row, and list the sample's best earners."""
    sample = problem.sampled(SAMPLE_ROWS)
    found = list(islice(certificates(sample, clock), SAMPLE_ROUNDS))
    if not found or not 0 < sample.tightened(found[-1].value) < math.inf:
        return None
    _, prices, earnings = found[-1]
    best = sample.spots[largest(earnings, NEWCOMERS + 2 * problem.k)]
    shortlist = np.union1d(nearest(best, problem.spots)[0], _spread(problem))
    return problem.capped(prices[nearest(problem.points, sample.points)[0]]), shortlist


def _spread(problem: Relaxation) -> Indices:
    """Return the fixed centres, and spots from all over."""
    spread = np.linspace(0, len(problem.spots) - 1, NEWCOMERS + 2 * problem.k).astype(np.int64)
    return np.union1d(np.arange(problem.n_fixed), spread)


class _Round:
    """The bound over a shortlist of centres, smoothed, with prices leashed to where they began."""

    def __init__(
        self, problem: Relaxation, shortlist: Indices, start: Floats, cost: float, smoothing: float
    ) -> None:
        self.problem, self.shortlist, self.start = problem, shortlist, start
        self.sizes = start + cost / problem.weights.sum()
        self.slack = smoothing * cost
        self.widths = self.slack * self.sizes / np.sum(problem.weights * self.sizes)
        self.drop_width = smoothing if problem.cover else self.slack / (problem.budget.whole or 1)
        self.scales = self.widths / problem.weights
        self.opened = shortlist

    def improve(self, look: Callable[[], None]) -> tuple[Floats, float]:
        """Return better prices, and how much the smoothed bound gained."""
        prices, values = self.start, []
        for point, value in islice(ascend(self._measure, prices, self.scales), STEPS_PER_ROUND):
            look()
            prices = point
            values.append(value)
        return np.maximum(prices, 0), values[-1] - values[0]

    def strained(self, prices: Floats) -> bool:
        """Tell whether the leash is holding a price back, so that another round would raise it."""
        return bool(np.any(prices - self.start > self.sizes))

    def _measure(self, prices: Floats) -> tuple[float, Floats]:
        """Return the smoothed bound and its gradient."""
        problem, weights, shortlist = self.problem, self.problem.weights, self.shortlist
        offers = problem.offers(prices, self.widths)
        earned, _, mass = problem.opened(shortlist, problem.earnings(shortlist, offers), self.slack)
        forgone, _, dropped = problem.dropped(prices, self.drop_width)
        self.opened = shortlist[mass > 0]
        served = problem.service(self.opened, mass[mass > 0], offers)
        pull = (prices - self.start) / (LEASH * self.sizes)
        offered = float(np.sum(weights * (prices - pull * (prices - self.start) / 2)))
        return offered - earned - forgone, weights * (1 - served - dropped - pull)


def _revise(problem: Relaxation, shortlist: Indices, earnings: Floats, opened: Indices) -> Indices:
    """Keep the centres in use and the next best; add the best earner of each neighbourhood."""
    n, room = len(earnings), NEWCOMERS + 2 * problem.k
    kept = shortlist[np.argsort(-earnings[shortlist], kind="stable")[: room + len(opened)]]
    outside = earnings.copy()
    outside[shortlist] = -np.inf
    parts = np.array_split(np.arange(n), min(room, n))
    newcomers = np.array([part[outside[part].argmax()] for part in parts])
    chosen = earnings[opened[problem.n_fixed :]]
    least = chosen.min() if len(chosen) else 0
    return np.unique(np.concatenate([opened, kept, newcomers[outside[newcomers] >= least]]))
