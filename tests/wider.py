"""The wider problem in plain NumPy and scikit-learn, to hold any result against."""

import itertools

import numpy as np
import pytest
from sklearn.metrics.pairwise import haversine_distances

from tests.support import squared_matrix

EARTH = 6371.0088


def distances(A, B, metric="euclidean"):
    if metric == "euclidean":
        return np.sqrt(squared_matrix(np.asarray(A), np.asarray(B)))
    return EARTH * haversine_distances(np.radians(A), np.radians(B))


def weighted_radii(X, k, weights=None, metric="euclidean", spots=None):
    weights = np.ones(len(X)) if weights is None else weights
    table = distances(X, X, metric)
    order = np.argsort(table, axis=1)
    reached = np.cumsum(weights[order], axis=1) >= weights.sum() / k * (1 - 1e-12)
    radii = np.take_along_axis(table, order, axis=1)[np.arange(len(X)), reached.argmax(axis=1)]
    return radii if spots is None else np.maximum(radii, distances(X, spots, metric).min(axis=1))


def assert_holds(model, X, sample_weight=None, sites=None, fixed=None, protected=None, groups=None):
    """Recompute all that a fitted strict model claims."""
    w = np.ones(len(X)) if sample_weight is None else sample_weight
    kept, centers = model.labels_ >= 0, model.cluster_centers_
    near = distances(X, centers, model.metric).min(axis=1)
    spots = sites if sites is None or fixed is None else np.vstack([sites, fixed])
    radii = weighted_radii(X, model.n_clusters, w, model.metric, spots)
    slack = 1e-9 * (model.metric != "euclidean")
    np.testing.assert_allclose(model.fair_radii_, radii, rtol=slack, atol=slack)
    power = 2 if model.objective == "squared" else 1
    assert model.inertia_ == pytest.approx((w * near**power)[kept].sum())
    m = model.n_outliers * (w.sum() if model.n_outliers < 1 else 1)
    assert w[~kept].sum() <= (round(m) if sample_weight is None else m * (1 + 1e-9))
    if model.feasible_ and model.gamma < np.inf:
        assert (near <= model.gamma * radii * (1 + slack) + slack)[kept & (w > 0)].all()
    if protected is not None:
        assert kept[protected].all()
    for group in np.unique(groups) if model.max_group_share is not None else ():
        own = groups == group
        assert w[own & ~kept].sum() <= model.max_group_share * w[own].sum() * (1 + 1e-9)
    if fixed is not None:
        assert np.array_equal(centers[: len(fixed)], fixed)
    for center, row, site in zip(centers, model.center_indices_, model.site_indices_, strict=True):
        assert row < 0 or np.array_equal(center, X[row])
        assert site < 0 or np.array_equal(center, sites[site])
    chosen = slice(0 if fixed is None else len(fixed), None)
    if model.centers == "rows":
        assert (
            (model.center_indices_ if sites is None else model.site_indices_)[chosen] >= 0
        ).all()
    assert model.trace_[-1].cost == model.inertia_


def least_cost(table, limits, weights, k, m, n_fixed=0, protected=None, groups=None, share=1.0):
    """Try all centres among the columns of a table of costs, and all ways to drop rows."""
    n = len(table)
    drops = np.array(list(itertools.product([False, True], repeat=n)))
    allowed = drops @ weights <= m
    if protected is not None:
        allowed &= ~drops[:, protected].any(axis=1)
    for group in () if groups is None else np.unique(groups):
        own = weights * (groups == group)
        allowed &= drops @ own <= share * own.sum()
    keeps, best = ~drops[allowed], np.inf
    for chosen in itertools.combinations(range(n_fixed, table.shape[1]), k - n_fixed):
        costs = table[:, [*range(n_fixed), *chosen]].min(axis=1)
        fair = ~(keeps & (costs > limits)).any(axis=1)
        best = min(best, (keeps[fair] @ (weights * costs)).min(initial=np.inf))
    return best
