"""Instances with known optima, read from ``places/`` in the folder that LSFO_DATA_DIR names."""

import json
import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.measure import Row
from lsfo_core.base.arrays import Floats

PLACES = Path(os.environ.get("LSFO_DATA_DIR", ""), "places")
NO_PLACES = Row("Places", note="LSFO_DATA_DIR has no places/")


class Case(NamedTuple):
    """The tracts of one state, the estimator's parameters, and the keywords of its ``fit``."""

    state: int
    X: Floats
    parameters: dict[str, Any]
    given: dict[str, Any]
    optimum: float | None  # None where no solution exists


@cache
def tracts() -> pd.DataFrame:
    """Return the census tracts of the United States, with their centres of population."""
    return pd.read_csv(PLACES / "tracts.csv.gz")


def state_tracts(state: int) -> pd.DataFrame:
    """Return the tracts of one state in which somebody lives."""
    return tracts().query("POPULATION > 0").loc[lambda table: table["STATEFP"] == state]


def cases(*families: str) -> Iterator[Case]:
    """Yield the cases of ``optima.json`` that are "plain", "weighted" or have "sites"."""
    for case in json.loads((PLACES / "optima.json").read_text(encoding="utf-8")):
        if case["family"] not in families:
            continue
        table, is_flat = state_tracts(case["state"]), case["metric"] == "euclidean"
        X = table[["LONGITUDE", "LATITUDE"] if is_flat else ["LATITUDE", "LONGITUDE"]].to_numpy()
        parameters = {"n_clusters": case["k"], "n_outliers": case["m"]}
        parameters |= {"gamma": case["gamma"] or math.inf, "objective": case["objective"]}
        if not is_flat:
            parameters["metric"] = case["metric"]
        given = {key: X[case[key]] for key in ("sites", "fixed") if case[key]}
        if case["weighted"]:
            given["sample_weight"] = table["POPULATION"].to_numpy(float)
        yield Case(case["state"], X, parameters, given, case["optimum"])
