"""Checks on the numbers that a solver is given."""

import numpy as np
from numpy.typing import ArrayLike

from lsfo_core.arrays import Floats
from lsfo_core.errors import InputError
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.progress import Progress
from lsfo_core.settings import Settings

RandomState = int | np.random.RandomState | np.random.Generator | None

LARGEST = 1e100  # sums of squares must neither overflow nor vanish in float64


def check_matrix(X: ArrayLike) -> Floats:
    """Return X as a float64 matrix, or raise ``InputError`` naming the first unusable value."""
    try:
        matrix = as_matrix(np.asarray(X))
    except (TypeError, ValueError) as error:
        raise InputError(f"The data must hold numbers only: {error}.") from error
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"The data must have rows and columns; got shape {matrix.shape}.")
    size = max(-matrix.min(), matrix.max())
    if not size <= LARGEST:
        row, column = np.argwhere(~(np.abs(matrix) <= LARGEST))[0]
        value = "NaN" if np.isnan(matrix[row, column]) else matrix[row, column]
        raise InputError(
            f"The data must be finite numbers from -{LARGEST:g} to {LARGEST:g}; "
            f"got {value} in row {row}, column {column}."
        )
    if 0 < size < 1 / LARGEST:
        raise InputError(
            f"The data is too small to square: its largest value is {size:g}, and must be at "
            f"least {1 / LARGEST:g}. Scale it first."
        )
    return matrix


def check_problem(X: ArrayLike, settings: Settings) -> Floats:
    """Check the data and the settings against each other, and return the data as a matrix."""
    matrix = check_matrix(X)
    settings.check(len(matrix))
    k = settings.n_clusters
    found = len(distinct_rows(matrix, np.arange(len(matrix)), k)[0])
    if found < k:
        rows = "1 distinct row" if found == 1 else f"{found} distinct rows"
        raise InputError(f"The data has only {rows}, so k must be from 1 to {found}; got {k}.")
    return matrix


def check_radii(radii: Radii | ArrayLike, n_rows: int) -> Radii:
    """Return radii that are one finite number, 0 or more, for each row."""
    try:
        values = radii.values if isinstance(radii, Radii) else np.array(radii, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"Fair radii must be numbers: {error}.") from error
    if values.shape != (n_rows,):
        raise InputError(
            f"There must be one fair radius for each of the {n_rows} rows; "
            f"got shape {values.shape}."
        )
    bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if len(bad):
        raise InputError(
            f"Fair radii must be finite and 0 or more; got {values[bad[0]]} in row {bad[0]}."
        )
    return Radii(as_matrix(values), radii.rank_error if isinstance(radii, Radii) else 0.0)


def radii_for(
    X: Floats, settings: Settings, given: Radii | ArrayLike | None, progress: Progress
) -> Radii:
    """Return the given radii, checked, or else compute the fair radii of X."""
    if given is None:
        return compute_radii(X, settings.n_clusters, progress=progress)
    return check_radii(given, len(X))


def seed_from(random_state: RandomState) -> int:
    """Turn any ``random_state`` that scikit-learn users expect to work into a seed."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int((random_state or np.random).randint(2**31 - 1))
    return random_state
