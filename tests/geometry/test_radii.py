import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsfo_core import fair_radii
from lsfo_core.base.progress import silent
from lsfo_core.geometry import radii as module
from lsfo_core.geometry.radii import compute_radii, exact_radii
from tests.support import brute_radii, clumps, point_sets, squared_matrix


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


def test_many_features():
    X = clumps(500, d=60)
    assert np.array_equal(fair_radii(X, 7), brute_radii(X, 7))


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


def test_exact_radii_of_a_few_rows():
    X, rows = clumps(700), np.array([5, 699, 80])
    assert np.array_equal(exact_radii(X, 6, silent)(rows), brute_radii(X, 6)[rows])


def test_the_limit_counts_distinct_rows_and_estimates_are_announced(monkeypatch):
    monkeypatch.setattr(module, "EXACT_ROWS", 500)
    assert compute_radii(np.tile(clumps(500), (10, 1)), 10).rank_error == 0
    with pytest.warns(UserWarning, match="rank error"):
        fair_radii(clumps(5000), 10)
    assert np.array_equal(fair_radii(clumps(600), 10, exact=True), brute_radii(clumps(600), 10))
