import pytest
from sklearn.datasets import make_blobs

from lsfo_core.geometry.islands import island_bounds
from tests.support import brute_radii


@pytest.mark.parametrize("spread", [0.3, 2.0, 8.0])
@pytest.mark.parametrize("sizes", [[150] * 4, [155, 140, 150, 155], [300, 100, 100, 100]])
def test_no_bound_exceeds_the_true_radius_and_on_islands_they_are_tight(sizes, spread):
    X, _, centers = make_blobs(sizes, 5, cluster_std=spread, random_state=1, return_centers=True)
    bounds, radii = island_bounds(X, centers, 150), brute_radii(X, 4)
    assert (bounds <= radii).all()
    if spread < 1 and sizes[0] < 300:
        assert (bounds > 0.9 * radii).all()
