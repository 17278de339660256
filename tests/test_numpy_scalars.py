"""Every public number may be a NumPy scalar, however narrow, and means what it prints as."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from lsfo_core import (
    LSFO,
    InputError,
    StrictLSFO,
    cost_lower_bound,
    fair_radii,
    load_data,
    tradeoff_curve,
)
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.sources.catalogue import load_dataset
from lsfo_core.data.sources.source import Source
from lsfo_core.data.table import ReadOptions
from lsfo_core.explain.run import Run
from lsfo_core.export import open_run, save_run, snippet
from lsfo_core.model.settings import Settings
from tests.support import clumps, solved

X = clumps(300)  # more rows than eight bits can count
KINDS = {
    "wide": {int: np.int64, float: np.float64, bool: np.bool_},
    "narrow": {int: np.uint8, float: np.float32, bool: np.bool_},
    "no axes": dict.fromkeys([int, float, bool], np.array),
}


@pytest.fixture(params=KINDS)
def twice(request):
    """Give what a function returns for some numbers, and then for the same as NumPy's."""

    def call(function, **numbers):
        kinds = KINDS[request.param]
        return function(**numbers), function(**{n: kinds[type(v)](v) for n, v in numbers.items()})

    return call


def test_estimators(twice):
    shared = {"n_clusters": 3, "gamma": 1.3, "n_init": 2, "random_state": 7, "n_jobs": 1}
    own = {
        LSFO: {"n_outliers": 100, "epsilon": 0.01, "max_outliers": 200},
        StrictLSFO: {"n_outliers": 0.01, "max_group_share": 0.02, "time_limit": 9, "prove": False},
    }
    terms = {LSFO: {}, StrictLSFO: {"groups": np.arange(300) % 3}}
    for Model, numbers in own.items():
        usual, ours = (m.fit(X, **terms[Model]) for m in twice(Model, **shared, **numbers))
        assert np.array_equal(usual.labels_, ours.labels_)
        assert json.dumps(usual.inertia_) == json.dumps(ours.inertia_)
        assert usual.notices_ == ours.notices_


def test_functions(twice):
    def curve(gamma, **numbers):
        return tradeoff_curve(X[:40], gammas=[gamma], **numbers).drop(columns="seconds").to_json()

    def bound(**numbers):
        return cost_lower_bound(X[:40], **numbers)

    many = clumps(9000, 1)
    usual, ours = twice(lambda **n: fair_radii(many, **n), n_clusters=3, exact=False, n_jobs=1)
    assert np.array_equal(usual, ours)
    shared = {"n_clusters": 3, "n_outliers": 2, "gamma": 1.3}
    usual, ours = twice(curve, **shared, n_points=2, random_state=1)
    assert usual == ours
    usual, ours = twice(bound, **shared, time_limit=60)
    assert usual == ours
    usual, ours = twice(lambda **n: load_data("digits", **n), subsample=200, noise=0.1, seed=3)
    assert np.array_equal(usual.X, ours.X)


def test_json_saved_runs_and_scripts(twice):
    settings = twice(Settings, n_clusters=3, n_outliers=0.02, gamma=1.3, seed=1, max_outliers=9)
    recipes = twice(Recipe, subsample=50, noise=0.1, seed=3, places=False)
    for usual, ours in (settings, recipes, twice(ReadOptions, header_row=1)):
        assert json.dumps(asdict(usual)) == json.dumps(asdict(ours))
    prepared = prepare(load_dataset("iris"), recipes[1])
    result, source = solved(prepared.X, settings[1]), Source("dataset", "iris")
    run = Run(source=source, prepared=prepared, settings=settings[1], result=result)
    assert open_run(save_run(run)).settings == settings[0]
    assert "np." not in snippet(run)


@pytest.mark.parametrize("k", [np.float64(3), np.True_, np.int64(0), np.array([3, 4])])
def test_what_is_no_count_is_still_refused(k):
    with pytest.raises(InputError, match="must be a whole number"):
        LSFO(k).fit(X)
