"""Individually fair clustering with outliers. Only the names in ``__all__`` are public."""

from lsfo_core.analysis.lower_bound import cost_lower_bound
from lsfo_core.analysis.tradeoff import tradeoff_curve
from lsfo_core.data.load import load_data
from lsfo_core.errors import InputError
from lsfo_core.estimators import LSFO, StrictLSFO, fair_radii

__all__ = [
    "LSFO",
    "InputError",
    "StrictLSFO",
    "cost_lower_bound",
    "fair_radii",
    "load_data",
    "tradeoff_curve",
]
