"""A cost that no solution of Definition 3 can beat.

Any prices give a valid bound (see ``relaxation``), so the search for good ones may cut corners:
it smooths the bound and looks at a shortlist of centres. Only ``_certify`` yields a bound, from
one exact pass over all pairs of rows.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import squared_to
from lsfo_core.model.problem import Problem
from lsfo_core.proof.ascent import ascend
from lsfo_core.proof.relaxation import Relaxation

SMOOTHINGS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)  # as shares of the cost
STEPS_PER_ROUND = 40
MAX_ROUNDS = 40  # for each smoothing
SETTLED = 0.02  # a round that gains less than this share of the smoothing ends it
LEASH = 4.0  # a row that nothing serves raises its price about this many times over in a round
NEWCOMERS = 200


@dataclass(frozen=True)
class Bound:
    """No solution costs less than ``value``; if it is infinite, there is no solution."""

    value: float
    finished: bool  # False: the search was stopped, and a longer one may prove more

    def gap(self, cost: float) -> float:
        """Return the most by which a solution of this cost can exceed the best, as a share."""
        if cost <= self.value:
            return 0.0
        return cost / self.value - 1 if self.value > 0 else math.inf


class _TimeUp(Exception):
    """The time limit has passed."""


def prove_bound(
    problem: Problem,
    *,
    time_limit: float = 60.0,
    progress: Progress = silent,
    on_bound: Callable[[Bound], None] | None = None,
) -> Bound:
    """Bound the cost of a problem from below.

    ``on_bound`` is told of each better bound, so that abandoning the work loses nothing.
    """
    started = time.monotonic()
    best = 0.0

    def look_at_clock(done: float) -> None:
        spent = time.monotonic() - started
        progress("Proving a bound", min(1.0, max(done, spent / time_limit)))
        if spent > time_limit:
            raise _TimeUp

    progress("Proving a bound", 0.0)
    relaxed = Relaxation(problem)
    ceiling = relaxed.ceiling()
    try:
        for value in _bounds(relaxed, look_at_clock):
            if value > ceiling:
                return Bound(math.inf, finished=True)
            if value > best:
                best = value
                if on_bound:
                    on_bound(Bound(best, finished=False))
    except _TimeUp:
        return Bound(best, finished=False)
    return Bound(best, finished=True)


def _bounds(problem: Relaxation, look_at_clock: Callable[[float], None]) -> Iterator[float]:
    """Yield a valid bound after each round of better prices and a better shortlist."""
    prices, shortlist = _first_guess(problem)
    cost, best = float(np.sum(problem.weights * prices)), 0.0
    if cost == 0:
        return
    for stage, smoothing in enumerate(SMOOTHINGS):
        look = partial(look_at_clock, stage / len(SMOOTHINGS))
        for _ in range(MAX_ROUNDS):
            search = _Round(problem, shortlist, prices, cost, smoothing)
            prices, gain = search.improve(look)
            bound, earnings = _certify(problem, prices, look)
            yield bound
            best = max(best, bound)
            cost = max(best, cost / 2)
            missed = problem.most_earned(earnings) - problem.most_earned(earnings[shortlist])
            shortlist = _revise(shortlist, earnings, search.opened, problem.k)
            if max(gain, missed) < SETTLED * search.slack and not search.strained(prices):
                break


def _certify(problem: Relaxation, prices: Floats, look: Callable[[], None]) -> tuple[float, Floats]:
    """Return the bound that some prices prove, and the exact earnings of every row as a centre."""
    prices, n = problem.capped(prices), len(prices)
    earnings = problem.earnings(np.arange(n), prices, np.zeros(n), lambda done: look())
    return problem.bound(prices, earnings), earnings


def _first_guess(problem: Relaxation) -> tuple[Floats, Indices]:
    """Price each row at its cost under D²-sampled centres; list those and an even spread."""
    n = len(problem.points)
    random = np.random.default_rng(0)
    prices = np.full(n, np.inf)
    centers: list[int] = []
    odds = problem.weights
    while len(centers) < problem.k and odds.any():
        centers.append(random.choice(n, p=odds / odds.sum()))
        prices = np.minimum(prices, squared_to(problem.points, problem.points[centers[-1]]))
        odds = problem.weights * problem.capped(prices)
    spread = np.linspace(0, n - 1, NEWCOMERS + 2 * problem.k).astype(np.int64)
    return problem.capped(prices), np.union1d(centers, spread)


class _Round:
    """The bound over a shortlist of centres, smoothed, with prices leashed to where they began."""

    def __init__(
        self, problem: Relaxation, shortlist: Indices, start: Floats, cost: float, smoothing: float
    ) -> None:
        self.problem, self.shortlist, self.start = problem, shortlist, start
        self.sizes = start + cost / problem.weights.sum()
        self.slack = smoothing * cost
        self.widths = self.slack * self.sizes / np.sum(problem.weights * self.sizes)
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
        problem, weights = self.problem, self.problem.weights
        earnings = problem.earnings(self.shortlist, prices, self.widths)
        earned, mass = _soft_top(earnings, np.ones(len(earnings)), problem.k, self.slack)
        forgone, dropped = _soft_top(prices, weights, problem.m, self.slack)
        self.opened = self.shortlist[mass > 0]
        served = problem.service(self.opened, mass[mass > 0], prices, self.widths)
        pull = (prices - self.start) / (LEASH * self.sizes)
        offered = float(np.sum(weights * (prices - pull * (prices - self.start) / 2)))
        return offered - earned - forgone, weights * (1 - served - dropped - pull)


def _soft_top(values: Floats, weights: Floats, count: int, slack: float) -> tuple[float, Floats]:
    """Return a smooth sum of the ``count`` largest values, and each value's share in it.

    The shares lie in [0, 1], rise linearly past a threshold, and add up to ``count``.
    """
    if count == 0:
        return 0.0, np.zeros(len(values))
    width = slack / count
    last = max(len(values) - count, 0)
    near = np.flatnonzero(values > np.partition(values, last)[last] - width)
    near = near[np.argsort(values[near])]
    corners = np.concatenate([values[near] - width, values[near]])
    order = np.argsort(corners, kind="stable")[::-1]
    corners = corners[order]
    rising = np.cumsum(np.concatenate([-weights[near], weights[near]])[order])
    totals = np.concatenate([[0.0], np.cumsum(rising[:-1] * -np.diff(corners))]) / width
    threshold = float(np.interp(count, totals, corners))
    shares = np.clip((values - threshold) / width, 0, 1)
    excess = weights * shares * (values - threshold - width * shares / 2)
    return count * threshold + float(excess.sum()), shares


def _revise(shortlist: Indices, earnings: Floats, opened: Indices, k: int) -> Indices:
    """Keep the centres in use and the next best; add the best earner of each neighbourhood."""
    n = len(earnings)
    room = NEWCOMERS + 2 * k
    kept = shortlist[np.argsort(-earnings[shortlist], kind="stable")[: room + len(opened)]]
    outside = earnings.copy()
    outside[shortlist] = -np.inf
    parts = np.array_split(np.arange(n), min(room, n))
    newcomers = np.array([part[outside[part].argmax()] for part in parts])
    newcomers = newcomers[outside[newcomers] >= earnings[opened].min()]
    return np.unique(np.concatenate([opened, kept, newcomers]))
