"""Curves and sweeps as the page and the command line hand them out. The columns are public."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lsfo_core.base.arrays import Indices
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.centers import centers_of
from lsfo_core.studies.curve import CurvePoint, curve_table
from lsfo_core.studies.measures import wider_measures

SHORT_NAMES = {"n_clusters": "k", "n_outliers": "m", "gamma": "gamma", "epsilon": "epsilon"}


def curve_lines(prepared: Prepared, curves: Mapping[float, Sequence[CurvePoint]]) -> pd.DataFrame:
    """Return a line for each point of each m's curve. Centres are the table's rows, from 1.

    Where some centre is no row, ``centers`` has them all in original units.
    """
    lines = pd.concat({m: curve_table(points) for m, points in curves.items()}, names=["m"])
    lines = lines.drop(columns="center_indices").reset_index("m").reset_index(drop=True)
    found = [centers_of(prepared, point.result) for points in curves.values() for point in points]
    lines["center_rows"] = [from_one(centers.rows) for centers in found]
    if not prepared.is_plain or any((centers.rows < 0).any() for centers in found):
        lines["centers"] = [centers.original.tolist() for centers in found]
    if not prepared.is_plain:
        lines["center_names"] = [centers.names for centers in found]
    results = (point.result for points in curves.values() for point in points)
    return lines.join(pd.DataFrame([wider_measures(r, prepared.places) for r in results]))


def from_one(rows: Indices) -> list[int | None]:
    """Count rows from 1, as a user does, with None for -1."""
    return [row + 1 if row >= 0 else None for row in rows.tolist()]


def sweep_lines(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a sweep's runs with the settings named as in ``lsfo fit --json``."""
    return runs.rename(columns=SHORT_NAMES)
