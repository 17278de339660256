"""Plain NumPy versions of the definitions, to test the product against."""

import math
import os
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import strategies as st

from lsfo_core.assign import score
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.baselines import fit_baseline
from lsfo_core.solvers.solve import solve


def require(condition, reason):
    """Skip where something optional is absent. In CI nothing is optional."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def standardise(X):
    return np.ascontiguousarray((X - X.mean(axis=0)) / X.std(axis=0))


def squared_matrix(A, B):
    return sum((A[:, None, j] - B[None, :, j]) ** 2 for j in range(A.shape[1]))


def brute_radii(X, k):
    return np.sqrt(np.sort(squared_matrix(X, X), axis=1)[:, math.ceil(len(X) / k) - 1])


@st.composite
def point_sets(draw, most_rows=40):
    """Small data of the awkward kinds: clumps, a heavy tail, and many ties and equal rows."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = draw(st.integers(6, most_rows)), draw(st.integers(1, 4))
    kind = draw(st.sampled_from(["clumps", "tail", "grid"]))
    if kind == "clumps":
        return rng.normal(size=shape) + 6 * rng.integers(0, 3, size=(shape[0], 1))
    return rng.standard_t(2, size=shape) if kind == "tail" else rng.integers(0, 4, shape) * 1.0


@st.composite
def problems(draw, most_rows=40):
    """Data with a k and an m that suit it."""
    X = draw(point_sets(most_rows))
    k = draw(st.integers(1, min(6, len(np.unique(X, axis=0)))))
    return X, k, draw(st.integers(0, min(5, len(X) - k)))


def clumps(n, d=3, seed=0):
    """Six overlapping clumps with a heavy tail."""
    rng = np.random.default_rng(seed)
    return rng.standard_t(4, size=(n, d)) + 4 * rng.normal(size=(6, d))[rng.integers(0, 6, n)]


def squared_to_nearest(X, centers):
    return squared_matrix(X, X[list(centers)]).min(axis=1)


def solved(X, settings, radii=None, **options):
    return solve(build_problem(X, settings, radii), settings, **options)


def scored(X, radii, centers, kinds=None, *, method=""):
    """Score centres with the given outliers, or with none."""
    return replace(score(Problem(X, radii, len(centers), 0, np.inf), centers, kinds), method=method)


def baseline(X, radii, settings, *progress):
    return fit_baseline(build_problem(X, settings, radii), settings, *progress)
