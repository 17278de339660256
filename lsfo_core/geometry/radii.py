"""Fair radii: the least distance around each row that holds 1/k of all weight, its own included."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from lsfo_core.base.arrays import Floats
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.geometry.kth_neighbor import distance_at_rank
from lsfo_core.geometry.point_blocks import point_blocks

EXACT_ROWS = 100_000  # above this many distinct rows, radii are estimated
CONFIDENCE = 0.999  # that any one estimated radius is within the stated rank error


@dataclass(frozen=True, eq=False)
class Radii:
    """A fair radius for each row."""

    values: Floats
    # If estimated: how far the share of rows within a radius may be from 1/k, at CONFIDENCE.
    rank_error: float = 0.0


def compute_radii(
    X: Floats,
    n_clusters: int,
    *,
    weights: Floats | None = None,
    exact: bool | None = None,
    progress: Progress = silent,
) -> Radii:
    """Return all fair radii: exact, or by default estimated above ``EXACT_ROWS`` distinct rows.

    They depend on the data and k alone, not on a run's seed.
    """
    X, everyone = as_matrix(X), np.arange(len(X))
    progress("Measuring fair radii", 0.0)
    weighty = everyone if weights is None else np.flatnonzero(weights)
    firsts, groups = distinct_rows(X, weighty, len(X) if exact else EXACT_ROWS + 1)
    if exact is False or (exact is None and len(firsts) > EXACT_ROWS):
        return _estimate(X, n_clusters, weights, progress)
    if len(weighty) < len(X):  # rows of weight 0 decide nothing, but get a radius too
        firsts, groups = distinct_rows(X, everyone, len(X))
    if weights is not None or len(firsts) < 0.8 * len(X):  # weights cost a fifth more per row
        blocks = point_blocks(X, firsts, np.bincount(groups, weights))
    else:
        blocks = point_blocks(X, everyone)
    rank = fair_weight(len(X), n_clusters, weights)
    values = distance_at_rank(
        X, blocks, firsts, rank, lambda done: progress("Measuring fair radii", done)
    )
    return Radii(values[groups])


def fair_weight(n_rows: int, n_clusters: int, weights: Floats | None) -> float:
    """Return the weight that a fair ball must hold. Rounding must not cost it one more row."""
    if weights is None:
        return float(math.ceil(n_rows / n_clusters))
    return float(weights.sum()) / n_clusters * (1 - 1e-12)


def _estimate(X: Floats, n_clusters: int, weights: Floats | None, progress: Progress) -> Radii:
    """Rank each row against a sample by weight, in which a fair ball holds 100 rows or more."""
    weighty = np.arange(len(X)) if weights is None else np.flatnonzero(weights)
    size, rng = min(len(weighty), max(4096, 100 * n_clusters)), np.random.default_rng(0)
    if size == len(weighty):
        return compute_radii(X, n_clusters, weights=weights, exact=True, progress=progress)
    if weights is None or (weights[weighty] == 1).all():
        sample = rng.choice(weighty, size, replace=False)
    else:
        sample = rng.choice(len(X), size, p=weights / weights.sum())
    rank = math.ceil(size / n_clusters)
    values = distance_at_rank(
        X,
        point_blocks(X, sample),
        np.arange(len(X)),
        rank,
        lambda done: progress("Estimating fair radii", done),
    )
    return Radii(values, _rank_error(size, rank, 1 / n_clusters))


def _rank_error(size: int, rank: int, share: float) -> float:
    """Return the least error e that is exceeded with probability under 1 - CONFIDENCE.

    The estimate is too large by e when fewer than ``rank`` sampled rows fall in the ball that holds
    the share + e, and too small when at least that many fall in the one that holds the share - e.
    """
    errors = np.arange(1, 5001) * 1e-5
    too_large = bdtr(rank - 1, size, np.minimum(share + errors, 1))
    too_small = 1 - bdtr(rank - 1, size, np.maximum(share - errors, 0))
    return float(errors[np.argmax(too_large + too_small < 1 - CONFIDENCE)])
