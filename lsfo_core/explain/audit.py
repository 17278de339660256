"""Who pays: how a result treats each group of rows."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from lsfo_core.base.arrays import Floats, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data.groups import group_rows
from lsfo_core.model.result import Result

CONFIDENCE = 0.95
Z = float(stats.norm.ppf((1 + CONFIDENCE) / 2))
FEWEST_FOR_MEDIAN = 6
QUANTILES = {
    "ratio_p05": 0.05,
    "ratio_p25": 0.25,
    "ratio_median": 0.5,
    "ratio_p75": 0.75,
    "ratio_p95": 0.95,
    "ratio_max": 1.0,
}


def audit_groups(column: pd.Series, result: Result, cuts: Sequence[float] = ()) -> pd.DataFrame:
    """Return one line for each group of ``column``, which has a value for each clustered row.

    ``discarded_share`` is of all the group's rows. The ratio quantiles and ``beyond_share``, the
    share with no centre within their fair radius, are of its kept rows, and NaN if it has none.
    Columns ending in ``_low`` and ``_high`` are 95% intervals: Wilson's for a share, and order
    statistics for the median (NaN below six rows, where no such interval exists).

    Shares, quantiles and ``mean_distance`` count each row by its weight. The intervals then use
    Kish's effective number of rows, so they do not depend on the unit of the weights.
    """
    if len(column) != len(result.labels):
        raise InputError(
            f"The column has {len(column):,} values; {len(result.labels):,} rows were clustered."
        )
    codes, names = group_rows(column, weights=result.weights, cuts=cuts)
    kept, ratios = result.kept, result.fairness_ratios
    weights = np.ones(len(kept)) if result.weights is None else result.weights
    lines = []
    for code, name in enumerate(names):
        members = codes == code
        served = members & kept & (weights > 0)
        people = weights[served]
        travelled = float(people @ result.distances[served])
        lines.append(
            {
                "group": name,
                "rows": int(members.sum()),
                "weight": float(weights[members].sum()),
                "mean_distance": travelled / people.sum() if len(people) else math.nan,
                **_share("discarded", ~kept[members], weights[members]),
                **_share("beyond", ratios[served] > 1, people),
                **_distribution(ratios[served], people),
            }
        )
    return pd.DataFrame(lines)


def _effective_rows(weights: Floats) -> float:
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled @ scaled))


def _share(name: str, marked: Mask, weights: Floats) -> dict[str, float]:
    weight, share, low, high = float(weights[marked].sum()), math.nan, math.nan, math.nan
    if weights.any():
        share, n = weight / float(weights.sum()), _effective_rows(weights)
        middle = (n * share + Z**2 / 2) / (n + Z**2)
        half = Z * math.sqrt(max(n * share * (1 - share), 0) + Z**2 / 4) / (n + Z**2)
        low, high = min(max(middle - half, 0.0), share), max(min(middle + half, 1.0), share)
    parts = {"weight": weight, "share": share, "low": low, "high": high}
    return {name: int(marked.sum())} | {f"{name}_{part}": x for part, x in parts.items()}


def _distribution(ratios: Floats, weights: Floats) -> dict[str, float]:
    levels = dict(QUANTILES)
    found = dict.fromkeys([*levels, "median_low", "median_high"], math.nan)
    if not len(ratios):
        return found
    if (n := round(_effective_rows(weights))) >= FEWEST_FOR_MEDIAN:
        rank = float(stats.binom.ppf((1 - CONFIDENCE) / 2, n, 0.5))
        levels |= {"median_low": (rank - 0.5) / n, "median_high": 1 - (rank - 0.5) / n}
    # Ratios can be infinite, and interpolating between those gives NaN.
    order = np.argsort(ratios)
    below = np.cumsum(weights[order])
    places = np.searchsorted(below, np.array(list(levels.values())) * below[-1])
    return found | dict(zip(levels, ratios[order[places]], strict=True))
