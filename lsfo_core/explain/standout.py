"""The group, of any text column, that a result drops most."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from lsfo_core.data.groups import group_rows
from lsfo_core.data.prepare import Prepared
from lsfo_core.model.result import Result

MOST_COLUMNS = 30
DOUBT = 0.025


class Standout(NamedTuple):
    """A group, and the shares dropped of it and of everyone, by weight."""

    column: str
    group: str
    share: float
    overall: float


def most_dropped(prepared: Prepared, result: Result) -> Standout | None:
    """Return the group of a text column whose loss is most surely above the average, if any.

    Groups are ranked by the low end of a 95% interval, so that one row of two does not win.
    """
    weights = np.ones(len(prepared.X)) if prepared.weights is None else prepared.weights
    lost = weights * ~result.kept
    overall = least = float(lost.sum() / weights.sum())
    found = None
    for column in list(prepared.table.with_role("text"))[:MOST_COLUMNS] if overall else ():
        codes, names = group_rows(prepared.column(column))
        sizes, whole = np.bincount(codes), np.bincount(codes, weights)
        shares = np.divide(np.bincount(codes, lost), whole, out=0.0 * whole, where=whole > 0)
        lows = np.nan_to_num(stats.beta.ppf(DOUBT, shares * sizes, (1 - shares) * sizes + 1))
        if lows[best := int(np.argmax(lows))] > least:
            least, found = lows[best], Standout(column, names[best], float(shares[best]), overall)
    return found
