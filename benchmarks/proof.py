"""The time to prove an optimum, on the plain cases of ``places/optima.json`` in LSFO_DATA_DIR."""

import math
import os
from collections.abc import Iterator

from benchmarks.cases import NO_PLACES, PLACES, cases
from benchmarks.measure import Row
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.certify import certify
from lsfo_core.solvers.solve import solve

TARGET_SECONDS, TARGET_CASES = 40, 10
TIME_LIMIT = 300.0


def run() -> Iterator[Row]:
    """Yield the CPU time of each proof, HiGHS's process included, and how many were in time."""
    if not PLACES.is_dir():
        yield NO_PLACES
        return
    plain, in_time = list(cases("plain")), 0
    for case in plain:
        X, settings = case.X, Settings(method="strict", **case.parameters)
        k, m, gamma = settings.n_clusters, settings.n_outliers, settings.gamma
        problem = build_problem(X, settings)
        result, start = solve(problem, settings), _cpu_seconds()
        *_, result = certify(problem, result, TIME_LIMIT)
        seconds = _cpu_seconds() - start
        in_time += result.optimal and seconds <= TARGET_SECONDS
        yield Row(
            f"State {case.state}, {len(X)} rows, k = {k}, m = {m}, γ = {gamma}: proof",
            seconds,
            note=f"{'optimal' if result.optimal else 'not proven'}, "
            f"{result.cost / (case.optimum or math.nan):.5f} of the known optimum",
        )
    missed = " **missed**" * (in_time < TARGET_CASES)
    yield Row(
        f"Proven within {TARGET_SECONDS} s",
        note=f"{in_time} of {len(plain)}, target {TARGET_CASES}{missed}",
    )


def _cpu_seconds() -> float:
    return sum(os.times()[:4])
