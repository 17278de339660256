"""What each baseline promises, checked with plain NumPy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sklearn.cluster import KMeans

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled
from lsfo_core.compute.pool import threads
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES, neurips21_sparsify
from lsfo_core.solvers.baselines.lspp import allowed_share
from tests.support import baseline, brute_radii, solved, squared_matrix

UNGROUPED = [name for name, baseline in BASELINES.items() if not baseline.needs_groups]
FAIR = [name for name, baseline in BASELINES.items() if baseline.fair]


def uneven(n, seed=0, d=2):
    """Blobs of very different spread, so that fair radii differ widely."""
    rng = np.random.default_rng(seed)
    blob = rng.integers(5, size=n)
    return 6 * rng.normal(size=(5, d))[blob] + rng.normal(size=(n, d)) * 3.0 ** (blob - 2)[:, None]


@st.composite
def problems(draw):
    """Small problems; many have duplicates, ties and radii of zero."""
    n, k = draw(st.integers(6, 45)), draw(st.integers(1, 6))
    X = uneven(n, draw(st.integers(0, 10**6)), draw(st.integers(1, 4)))
    if draw(st.booleans()):
        X = np.round(X / 3)
    X[: draw(st.sampled_from([0, n // 3, n // 2 + 1]))] = X[0]
    assume(len(np.unique(X, axis=0)) >= k)
    return X, k, draw(st.integers(0, min(4, n - k)))


@pytest.mark.parametrize("method", FAIR)
@settings(max_examples=25)
@given(problems())
def test_proven_bound_on_the_ratio_holds(method, problem):
    X, k, m = problem
    result = solved(X, Settings(method=method, n_clusters=k, n_outliers=m))
    squared = squared_matrix(X, result.centers).min(axis=1)[result.kept]
    reach = BASELINES[method].ratio_bound * brute_radii(X, k)[result.kept]
    assert (np.sqrt(squared) <= reach * (1 + 1e-9)).all()
    assert result.cost == pytest.approx(squared.sum())
    assert 1 <= len(np.unique(result.centers, axis=0)) == len(result.centers) <= k
    assert result.kept[result.center_indices[result.center_indices >= 0]].all()
    assert result.kept.all() or method == "lp-outliers"


@pytest.mark.parametrize("method", UNGROUPED)
def test_radii_of_zero(method):
    X = np.array([0.0] * 10 + [1, 2])[:, None]
    result = solved(X, Settings(method=method, n_clusters=2, n_outliers=1))
    assert not np.isnan(result.fairness_ratios).any()
    assert result.method == method
    assert not BASELINES[method].fair or not result.distances[:10].any()


@pytest.mark.parametrize("method", UNGROUPED)
def test_same_clustering_when_moved_scaled_or_on_one_thread(method):
    X, chosen = uneven(70, seed=3), Settings(method=method, n_clusters=4, n_outliers=2)
    expected = solved(X, chosen)
    for other in (X + 1e8, X * 1e-20, X * 1e20):
        labels = solved(other, chosen).labels
        pairs = set(zip(labels, expected.labels, strict=True))
        assert len(pairs) == len(set(labels)) == len(set(expected.labels))
    with threads(1):
        assert np.array_equal(solved(X, chosen).centers, expected.centers)


@pytest.mark.parametrize("method", UNGROUPED)
def test_can_be_abandoned(method):
    def give_up(message, done):
        raise Cancelled

    X = uneven(60)
    with pytest.raises(Cancelled):
        baseline(X, brute_radii(X, 8), Settings(method=method, n_clusters=8), give_up)


@pytest.mark.parametrize("method", FAIR)
def test_radii_that_cannot_be_met_are_refused(method):
    with pytest.raises(InputError, match="too small"):
        solved(uneven(40), Settings(method=method, n_clusters=3, n_outliers=1), np.full(40, 1e-3))


def test_greedy_and_jung_by_hand():
    X, radii = np.array([[0.0], [1], [3], [10]]), np.array([1.0, 1, 2, 7])
    two = Settings(n_clusters=2, n_outliers=0)
    # Row 0 covers all at factor 3, and row 3 is the farthest from it.
    assert baseline(X, radii, replace(two, method="greedy")).center_indices.tolist() == [0, 3]
    # At factor 1 row 2 is uncovered, and then covers row 3.
    assert baseline(X, radii, replace(two, method="jung")).center_indices.tolist() == [0, 2]


def test_icml20_ends_with_no_swap_that_gains_one_percent():
    X = uneven(80, seed=1)
    result = solved(X, Settings(method="icml20", n_clusters=5))
    squared, anchors = squared_matrix(X, X), result.anchor_indices
    inside = np.sqrt(squared[anchors]) <= brute_radii(X, 5)[anchors, None]
    assert inside[:, result.center_indices].any(axis=1).all()
    for slot, row in np.ndindex(5, len(X)):
        centers = result.center_indices.copy()
        centers[slot] = row
        if inside[:, centers].any(axis=1).all():
            assert squared[:, centers].min(axis=1).sum() >= 0.99 * result.cost * (1 - 1e-5)


def test_lspp_moves_a_centre_only_as_far_as_its_zone_allows():
    anchors, reach, target = np.zeros((1, 2)), np.array([5.0]), np.array([3.0, 8.0])
    alone, backed = np.array([[3.0, 0], [9, 9]]), np.array([[3.0, 0], [1, 1]])
    assert allowed_share(alone, 0, target, anchors, reach) == pytest.approx(0.5)  # at (3, 4)
    assert allowed_share(backed, 0, target, anchors, reach) == 1


def test_kmeans_is_scikit_learns():
    X = uneven(300, seed=2)
    theirs = KMeans(6, n_init=10, random_state=4).fit(X)
    ours = solved(X, Settings(method="kmeans", n_clusters=6, seed=4))
    assert ours.cost == pytest.approx(theirs.inertia_, rel=1e-4)
    assert np.array_equal(ours.labels, theirs.labels_)


def test_kmeans_minus_minus_ends_on_the_means_of_its_kept_rows():
    X = uneven(200, seed=5)
    result = solved(X, Settings(method="kmeans-minus-minus", n_clusters=4, n_outliers=9))
    assert set(np.flatnonzero(~result.kept)) == set(np.argsort(result.distances)[-9:])
    means = [X[result.labels == label].mean(axis=0) for label in range(4)]
    assert np.allclose(result.centers, means)


def test_lp_outliers_drops_planted_rows():
    rng = np.random.default_rng(0)
    X = np.r_[rng.normal(size=(30, 2)), rng.normal(size=(30, 2)) + 20, [[90, 0], [0, -90]]]
    result = solved(X, Settings(method="lp-outliers", n_clusters=2, n_outliers=2))
    assert {60, 61} <= set(np.flatnonzero(~result.kept))
    assert result.distances[result.kept].max() < 5


@pytest.mark.parametrize("method", [name for name in BASELINES if BASELINES[name].max_rows])
def test_past_its_size_a_method_fits_on_a_sample_and_says_so(method, monkeypatch):
    monkeypatch.setitem(BASELINES, method, replace(BASELINES[method], max_rows=60))
    X = uneven(300)
    result = solved(X, Settings(method=method, n_clusters=4, n_outliers=10))
    assert result.fitted_rows == 60
    assert result.notices[0] == "Fitted on a sample of 60 rows and scored on all 300."
    squared = squared_matrix(X, X[result.center_indices]).min(axis=1)
    assert result.cost == pytest.approx(squared[result.kept].sum())
    assert np.allclose(result.fair_radii, brute_radii(X, 4))
    assert result.n_outliers >= 10 if method == "lp-outliers" else result.n_outliers == 0


def test_sparsify_thins_the_rows_and_samples_only_if_that_fails(monkeypatch):
    monkeypatch.setattr(neurips21_sparsify, "WANTED_ROWS", 50)
    monkeypatch.setattr(neurips21_sparsify, "MAX_LP_ROWS", 100)
    chosen = Settings(method="neurips21-sparsify", n_clusters=4)
    assert solved(uneven(300), chosen).fitted_rows is None
    assert solved(np.random.default_rng(0).normal(size=(300, 30)), chosen).fitted_rows == 100
