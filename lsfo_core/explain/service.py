"""How well a result serves people: how far they travel, who is left out, each centre's load."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.prepare import Prepared
from lsfo_core.model.result import Result
from lsfo_core.model.steering import Steering


@dataclass(frozen=True, eq=False, kw_only=True)
class Service:
    """Amounts are weights, or rows if there are none. A trip leads a kept row to its centre."""

    served: float
    left_out: float
    mean_trip: float  # of a person, not of a row; km for places
    longest_trip: float  # a row of weight 0 makes no trip
    sizes: Indices  # (k,) kept rows
    loads: Floats  # (k,)
    mean_trips: Floats  # (k,), NaN for a centre that serves nobody
    longest_trips: Floats  # (k,), likewise
    worst_ratios: Floats  # (k,)

    @property
    def share_left_out(self) -> float:
        """The share of all weight that is dropped."""
        return self.left_out / (self.served + self.left_out)


def service_of(prepared: Prepared, result: Result) -> Service:
    """Measure a table's result in people and trips."""
    return served(replace(result, weights=prepared.weights))


def served(result: Result) -> Service:
    """Measure a result by its own weights."""
    k, kept = len(result.centers), result.kept
    weights = np.ones(len(kept)) if result.weights is None else result.weights
    travels = kept & (weights > 0)
    labels, trips, people = result.labels[travels], result.distances[travels], weights[travels]
    loads = np.bincount(labels, people, minlength=k).astype(np.float64)
    travelled = np.bincount(labels, people * trips, minlength=k)
    longest, worst = np.zeros(k), np.zeros(k)
    np.maximum.at(longest, labels, trips)
    np.maximum.at(worst, labels, result.fairness_ratios[travels])
    served = float(loads.sum())
    return Service(
        served=served,
        left_out=float(weights[~kept].sum()),
        mean_trip=float(travelled.sum()) / served if served else np.nan,
        longest_trip=float(longest.max()),
        sizes=np.bincount(result.labels[kept], minlength=k),
        loads=loads,
        mean_trips=np.divide(travelled, loads, out=np.full(k, np.nan), where=loads > 0),
        longest_trips=np.where(loads > 0, longest, np.nan),
        worst_ratios=worst,
    )


def group_losses(prepared: Prepared, result: Result, steering: Steering) -> list[dict[str, Any]]:
    """Return each ``group`` with its ``weight``, how much is ``dropped`` and that ``share``.

    The group that loses the largest share comes first. With several columns, a group is called
    "column = value".
    """
    columns = steering.groups
    lines = pd.concat([_losses(prepared, result, steering, column) for column in columns])
    return lines.sort_values("share", ascending=False, kind="stable").to_dict("records")


def _losses(prepared: Prepared, result: Result, steering: Steering, column: str) -> pd.DataFrame:
    codes, names = pd.factorize(prepared.groups(column, steering.pooled))
    if len(steering.groups) > 1:
        names = np.array([f"{column} = {name}" for name in names], dtype=object)
    weights = np.ones(len(codes)) if prepared.weights is None else prepared.weights
    whole, lost = np.bincount(codes, weights), np.bincount(codes, weights * ~result.kept)
    shares = np.divide(lost, whole, out=np.zeros(len(whole)), where=whole > 0)
    return pd.DataFrame({"group": names, "weight": whole, "dropped": lost, "share": shares})
