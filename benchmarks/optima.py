"""How near the strict solver comes to proven and published optima."""

import math
import statistics
from collections.abc import Iterator

import kmedoids
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from benchmarks.cases import NO_PLACES, PLACES, cases
from benchmarks.measure import Row, timed, within
from lsfo_core import StrictLSFO
from lsfo_core.base.arrays import Floats
from lsfo_core.solvers.solve import warm_up

SEEDS = 3
# Distances rounded down (Duran-Mateluna, Ales and Elloumi, EJOR 2023), on points from TSPLIB.
P_MEDIAN = {
    "fl1400": {10: 100_601, 50: 28_486},
    "rl1304": {10: 2_134_295, 50: 795_012},
    "pcb3038": {10: 1_211_704, 20: 839_494, 50: 506_339, 100: 351_500},
    "rl5934": {10: 9_792_218},
}


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    if not PLACES.is_dir():
        yield NO_PLACES
        return
    warm_up()
    yield _proven("Plain cases", ("plain",), 0.005, 0.02)
    yield _proven("Weighted and sited cases", ("weighted", "sites"), 0.01, 0.03)
    gaps = []
    for name, optima in P_MEDIAN.items():
        X = pd.read_csv(PLACES / f"{name}.csv").to_numpy(float)
        for p, optimum in optima.items():
            row, gap = _p_median(name, X, p, optimum)
            gaps.append(gap)
            yield row
    yield Row("All nine p-median optima", note=f"mean {within(statistics.mean(gaps), 0.0015)}")


def _proven(name: str, families: tuple[str, ...], mean: float, worst: float) -> Row:
    gaps, times, misjudged = [], [], 0
    for case in cases(*families):
        for seed in range(SEEDS):
            model = StrictLSFO(**case.parameters, random_state=seed)
            times.append(timed(model.fit, case.X, **case.given)[0])
            misjudged += model.feasible_ != (case.optimum is not None)
            if case.optimum and model.feasible_:
                gaps.append(model.inertia_ / case.optimum - 1)
    note = f"mean {within(statistics.mean(gaps), mean)}; worst {within(max(gaps), worst)}; "
    note += f"{misjudged} misjudged; longest {max(times):.1f} s"
    return Row(f"{name}, {len(times)} runs", statistics.median(times), note=note)


def _p_median(name: str, X: Floats, p: int, optimum: int) -> tuple[Row, float]:
    def gap(centers: Floats) -> float:
        return float(np.floor(cdist(X, centers).min(axis=1)).sum() / optimum - 1)

    table = cdist(X, X)
    peer, runs = timed(lambda: [kmedoids.fasterpam(table, p, random_state=s) for s in range(10)])
    model = StrictLSFO(p, n_outliers=0, gamma=math.inf, objective="distance", random_state=0)
    seconds, _ = timed(model.fit, X)
    ours, theirs = gap(model.cluster_centers_), gap(X[min(runs, key=lambda r: r.loss).medoids])
    note = f"{ours:.3%} above the optimum, against {theirs:.3%}"
    note += " **missed**" * (ours > theirs + 5e-5)  # both minimise distances that are not rounded
    return Row(f"{name}, p = {p}", seconds, "10 × FasterPAM", peer, 1, note), ours
