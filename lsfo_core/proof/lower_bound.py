"""Maximise the Lagrangian dual: a cost that no solution of the paper's Definition 3 can beat.

Any multipliers give a valid bound (see ``relaxation``), so the search for good ones may be inexact.
Each round runs L-BFGS on a smoothed dual with a proximal term, over a shortlist of candidates that
is then revised, as in column generation. The smoothing shrinks from stage to stage. Only
``_certify`` yields a bound, from one exact pass over all pairs of a row and a candidate.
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
from lsfo_core.proof.clock import Clock, TimeUp
from lsfo_core.proof.lbfgs import maximize
from lsfo_core.proof.relaxation import Relaxation

SMOOTHINGS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)  # as shares of the cost
STEPS_PER_ROUND = 40
MAX_ROUNDS = 40  # for each smoothing
MIN_GAIN = 0.02  # a round that gains less than this share of the smoothing ends it
PROXIMAL_RANGE = 4.0  # an unserved row's multiplier grows about this many times over in a round
NEW_CANDIDATES = 200  # plus 2k: how many may join the shortlist in a round
SAMPLE_ROWS, SAMPLE_ROUNDS = 3000, 12  # large data takes its first multipliers from a sample


class Certificate(NamedTuple):
    """Multipliers, every candidate's saving under them, and the bound that they prove."""

    value: float
    multipliers: Floats
    savings: Floats


def prove_bound(
    problem: Problem, *, time_limit: float = 60.0, progress: Progress = silent
) -> float:
    """Return a cost that no solution goes below: infinity, if there is none."""
    clock, best = Clock(time_limit, progress), 0.0
    relaxed = Relaxation(problem)
    with suppress(TimeUp):
        for found in certificates(relaxed, clock):
            best = max(best, relaxed.tightened(found.value))
            if best == math.inf:
                break
    return best


def certificates(problem: Relaxation, clock: Clock) -> Iterator[Certificate]:
    """Yield a valid bound after each round of better multipliers and a better shortlist."""
    multipliers, shortlist = _first_guess(problem)
    smoothings: tuple[float, ...] = SMOOTHINGS
    if len(problem.points) > 4 * SAMPLE_ROWS and (guess := _from_a_sample(problem, clock)):
        multipliers, shortlist = guess
        smoothings = SMOOTHINGS[2:]
    cost, best = float(np.sum(problem.weights * multipliers)), 0.0
    if cost == 0:
        return
    least = (
        max(problem.m, float(problem.copy_weights.min())) * problem.drop_cost
    )  # a smaller cover is no use
    for stage, smoothing in enumerate(smoothings):
        check_time = partial(clock.check_time, "Proving a bound", stage / len(smoothings))
        for _ in range(MAX_ROUNDS):
            search = _ProximalRound(problem, shortlist, multipliers, cost, smoothing)
            multipliers, gain = search.improve(check_time)
            found = _certify(problem, multipliers, check_time)
            yield found
            best, savings = max(best, found.value), found.savings
            cost = max(best, cost / 2, least)
            # How much more the best k of all candidates save than the best k of the shortlist.
            missed = problem.opened(np.arange(len(savings)), savings).total
            missed -= problem.opened(shortlist, savings[shortlist]).total
            shortlist = _revised_shortlist(problem, shortlist, savings, search.opened)
            if max(gain, missed) < MIN_GAIN * search.slack and not search.held_back(multipliers):
                break


def _certify(
    problem: Relaxation, multipliers: Floats, check_time: Callable[[], None]
) -> Certificate:
    """Return the bound that some multipliers prove."""
    multipliers = problem.capped(multipliers)
    hinges = problem.hinges(multipliers, np.zeros(len(multipliers)))
    savings = problem.savings(np.arange(len(problem.candidates)), hinges, lambda done: check_time())
    return Certificate(problem.bound(multipliers, savings), multipliers, savings)


def _first_guess(problem: Relaxation) -> tuple[Floats, Indices]:
    """Return multipliers, the rows' costs under D²-sampled centres, and a first shortlist."""
    points, candidates, random = problem.points, problem.candidates, np.random.default_rng(0)
    squared, sampling_weights, centers = np.full(len(points), np.inf), problem.weights, list[int]()
    while len(centers) < problem.n_fixed or (len(centers) < problem.k and sampling_weights.any()):
        if len(centers) < problem.n_fixed:
            centers.append(len(centers))
        else:
            row = random.choice(len(points), p=sampling_weights / sampling_weights.sum())
            centers.append(nearest(points[row : row + 1], candidates)[0][0])
        squared = np.minimum(squared, squared_to(points, candidates[centers[-1]]))
        if problem.cover:
            multipliers = problem.capped((squared > problem.limits).astype(np.float64))
        else:
            multipliers = problem.capped(problem.costs(squared))
        sampling_weights = problem.weights * multipliers
    return multipliers, np.union1d(centers, _evenly_spaced(problem))


def _from_a_sample(problem: Relaxation, clock: Clock) -> tuple[Floats, Indices] | None:
    """Give each row the multiplier of its nearest sampled row; list the sample's largest savers."""
    sample = problem.sampled(SAMPLE_ROWS)
    found = list(islice(certificates(sample, clock), SAMPLE_ROUNDS))
    if not found or not 0 < sample.tightened(found[-1].value) < math.inf:
        return None
    _, multipliers, savings = found[-1]
    best = sample.candidates[largest(savings, NEW_CANDIDATES + 2 * problem.k)]
    shortlist = np.union1d(nearest(best, problem.candidates)[0], _evenly_spaced(problem))
    return problem.capped(multipliers[nearest(problem.points, sample.points)[0]]), shortlist


def _evenly_spaced(problem: Relaxation) -> Indices:
    """Return the fixed centres, and candidates from all over."""
    spread = np.linspace(0, len(problem.candidates) - 1, NEW_CANDIDATES + 2 * problem.k).astype(
        np.int64
    )
    return np.union1d(np.arange(problem.n_fixed), spread)


class _ProximalRound:
    """The smoothed dual over a shortlist, less a quadratic penalty for moving from ``start``."""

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

    def improve(self, check_time: Callable[[], None]) -> tuple[Floats, float]:
        """Return better multipliers, and how much the smoothed bound gained."""
        multipliers, values = self.start, []
        for point, value in islice(
            maximize(self._value_and_gradient, multipliers, self.scales), STEPS_PER_ROUND
        ):
            check_time()
            multipliers = point
            values.append(value)
        return np.maximum(multipliers, 0), values[-1] - values[0]

    def held_back(self, multipliers: Floats) -> bool:
        """Tell whether the proximal term holds back a multiplier that another round would raise."""
        return bool(np.any(multipliers - self.start > self.sizes))

    def _value_and_gradient(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the smoothed bound and its gradient."""
        problem, weights, shortlist = self.problem, self.problem.weights, self.shortlist
        hinges = problem.hinges(multipliers, self.widths)
        saved, _, openings = problem.opened(
            shortlist, problem.savings(shortlist, hinges), self.slack
        )
        dropped_sum, _, dropped = problem.dropped(multipliers, self.drop_width)
        self.opened = shortlist[openings > 0]
        served = problem.service(self.opened, openings[openings > 0], hinges)
        proximal_slope = (multipliers - self.start) / (PROXIMAL_RANGE * self.sizes)
        weighted_sum = float(
            np.sum(weights * (multipliers - proximal_slope * (multipliers - self.start) / 2))
        )
        return weighted_sum - saved - dropped_sum, weights * (1 - served - dropped - proximal_slope)


def _revised_shortlist(
    problem: Relaxation, shortlist: Indices, savings: Floats, opened: Indices
) -> Indices:
    """Keep the centres in use and the next best; add the largest saver of each neighbourhood."""
    n, size = len(savings), NEW_CANDIDATES + 2 * problem.k
    kept = shortlist[np.argsort(-savings[shortlist], kind="stable")[: size + len(opened)]]
    outside = savings.copy()
    outside[shortlist] = -np.inf
    parts = np.array_split(np.arange(n), min(size, n))
    entering = np.array([part[outside[part].argmax()] for part in parts])
    chosen = savings[opened[problem.n_fixed :]]
    least = chosen.min() if len(chosen) else 0
    return np.unique(np.concatenate([opened, kept, entering[outside[entering] >= least]]))
