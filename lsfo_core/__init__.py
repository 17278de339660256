"""Individually fair clustering with outliers. Only the names in ``__all__`` are public.

Each is imported on first use, so that the command line starts without the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lsfo_core.base.errors import InputError

if TYPE_CHECKING:
    from lsfo_core.data.load import load_data
    from lsfo_core.estimators import LSFO, StrictLSFO
    from lsfo_core.functions import cost_lower_bound, fair_radii, tradeoff_curve, why_not

__all__ = [
    "LSFO",
    "InputError",
    "StrictLSFO",
    "cost_lower_bound",
    "fair_radii",
    "load_data",
    "tradeoff_curve",
    "why_not",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "data.load" if name == "load_data" else "estimators" if "LSFO" in name else "functions"
    return getattr(import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
