"""The problem with "each row is served or dropped" relaxed: what the lower bound maximises.

Each row v offers a price λ(v) ≥ 0 for each unit of its weight. A centre u earns the excess of those
prices over its costs, from the rows within whose reach γ·δ it lies. Whatever the prices,

    cost ≥ Σ w·λ − (the k largest earnings) − (the most w·λ that the budget can drop).

The same holds for a second question, the ``cover``: how little weight must be dropped to meet γ?
There, serving a row within its reach costs nothing, dropping it costs its weight, and m is lifted.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.space import costs_of
from lsfo_core.geometry.tiling import compact_order
from lsfo_core.model.problem import Problem
from lsfo_core.proof.earnings import BLOCK_ROWS, Offers, blocks_of, earned, offers_of, served
from lsfo_core.proof.tops import Rooms, Top, top

SPOT_BLOCK = 8
ROUNDING = float(np.finfo(np.float64).eps)


class Relaxation:
    """A problem's distinct rows and spots. Rows of weight 0 are neither served nor centres."""

    def __init__(self, problem: Problem, *, cover: bool = False) -> None:
        self.cover, self.m = cover, problem.m
        self.problem = problem = (
            replace(problem, m=float(problem.row_weights.sum())) if cover else problem
        )
        self.fine = float(cover)  # what a dropped unit of weight costs
        self.form = 0 if cover else problem.form

        budget, live = problem.budget, np.flatnonzero(problem.row_weights)
        table = np.column_stack([problem.X, problem.limits, problem.row_weights, budget.groups])
        firsts, copies = distinct_rows(np.ascontiguousarray(table), live, len(live) + 1)
        order = compact_order(problem.X, BLOCK_ROWS, firsts)
        rows = firsts[order]
        self.merged = np.full(len(problem.X), -1)  # where each of the problem's rows went
        self.merged[live] = np.argsort(order)[copies]
        self.points, self.limits = problem.X[rows], problem.limits[rows]
        self.units, self.counts = problem.row_weights[rows], np.bincount(copies)[order]
        self.weights = self.units * self.counts

        self.whole_weights = bool((self.units % 1 == 0).all())
        allowances = np.floor(budget.allowances) if self.whole_weights else budget.allowances
        caps = np.where(
            (allowances[:-1] < allowances[-1]) | (allowances[:-1] == 0), allowances[:-1], np.inf
        )
        self.budget = Rooms(budget.groups[rows].astype(np.int64), caps, float(allowances[-1]))

        self.n_fixed = problem.n_fixed
        self.spot_indices = _distinct_spots(problem, live)  # the fixed centres first
        self.spots = problem.candidates[self.spot_indices]
        self.k = min(problem.k, len(self.spots))

        # Widened, so that rounding never forbids a pair that another formula would allow.
        widening = 1 + 8 * (problem.X.shape[1] + 4) * ROUNDING
        self._reach = costs_of(self.limits * widening, self.form) * widening
        self._blocks = blocks_of(self.points, self.weights, self.form, 1 - self.fine)

    def sampled(self, size: int) -> "Relaxation":
        """Return the same question on so many rows, spread evenly through the blocks."""
        order = np.argsort(self.merged, kind="stable")[np.count_nonzero(self.merged < 0) :]
        rows = order[np.linspace(0, len(order) - 1, size).astype(np.int64)]
        return Relaxation(replace(self.problem, m=self.m).on_rows(rows), cover=self.cover)

    def costs(self, squared: Floats) -> Floats:
        """Return what a unit of weight pays to be served from these squared distances."""
        return np.zeros_like(squared) if self.cover else costs_of(squared, self.form)

    def offers(self, prices: Floats, widths: Floats) -> Offers:
        """Return what the rows pay at these prices, each kink at 0 rounded off over its width."""
        return offers_of(self._blocks, self._reach, prices, widths)

    def earnings(
        self, spots: Indices, offers: Offers, report: Callable[[float], None] | None = None
    ) -> Floats:
        """Return what some spots earn as centres."""
        return earned(self._blocks, offers, self.spots[spots], report)

    def service(self, spots: Indices, mass: Floats, offers: Offers) -> Floats:
        """Return how much of the mass on some spots serves each row."""
        return served(self._blocks, offers, self.spots[spots], mass)

    def opened(self, spots: Indices, earnings: Floats, slack: float = 0.0) -> Top:
        """Return the most that k of some spots earn, smoothed by about ``slack``.

        The spots begin with the fixed centres, which are always open.
        """
        f, free = self.n_fixed, self.k - self.n_fixed
        allowances = Rooms(0 * spots[f:], np.array([np.inf]), free)
        total, thresholds, mass = top(
            earnings[f:], np.ones(len(spots) - f), allowances, slack / max(free, 1)
        )
        total += float(earnings[:f].sum())
        return Top(total, np.r_[np.zeros(f), thresholds], np.r_[np.ones(f), mass])

    def dropped(self, prices: Floats, width: float = 0.0) -> Top:
        """Return the most that dropping rows saves of their prices."""
        total, thresholds, shares = top(prices - self.fine, self.weights, self.budget, width)
        return Top(total, thresholds + self.fine, shares)

    def capped(self, prices: Floats) -> Floats:
        """Return prices from 0 to where a row would be dropped, whose bound is no worse."""
        return np.clip(prices, 0, self.dropped(prices).thresholds)

    def bound(self, prices: Floats, earnings: Floats) -> float:
        """Return the bound, given every spot's earnings at width 0, less all rounding error."""
        offered = float(np.sum(self.weights * prices))
        most_earned = self.opened(np.arange(len(earnings)), earnings).total
        # No sum exceeds `offered`, each of k + 2 has at most n terms, and a distance has d.
        error = 4 * (sum(self.points.shape) + self.k + 8) * (self.k + 2) * ROUNDING * offered
        return offered - most_earned - self.dropped(prices).total - error

    def tightened(self, bound: float) -> float:
        """Round a bound up to what a solution can cost: infinity, if it is more than any can."""
        if self.cover:
            if bound > float(self.weights.sum()) * (1 + 1e-9):
                return math.inf
            return float(np.ceil(bound)) if self.whole_weights else bound
        low, high = self.spots.min(axis=0), self.spots.max(axis=0)
        farthest = self.costs((np.maximum(self.points - low, high - self.points) ** 2).sum(axis=1))
        ceiling = 2 * float(np.sum(self.weights * np.minimum(farthest, self._reach)))
        return math.inf if bound > ceiling else bound


def _distinct_spots(problem: Problem, live: Indices) -> Indices:
    """Return positions in the problem's spots: the fixed ones, then the others in compact order."""
    f, spots = problem.n_fixed, np.ascontiguousarray(problem.candidates)
    usable = np.r_[:f, f + live] if problem.data.sites is None else np.arange(len(spots))
    found = distinct_rows(spots, usable, len(usable) + 1)[0]
    fixed, others = found[found < f], found[found >= f]
    return np.r_[fixed, others[compact_order(spots, SPOT_BLOCK, others)]]
