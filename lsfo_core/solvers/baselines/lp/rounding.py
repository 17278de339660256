"""From fractional open mass to at most k centres, after Negahbani and Chakrabarty (2021)."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import nearest, squared_table
from lsfo_core.solvers.baselines.filtering import at_most_k, tightest
from lsfo_core.solvers.baselines.lp.balls import TOLERANCE
from lsfo_core.solvers.swaps.anchors import greedy_filter


def round_opening(
    X: Floats,
    radii: Floats,
    costs: Floats,
    opening: Floats,
    k: int,
    progress: Progress = silent,
    weights: Floats | None = None,
) -> Indices:
    """Choose centres, given each row's LP cost and the mass that the LP opens on it."""
    if costs.any():
        # Two sites that share their mass tie in cost. Rounding errors must not order them.
        with np.errstate(divide="ignore"):
            costs = costs.max() * np.exp(np.log(costs / costs.max()).round(5))

    def anchors_at(beta: float, limit: int = k) -> Indices:
        return greedy_filter(X, np.minimum(radii, np.sqrt(beta * costs)), 2.0, limit=limit)

    anchors = anchors_at(2.0, limit=2 * k)
    if len(anchors) <= k:
        return tightest(anchors_at, 0.0, 2.0, k, progress)
    owner, _ = nearest(X, X[anchors])
    mass = np.bincount(owner, opening, len(anchors))
    whole = mass >= 1 - 2 * TOLERANCE
    # Each anchor gathers half a centre or more from an exact LP solution, so that halves and
    # ones fit into k. A sparsified or moved solution may fall short of that.
    if len(anchors) + whole.sum() > 2 * k:
        return at_most_k(X, radii, 2.0, k)
    return anchors[thin_out(X[anchors], np.bincount(owner, weights, len(anchors)), whole, k)]


def thin_out(points: Floats, sizes: Floats | Indices, whole: Mask, k: int) -> Mask:
    """Open at most k of up to 2k points, so that each is open or has its nearest one open.

    ``sizes`` is the weight that each point serves; those in ``whole`` must open.
    """
    squared = squared_table(points, points)
    np.fill_diagonal(squared, np.inf)
    neighbor = squared.argmin(axis=1)
    closing_cost = np.where(whole, np.inf, sizes * squared.min(axis=1))
    ones = np.zeros(len(points), dtype=np.bool_)
    ones[np.argsort(-closing_cost, kind="stable")[: 2 * k - len(points)]] = True
    odd = odd_depth(neighbor, ones)
    sides = (~ones & odd, ~ones & ~odd)
    return ones | min(sides, key=np.count_nonzero)


def odd_depth(neighbor: Indices, ones: Mask) -> Mask:
    """Two-colour the forest in which each half points to its nearest neighbour.

    A root points to a one, or is the first of two halves that point to each other.
    """
    own = np.arange(len(neighbor))
    roots = ones | ones[neighbor] | ((neighbor[neighbor] == own) & (own < neighbor))
    odd, at = np.zeros(len(neighbor), dtype=np.bool_), own
    while (climbing := ~roots[at]).any():
        odd ^= climbing
        at = np.where(climbing, neighbor[at], at)
    return odd
