"""Chawla and Gionis (2013), k-means−−: Lloyd steps that ignore the m farthest rows."""

from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.cluster import kmeans_plusplus

from lsfo_core.assign import score
from lsfo_core.base.arrays import Floats
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines.kmeans import STARTS
from lsfo_core.solvers.baselines.means import cluster_means, on_surface, placed

MAX_STEPS = 300
LEAST_GAIN = 1e-5


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Keep the best of as many k-means++ starts as plain k-means gets."""
    X, m = problem.X, problem.m
    state = np.random.RandomState(settings.seed % 2**32)
    centered = X - X.mean(axis=0)  # k-means++ takes distances from dot products
    runs = []
    for start in range(STARTS):
        _, rows = kmeans_plusplus(
            centered, problem.k, sample_weight=problem.weights, random_state=state
        )
        report = partial(progress, "Running k-means−−", start / STARTS)
        runs.append(descend(problem, X[rows], report))
    _, points = min(runs, key=lambda run: run[0])
    return score(problem, placed(problem, points), problem.far_dropped(points, m))


def descend(problem: Problem, points: Floats, report: Callable[[], None]) -> tuple[float, Floats]:
    """Step until the cost of all but the m farthest rows settles; return it and the centres."""
    cost = np.inf
    for _ in range(MAX_STEPS):
        report()
        labels, squared = nearest(problem.X, points)
        dropped = problem.costliest(squared)
        labels[dropped], squared[dropped] = -1, 0
        previous, cost = cost, float((problem.row_weights * problem.costs(squared)).sum())
        points = on_surface(problem, cluster_means(problem, labels, points))
        if cost >= (1 - LEAST_GAIN) * previous:
            break
    return cost, points
