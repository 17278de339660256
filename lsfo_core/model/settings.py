"""The settings of one run, and their allowed ranges."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from lsfo_core.base.errors import InputError
from lsfo_core.model.steering import Steering

MAX_CLUSTERS = 1000
SWAP_SEARCHES = ("auto", "exhaustive", "sampled")


@dataclass(frozen=True, kw_only=True)
class Search:
    """How to look for an answer: all that a solver reads besides its ``Problem``."""

    method: str = "lsfo"
    epsilon: float = 1e-4
    seed: int = 0
    max_outliers: int | None = None  # None: three times m
    swap_search: str = "auto"
    n_init: int = 1
    init: tuple[int, ...] | None = None  # strict solver: k rows to start from, as well as its own
    time_limit: float = 300.0  # seconds, for the methods that solve a linear program

    def __post_init__(self) -> None:
        if self.init is not None:  # a list or an array would not hash
            object.__setattr__(self, "init", tuple(np.ravel(self.init).tolist()))


@dataclass(frozen=True, kw_only=True)
class Settings(Search):
    """A search, and the numbers that pose a problem on any data. Hashable, to key a cache."""

    n_clusters: int = 10
    n_outliers: float = 0.01  # a count, or a fraction below 1
    gamma: float = 3.0
    steering: Steering = Steering()  # noqa: RUF009 (it is frozen)

    def outlier_count(self, n_rows: int) -> int:
        """Return m as a number of rows; a fraction is rounded to the nearest."""
        if self.n_outliers < 1:
            return max(0, min(round(self.n_outliers * n_rows), n_rows - self.n_clusters))
        return int(self.n_outliers)

    def check(self, n_rows: int) -> None:
        """Raise ``InputError``, quoting the value and its range, unless all suit ``n_rows``."""
        check_clusters(self.n_clusters, n_rows)
        self._check_outliers(n_rows)
        if not (_is_number(self.gamma) and self.gamma > 0):
            raise InputError(f"γ (gamma) must be a finite number above 0; got {self.gamma}.")
        if not (_is_number(self.epsilon) and 0 < self.epsilon < 1):
            raise InputError(f"ε (epsilon) must lie strictly between 0 and 1; got {self.epsilon}.")
        if self.swap_search not in SWAP_SEARCHES:
            raise InputError(
                f"swap_search must be one of {', '.join(SWAP_SEARCHES)}; got {self.swap_search!r}."
            )
        if not (_is_whole(self.n_init) and self.n_init >= 1):
            raise InputError(f"n_init must be a whole number from 1 up; got {self.n_init}.")
        if self.init is not None and not (
            len(self.init) == self.n_clusters
            and all(_is_whole(row) and 0 <= row < n_rows for row in self.init)
        ):
            raise InputError(
                f"init must be k = {self.n_clusters} row positions from 0 to {n_rows - 1}; "
                f"got {list(self.init)}."
            )
        if not (_is_whole(self.seed) and self.seed >= 0):
            raise InputError(f"The seed must be a whole number from 0 up; got {self.seed}.")
        if not (isinstance(self.time_limit, Real) and self.time_limit > 0):
            raise InputError(f"The time limit must be above 0 seconds; got {self.time_limit}.")

    def _check_outliers(self, n_rows: int) -> None:
        m, most = self.n_outliers, n_rows - self.n_clusters
        fraction = _is_number(m) and 0 <= m < 1 and math.floor(m * n_rows) <= most
        count = _is_number(m) and m == int(m) and 0 <= m <= most
        if not (fraction or count):
            raise InputError(
                f"m (n_outliers) must be a whole number from 0 to {most} (rows minus clusters), "
                f"or a fraction below 1 that comes to no more; got {m}."
            )
        least, limit = self.outlier_count(n_rows), self.max_outliers
        if limit is not None and not (_is_whole(limit) and limit >= least):
            raise InputError(
                f"max_outliers must be a whole number of at least m = {least}; got {limit}."
            )


def check_clusters(n_clusters: int, n_rows: int) -> None:
    """Raise ``InputError`` unless ``n_clusters`` is a possible k for ``n_rows`` rows."""
    most = min(n_rows, MAX_CLUSTERS)
    if not (_is_whole(n_clusters) and 1 <= n_clusters <= most):
        why = f"the data has n_samples={n_rows} rows" if most == n_rows else "the limit"
        raise InputError(
            f"k (n_clusters) must be a whole number from 1 to {most} ({why}); got {n_clusters}."
        )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
