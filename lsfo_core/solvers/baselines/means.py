"""What the baselines share in moving centres: each row's cost, and each cluster's mean."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem

ROUNDING = 1e-14


def paid(problem: Problem, points: Floats) -> Floats:
    """Return what each row pays for its nearest point."""
    return problem.row_weights * problem.costs(nearest(problem.X, points)[1])


def cluster_means(problem: Problem, labels: Indices, points: Floats) -> Floats:
    """Average the rows of each label but -1, by weight. A cluster with no row keeps its point."""
    bins, n_bins, weights = labels + 1, len(points) + 1, problem.weights
    columns = (column if weights is None else weights * column for column in problem.X.T)
    sizes = np.bincount(bins, weights, n_bins)[1:, None]
    sums = np.column_stack([np.bincount(bins, column, n_bins)[1:] for column in columns])
    return np.divide(sums, sizes, out=points.copy(), where=sizes > 0)


def on_surface(problem: Problem, points: Floats) -> Floats:
    """Lift means of places, which lie underground, to the globe. Other points stay."""
    return problem.space.embed(problem.space.restore(points))


def placed(problem: Problem, points: Floats) -> Floats:
    """Return points in the user's coordinates, on a row where only rounding keeps them off it.

    A row that outweighs its share has a fair radius of 0, and any distance would be unfair to it.
    """
    rows = problem.X[nearest(points, problem.X)[0]]
    on_row = np.abs(rows - points).max(axis=1) <= ROUNDING * np.abs(rows).max(axis=1)
    return problem.coordinates(np.where(on_row[:, None], rows, points))
