"""Weighted places: all census tracts beside KMeans, and one state beside spopt's p-median."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pulp
from sklearn.metrics.pairwise import haversine_distances
from spopt.locate import PMedian

from benchmarks.cases import NO_PLACES, PLACES, state_tracts, tracts
from benchmarks.measure import Row, in_new_process, kmeans_seconds, median_fit, timed, within
from lsfo_core import StrictLSFO
from lsfo_core.geometry.space import EARTH
from lsfo_core.solvers.solve import warm_up

COLUMNS = ["LATITUDE", "LONGITUDE", "POPULATION"]
IDAHO = 16
FIT = """
import sys, numpy, lsfo_core
table = numpy.load(sys.argv[1])
model = lsfo_core.StrictLSFO(50, gamma=1.3, metric="great-circle")
model.fit(table[:, :2], sample_weight=table[:, 2])
"""


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    if not PLACES.is_dir():
        yield NO_PLACES
        return
    warm_up()
    yield _tracts(step=1, target=5)
    yield _tracts(step=10, target=None)
    yield _beside_spopt()


def _tracts(step: int, target: float | None) -> Row:
    table = tracts()[COLUMNS].to_numpy(float)[::step]
    X, people = table[:, :2], table[:, 2]
    seconds, _ = median_fit(
        lambda seed: StrictLSFO(50, gamma=1.3, metric="great-circle", random_state=seed).fit(
            X, sample_weight=people
        ),
        3,
    )
    peer = kmeans_seconds(X, 50, 3, people)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "tracts.npy"), table)
        peak = in_new_process("-c", FIT, str(path))[1]
    note = f"{peak:.0f} MB" + " **missed**" * (peak > 1000)
    return Row(
        f"{len(X):,} tracts, k = 50, γ = 1.3: whole fit", seconds, "KMeans", peer, target, note
    )


def _beside_spopt(p: int = 10) -> Row:
    table = state_tracts(IDAHO)[COLUMNS].to_numpy(float)
    X, people = table[:, :2], table[:, 2]
    km = EARTH * haversine_distances(np.radians(X))
    peer, exact = timed(
        lambda: PMedian.from_cost_matrix(km, people, p).solve(pulp.HiGHS(msg=False), results=False)
    )
    model = StrictLSFO(
        p, n_outliers=0, gamma=math.inf, metric="great-circle", objective="distance", random_state=0
    )
    seconds, _ = timed(model.fit, X, sample_weight=people)
    gap = model.inertia_ / exact.problem.objective.value() - 1
    work = f"Idaho, {len(X)} tracts, p-median at p = {p}"
    return Row(work, seconds, "spopt", peer, 0.02, f"objective {within(gap, 0.005)}")
