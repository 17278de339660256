"""The time to prove an optimum, on the plain cases of ``places/optima.json`` in LSFO_DATA_DIR."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measure import Row
from lsfo_core.model.pose import pose
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.proven import proven
from lsfo_core.solvers.solve import solve

TARGET_SECONDS, TARGET_CASES = 40, 10
TIME_LIMIT = 300.0


def run() -> Iterator[Row]:
    """Yield the CPU time of each proof, HiGHS's process included, and how many were in time."""
    folder = Path(os.environ.get("LSFO_DATA_DIR", ""), "places")
    if not folder.is_dir():
        yield Row("Proofs", note="LSFO_DATA_DIR has no places/")
        return
    tracts = pd.read_csv(folder / "tracts.csv.gz").query("POPULATION > 0")
    cases = [c for c in json.loads((folder / "optima.json").read_text()) if c["family"] == "plain"]
    in_time = 0
    for case in cases:
        X = tracts.loc[tracts["STATEFP"] == case["state"], ["LONGITUDE", "LATITUDE"]].to_numpy()
        k, m, gamma = case["k"], case["m"], case["gamma"] or math.inf
        settings = Settings(method="strict", n_clusters=k, n_outliers=m, gamma=gamma)
        problem = pose(X, settings)
        result, start = solve(problem, settings), _cpu_seconds()
        *_, result = proven(problem, result, TIME_LIMIT)
        seconds = _cpu_seconds() - start
        in_time += result.optimal and seconds <= TARGET_SECONDS
        yield Row(
            f"State {case['state']}, {len(X)} rows, k = {k}, m = {m}, γ = {gamma}: proof",
            seconds,
            note=f"{'optimal' if result.optimal else 'not proven'}, "
            f"{result.cost / case['optimum']:.5f} of the known optimum",
        )
    missed = " **missed**" * (in_time < TARGET_CASES)
    yield Row(
        f"Proven within {TARGET_SECONDS} s",
        note=f"{in_time} of {len(cases)}, target {TARGET_CASES}{missed}",
    )


def _cpu_seconds() -> float:
    return sum(os.times()[:4])
