import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from lsfo_core import fair_radii
from lsfo_core.base.progress import silent
from lsfo_core.geometry import radii as module
from lsfo_core.geometry.radii import compute_radii
from lsfo_core.geometry.radius_bounds import RISK, RadiusBounds
from tests.support import brute_radii, clumps, point_sets, squared_matrix
from tests.wider import weighted_radii


def test_four_points_by_hand():
    X = np.array([[0.0], [1.0], [3.0], [7.0]])
    assert fair_radii(X, 2).tolist() == [1, 1, 2, 4]  # the 2nd nearest, counting the row itself
    assert fair_radii(X, 1).tolist() == [7, 6, 4, 7]
    assert fair_radii(X, 4).tolist() == [0, 0, 0, 0]


@given(point_sets(300), st.integers(1, 12), st.sampled_from([1, 1e-20, 1e20]))
def test_radii_equal_a_full_sort(X, k, scale):
    X, k = X * scale, min(k, len(X))
    assert np.array_equal(fair_radii(X, k), brute_radii(X, k))


@pytest.mark.parametrize("k", [1, 3, 50])
def test_radii_are_exact_where_float32_cannot_tell_rows_apart(k):
    X = clumps(900) * 1e-4
    X[:300] += 1e6
    X[-1] = 1e15
    assert np.array_equal(fair_radii(X, k), brute_radii(X, k))


@pytest.mark.parametrize("apart", [0, 30, 1e3, 1e8])
@pytest.mark.parametrize("d", [13, 70])
def test_many_features_where_dot_products_lose_digits(d, apart):
    X = clumps(400, d=d)
    X[:150] += apart
    X[200:290] = X[200]
    X[300:] = X[300:].round()
    for k in (1, 7):
        assert np.array_equal(fair_radii(X, k), brute_radii(X, k))


@pytest.mark.parametrize("weights", ["whole", "wild", "few"])
@pytest.mark.parametrize("d", [1, 2, 20])
def test_weighted_radii_over_many_tiles(d, weights):
    X, rng = clumps(900, d=d).round(2), np.random.default_rng(d)
    w = rng.integers(0, 5, 900) * 1.0 if weights == "whole" else rng.lognormal(0, 4, 900)
    w *= rng.random(900) < (0.02 if weights == "few" else 1)
    for k in (1, 3, 12):
        assert np.array_equal(fair_radii(X, k, sample_weight=w), weighted_radii(X, k, w))


@pytest.mark.parametrize("name", ["adult", "skin"])
def test_real_radii_equal_a_sort(uci, name):
    X = uci(name, slice(None, None, 3))
    found, rank = fair_radii(X, 10), math.ceil(len(X) / 10)
    for row in range(0, len(X), len(X) // 40):
        assert found[row] == np.sqrt(np.sort(squared_matrix(X[[row]], X)[0])[rank - 1])


@pytest.mark.parametrize("k", [10, 100])
def test_estimates_keep_their_stated_rank_error(k):
    X = clumps(40_000, d=5)
    estimate = compute_radii(X, k, exact=False)
    rows = np.arange(0, len(X), 200)
    within = np.sqrt(squared_matrix(X[rows], X)) <= estimate.values[rows, None]
    errors = np.abs(within.mean(axis=1) - 1 / k)
    assert errors.max() > 0
    assert np.mean(errors > estimate.rank_error) <= 0.01
    assert estimate.rank_error < 0.4 / k


@pytest.mark.parametrize(("k", "d", "digits"), [(1, 2, 9), (4, 2, 0), (4, 3, 9), (3, 15, 9)])
def test_bounds_hold_the_true_radius_and_clear_their_marks(k, d, digits):
    X, rows = clumps(5000, d=d).round(digits), np.arange(5000)
    w = np.random.default_rng(0).lognormal(size=5000) if d == 3 else None
    true, bounds = fair_radii(X, k, sample_weight=w), RadiusBounds(X, k, w, np.zeros(5000), silent)
    bounds.narrow(rows, 0.5 * true, -1)
    assert bounds.known().mean() < 0.1
    bounds.narrow(rows, 0.9 * true, -1)
    bounds.narrow(rows[::2], 1.2 * true[::2], 1)
    assert ((0.9 * true <= bounds.low) & (bounds.low <= true) & (true <= bounds.high)).all()
    assert (bounds.high <= 1.2 * true)[::2].all()


def test_the_risks_of_all_bounds_add_up_to_under_one_in_a_billion():
    n, k = 300_000, 10
    bounds = RadiusBounds(np.zeros((n, 1)), k, None, np.zeros(n), silent)
    risk = sum(
        binom.cdf(bounds._safe_rank(size, -1) - 1, size, 1 / k)
        + binom.sf(bounds._safe_rank(size, 1) - 1, size, 1 / k)
        for size in bounds._sizes
    )
    assert RISK / 10 < n * risk < 1e-9


def test_the_limit_counts_distinct_rows_and_estimates_are_announced(monkeypatch):
    monkeypatch.setattr(module, "EXACT_ROWS", 500)
    assert compute_radii(np.tile(clumps(500), (10, 1)), 10).rank_error == 0
    with pytest.warns(UserWarning, match="rank error"):
        fair_radii(clumps(5000), 10)
    assert np.array_equal(fair_radii(clumps(600), 10, exact=True), brute_radii(clumps(600), 10))
