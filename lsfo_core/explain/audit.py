"""Who pays: how a result treats each group of rows."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.data.groups import group_rows
from lsfo_core.model.result import Result

CONFIDENCE = 0.95
QUANTILES = {
    "ratio_p05": 0.05,
    "ratio_p25": 0.25,
    "ratio_median": 0.5,
    "ratio_p75": 0.75,
    "ratio_p95": 0.95,
    "ratio_max": 1.0,
}


def audit_groups(column: pd.Series, result: Result) -> pd.DataFrame:
    """Return one line for each group of ``column``, which has a value for each clustered row.

    ``discarded_share`` is of all the group's rows. The ratio quantiles and ``beyond_share``, the
    share with no centre within their fair radius, are of its kept rows, and NaN if it has none.
    Columns ending in ``_low`` and ``_high`` are 95% intervals: Wilson's for a share, and order
    statistics for the median (NaN below six rows, where no such interval exists).
    """
    if len(column) != len(result.labels):
        raise InputError(
            f"The column has {len(column):,} values; {len(result.labels):,} rows were clustered."
        )
    codes, names = group_rows(column)
    kept = result.kept
    lines = []
    for code, name in enumerate(names):
        members = codes == code
        size, ratios = int(members.sum()), result.fairness_ratios[members & kept]
        lines.append(
            {
                "group": name,
                "rows": size,
                **_share("discarded", size - len(ratios), size),
                **_share("beyond", int(np.count_nonzero(ratios > 1)), len(ratios)),
                **_distribution(ratios),
            }
        )
    return pd.DataFrame(lines)


def _share(name: str, count: int, total: int) -> dict[str, float]:
    share = low = high = math.nan
    if total:
        share = count / total
        low, high = stats.binomtest(count, total).proportion_ci(CONFIDENCE, method="wilson")
    return {name: count, f"{name}_share": share, f"{name}_low": low, f"{name}_high": high}


def _distribution(ratios: Floats) -> dict[str, float]:
    quantiles, low, high = np.full(len(QUANTILES), math.nan), math.nan, math.nan
    if len(ratios):
        # Ratios can be infinite, and interpolating between those gives NaN.
        quantiles = np.quantile(ratios, list(QUANTILES.values()), method="inverted_cdf")
        low, high = stats.quantile_test(ratios).confidence_interval(CONFIDENCE)
    return dict(zip(QUANTILES, quantiles, strict=True)) | {"median_low": low, "median_high": high}
