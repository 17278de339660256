import numpy as np
import pytest
from sklearn.datasets import make_blobs

from lsfo_core.geometry.separated_bounds import separated_bounds
from tests.support import brute_radii
from tests.wider import weighted_radii


@pytest.mark.parametrize("spread", [0.3, 2.0, 8.0])
@pytest.mark.parametrize("sizes", [[150] * 4, [155, 140, 150, 155], [300, 100, 100, 100]])
def test_no_bound_exceeds_the_true_radius_and_on_separate_clusters_they_are_tight(sizes, spread):
    X, _, centers = make_blobs(sizes, 5, cluster_std=spread, random_state=1, return_centers=True)
    bounds, radii = separated_bounds(X, centers, None, 150), brute_radii(X, 4)
    assert (bounds <= radii).all()
    if spread < 1 and sizes[0] < 300:
        assert (bounds > 0.9 * radii).all()


@pytest.mark.parametrize("seed", range(4))
def test_with_weights_too(seed):
    X, _, centers = make_blobs([150] * 4, 5, cluster_std=0.3, random_state=1, return_centers=True)
    weights = np.random.default_rng(seed).uniform(0.5, 1.5, len(X))
    bounds = separated_bounds(X, centers, weights, weights.sum() / 4)
    radii = weighted_radii(X, 4, weights)
    assert (bounds <= radii).all()
    assert np.median(bounds / radii) > 0.8


def test_a_centre_without_rows_changes_nothing():
    X, _, centers = make_blobs([150] * 4, 5, cluster_std=0.3, random_state=1, return_centers=True)
    with_empty = np.insert(centers, 2, 1e3, axis=0)
    bounds = separated_bounds(X, centers, None, 150)
    assert bounds.all()
    assert np.array_equal(separated_bounds(X, with_empty, None, 150), bounds)
