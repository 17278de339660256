"""Plain NumPy versions of the definitions, to test the product against."""

import math
import os

import numpy as np
import pytest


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
