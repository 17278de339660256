"""Chawla and Gionis (2013), k-means−−: Lloyd steps that ignore the m farthest rows."""

from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.cluster import kmeans_plusplus

from lsfo_core.base.arrays import Floats
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import farthest, nearest
from lsfo_core.model.problem import Problem, score
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.kmeans import STARTS, cluster_means

MAX_STEPS = 300
LEAST_GAIN = 1e-5


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Keep the best of as many k-means++ starts as plain k-means gets."""
    X, m = problem.X, problem.m
    state = np.random.RandomState(settings.seed % 2**32)
    centered = X - X.mean(axis=0)  # k-means++ takes distances from dot products
    runs = []
    for start in range(STARTS):
        _, rows = kmeans_plusplus(centered, problem.k, random_state=state)
        runs.append(descend(X, X[rows], m, partial(progress, "Running k-means−−", start / STARTS)))
    _, points = min(runs, key=lambda run: run[0])
    return score(problem, points, problem.far_dropped(points, m))


def descend(X: Floats, points: Floats, m: int, report: Callable[[], None]) -> tuple[float, Floats]:
    """Step until the cost of all but the m farthest rows settles; return it and the centres."""
    cost = np.inf
    for _ in range(MAX_STEPS):
        report()
        labels, squared = nearest(X, points)
        dropped = farthest(squared, m)
        labels[dropped], squared[dropped] = -1, 0
        previous, cost = cost, float(squared.sum())
        points = cluster_means(X, labels, points)
        if cost >= (1 - LEAST_GAIN) * previous:
            break
    return cost, points
