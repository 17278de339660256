"""The sandbox's drawing, and how the visitor's centres are judged beside the solver's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lsfo_app.presentation import text
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import GROUPS
from lsfo_core.base.arrays import Floats, Indices, no_indices
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.explain.projection import sample_rows
from lsfo_core.model.result import Result

MOST_ROWS = 1500
TITLE = "Your drawing"
GROUP_COLUMN = "group"
REACH_BOTH = "Every row needs a centre in reach, and every centre needs both groups in reach."


@dataclass(frozen=True, eq=False)
class Drawing:
    """Painted rows, and those of them on which the visitor has put centres."""

    points: Floats
    centers: Indices
    groups: Indices  # each row's position in ``GROUPS``
    revision: int = 0  # counts the browser's edits, so that it can tell a late answer

    @classmethod
    def first(cls) -> "Drawing":
        """Return the map that the sandbox opens with: a quarter of the city's rows.

        Two in three rent in the east, and one in three in the west.
        """
        X = parts.city().X
        points = X[sample_rows(len(X), len(X) // 4)]
        rents = (np.arange(len(points)) % 3 == 0) != (points[:, 0] > 0)
        return cls(points, no_indices(), rents.astype(np.int64))

    @classmethod
    def read(cls, message: Mapping[str, Any]) -> "Drawing":
        """Return the drawing that the browser sent, or raise ``InputError``."""
        try:
            points = np.array(message["points"], dtype=np.float64).reshape(
                len(message["points"]), 2
            )
            centers = np.array(message["centers"], dtype=np.int64).reshape(len(message["centers"]))
            groups = np.array(message["groups"], dtype=np.int64).reshape(len(points))
            revision = int(message["revision"])
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError("The drawing could not be read.") from None
        if len(points) > MOST_ROWS:
            raise InputError(f"A drawing holds at most {MOST_ROWS:,} rows; got {len(points):,}.")
        on_rows = len(set(centers.tolist()) & set(range(len(points)))) == len(centers)
        if not (on_rows and np.isfinite(points).all() and np.isin(groups, (0, 1)).all()):
            raise InputError("The drawing could not be read.")
        return cls(points, centers, groups, revision)

    def prepared(self, *, grouped: bool = False) -> Prepared:
        """Return the rows as data that every page can use."""
        frame = pd.DataFrame(self.points, columns=["x", "y"])
        recipe = parts.PLANE
        if grouped:
            frame[GROUP_COLUMN] = np.array(GROUPS)[self.groups]
            recipe = replace(recipe, group_columns=(GROUP_COLUMN,))
        return prepare(table_from_frame(frame, TITLE), recipe)


def past_gamma(result: Result, gamma: float) -> list[int]:
    """Return the kept rows that have no centre within γ fair radii."""
    if result.feasible:
        return []
    return np.flatnonzero(result.kept & (result.fairness_ratios > gamma)).tolist()


def verdict(yours: Result, solver: Result, *, balanced: bool = False) -> str:
    """Say who did better: meeting γ, and any balance, comes first, then cost."""
    limits = "γ and the balance" if balanced else "γ"
    if not solver.feasible:
        if yours.feasible:
            return f"**You win:** you meet {limits}, and the solver found no way to."
        remedy = "Raise γ or m, or lower the balance." if balanced else "Raise γ, k or m."
        return f"**Neither of you meets {limits}.** {remedy}"
    if not yours.feasible:
        advice = REACH_BOTH if balanced else "Move a centre towards the ringed rows."
        return f"**The solver meets {limits} and you do not.** {advice}"
    if np.isclose(yours.cost, solver.cost, rtol=1e-9, atol=0):
        return f"**A draw:** you both meet {limits}, at the same cost."
    if yours.cost < solver.cost:
        less = text.percent(1 - yours.cost / solver.cost)
        return f"**You win:** you meet {limits} for {less} less."
    more = text.percent(yours.cost / solver.cost - 1) if solver.cost else text.number(yours.cost)
    return f"**You both meet {limits},** but you pay {more} more. Can you close the gap?"
