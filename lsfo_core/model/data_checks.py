"""The checks on the data and on what comes with it. Each names the first unusable value."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.space import METRICS

LARGEST = 1e100  # sums of squares must neither overflow nor vanish in float64
MAX_DENSE_CELLS = 250_000_000  # 2 GB


def check_matrix(X: ArrayLike, name: str = "The data") -> Floats:
    """Return X as a float64 matrix, or raise ``InputError`` naming the first unusable value."""
    cells = _dense(X, name) if issparse(X) else X
    try:
        matrix = as_matrix(np.asarray(cells))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from error
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"{name} must have rows and columns; got shape {matrix.shape}.")
    size = max(-matrix.min(), matrix.max())
    if not size <= LARGEST:
        row, column = np.argwhere(~(np.abs(matrix) <= LARGEST))[0]
        value = "NaN" if np.isnan(matrix[row, column]) else matrix[row, column]
        raise InputError(
            f"{name} must be finite numbers from -{LARGEST:g} to {LARGEST:g}; "
            f"got {value} in row {row}, column {column}."
        )
    if 0 < size < 1 / LARGEST:
        raise InputError(
            f"{name} is too small to square: its largest value is {size:g}, and must be at "
            f"least {1 / LARGEST:g}. Scale it first."
        )
    return matrix


def _dense(X: Any, name: str) -> Floats:
    if math.prod(X.shape) > MAX_DENSE_CELLS:
        raise InputError(
            f"{name} is sparse, and filled in it would have {math.prod(X.shape):,} cells, past the "
            f"limit of {MAX_DENSE_CELLS:,}; reduce its columns first, as TruncatedSVD does."
        )
    return X.toarray()


def check_metric(metric: str, X: Floats) -> str:
    """Return the name of a metric that can measure X."""
    if metric not in METRICS:
        raise InputError(f"metric must be one of {', '.join(METRICS)}; got {metric!r}.")
    if metric == "great-circle":
        check_places(X, "the data")
    return metric


def check_places(points: Floats, name: str) -> None:
    """Raise ``InputError`` unless the points are (latitude, longitude) in degrees."""
    if points.shape[1] != 2:
        raise InputError(
            "Great-circle distances need two columns, latitude and longitude; "
            f"got {points.shape[1]} in {name}."
        )
    latitude, longitude = points.T
    bad = np.flatnonzero((np.abs(latitude) > 90) | (np.abs(longitude) > 360))
    if not len(bad):
        return
    hint = ""
    if np.abs(points[bad[0]]).max() > 1000:
        hint = ", which looks like projected metres, not degrees"
    elif np.abs(longitude).max() <= 90:
        hint = ", so the two columns look swapped: latitude comes first"
    raise InputError(
        f"A latitude must lie within ±90 and a longitude within ±360; row {bad[0]} of {name} has "
        f"latitude {latitude[bad[0]]:g} and longitude {longitude[bad[0]]:g}{hint}."
    )


def check_per_row(values: ArrayLike, n_rows: int, one: str, many: str) -> Floats:
    """Return one finite number, 0 or more, for each row."""
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{many} must be numbers: {error}.") from error
    _check_length(numbers, n_rows, one)
    bad = np.flatnonzero(~(np.isfinite(numbers) & (numbers >= 0)))
    if len(bad):
        raise InputError(
            f"{many} must be finite and 0 or more; got {numbers[bad[0]]} in row {bad[0]}."
        )
    return numbers


def _check_length(values: np.ndarray, n_rows: int, one: str) -> None:
    if values.shape != (n_rows,):
        raise InputError(
            f"There must be one {one} for each of the {n_rows} rows; got shape {values.shape}."
        )


def check_weights(given: ArrayLike, X: Floats) -> Floats | None:
    """Return a weight for each row, or None if all are 1."""
    if np.isscalar(given):
        given = np.full(len(X), given)
    weights = check_per_row(given, len(X), "weight", "Weights (sample_weight)")
    if not weights.any():
        raise InputError("All weights (sample_weight) are zero; at least one must be above zero.")
    if not 1 / LARGEST <= weights.max() <= LARGEST:
        raise InputError(
            f"The largest weight must lie from {1 / LARGEST:g} to {LARGEST:g}; "
            f"got {weights.max():g}."
        )
    return None if (weights == 1).all() else weights


def check_points(given: Any, X: Floats, metric: str, name: str) -> Any:
    """Return points like the rows of X as a matrix, or None for None."""
    if given is None:
        return None
    points = check_matrix(given, f"The table of {name}")
    if points.shape[1] != X.shape[1]:
        raise InputError(
            f"The {name} must have the data's {X.shape[1]} columns; got {points.shape[1]}."
        )
    if metric == "great-circle":
        check_places(points, f"the {name}")
    return points


def none_if_empty(given: Any, _: Floats) -> Any:
    """Take an empty table for none."""
    return given if np.size(given) else None


def check_protected(given: ArrayLike, X: Floats) -> Mask | None:
    """Return which rows are protected, or None if no row is."""
    values = np.asarray(given)
    _check_length(values, len(X), "True or False in protected")
    for row, value in enumerate(() if values.dtype == bool else values.tolist()):
        if not (isinstance(value, int | float | np.bool_) and value in (0, 1)):
            raise InputError(f"protected must be True or False; got {value!r} in row {row}.")
    return values.astype(bool) if values.any() else None


def number_groups(given: ArrayLike, X: Floats) -> Indices:
    """Number labels of any type, in one column or several. Missing ones form a group."""
    labels = given if isinstance(given, np.ndarray) else np.asarray(given, dtype=object)
    if labels.ndim != 2 or len(labels) != len(X) or not labels.size:
        _check_length(labels, len(X), "label in groups")
    columns = labels.reshape(len(X), -1).T
    numbered = [pd.factorize(column, use_na_sentinel=False)[0] for column in columns]
    return np.column_stack(numbered).astype(np.int64)
