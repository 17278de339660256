"""What changed between two results on the same rows: who moved, who gained and who lost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.data.groups import group_rows
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.numbering import overlaps
from lsfo_core.model.result import Result

LEAST_CHANGE = 0.05  # of the larger of a row's two distances, to count as a gain or a loss
CHANGES = np.array(["Dropped now", "Kept now", "Changed cluster"])


@dataclass(frozen=True, eq=False)
class Difference:
    """Two results on the same rows."""

    before: Result
    after: Result

    @cached_property
    def weights(self) -> Floats:
        """What each row counts for."""
        weights = self.after.weights
        return np.ones(len(self.after.labels)) if weights is None else weights

    @property
    def dropped(self) -> Mask:
        """The rows that were kept and no longer are."""
        return self.before.kept & ~self.after.kept

    @property
    def restored(self) -> Mask:
        """The rows that were dropped and no longer are."""
        return ~self.before.kept & self.after.kept

    @cached_property
    def moved(self) -> Mask:
        """The rows that both keep, in clusters that do not match by overlap."""
        before, after = self.before, self.after
        heirs = np.full(len(before.centers), -1)
        old, new = linear_sum_assignment(overlaps(before, after), maximize=True)
        heirs[old] = new
        return before.kept & after.kept & (heirs[before.labels] != after.labels)

    @property
    def gained(self) -> Mask:
        """The rows that are kept now and were not, or are clearly nearer to a centre."""
        return _better_off(self.after, self.before)

    @property
    def lost(self) -> Mask:
        """The rows that are dropped now and were not, or are clearly farther from a centre."""
        return _better_off(self.before, self.after)

    def share(self, rows: Mask) -> float:
        """Return some rows' share of the whole, by weight."""
        return float(self.weights[rows].sum() / self.weights.sum())

    def changed_rows(self) -> Indices:
        """Return the rows dropped, kept again and moved; in each, the largest change first."""
        shift = np.abs(self.after.distances - self.before.distances)
        kinds = [np.flatnonzero(rows) for rows in (self.dropped, self.restored, self.moved)]
        return np.concatenate([rows[np.argsort(-shift[rows], kind="stable")] for rows in kinds])

    def describe_rows(self, prepared: Prepared, rows: Indices) -> pd.DataFrame:
        """Return how some of the changed rows fared, indexed by their positions."""
        kinds = np.where(self.dropped[rows], 0, np.where(self.restored[rows], 1, 2))
        table = pd.DataFrame({"Row": prepared.rows[rows] + 1, "Change": CHANGES[kinds]}, index=rows)
        if prepared.places and prepared.name_columns:
            table.insert(1, "Place", prepared.names(rows))
        sides = {"before": self.before, "now": self.after}
        for when, result in sides.items():
            labels = pd.Series(result.labels[rows], index=rows, dtype="Int64")
            table[f"Cluster {when}"] = labels.mask(labels < 0)
        for when, result in sides.items():
            table[f"Ratio {when}"] = result.fairness_ratios[rows]
        return table

    def by_group(self, column: pd.Series, cuts: tuple[float, ...] = ()) -> pd.DataFrame:
        """Return, for each group of a column, the shares that gained, lost and are dropped."""
        codes, names = group_rows(column, cuts=cuts)
        whole = np.bincount(codes, self.weights, len(names))
        table = pd.DataFrame({"Group": names, "Rows": np.bincount(codes, minlength=len(names))})
        for title, rows in {
            "Gained": self.gained,
            "Lost": self.lost,
            "Dropped before": ~self.before.kept,
            "Dropped now": ~self.after.kept,
        }.items():
            part = np.bincount(codes, self.weights * rows, len(names))
            table[title] = np.divide(part, whole, out=np.zeros(len(names)), where=whole > 0)
        return table

    def histograms(self, n_bins: int = 30) -> tuple[Floats, Floats, Floats]:
        """Return bin edges, and each result's shares of kept rows. The last bin has no end."""
        sides = (self.before, self.after)
        top = min(max(1.5, *(np.ceil(2 * side.max_fairness_ratio) / 2 for side in sides)), 6.0)
        edges = np.linspace(0, top, n_bins + 1)
        before, after = (
            np.histogram(
                side.fairness_ratios[side.kept].clip(max=top),
                edges,
                weights=self.weights[side.kept],
            )[0]
            for side in sides
        )
        return edges, before / (before.sum() or 1), after / (after.sum() or 1)


def _better_off(one: Result, other: Result) -> Mask:
    nearer = one.distances < (1 - LEAST_CHANGE) * other.distances
    return one.kept & (~other.kept | nearer)
