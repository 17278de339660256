"""What data may bring besides its coordinates: the values of the table's data options."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.model.data_checks import check_points
from lsfo_core.model.options import DATA_OPTIONS, DEFAULTS


@dataclass(frozen=True, kw_only=True, eq=False)
class ProblemData:
    """Points are in the coordinates of the data. Until checked, any array-like will do."""

    metric: str = DEFAULTS["metric"]
    weights: Floats | None = None  # (n,); once checked, None if all are 1
    sites: Floats | None = None  # (s, d): centres are chosen among these
    fixed: Floats | None = None  # (f, d): centres that stay
    protected: Mask | None = None  # (n,): rows that are never dropped
    groups: Indices | None = None  # (n, columns): any labels; once checked, numbers from 0

    @property
    def total_weight(self) -> float | None:
        """W, or None where rows are simply counted."""
        return None if self.weights is None else float(self.weights.sum())

    def on_rows(self, rows: Indices) -> "ProblemData":
        """Return the data of some of the rows."""
        parts = {
            option.name: getattr(self, option.name)[rows]
            for option in DATA_OPTIONS
            if option.per_row and getattr(self, option.name) is not None
        }
        return replace(self, **parts)


PLAIN = ProblemData()


def counts_rows(weights: Floats | None) -> bool:
    """Say whether there are weights, and each is 0 or 1."""
    return weights is not None and bool(((weights == 0) | (weights == 1)).all())


def problem_data(X: object, arguments: Mapping[str, Any]) -> ProblemData:
    """Gather the data options among a caller's keyword arguments, still unchecked."""
    values = {}
    for option in DATA_OPTIONS:
        if option.keyword in arguments:
            value = arguments[option.keyword]
            values[option.name] = _in_order_of(X, value, option.points) if option.points else value
    return ProblemData(**values)


def _in_order_of(X: object, points: Any, name: str) -> Any:
    """If both are data frames with named columns, return the points' columns in X's order."""
    if not (isinstance(X, pd.DataFrame) and isinstance(points, pd.DataFrame)):
        return points
    if not all(isinstance(column, str) for column in [*X.columns, *points.columns]):
        return points
    if absent := [column for column in X.columns if column not in points.columns]:
        raise InputError(f"The {name} have no column “{absent[0]}”, which the data has.")
    return points[X.columns]


def check_problem_data(X: Floats, data: ProblemData) -> ProblemData:
    """Return the data as arrays that suit X, or raise ``InputError``."""
    checked = {}
    for option in DATA_OPTIONS:
        value = getattr(data, option.name)
        if option.check and option.is_set(value):
            value = option.check(value, X)
        if option.points:
            value = check_points(value, X, data.metric, option.points)
        checked[option.name] = value
    return ProblemData(**checked)
