"""Who is in each cluster: its make-up beside the whole, the balance, and what is beyond chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.groups import MISSING
from lsfo_core.explain.run import Run
from lsfo_core.model.balance import composition, group_balances
from lsfo_core.model.result import Result

FALSE_ALARMS = 0.01  # at most this share of random groupings has a cluster beyond chance
FOUR_FIFTHS = 0.8  # on many rows any difference is beyond chance, so it must also be this large
YES_AND_NO = (("yes", "no"), ("true", "false"), ("y", "n"), ("1", "0"))


class Imbalance(NamedTuple):
    """A group's share of one cluster's kept weight, and of the weight of all rows."""

    column: str
    group: str
    cluster: int
    share: float
    overall: float


@dataclass(frozen=True, eq=False)
class Composition:
    """The groups of one column, counted in each cluster by weight."""

    column: str
    names: tuple[str, ...]
    cells: Floats  # (k + 1, groups): the weights, with the dropped rows last
    squares: Floats  # like ``cells``, of each row's squared share of the whole weight

    @property
    def sizes(self) -> Floats:
        """The weight of each cluster, and last that of the dropped rows."""
        return self.cells.sum(axis=1)

    @property
    def shares(self) -> Floats:
        """Each group's share of each cluster, and last of the dropped rows; NaN where none are."""
        sizes = self.sizes[:, None]
        return np.divide(self.cells, sizes, np.full_like(self.cells, np.nan), where=sizes > 0)

    @property
    def overall(self) -> Floats:
        """Each group's share of all rows, dropped ones included."""
        return self.cells.sum(axis=0) / self.cells.sum()

    @property
    def balances(self) -> Floats:
        """The balance of each cluster; 1 for one that serves nobody."""
        return group_balances(self.cells).min(axis=1)

    @property
    def balance(self) -> float:
        """The least balance of any cluster."""
        return float(self.balances.min())

    @property
    def outcome(self) -> int | None:
        """If the column is a yes/no outcome, the group that means yes. Its share is a rate."""
        answers = {name.lower(): group for group, name in enumerate(self.names) if name != MISSING}
        pairs = [*YES_AND_NO, *((name, f"<={name[1:]}") for name in answers if name[:1] == ">")]
        return next((answers[yes] for yes, no in pairs if set(answers) == {yes, no}), None)

    def worst(self) -> Imbalance:
        """Return the cluster and group that set the balance."""
        return self._least(group_balances(self.cells))

    def beyond_chance(self, n_columns: int = 1) -> Imbalance | None:
        """Return the worst imbalance that is large, and that random groups would hardly show.

        Bonferroni's correction allows for every cluster and group of ``n_columns`` columns.
        """
        balances = group_balances(self.cells)
        level = FALSE_ALARMS / (n_columns * balances.size)
        clear = (balances < FOUR_FIFTHS) & (self._p_values() < level)
        return self._least(np.where(clear, balances, np.inf)) if clear.any() else None

    def _least(self, balances: Floats) -> Imbalance:
        """Of equal balances, as where groups are absent, take the one with most weight due."""
        due = np.outer(self.sizes[:-1], self.overall)
        cluster, group = divmod(int(np.lexsort((-due.ravel(), balances.ravel()))[0]), due.shape[1])
        share, overall = float(self.shares[cluster, group]), float(self.overall[group])
        return Imbalance(self.column, self.names[group], cluster, share, overall)

    def _p_values(self) -> Floats:
        """Fisher's exact test, both ways, of each cluster and group against all other rows.

        A row is one observation whatever it weighs. So weight is counted in units of the typical
        row (Σw²/Σw, as Kish does) of whichever of the four cells has the heaviest.
        """
        weights, squares = _two_by_two(self.cells / self.cells.sum()), _two_by_two(self.squares)
        present = weights > 1e-6  # below that, what the subtractions leave is mostly rounding
        typical = np.divide(squares, weights, np.zeros_like(weights), where=present).max(axis=0)
        both, cluster_only, group_only, neither = np.rint(weights / typical)
        total = both + cluster_only + group_only + neither
        chance = stats.hypergeom(total, both + group_only, both + cluster_only)
        return 2 * np.minimum(chance.cdf(both), chance.sf(both - 1))


def composition_of(
    column: str, grouping: tuple[Indices, Sequence[str]], result: Result
) -> Composition:
    """Count a column's groups, given as each row's code and the groups' names, by the labels."""
    (codes, names), k = grouping, len(result.centers)
    weights = np.ones(len(codes)) if result.weights is None else result.weights
    cells = composition(result.labels, codes, weights, k)
    squares = composition(result.labels, codes, (weights / weights.sum()) ** 2, k)
    present = np.flatnonzero(cells.any(axis=0))
    named = tuple(names[group] for group in present.tolist())
    return Composition(column, named, cells[:, present], squares[:, present])


def is_pooled(run: Run, column: str) -> bool:
    """Say whether to pool a column's values into a few groups. A balanced one is shown as asked."""
    steering = run.settings.steering
    return steering.pooled or run.settings.min_balance is None or column not in steering.groups


def out_of_balance(compositions: Sequence[Composition]) -> list[Imbalance]:
    """Return the worst imbalance beyond chance of each column that has one."""
    found = (each.beyond_chance(len(compositions)) for each in compositions)
    return [imbalance for imbalance in found if imbalance]


def _two_by_two(cells: Floats) -> Floats:
    """For each cluster and group, sum the cells in both, in only one of the two, and in neither."""
    both = cells[:-1]
    cluster_only, group_only = both.sum(axis=1, keepdims=True) - both, cells.sum(axis=0) - both
    neither = cells.sum() - both - cluster_only - group_only
    return np.maximum(0, [both, cluster_only, group_only, neither])
