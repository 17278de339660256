"""Curves and sweeps as the page and the command line hand them out. The columns are public."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lsfo_core.data.prepare import Prepared
from lsfo_core.studies.curve import CurvePoint, curve_table

SHORT_NAMES = {"n_clusters": "k", "n_outliers": "m", "gamma": "gamma", "epsilon": "epsilon"}


def curve_lines(prepared: Prepared, curves: Mapping[int, Sequence[CurvePoint]]) -> pd.DataFrame:
    """Return a line for each point of each m's curve. Centres are the table's rows, from 1."""
    lines = pd.concat({m: curve_table(points) for m, points in curves.items()}, names=["m"])
    centers = [(prepared.rows[indices] + 1).tolist() for indices in lines.pop("center_indices")]
    return lines.reset_index("m").reset_index(drop=True).assign(center_rows=centers)


def sweep_lines(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a sweep's runs with the settings named as in ``lsfo fit --json``."""
    return runs.rename(columns=SHORT_NAMES)
