"""Strict under a balance and sizes: optima, reference costs, waits, and a million rows."""

import json
import math
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from k_means_constrained import KMeansConstrained
from sklearn.preprocessing import scale

from benchmarks.cases import PLACES
from benchmarks.measure import Row, in_new_process, kmeans_seconds, table, timed, within
from benchmarks.scale import OVERLAPPING, blobs
from lsfo_core import StrictLSFO, fair_radii, load_data
from lsfo_core.solvers.solve import warm_up

OPTIMA = PLACES.with_name("limited-optima.json")
BALANCE: dict[str, Any] = {"min_balance": 0.8}
SIZES: dict[str, Any] = {"min_size": 0.05, "max_size": 0.15}
# The column to balance and m; then for each question the least cost that simpler methods reached.
SETS = {
    "Adult": ("sex", 326, (54_125, 54_508, 76_618, 64_177, 83_869)),
    "Bank": ("marital", 453, (24_884, math.inf, 30_020, 33_569, 40_030)),
}


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    warm_up()
    StrictLSFO(2, max_size=0.5, centers="free").fit(blobs(50, 2, OVERLAPPING))
    ratios = []
    for name in SETS:
        for row in _references(name):
            yield row
            if row.peer == "KMeans":
                ratios.append((row.seconds or 0.0, row.peer_seconds or 1.0))
    seconds, peer = sorted(ratios, key=lambda pair: pair[0] / pair[1])[len(ratios) // 2]
    yield Row("The median of those fits", seconds, "KMeans", peer, 10)
    (small, _), (large, peak) = _in_process(10**5), _in_process(10**6)
    yield Row("A million rows, balance 0.8", large, "100,000 rows", small, 15, f"{peak:,.0f} MB")
    if OPTIMA.is_file():
        yield _optima()


def _references(name: str) -> Iterator[Row]:
    (column, m, costs), X = SETS[name], table(name)
    peer, radii, groups = (
        kmeans_seconds(X),
        fair_radii(X, 10),
        load_data(name.lower()).groups(column),
    )
    questions = [
        (m, math.inf, BALANCE),
        (m, 1.3, BALANCE),
        (m, 1.3, SIZES),
        (0, math.inf, BALANCE),
        (0, math.inf, SIZES),
    ]
    for (n_outliers, gamma, limits), reference in zip(questions, costs, strict=True):
        model = StrictLSFO(n_outliers=n_outliers, gamma=gamma, centers="free", **limits)
        seconds, _ = timed(model.fit, X, fair_radii=radii, groups=groups)
        cost = model.inertia_ if model.feasible_ else math.inf
        note = f"cost {cost:,.0f} against {reference:,}"
        if round(cost, 0) > reference:
            note += " **missed**"
        work = (
            f"{name}: {'balance' if limits is BALANCE else 'sizes'}, m = {n_outliers}, γ = {gamma}"
        )
        yield Row(work, seconds, "KMeans", peer, 30, note)
    sizes = {"size_min": math.ceil(0.05 * len(X)), "size_max": int(0.15 * len(X))}
    theirs, other = timed(KMeansConstrained(10, n_init=3, random_state=0, **sizes).fit, X)
    yield Row(work, seconds, "k-means-constrained", theirs, 1, f"its cost is {other.inertia_:,.0f}")


def _in_process(n_rows: int) -> tuple[float, float]:
    code = """
import sys, numpy, lsfo_core
X = numpy.load(sys.argv[1])
groups = X[:, 0] + numpy.random.default_rng(0).normal(0, 10, len(X)) > 4
assert lsfo_core.StrictLSFO(centers="free", min_balance=0.8).fit(X, groups=groups).feasible_
"""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "X.npy", blobs(n_rows, 10, OVERLAPPING))
        return in_new_process("-c", code, str(path))


def _optima() -> Row:
    sets = {name: load_data(name) for name in ("adult", "bank")}
    gaps, times, misjudged = [], [], 0
    for case in json.loads(OPTIMA.read_text(encoding="utf-8")):
        data, rows = sets[case["data"]], case["rows"]
        groups = np.transpose([np.asarray(data.groups(name))[rows] for name in case["groups"]])
        limits = {name: case[name] for name in ("min_balance", "min_size", "max_size")}
        model = StrictLSFO(case["k"], n_outliers=case["m"], gamma=case["gamma"], **limits)
        times.append(
            timed(model.fit, scale(data.X[rows]), groups=groups if groups.size else None)[0]
        )
        misjudged += model.feasible_ != (case["optimum"] is not None)
        if case["optimum"] and model.feasible_:
            gaps.append(model.inertia_ / case["optimum"] - 1)
    note = f"mean {within(statistics.mean(gaps), 0.01)}; worst {within(max(gaps), 0.03)}; "
    note += f"{misjudged} misjudged; longest {max(times):.1f} s"
    return Row(f"{len(times)} small cases with proven optima", statistics.median(times), note=note)
