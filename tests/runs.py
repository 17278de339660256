"""Small runs for the tests of the player and the report."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

from lsfo_core.assign import score
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.frames import steps_of
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import StepKind, replay
from lsfo_core.solvers.solve import solve
from tests.wider import distances

MARKUP = "</script><img src=x onerror=alert(1)>"


def run_on(data, recipe=None, name="table.csv", **settings):
    """Cluster a frame, or a matrix whose columns are then named f0, f1 and so on."""
    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data).add_prefix("f")
    prepared = prepare(table_from_frame(frame, name), recipe or Recipe(scaling="none"))
    chosen = Settings(**{"n_clusters": 4, "n_outliers": 4, "gamma": 1.1, **settings})
    return Run(prepared, chosen, solve(table_problem(prepared, chosen), chosen), Source.file(name))


@functools.cache
def built_in(name, **settings):
    prepared = prepare(load_dataset(name), DATASETS[name].recipe)
    chosen = replace(DATASETS[name].preset, **settings)
    return Run(
        prepared, chosen, solve(table_problem(prepared, chosen), chosen), Source.dataset(name)
    )


def blobs(n=200, d=2, seed=0):
    rng = np.random.default_rng(seed)
    spread = rng.choice([0.4, 1.0, 4.0], size=(n, 1), p=[0.6, 0.3, 0.1])
    return 4 * rng.normal(size=(5, d))[rng.integers(5, size=n)] + spread * rng.normal(size=(n, d))


def marked_up():
    """A run whose file name, headers and cells are all markup."""
    frame = pd.DataFrame(blobs(60), columns=[MARKUP, "<b>y</b>"])
    frame["<i>kind</i>"] = ["<svg onload=alert(2)>", "**x**", "=1+1"] * 20
    return run_on(frame, name=f"{MARKUP}.csv")


# Each makes a run that a picture could stumble on.
AWKWARD = {
    "no outliers": lambda: run_on(blobs(), n_outliers=0),
    "one cluster": lambda: run_on(blobs(), n_clusters=1),
    "a hundred clusters": lambda: run_on(blobs(400), n_clusters=100, epsilon=0.5),
    "one feature": lambda: run_on(blobs(d=1)),
    "more features than rows": lambda: run_on(blobs(12, 40), n_clusters=3, n_outliers=1),
    "radii of zero": lambda: run_on(np.r_[np.zeros(10), 1, 2.5], n_clusters=2, n_outliers=0),
    "infinite ratios": lambda: run_on(
        np.repeat([[0.5, 0.5], [1, 1.5], [9, 4.5]], [30, 9, 6], axis=0) + np.eye(45, 2, -43),
        method="kmeans",
        n_clusters=2,
    ),
    "far from zero": lambda: run_on(blobs() + 1e8),
    "tiny": lambda: run_on(blobs(d=3) * 1e-20),
    "set cover": lambda: run_on(blobs(), gamma=0.05),
    "logarithms": lambda: run_on(np.exp(blobs() / 2), Recipe(log=("f0",))),
    "strict": lambda: run_on(blobs(), method="strict"),
    "strict, not met": lambda: run_on(blobs(), method="strict", gamma=0.3),
}


def towns(n=150):
    """Named places on both sides of the 180° meridian, of very unequal weight."""
    rng, spread = np.random.default_rng(1), blobs(n) * [0.6, 1.2]
    longitudes = (spread[:, 1] - np.median(spread[:, 1])) % 360 - 180
    return pd.DataFrame(
        {
            "name": [f"Town {i}" for i in range(n)],
            "latitude": spread[:, 0] - 40,
            "longitude": longitudes,
            "population": np.floor(rng.lognormal(7, 1.2, n)) * (np.arange(n) % 25 != 3),
            "kind": ["clinic", *(["hall"] + ["none"] * 4) * n][:n],
        }
    )


def on_towns(recipe=None, **settings):
    places = Recipe(columns=("latitude", "longitude"), places=True, weight_column="population")
    recipe = replace(places, scaling="none", **recipe or {})
    return run_on(towns(), recipe, **{"n_outliers": 0.02, **settings})


# Weights, places, sites, centres that are no rows, and rows that leave their nearest centre.
WIDER = {
    name: functools.cache(make)
    for name, make in {
        "free": lambda: run_on(blobs(d=4), method="strict", centers="free", gamma=0.95),
        "weighted places": on_towns,
        "free places": lambda: on_towns(method="strict", centers="free", objective="distance"),
        "sizes": lambda: run_on(blobs(48), method="strict", n_clusters=3, gamma=3, max_size=15),
        "sites": lambda: on_towns(
            {"site_rows": "kind=hall", "fixed_rows": "kind=clinic"}, method="strict", gamma=1.5
        ),
    }.items()
}


def reassigned(run):
    """Send every seventh kept row to its farthest centre and drop one more, but keep the trace.

    Returns the run, the rows that were sent, and their distances by the plain formula.
    """
    result, metric = run.result, "great-circle" if run.prepared.places else "euclidean"
    table = distances(run.prepared.X, result.centers, metric)
    kept = np.flatnonzero(result.kept & (result.distances > 0))
    sent, labels = kept[::7], result.labels.copy()
    labels[sent], labels[kept[1]] = table[sent].argmax(axis=1), -1
    scored = score(run.problem, result.centers, labels=labels)
    result = replace(scored, method=result.method, trace=result.trace)
    return replace(run, result=result), sent, table[sent].max(axis=1)


def plain_replay(run):
    """Yield each step with every row's outlier kind, centre and fairness ratio."""
    X, result = run.prepared.X, run.result
    metric = "great-circle" if run.prepared.places else "euclidean"
    is_reassigned = False
    for step, kinds in replay(steps_of(result), len(X)):
        is_reassigned |= step.kind == StepKind.REASSIGN
        if len(step.centers) == 0:
            yield step, kinds.copy(), None, None
            continue
        table = distances(X, X[step.centers] if step.points is None else step.points, metric)
        labels = np.where(is_reassigned & result.kept, result.labels, table.argmin(axis=1))
        own = table[np.arange(len(X)), labels]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(own > 0, own / result.fair_radii, 0.0)
        yield step, kinds.copy(), labels, ratios
