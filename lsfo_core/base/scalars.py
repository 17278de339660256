"""NumPy's scalars as Python's. They overflow, round early, and fit neither JSON nor a script."""

from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Return a NumPy scalar as Python's own, and anything else as it is.

    A float becomes what it prints as: ``float32(0.02)`` of 100 rows is 2, not 1.99999996.
    """
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.floating):
        return float(np.format_float_scientific(value))
    return value.item() if isinstance(value, np.generic) else value


def make_plain(frozen: object) -> None:
    """Apply ``plain`` to every field of a dataclass."""
    for name, value in vars(frozen).items():
        object.__setattr__(frozen, name, plain(value))
