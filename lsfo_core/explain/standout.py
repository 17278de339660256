"""The group, of any text column, that a result drops most."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import stats

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.groups import group_rows
from lsfo_core.data.prepare import Prepared
from lsfo_core.model.result import Result

MOST_COLUMNS = 30
MOST_VALUES = 100  # looked at one by one; among more, some would stand out by chance
DOUBT = 0.025
USUAL_COLUMNS = ("race", "ethnicity", "sex", "gender")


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
    overall = least = float(np.average(~result.kept, weights=prepared.weights))
    found = None
    for column in list(prepared.table.with_role("text"))[:MOST_COLUMNS] if overall else ():
        codes, names = group_rows(prepared.column(column))
        shares, lows = _losses(prepared, result, codes)
        if lows[best := int(np.argmax(lows))] > least:
            least, found = lows[best], Standout(column, names[best], float(shares[best]), overall)
    return found


def protected_columns(prepared: Prepared) -> tuple[str, ...]:
    """Return the columns named as protected; if none is, those whose names suggest it."""
    by_lower = {name.lower(): name for name in prepared.table.columns}
    usual = tuple(by_lower[name] for name in USUAL_COLUMNS if name in by_lower)
    return prepared.recipe.group_columns or usual


def grouping_column(prepared: Prepared) -> str:
    """Return a column that puts rows into groups, which an id or a name does not."""
    table = prepared.table
    texts = table.with_role("text")
    few = (name for name in texts if 2 * prepared.column(name).nunique() <= len(prepared.X))
    weight = filter(None, [prepared.recipe.weight_column])
    return next(
        itertools.chain(protected_columns(prepared), few, weight), prepared.transforms[0].column
    )


def pooled_standouts(prepared: Prepared, result: Result, column: str) -> list[Standout]:
    """Return the values that surely lose more than the average but hide in a pool, surest first."""
    cells, cuts = prepared.column(column), prepared.recipe.cuts(column)
    shown = set(group_rows(cells, cuts=cuts)[1])
    codes, names = group_rows(cells, MOST_VALUES, cuts=cuts)
    overall = float(np.average(~result.kept, weights=prepared.weights))
    shares, lows = _losses(prepared, result, codes)
    return [
        Standout(column, names[group], float(shares[group]), overall)
        for group in np.argsort(-lows, kind="stable")
        if lows[group] > overall and names[group] not in shown
    ]


def _losses(prepared: Prepared, result: Result, codes: Indices) -> tuple[Floats, Floats]:
    """Return the share of its weight that each group loses, and the low end of its interval."""
    weights = np.ones(len(codes)) if prepared.weights is None else prepared.weights
    sizes, whole = np.bincount(codes), np.bincount(codes, weights)
    lost = np.bincount(codes, weights * ~result.kept)
    shares = np.divide(lost, whole, out=0.0 * whole, where=whole > 0)
    return shares, np.nan_to_num(stats.beta.ppf(DOUBT, shares * sizes, (1 - shares) * sizes + 1))
