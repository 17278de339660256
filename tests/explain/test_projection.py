import numpy as np
import pytest
from scipy.spatial import Delaunay

from lsfo_core.explain import projection
from lsfo_core.explain.projection import Axis, inside_polygon, project
from tests.runs import blobs


@pytest.mark.parametrize("shape", [(200, 5), (12, 40), (50, 1)])
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1, 1e8), (1e-20, 0), (1e20, 0)])
def test_components_are_those_of_a_plain_svd(shape, scale, offset):
    X = blobs(*shape)
    left, sizes, _ = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
    moved = X * scale + offset
    found = project(moved)
    np.testing.assert_allclose(found.explained, sizes**2 / np.sum(sizes**2), atol=1e-6)
    places = found.coordinates(moved, Axis("component", 0)) / scale
    np.testing.assert_allclose(np.abs(places), np.abs(left[:, 0] * sizes[0]), atol=1e-5)


def test_the_variance_of_a_sampled_fit_covers_all_rows(monkeypatch):
    monkeypatch.setattr(projection, "FITTED_CELLS", 90)
    X = blobs(500, 3)
    found = project(X)
    shares = [found.coordinates(X, Axis("component", i)).var() / X.var(0).sum() for i in range(3)]
    np.testing.assert_allclose(found.explained, shares)
    np.testing.assert_allclose(found.components @ found.components.T, np.eye(3), atol=1e-12)


def test_identical_rows_still_have_two_axes():
    assert project(np.ones((4, 3))).explained.tolist() == [0, 0]


def test_a_polygon_holds_the_points_of_its_triangles():
    points = np.random.default_rng(0).uniform(-1, 5, size=(2000, 2))
    arrowhead = np.array([[0.0, 0], [2, 1], [4, 0], [2, 4]])
    halves = (arrowhead[[0, 1, 3]], arrowhead[[1, 2, 3]])
    expected = np.any([Delaunay(half).find_simplex(points) >= 0 for half in halves], axis=0)
    assert inside_polygon(*points.T, arrowhead).tolist() == np.flatnonzero(expected).tolist()
