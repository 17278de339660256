"""A column as a few groups of rows: those that an audit shows, and a cap then applies to."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.features import BLANK

MAX_GROUPS = 12
N_BINS = 5
MISSING = "(missing)"
WEIGHTLESS = "(weight 0)"


def group_rows(
    column: pd.Series,
    most_texts: int = MAX_GROUPS,
    weights: Floats | None = None,
    cuts: Sequence[float] = (),
) -> tuple[Indices, list[str]]:
    """Return each row's group and the groups' names, which are all different.

    Up to ``MAX_GROUPS`` values are a group each. Past that, numbers are cut into ranges of about
    equal size, and the rarest texts are pooled. Missing values form a last group. Rows of
    weight 0 shape no group: they join the rows that have their value, or else form one more.
    ``cuts`` are the user's own: each begins a range, and a range without rows is left out.
    """
    if weights is not None and not weights.all():
        theirs, names = group_rows(column[weights > 0], most_texts, cuts=cuts)
        value = pd.factorize(column, use_na_sentinel=False)[0]
        by_value = np.full(value.max() + 1, len(names))
        by_value[value[weights > 0]] = theirs
        is_whole = by_value.max() < len(names)
        return by_value[value], names if is_whole else _with_name(names, WEIGHTLESS)
    numeric = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
    if numeric:
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
        present = np.isfinite(values)
        known, names = _cut(values[present], cuts) if cuts else _group_numbers(values[present])
    else:
        texts = column.astype("string").str.strip().fillna("")
        present = ~texts.isin(["", BLANK]).to_numpy(dtype=bool)
        known, names = _group_texts(texts[present], most_texts)
    codes = np.full(len(column), len(names), dtype=np.int64)
    codes[present] = known
    return codes, names if present.all() else _with_name(names, MISSING)


def _cut(values: Floats, cuts: Sequence[float]) -> tuple[Indices, list[str]]:
    ends = [f"{cut:.15g}" for cut in cuts]
    between = [f"{low} to under {high}" for low, high in pairwise(ends)]
    names = [f"under {ends[0]}", *between, f"{ends[-1]} or over"]
    used, codes = np.unique(np.searchsorted(cuts, values, side="right"), return_inverse=True)
    return codes, [names[i] for i in used]


def _group_numbers(values: Floats) -> tuple[Indices, list[str]]:
    distinct, position, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) <= MAX_GROUPS:
        return position, _spell(distinct)
    # Each range takes its share of the rows still left, so one common value cannot use up the rest.
    below = np.concatenate([[0], np.cumsum(counts)])
    edges = [0]
    while edges[-1] < len(distinct):
        taken = below[edges[-1]]
        wanted = taken + (len(values) - taken) / (N_BINS + 1 - len(edges))
        edges.append(max(edges[-1] + 1, int(np.abs(below - wanted).argmin())))
    ends = _spell(distinct[np.column_stack([edges[:-1], np.subtract(edges[1:], 1)]).ravel()])
    names = [a if a == b else f"{a} to {b}" for a, b in zip(ends[::2], ends[1::2], strict=True)]
    return np.searchsorted(edges, position, side="right") - 1, names


def _spell(numbers: Floats) -> list[str]:
    """Write numbers with as few digits as keep different ones apart."""
    for digits in range(4, 18):
        texts = [
            f"{x:.0f}" if 1e3 <= abs(x) < 1e15 and digits == 4 else f"{x:.{digits}g}"
            for x in numbers
        ]
        if len(set(texts)) == len(set(numbers)):
            break
    return texts


def _group_texts(texts: pd.Series, most: int) -> tuple[Indices, list[str]]:
    position, distinct = pd.factorize(texts)
    order = np.argsort(-np.bincount(position), kind="stable")
    codes = np.argsort(order)[position]
    if len(distinct) <= most:
        return codes, list(distinct[order])
    own = most - 1
    pooled = f"({len(distinct) - own:,} rarer values)"
    return np.minimum(codes, own), _with_name(list(distinct[order[:own]]), pooled)


def _with_name(names: list[str], name: str) -> list[str]:
    """Add a name of our own, in more brackets if the data already uses it."""
    return _with_name(names, f"({name})") if name in names else [*names, name]
