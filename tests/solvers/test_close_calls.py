import numpy as np
import pytest

from lsfo_core import fair_radii
from lsfo_core.geometry.radii import compute_radii
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.swaps import candidates
from tests.support import clumps, solved


@pytest.fixture(scope="module")
def large():
    X = clumps(20_000, d=4)
    return X, compute_radii(X, 10, exact=False), fair_radii(X, 10)


@pytest.mark.parametrize("method", ["lsfo", "greedy"])
def test_rho_rests_on_an_exact_radius(large, method):
    X, estimated, exact = large
    result = solved(X, Settings(method=method), estimated)
    assert result.max_fairness_ratio == (result.distances / exact)[result.kept].max()
    assert result.rank_error == estimated.rank_error > 0
    assert "estimated" in result.notices[-1]
    assert not np.array_equal(result.fair_radii, estimated.values)  # corrected in a copy


def test_rows_near_the_strict_limit_get_exact_radii(large):
    X, estimated, exact = large
    result = solved(X, Settings(method="strict", gamma=1.1), estimated)
    closest = np.abs(result.fairness_ratios - 1.1) < 0.1
    assert closest.any()
    assert result.feasible
    assert np.array_equal(result.fair_radii[closest], exact[closest])
    assert (result.distances <= 1.1 * exact)[result.kept].all()
    assert "the guarantee refers to the estimates" in result.notices[-1]


@pytest.mark.parametrize("method", ["lsfo", "strict"])
def test_screening_on_a_sample_loses_little(large, method, monkeypatch):
    X, _, exact = large
    settings = Settings(method=method, n_clusters=6, gamma=2.0)
    on_all_rows = solved(X, settings, 2 * exact)
    monkeypatch.setattr(candidates, "SCREEN_ROWS", 4000)
    assert solved(X, settings, 2 * exact).cost <= 1.02 * on_all_rows.cost
