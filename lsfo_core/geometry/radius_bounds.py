"""Confidence bounds on the fair radii of data too large for exact ones, narrowed only where asked.

Of s rows drawn by weight, the number inside a row's fair ball is binomial. So the distance to a low
enough rank among them is at most the radius, and to a high enough rank at least the radius, but for
a tiny chance. That chance is shared out over all rows and samples beforehand. It says nothing of
centres, so the bounds hold together for every solution that is ever judged by them.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import bdtr, bdtrc

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.counting import most_within
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.kth_neighbor import distance_at_rank
from lsfo_core.geometry.point_blocks import PointBlocks, point_blocks
from lsfo_core.geometry.radii import fair_weight
from lsfo_core.geometry.separated_bounds import separated_bounds

RISK = 5e-10  # that any bound of any row is wrong
FIRST_BALL = 128  # rows that a fair ball holds in the smallest sample
GROWTH = 4  # from one sample to the next; the last step is to all rows
_SEED = 1  # not that of the estimates


class RadiusBounds:
    """``low`` ≤ the true radius ≤ ``high`` for each row of X, in straight lines.

    No radius is under its ``floor``.
    """

    def __init__(
        self, X: Floats, k: int, weights: Floats | None, floor: Floats, progress: Progress
    ) -> None:
        self.floor, self.low, self.high = floor, floor.copy(), np.full(len(X), np.inf)
        self._X, self._weights, self._progress = X, weights, progress
        self._rank = fair_weight(len(X), k, weights)
        self._sizes, size = [], FIRST_BALL * k
        while GROWTH * size <= len(X):
            self._sizes.append(size)
            size *= GROWTH
        self._blocks: dict[int, PointBlocks] = {}
        self._next_level = {side: np.zeros(len(X), dtype=np.int8) for side in (-1, 1)}

    def separate(self, points: Floats) -> None:
        """Raise the lower bounds in those clusters around ``points`` that stand apart."""
        np.maximum(
            self.low, separated_bounds(self._X, points, self._weights, self._rank), out=self.low
        )

    def narrow(self, rows: Indices, targets: Floats, side: int) -> None:
        """Show that each row's radius is at least its target (``side`` -1) or under it (1).

        A row for which neither a sample nor a count shows that gets its exact radius.
        """
        levels, bound = self._next_level[side], self.low if side < 0 else self.high
        for level, size in enumerate(self._sizes):
            rows, targets = self._in_doubt(rows, targets, side)
            due, rank = rows[levels[rows] <= level], self._safe_rank(size, side)
            if len(due) and 1 <= rank <= size:
                found = self._at_rank(due, level, rank, side)
                tighter = np.maximum if side < 0 else np.minimum
                bound[due] = tighter(bound[due], found)
                levels[due] = level + 1
        rows, targets = self._in_doubt(rows, targets, side)
        if side < 0 and len(rows):
            blocks = self._blocks_at(len(self._sizes))
            is_light = most_within(self._X, blocks, rows, targets, self._report(rows)) < self._rank
            bound[rows[is_light]], rows = targets[is_light], rows[~is_light]
        self.measure(rows)

    def measure(self, rows: Indices) -> None:
        """Close the bounds of some rows on their exact radii."""
        rows = rows[~self.known(rows)]
        if len(rows):
            firsts, groups = distinct_rows(self._X, rows, len(rows) + 1)
            exact = self._at_rank(firsts, len(self._sizes), self._rank, 0)
            self.low[rows] = self.high[rows] = exact[groups]

    def known(self, rows: Indices | slice = slice(None)) -> Mask:
        """Return which rows have their exact radius."""
        return self.low[rows] >= self.high[rows]

    def _in_doubt(self, rows: Indices, targets: Floats, side: int) -> tuple[Indices, Floats]:
        """Return the rows whose bounds do not yet show what ``narrow`` asks, and their targets."""
        in_doubt = self.low[rows] < targets if side < 0 else self.high[rows] >= targets
        in_doubt &= ~self.known(rows)
        return rows[in_doubt], targets[in_doubt]

    def _safe_rank(self, size: int, side: int) -> int:
        """Return the rank in a sample that errs on the wrong side with one share of the risk."""
        total = len(self._X) if self._weights is None else float(self._weights.sum())
        share, counts = self._rank / total, np.arange(size)
        risk = RISK / (2 * len(self._X) * len(self._sizes))
        if side < 0:  # wrong if the fair ball holds fewer than that many
            return int(np.count_nonzero(bdtr(counts, size, share) <= risk))
        return int(np.count_nonzero(bdtrc(counts, size, share) > risk)) + 1  # or its inside as many

    def _at_rank(self, rows: Indices, level: int, rank: float, side: int) -> Floats:
        found = distance_at_rank(
            self._X, self._blocks_at(level), rows, rank, self._report(rows), side
        )
        return np.maximum(found, self.floor[rows])

    def _report(self, rows: Indices) -> Callable[[float], None]:
        return partial(self._progress, f"Checking {len(rows):,} rows against their true fair radii")

    def _blocks_at(self, level: int) -> PointBlocks:
        if level not in self._blocks:
            self._blocks[level] = self._new_blocks(level)
        return self._blocks[level]

    def _new_blocks(self, level: int) -> PointBlocks:
        X, weights = self._X, self._weights
        if level == len(self._sizes):
            return point_blocks(X, np.arange(len(X)), weights)
        probabilities = None if weights is None else weights / weights.sum()
        rng = np.random.default_rng([_SEED, level])
        return point_blocks(X, rng.choice(len(X), self._sizes[level], p=probabilities))
