"""Find rows that are the sum of others, by their numbers alone.

A row is believed to be a sum when so many of its digits agree that chance would not explain them.
Rates, means and codes do not add up, so some columns may disagree.
"""

from collections.abc import Iterator

import numpy as np

from lsfo_core.base.arrays import Floats

WINDOW = 3000  # the most rows in a group
_MOST_REGIONS = 14  # each set of so many of the largest rows is tried
_SURE = 5.0  # agreeing digits
_ROUNDING = 1e-3  # the parts of a published total may miss it by this share


class Sums:
    """The rows of a table's numeric columns, with 0 where a number is missing."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.before = np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])
        self.unit = np.array([_unit(column[:WINDOW]) for column in values.T])
        # Where a few values recur, sums agree by themselves.
        self.most_digits = np.array([len(np.unique(column[:WINDOW])) / 2 for column in values.T])

    def digits(self, stated: Floats, found: Floats, n_parts: int | np.ndarray) -> Floats:
        """Return the evidence that ``found`` is ``stated``, for each row of either."""
        error, size = np.abs(found - stated), np.abs(stated) + 0 * found
        slack = np.minimum(self.unit * np.sqrt(np.reshape(n_parts, (-1, 1))), _ROUNDING * size)
        agrees = (error <= slack + 1e-9 * size) & (size >= 20 * self.unit)
        with np.errstate(divide="ignore", invalid="ignore"):
            digits = np.where(agrees, np.log10(size / np.maximum(self.unit, 2 * error)), 0.0)
        digits = np.minimum(digits, self.most_digits)
        telling = (size >= 20 * self.unit).sum(axis=1)
        return np.where(3 * agrees.sum(axis=1) >= telling, digits.sum(axis=1), 0.0)

    def subtotals(self) -> list[int]:
        """Return the rows that sum up each group, all under their groups or all above them."""
        for start in (0, 1):  # a grand total may come first
            for walk in (self._sums_under, self._sums_above):
                chain = list(walk(start))
                reach = chain[-1][1] if chain else 0
                most = 2 * reach > min(len(self.values), WINDOW)
                evidence = sum(digits - 1.5 for *_, digits in chain)  # less the luck of trying
                if len(chain) > 1 and most and evidence >= _SURE - 2:
                    return [row for row, *_ in chain]
        return []

    def leading_totals(self) -> list[int]:
        """Return the first row if it is the sum of the next, and those too if they are sums."""
        n, total = len(self.values), self.values[0]
        if n < 4:
            return []
        found = self._group_after(1, total)
        if found and found[1] >= _SURE + 1 and 2 * found[0] < n:
            # A nation, then its regions, then the states that add up to either.
            stop, rest = found[0], self.before[n] - self.before[found[0]]
            again = self._group_after(stop, total)
            near = np.abs(rest - total) <= 0.03 * np.abs(total)
            if (again and again[0] > 2 * stop) or 2 * near.sum() > len(near):
                return list(range(stop))
        rest = self.before[n] - total
        exact = self.digits(total, rest[None], n)[0]
        near = (np.abs(rest - total) <= _ROUNDING * np.abs(total)) & (total != 0)
        # A row as large as twenty others together needs fewer digits to be believed.
        large = (
            n > 10
            and 2 * near.sum() >= len(near)
            and (total >= 3 * self.values[1:].max(0))[near].all()
        )
        most = found and found[1] >= _SURE + 1 and 2 * found[0] >= n
        return [0] if exact >= _SURE - 1 or large or most else []

    def inner_total(self) -> list[int]:
        """Return the row, wherever it stands, that is the sum of all the others."""
        row = int(np.bincount(np.abs(self.values).argmax(axis=0)).argmax())
        rest = self.before[-1] - self.values[row]
        return [row] * bool(self.digits(self.values[row], rest[None], len(self.values))[0] >= _SURE)

    def whole_and_regions(self) -> list[int]:
        """Return a row for the whole, and those for its regions, wherever they stand.

        The other rows add up to it once for each level: twice for regions and their members.
        """
        whole = int(np.bincount(np.abs(self.values).argmax(axis=0)).argmax())
        total = self.values[whole]
        rest = self.before[-1] - total
        levels = np.arange(2, 5)
        digits = self.digits(total, rest / levels[:, None], len(self.values))
        if digits.max() < _SURE + 1:
            return []
        level = levels[digits.argmax()]
        column = np.argmin((np.abs(rest - level * total) + self.unit) / (np.abs(total) + self.unit))
        largest = np.argsort(-np.abs(self.values[:, column]), kind="stable")
        rows = largest[largest != whole][:_MOST_REGIONS]
        if abs(self.values[rows[0], column]) >= abs(total[column]):
            return []  # a few equal giants add up by themselves
        sets = (np.arange(1, 2 ** len(rows))[:, None] >> np.arange(len(rows))) & 1
        sets = sets[self.digits(total, sets @ self.values[rows], len(rows)) >= _SURE + 1]
        regions = sorted(sets.astype(bool), key=np.sum)[: level - 1]
        return [whole, *{int(row) for chosen in regions for row in rows[chosen]}]

    def _group_after(self, start: int, stated: Floats) -> tuple[int, float] | None:
        """Find where the rows from ``start`` on have added up to ``stated``."""
        for width in (64, WINDOW):
            stops = np.arange(start + 2, min(start + width, len(self.values)) + 1)
            digits = self.digits(stated, self.before[stops] - self.before[start], stops - start)
            if digits.any():
                return int(stops[digits.argmax()]), float(digits.max())
        return None

    def _sums_above(self, start: int) -> Iterator[tuple[int, int, float]]:
        while start < len(self.values) and (
            found := self._group_after(start + 1, self.values[start])
        ):
            yield start, *found
            start = found[0]

    def _sums_under(self, start: int) -> Iterator[tuple[int, int, float]]:
        width = 64
        while width <= WINDOW:
            rows = np.arange(start + 2, min(start + width, len(self.values)))
            found = self.before[rows] - self.before[start]
            digits = self.digits(self.values[rows], found, rows - start)
            if digits.any():
                best = int(np.argmax(digits >= 0.6 * digits.max()))
                start, width = int(rows[best]) + 1, 64
                yield start - 1, start, float(digits[best])
            else:
                width = WINDOW if width < WINDOW else WINDOW + 1


def _unit(values: Floats) -> float:
    """Return the step in which a column is written: 100 for 1200 and 300; 0.01 for prices."""
    size = np.abs(values).max()
    if not 1e-6 < size < 1e14:
        return size * 1e-6 or 1.0
    for places in range(7):
        scaled = values * 10**places
        if np.allclose(scaled, np.rint(scaled), rtol=1e-12, atol=1e-7) and size * 10**places < 1e15:
            return float(np.gcd.reduce(np.rint(scaled).astype(np.int64))) / 10**places
    return size * 1e-6
