"""The sandbox's drawing, and how the visitor's centres are judged beside the solver's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lsfo_app.presentation import text
from lsfo_app.views.learn import parts
from lsfo_core.base.arrays import Floats, Indices, no_indices
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.explain.projection import sample_rows
from lsfo_core.model.result import Result

MOST_ROWS = 1500
TITLE = "Your drawing"


@dataclass(frozen=True, eq=False)
class Drawing:
    """Painted rows, and those of them on which the visitor has put centres."""

    points: Floats
    centers: Indices
    revision: int = 0  # counts the browser's edits, so that it can tell a late answer

    @classmethod
    def first(cls) -> "Drawing":
        """Return the map that the sandbox opens with: a quarter of the city's rows."""
        X = parts.city().X
        return cls(X[sample_rows(len(X), len(X) // 4)], no_indices())

    @classmethod
    def read(cls, message: Mapping[str, Any]) -> "Drawing":
        """Return the drawing that the browser sent, or raise ``InputError``."""
        try:
            points = np.array(message["points"], dtype=np.float64).reshape(
                len(message["points"]), 2
            )
            centers = np.array(message["centers"], dtype=np.int64).reshape(len(message["centers"]))
            revision = int(message["revision"])
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError("The drawing could not be read.") from None
        if len(points) > MOST_ROWS:
            raise InputError(f"A drawing holds at most {MOST_ROWS:,} rows; got {len(points):,}.")
        on_rows = len(set(centers.tolist()) & set(range(len(points)))) == len(centers)
        if not (on_rows and np.isfinite(points).all()):
            raise InputError("The drawing could not be read.")
        return cls(points, centers, revision)

    def prepared(self) -> Prepared:
        """Return the rows as data that every page can use."""
        frame = pd.DataFrame(self.points, columns=["x", "y"])
        return prepare(table_from_frame(frame, TITLE), parts.PLANE)


def past_gamma(result: Result, gamma: float) -> list[int]:
    """Return the kept rows that have no centre within γ fair radii."""
    if result.feasible:
        return []
    return np.flatnonzero(result.kept & (result.fairness_ratios > gamma)).tolist()


def verdict(yours: Result, solver: Result) -> str:
    """Say who did better: meeting γ comes first, then cost."""
    if not solver.feasible:
        if yours.feasible:
            return "**You win:** you meet γ, and the solver found no way to."
        return "**Neither of you meets γ.** Raise γ, k or m."
    if not yours.feasible:
        return "**The solver meets γ and you do not.** Move a centre towards the ringed rows."
    if np.isclose(yours.cost, solver.cost, rtol=1e-9, atol=0):
        return "**A draw:** you both meet γ, at the same cost."
    if yours.cost < solver.cost:
        return f"**You win:** you meet γ for {text.percent(1 - yours.cost / solver.cost)} less."
    more = text.percent(yours.cost / solver.cost - 1) if solver.cost else text.number(yours.cost)
    return f"**You both meet γ,** but you pay {more} more. Can you close the gap?"
