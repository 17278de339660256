"""The settings of one run, and their allowed ranges."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from lsfo_core.base.errors import InputError
from lsfo_core.base.scalars import make_plain
from lsfo_core.geometry.space import OBJECTIVES
from lsfo_core.model.steering import Steering

MAX_CLUSTERS = 1000
SWAP_SEARCHES = ("auto", "exhaustive", "sampled")
CENTERS = ("rows", "free")


@dataclass(frozen=True, kw_only=True)
class Search:
    """How to look for an answer: all that a solver reads besides its ``Problem``."""

    method: str = "lsfo"
    epsilon: float = 1e-4
    seed: int = 0
    max_outliers: float | None = None  # None: three times m
    swap_search: str = "auto"
    n_init: int = 1
    init: tuple[int, ...] | None = None  # strict solver: k rows to start from, as well as its own
    init_points: tuple[tuple[float, ...], ...] | None = None  # or k points, given as ``init``
    time_limit: float = 300.0  # seconds, for the methods that solve a linear program
    prove: bool = False  # strict solver: close the gap to the optimum within ``time_limit``

    def __post_init__(self) -> None:
        make_plain(self)
        if self.init is None:
            return
        given = np.asarray(self.init)  # kept as tuples, since a list or an array would not hash
        are_points = given.ndim == 2 and (given.dtype.kind == "f" or min(given.shape) > 1)
        object.__setattr__(self, "init", None if are_points else tuple(given.ravel().tolist()))
        if are_points:
            object.__setattr__(self, "init_points", tuple(map(tuple, given.tolist())))


@dataclass(frozen=True, kw_only=True)
class Settings(Search):
    """A search, and the numbers that pose a problem on any data. Hashable, to key a cache."""

    n_clusters: int = 10
    n_outliers: float = 0.01  # a count or a weight, or a fraction below 1
    gamma: float = 3.0  # may be infinite
    centers: str = "rows"
    objective: str = "squared"
    max_group_share: float | None = None
    steering: Steering = Steering()  # noqa: RUF009 (it is frozen)

    def outlier_count(self, n_rows: int, total_weight: float | None = None) -> Any:
        """Return m as a weight, or without weights as the nearest whole number of rows."""
        if total_weight is not None:
            return float(self.n_outliers * (total_weight if self.n_outliers < 1 else 1))
        if self.n_outliers < 1:
            return max(0, min(round(self.n_outliers * n_rows), n_rows - self.n_clusters))
        return int(self.n_outliers)

    def check(self, n_rows: int, total_weight: float | None = None) -> None:
        """Raise ``InputError``, quoting the value and its range, unless all suit ``n_rows``."""
        check_clusters(self.n_clusters, n_rows)
        self._check_outliers(n_rows, total_weight)
        self._check_kind()
        if not ((_is_number(self.gamma) and self.gamma > 0) or self.gamma == math.inf):
            raise InputError(
                f"γ (gamma) must be a number above 0, or inf for no limit; got {self.gamma}."
            )
        if not (_is_number(self.epsilon) and 0 < self.epsilon < 1):
            raise InputError(f"ε (epsilon) must lie strictly between 0 and 1; got {self.epsilon}.")
        if self.swap_search not in SWAP_SEARCHES:
            raise InputError(
                f"swap_search must be one of {', '.join(SWAP_SEARCHES)}; got {self.swap_search!r}."
            )
        if not (_is_whole(self.n_init) and self.n_init >= 1):
            raise InputError(f"n_init must be a whole number from 1 up; got {self.n_init}.")
        if self.init_points is not None and len(self.init_points) != self.n_clusters:
            raise InputError(
                f"init must be k = {self.n_clusters} points; got {len(self.init_points)}."
            )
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

    def _check_kind(self) -> None:
        for name, choices in ("centers", CENTERS), ("objective", OBJECTIVES):
            if not (isinstance(value := getattr(self, name), str) and value in choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}.")
        share = self.max_group_share
        if share is not None and not (_is_number(share) and 0 <= share <= 1):
            raise InputError(f"max_group_share must be a share from 0 to 1; got {share}.")
        if self.prove and self.centers == "free":
            raise InputError(
                "The proof goes through every possible centre, so it cannot cover free ones: "
                'use centers="rows", or leave out the proof.'
            )

    def _check_outliers(self, n_rows: int, total_weight: float | None) -> None:
        m, most = self.n_outliers, n_rows - self.n_clusters
        fraction = _is_number(m) and 0 <= m < 1 and math.floor(m * n_rows) <= most
        count = _is_number(m) and m == int(m) and 0 <= m <= most
        if total_weight is None and not (fraction or count):
            raise InputError(
                f"m (n_outliers) must be a whole number from 0 to {most} (rows minus clusters), "
                f"or a fraction below 1 that comes to no more; got {m}."
            )
        if total_weight is not None and not (_is_number(m) and 0 <= m < max(total_weight, 1)):
            raise InputError(
                f"m (n_outliers) must be a weight from 0 to below the total, {total_weight:,.10g}, "
                f"or a fraction below 1; got {m}."
            )
        least, limit = self.outlier_count(n_rows, total_weight), self.max_outliers
        is_valid = _is_whole if total_weight is None else _is_number
        if limit is not None and not (is_valid(limit) and limit >= least):
            kind = "whole number" if total_weight is None else "weight"
            raise InputError(f"max_outliers must be a {kind} of at least m = {least}; got {limit}.")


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
