"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Indices = NDArray[np.int64]
Kinds = NDArray[np.int8]
Mask = NDArray[np.bool_]


def no_indices() -> Indices:
    """Return an empty list of rows."""
    return np.empty(0, dtype=np.int64)


def no_floats() -> Floats:
    """Return an empty list of numbers."""
    return np.empty(0, dtype=np.float64)
