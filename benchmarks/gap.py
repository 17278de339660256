"""How far the strict solver can be from the optimum: its cost over the proven lower bound."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.measure import Row
from lsfo_core.data.prepare import prepare
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.model.pose import pose
from lsfo_core.model.settings import Settings
from lsfo_core.proof.lower_bound import prove_bound
from lsfo_core.solvers.solve import solve

N_ROWS = 5000
SETTINGS = Settings(method="strict", n_clusters=10, n_outliers=N_ROWS // 100)
GAMMAS = (1.3, 1.1)


def run() -> Iterator[Row]:
    """Yield the proven gap on a seeded sample of each set, and the time that the proof took."""
    for name in ("adult", "bank", "skin"):
        dataset = DATASETS[name]
        X = prepare(load_dataset(name), replace(dataset.recipe, subsample=N_ROWS)).X
        for gamma in GAMMAS:
            problem = pose(X, replace(SETTINGS, gamma=gamma))
            result = solve(problem, SETTINGS)
            start = time.perf_counter()
            bound = prove_bound(problem, time_limit=math.inf)
            seconds = time.perf_counter() - start
            gap = f"gap {result.cost / bound - 1:.2%}" if result.feasible else "γ not met"
            yield Row(
                f"{dataset.title}, {N_ROWS:,} rows: lower bound at γ = {gamma}",
                seconds,
                note=f"strict {result.cost:,.1f}, bound {bound:,.1f}, {gap}",
            )
