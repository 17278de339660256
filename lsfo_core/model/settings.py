"""The settings of one run, as typed fields. ``options.py`` has their defaults and checks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.base.scalars import make_plain
from lsfo_core.model.options import CURVE_SETTINGS, DEFAULTS, SETTINGS, refused
from lsfo_core.model.problem_data import counts_rows
from lsfo_core.model.setting_checks import Context
from lsfo_core.model.steering import Steering


@dataclass(frozen=True, kw_only=True)
class Search:
    """How to look for an answer: all that a solver reads besides its ``Problem``."""

    method: str = DEFAULTS["method"]
    epsilon: float = DEFAULTS["epsilon"]
    seed: int = DEFAULTS["seed"]
    max_outliers: float | None = None  # None: three times m
    swap_search: str = DEFAULTS["swap_search"]
    n_init: int = DEFAULTS["n_init"]
    init: tuple[int, ...] | None = None  # strict solver: k rows to start from, as well as its own
    init_points: tuple[tuple[float, ...], ...] | None = None  # or k points, given as ``init``
    time_limit: float = DEFAULTS["time_limit"]  # seconds, for a linear program or a proof
    prove: bool = DEFAULTS["prove"]  # strict solver: close the gap to the optimum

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

    n_clusters: int = DEFAULTS["n_clusters"]
    n_outliers: float = DEFAULTS["n_outliers"]  # a count or a weight, or a fraction below 1
    gamma: float = DEFAULTS["gamma"]  # may be infinite
    centers: str = DEFAULTS["centers"]
    objective: str = DEFAULTS["objective"]
    max_group_share: float | None = None
    min_balance: float | None = None
    min_size: float | None = None  # a count or a weight, or a fraction below 1
    max_size: float | None = None
    steering: Steering = DEFAULTS["steering"]

    def outlier_count(
        self, n_rows: int, total_weight: float | None = None, weights: Floats | None = None
    ) -> Any:
        """Return m as a weight, or without weights as the nearest whole number of rows.

        ``weights`` of only 0 and 1 leave some rows out and count the rest, so m is whole too.
        """
        if total_weight is not None:
            if not counts_rows(weights):
                return float(self.n_outliers * (total_weight if self.n_outliers < 1 else 1))
            n_rows = int(total_weight)
        m = round(self.n_outliers * n_rows) if self.n_outliers < 1 else int(self.n_outliers)
        return max(0, min(m, n_rows - self.n_clusters))

    def check(
        self, n_rows: int, total_weight: float | None = None, weights: Floats | None = None
    ) -> None:
        """Raise ``InputError``, quoting the value and its range, unless all suit ``n_rows``."""
        context = Context(self, n_rows, total_weight, weights)
        for option in SETTINGS:
            if option.check:
                option.check(getattr(self, option.name), context)

    def offered_by(self, method: str) -> "Settings":
        """Return the settings with the default in place of each that a method would refuse."""
        return replace(self, **{name: DEFAULTS[name] for name in refused(method, vars(self))})

    def for_curve(self) -> "Settings":
        """Return just the settings that a curve of cost against γ depends on."""
        return Settings(method="strict", **{name: getattr(self, name) for name in CURVE_SETTINGS})
