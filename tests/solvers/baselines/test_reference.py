"""The baselines against figures from their authors' code, at k = 10 on standardised data."""

import functools

import numpy as np
import pytest

from lsfo_core.geometry.radii import compute_radii
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines.lp import solve_lp
from tests.support import baseline, brute_radii


@pytest.fixture(scope="module")
def whole(uci):
    @functools.cache
    def load(name):
        X = uci(name)
        return X, compute_radii(X, 10).values

    return load


@pytest.mark.parametrize(
    ("name", "lp_value", "jung", "neurips21"),
    [("adult", 1181.196, (1982.258, 1.058), 1273.291), ("bank", 377.959, (751.137, 1.129), 433.82)],
)
def test_first_500_rows(uci, name, lp_value, jung, neurips21):
    X = uci(name, slice(500))
    radii = brute_radii(X, 10)
    assert solve_lp(X, radii, 10).value == pytest.approx(lp_value, rel=1e-3)
    result = baseline(X, radii, Settings(method="jung"))
    assert (result.cost, result.max_fairness_ratio) == pytest.approx(jung, rel=1e-3)
    assert baseline(X, radii, Settings(method="neurips21")).cost <= 1.03 * neurips21


@pytest.mark.parametrize(("name", "cost"), [("adult", 172_139), ("bank", 83_801)])
def test_greedy_on_a_whole_set(whole, name, cost):
    result = baseline(*whole(name), Settings(method="greedy"))
    assert result.cost == pytest.approx(cost, rel=0.01)


@pytest.mark.parametrize(("name", "cost"), [("adult", 59_798), ("bank", 30_108)])
def test_lspp_on_a_whole_set(whole, name, cost):
    runs = [baseline(*whole(name), Settings(method="lspp", seed=seed)) for seed in range(3)]
    assert np.median([run.cost for run in runs]) <= 1.03 * cost
