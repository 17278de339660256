"""Tiny cases, and the least γ that free centres can meet on them, found by trying everything."""

import functools
import itertools

import numpy as np
from scipy.optimize import minimize

from tests.support import brute_radii


def tiny_case(seed):
    """Return X, k and m: five to nine rows, with one to three features."""
    rng = np.random.default_rng(seed)
    n, d = rng.integers(5, 10), rng.integers(1, 4)
    X = rng.normal(size=(n, d)) * rng.lognormal(sigma=seed % 2, size=(n, 1))
    return X, int(rng.integers(2, 5)), int(rng.integers(0, 2))


def least_gamma(X, k, m):
    """Return the least γ over all partitions into k clusters and m dropped rows."""
    radii, d = brute_radii(X, k), X.shape[1]

    @functools.cache
    def one_cluster(rows):
        if len(rows) < 2:
            return 0.0
        if len(rows) > d + 1:  # Helly: balls meet if every d + 1 of them do
            return max(map(one_cluster, itertools.combinations(rows, len(rows) - 1)))
        points, reach = X[list(rows)], radii[list(rows)]
        if len(rows) == 2:
            return np.linalg.norm(points[0] - points[1]) / reach.sum()

        def ratios(center):
            return ((points - center) ** 2).sum(axis=1) / reach**2

        start = np.average(points, axis=0, weights=1 / reach)
        found = minimize(
            lambda x: x[-1],
            np.r_[start, ratios(start).max()],
            method="SLSQP",
            constraints={"type": "ineq", "fun": lambda x: x[-1] - ratios(x[:-1])},
            options={"ftol": 1e-10},
        )
        return ratios(found.x[:-1]).max() ** 0.5

    @functools.cache
    def split(rows, k):
        if k == 1 or not rows:
            return one_cluster(rows)
        return min(
            max(one_cluster((rows[0], *some)), split(tuple(sorted({*rows[1:]} - {*some})), k - 1))
            for size in range(len(rows))
            for some in itertools.combinations(rows[1:], size)
        )

    return min(split(kept, k) for kept in itertools.combinations(range(len(X)), len(X) - m))
