"""Find the rows under a table that sum it up, and would otherwise be its wildest outliers."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsfo_core.base.arrays import Mask

_SUM = re.compile(
    r"\b(totals?|sums?|summe|gesamt\w*|insgesamt|totaal|total[et]|somme|suma|razem|all)\b"
    r"|итого|всего|合計|合计|总计",
    re.IGNORECASE,
)
_MEAN = re.compile(
    r"\b(average|avg|mean|mittelwert|durchschnitt|moyenne|promedio)\b", re.IGNORECASE
)
_LAST_ROWS = 4


def find_summary_rows(
    cells: pd.DataFrame, numbers: Mapping[str, NDArray[Any]], is_data: Mask
) -> dict[int, str]:
    """Return the last rows that hold the sums or means of the rows above, each with a reason.

    A label alone is not enough, since a firm may be called Total: the numbers must agree too.
    """
    last = [int(row) for row in np.flatnonzero(is_data)[-_LAST_ROWS:]]
    labels = {row: " ".join(c for c in cells.iloc[row] if isinstance(c, str)) for row in last}
    labelled = [row for row in last if _SUM.search(labels[row]) or _MEAN.search(labels[row])]
    above = is_data.copy()
    found = {}
    for row in labelled:
        above[row:] = False
        is_sum = _SUM.search(labels[row])
        agree = _agreement(numbers, row, above, np.sum if is_sum else np.mean, 5e-3)
        if agree and 2 * sum(agree) >= len(agree) - 1 and any(agree):
            found[row] = f"holds the column {'totals' if is_sum else 'averages'}"
        above = is_data.copy()
        above[list(found)] = False
    if not found and above.sum() > 5:
        above[last[-1]] = False
        agree = _agreement(numbers, last[-1], above, np.sum, 1e-9)
        if len(agree) > 1 and all(agree):
            found[last[-1]] = "holds the column totals"
    return found


def _agreement(
    numbers: Mapping[str, NDArray[Any]],
    row: int,
    above: Mask,
    summary: Callable[[NDArray[Any]], Any],
    tolerance: float,
) -> list[bool]:
    """For each number in ``row``, say whether it is the summary of those above it."""
    agree = []
    for values in numbers.values():
        stated = float(values[row])
        if np.isnan(stated) or stated == 0:
            continue
        known = values[above & ~np.isnan(values)].astype(np.float64, copy=False)
        with np.errstate(over="ignore", invalid="ignore"):
            found = float(summary(known)) if len(known) else np.nan
        agree.append(abs(found - stated) <= tolerance * abs(stated))
        if tolerance < 1e-6 and not agree[-1]:
            break  # an unlabelled row must agree everywhere, so the rest need not be summed
    return agree
