"""How far the strict solver can be from the optimum: its cost over the proven lower bound."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.measure import Row
from lsfo_core.base.progress import silent
from lsfo_core.data.prepare import prepare
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.proof.clock import Clock
from lsfo_core.proof.lower_bound import certificates
from lsfo_core.proof.relaxation import Relaxation
from lsfo_core.solvers.solve import solve

CPU_SECONDS = 60  # the first bound after this long is the last
CASES = [  # the set, its rows (None for all), γ, and the largest gap that we accept
    *((name, 5000, gamma, None) for name in ("adult", "bank", "skin") for gamma in (1.3, 1.1)),
    *((name, None, 1.02, 0.04) for name in ("adult", "bank")),
]


def run() -> Iterator[Row]:
    """Yield the gap that the bound alone proves, and its CPU time."""
    for name, n_rows, gamma, target in CASES:
        dataset, settings = DATASETS[name], Settings(method="strict", gamma=gamma)
        X = prepare(load_dataset(name), replace(dataset.recipe, subsample=n_rows)).X
        problem = build_problem(X, settings)
        result = solve(problem, settings)
        start, bound = time.process_time(), 0.0
        for found in certificates(Relaxation(problem), Clock(math.inf, silent)):
            bound = max(bound, found.value)
            if time.process_time() - start > CPU_SECONDS:
                break
        gap = result.cost / bound - 1
        verdict = f"gap {gap:.2%}" if result.feasible else "γ not met"
        if target:
            verdict += f", target {target:.0%}" + " **missed**" * (gap > target)
        yield Row(
            f"{dataset.title}, {len(X):,} rows: lower bound at γ = {gamma}",
            time.process_time() - start,
            note=f"strict {result.cost:,.1f}, bound {bound:,.1f}, {verdict}",
        )
