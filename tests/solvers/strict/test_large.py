"""The strict solver's ways with data that is too large for one matrix, and with many centres."""

import json

import numpy as np
import pandas as pd
import pytest

from lsfo_core import StrictLSFO
from lsfo_core.model.trace import StepKind
from tests.solvers.strict.cases import fit_with
from tests.support import clumps


@pytest.mark.parametrize(("k", "d"), [(6, 2), (26, 2), (3, 30)])
def test_tiles_keep_every_constraint_and_come_near_the_matrix(k, d):
    X, rng = clumps(900, d), np.random.default_rng(k)
    given = {
        "sample_weight": rng.lognormal(size=900),
        "fixed": X[:1] + 0.1,
        "protected": rng.random(900) < 0.05,
        "groups": rng.integers(0, 3, 900),
    }
    parameters = {"n_clusters": k, "n_outliers": 0.02, "gamma": 1.4, "max_group_share": 0.02}
    on_matrix, on_tiles = (fit_with(name, X, parameters, given) for name in ("matrix", "tiled"))
    assert on_tiles.feasible
    assert on_tiles.cost <= 1.03 * on_matrix.cost


@pytest.mark.parametrize(("n", "k"), [(500, 12), (5000, 5), (5000, 25)])
def test_threads_change_nothing_on_any_engine(n, k):
    X = clumps(n, d=2)
    one, two = (StrictLSFO(k, gamma=1.3, centers="free", n_jobs=j).fit(X) for j in (1, 2))
    assert [step.cost for step in one.trace_] == [step.cost for step in two.trace_]


@pytest.mark.parametrize(("family", "most"), [("plain", 0.02), ("weighted", 0.03), ("sites", 0.03)])
def test_proven_optima_of_places(data_file, family, most):
    tracts = pd.read_csv(data_file("places/tracts.csv.gz")).query("POPULATION > 0")
    cases = json.loads(data_file("places/optima.json").read_text())
    for case in [case for case in cases if case["family"] == family][::4]:
        rows = tracts[tracts["STATEFP"] == case["state"]]
        X = rows[["LATITUDE", "LONGITUDE"]].to_numpy()
        given = {name: X[case[name]] for name in ("sites", "fixed") if case[name]}
        weights = rows["POPULATION"] if case["weighted"] else None
        model = StrictLSFO(case["k"], n_outliers=case["m"], gamma=case["gamma"] or np.inf)
        model.set_params(metric=case["metric"], objective=case["objective"])
        if case["optimum"]:
            assert model.fit(X, sample_weight=weights, **given).feasible_
            assert -1e-5 < model.inertia_ / case["optimum"] - 1 < most


def test_a_thinned_trace_ends_at_the_result_and_still_shows_swaps_and_glides():
    model = StrictLSFO(8, gamma=1.1, centers="free", random_state=0).fit(clumps(34_000))
    kinds = [step.kind for step in model.trace_]
    assert len(kinds) <= 26
    assert kinds.count(StepKind.SWAP) >= 2
    assert kinds.count(StepKind.GLIDE) >= 4
    assert model.trace_[-2].cost == pytest.approx(model.inertia_)
