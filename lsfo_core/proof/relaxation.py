"""The Lagrangian relaxation of "each row is served or dropped", which gives the lower bound.

That constraint gets a multiplier λ(v) ≥ 0 for each unit of the weight w(v) of row v. The saving of
a candidate u is Σ w(v)·max(0, λ(v) − cost(v, u)), over the rows that have u within γ·δ(v). For any
multipliers,

    cost ≥ Σ w·λ − (the k largest savings) − (the most w·λ that the budget can drop).

The same holds for a second question, the ``cover`` (maximal covering): how little weight must be
dropped to meet γ? There, serving a row within γ·δ costs nothing, dropping it costs its weight, and
m is lifted.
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
from lsfo_core.proof.knapsack import Capacities, Packing, fractional_knapsack
from lsfo_core.proof.lagrangian import (
    BLOCK_ROWS,
    Hinges,
    blocks_of,
    hinges_of,
    savings_of,
    served_shares,
)

CANDIDATE_BLOCK = 8
ROUNDING = float(np.finfo(np.float64).eps)


class Relaxation:
    """A problem's distinct rows and candidates. Rows of weight 0 are neither served nor centres.

    Equal rows are merged: ``points[v]`` stands for ``counts[v]`` copies, each of weight
    ``copy_weights[v]``. There is a multiplier for each point.
    """

    def __init__(self, problem: Problem, *, cover: bool = False) -> None:
        self.cover, self.m = cover, problem.m
        if cover:
            problem = replace(problem, m=float(problem.row_weights.sum()))
        self.problem = problem
        self.drop_cost = float(cover)  # what a dropped unit of weight costs
        self.form = 0 if cover else problem.form

        budget, weighted_rows = problem.budget, np.flatnonzero(problem.row_weights)
        table = np.column_stack([problem.X, problem.limits, problem.row_weights, budget.groups])
        firsts, copies = distinct_rows(
            np.ascontiguousarray(table), weighted_rows, len(weighted_rows) + 1
        )
        order = compact_order(problem.X, BLOCK_ROWS, firsts)
        rows = firsts[order]
        self.merged = np.full(len(problem.X), -1)  # where each of the problem's rows went
        self.merged[weighted_rows] = np.argsort(order)[copies]
        self.points, self.limits = problem.X[rows], problem.limits[rows]
        self.copy_weights, self.counts = problem.row_weights[rows], np.bincount(copies)[order]
        self.weights = self.copy_weights * self.counts

        self.whole_weights = bool((self.copy_weights % 1 == 0).all())
        allowances = np.floor(budget.allowances) if self.whole_weights else budget.allowances
        by_group, whole = allowances[:-1], float(allowances[-1])
        caps = np.where((by_group < whole) | (by_group == 0), by_group, np.inf)
        self.budget = Capacities(budget.groups[rows].astype(np.int64), caps, whole)

        self.n_fixed = problem.n_fixed
        self.candidate_indices = _distinct_candidates(
            problem, weighted_rows
        )  # the fixed centres first
        self.candidates = problem.candidates[self.candidate_indices]
        self.k = min(problem.k, len(self.candidates))

        # Widened, so that rounding never forbids a pair that another formula would allow.
        widening = 1 + 8 * (problem.X.shape[1] + 4) * ROUNDING
        self._max_costs = costs_of(self.limits * widening, self.form) * widening
        self._blocks = blocks_of(self.points, self.weights, self.form, 1 - self.drop_cost)

    def sampled(self, size: int) -> "Relaxation":
        """Return the same question on so many rows, spread evenly through the blocks."""
        order = np.argsort(self.merged, kind="stable")[np.count_nonzero(self.merged < 0) :]
        rows = order[np.linspace(0, len(order) - 1, size).astype(np.int64)]
        return Relaxation(replace(self.problem, m=self.m).on_rows(rows), cover=self.cover)

    def costs(self, squared: Floats) -> Floats:
        """Return what a unit of weight pays to be served from these squared distances."""
        return np.zeros_like(squared) if self.cover else costs_of(squared, self.form)

    def hinges(self, multipliers: Floats, widths: Floats) -> Hinges:
        """Return each row's max(0, λ − cost), with the kink smoothed over its width."""
        return hinges_of(self._blocks, self._max_costs, multipliers, widths)

    def savings(
        self, candidates: Indices, hinges: Hinges, report: Callable[[float], None] | None = None
    ) -> Floats:
        """Return the savings of some candidates."""
        return savings_of(self._blocks, hinges, self.candidates[candidates], report)

    def service(self, candidates: Indices, openings: Floats, hinges: Hinges) -> Floats:
        """Return how much of each row is served by some candidates, each open by a fraction."""
        return served_shares(self._blocks, hinges, self.candidates[candidates], openings)

    def opened(self, candidates: Indices, savings: Floats, slack: float = 0.0) -> Packing:
        """Return the most that k of some candidates save, smoothed by about ``slack``.

        The candidates begin with the fixed centres, which are always open.
        """
        fixed, free = self.n_fixed, self.k - self.n_fixed
        n_others = len(candidates) - fixed
        one_group = Capacities(np.zeros(n_others, dtype=np.int64), np.array([np.inf]), free)
        best = fractional_knapsack(
            savings[fixed:], np.ones(n_others), one_group, slack / max(free, 1)
        )
        return Packing(
            total=best.total + float(savings[:fixed].sum()),
            thresholds=np.r_[np.zeros(fixed), best.thresholds],
            shares=np.r_[np.ones(fixed), best.shares],
        )

    def dropped(self, multipliers: Floats, width: float = 0.0) -> Packing:
        """Return the most w·λ, less the cost of dropping, that the budget can drop."""
        total, thresholds, shares = fractional_knapsack(
            multipliers - self.drop_cost, self.weights, self.budget, width
        )
        return Packing(total, thresholds + self.drop_cost, shares)

    def capped(self, multipliers: Floats) -> Floats:
        """Clip multipliers to between 0 and their trim thresholds. The bound gets no worse."""
        return np.clip(multipliers, 0, self.dropped(multipliers).thresholds)

    def bound(self, multipliers: Floats, savings: Floats) -> float:
        """Return the bound, given every candidate's saving at width 0, less all rounding error."""
        weighted_sum = float(np.sum(self.weights * multipliers))
        most_saved = self.opened(np.arange(len(savings)), savings).total
        # No sum exceeds `weighted_sum`, each of k + 2 has at most n terms, and a distance has d.
        error = 4 * (sum(self.points.shape) + self.k + 8) * (self.k + 2) * ROUNDING * weighted_sum
        return weighted_sum - most_saved - self.dropped(multipliers).total - error

    def tightened(self, bound: float) -> float:
        """Round a bound up to what a solution can cost: infinity, if it is more than any can."""
        if self.cover:
            if bound > float(self.weights.sum()) * (1 + 1e-9):
                return math.inf
            return float(np.ceil(bound)) if self.whole_weights else bound
        low, high = self.candidates.min(axis=0), self.candidates.max(axis=0)
        farthest = self.costs((np.maximum(self.points - low, high - self.points) ** 2).sum(axis=1))
        ceiling = 2 * float(np.sum(self.weights * np.minimum(farthest, self._max_costs)))
        return math.inf if bound > ceiling else bound


def _distinct_candidates(problem: Problem, weighted_rows: Indices) -> Indices:
    """Return positions among the candidates: the fixed ones, then the others in compact order."""
    f, candidates = problem.n_fixed, np.ascontiguousarray(problem.candidates)
    usable = (
        np.r_[:f, f + weighted_rows] if problem.data.sites is None else np.arange(len(candidates))
    )
    found = distinct_rows(candidates, usable, len(usable) + 1)[0]
    fixed, others = found[found < f], found[found >= f]
    return np.r_[fixed, others[compact_order(candidates, CANDIDATE_BLOCK, others)]]
