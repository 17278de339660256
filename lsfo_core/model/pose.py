"""From data and settings to a ``Problem``, checking both."""

import numpy as np
from numpy.typing import ArrayLike

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.model.problem import Problem
from lsfo_core.model.settings import Settings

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


def pose(
    X: ArrayLike,
    settings: Settings,
    radii: Radii | ArrayLike | None = None,
    progress: Progress = silent,
    *,
    distinct: bool = True,
) -> Problem:
    """Return the problem. Radii are computed unless given; a plain array is the user's own.

    Without ``distinct`` there may be fewer than k different rows, which no solver accepts.
    """
    matrix, k = check_matrix(X), settings.n_clusters
    settings.check(len(matrix))
    if distinct:
        check_distinct(matrix, k)
    own = not (radii is None or isinstance(radii, Radii))
    if radii is None:
        radii = compute_radii(matrix, k, progress=progress)
    elif not isinstance(radii, Radii):
        radii = Radii(_check_radii(radii, len(matrix)))
    m = settings.outlier_count(len(matrix))
    return Problem(matrix, radii.values, k, m, settings.gamma, own, radii.rank_error)


def repose(problem: Problem, settings: Settings, progress: Progress = silent) -> Problem:
    """Return the problem that other settings pose on the same data, reusing radii that hold."""
    if problem.own_radii:
        return pose(problem.X, settings, problem.radii)
    same = settings.n_clusters == problem.k
    return pose(
        problem.X, settings, Radii(problem.radii, problem.rank_error) if same else None, progress
    )


def check_distinct(X: Floats, k: int) -> None:
    """Raise ``InputError`` unless X has k different rows."""
    found = len(distinct_rows(X, np.arange(len(X)), k)[0])
    if found < k:
        rows = "1 distinct row" if found == 1 else f"{found} distinct rows"
        raise InputError(f"The data has only {rows}, so k must be from 1 to {found}; got {k}.")


def _check_radii(radii: ArrayLike, n_rows: int) -> Floats:
    """Return radii that are one finite number, 0 or more, for each row."""
    try:
        values = np.array(radii, dtype=np.float64)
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
    return values


def seed_from(random_state: RandomState) -> int:
    """Turn any ``random_state`` that scikit-learn users expect to work into a seed."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int((random_state or np.random).randint(2**31 - 1))
    return random_state
