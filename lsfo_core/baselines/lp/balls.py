"""For each row, the sites within its fair radius, nearest first, and two passes over them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.arrays import Floats, Indices, Mask
from lsfo_core.geometry.distances import squared_to
from lsfo_core.geometry.jit import kernel
from lsfo_core.progress import Progress

TOLERANCE = 1e-6  # of a unit of mass


class Balls(NamedTuple):
    """Row v may be served by ``sites[starts[v]:starts[v + 1]]``: about n/k rows."""

    starts: Indices
    sites: NDArray[np.int32]
    squared: Floats  # from v to each of those sites


class Service(NamedTuple):
    """How each row fares when it draws on the nearest open mass first."""

    costs: Floats
    reach: Floats  # squared distance to the last site it draws on
    short: Mask  # its ball holds too little mass


def find_balls(X: Floats, radii: Floats, sites: Indices, progress: Progress) -> Balls:
    """List, for each row, those of the rows ``sites`` that lie within its radius."""
    points, members, distances = X[sites], [], []
    for row, limit in enumerate(radii**2 * (1 + 1e-12)):
        if row % 256 == 0:
            progress("Listing who may serve whom", row / len(X))
        squared = squared_to(points, X[row])
        inside = np.flatnonzero(squared <= limit)
        inside = inside[np.argsort(squared[inside], kind="stable")]
        members.append(sites[inside].astype(np.int32))
        distances.append(squared[inside])
    starts = np.cumsum([0, *map(len, members)], dtype=np.int64)
    return Balls(starts, np.concatenate(members), np.concatenate(distances))


def serve(balls: Balls, opening: Floats, dropped: Floats | None = None) -> Service:
    """Serve whatever share of each row is not ``dropped`` from the mass ``opening``."""
    demand = np.ones(len(opening)) if dropped is None else 1 - dropped
    costs, reach, unmet = _serve(*balls, opening, demand)
    return Service(costs, reach, unmet > TOLERANCE)


@kernel
def _serve(
    starts: Indices, sites: NDArray[np.int32], squared: Floats, opening: Floats, demand: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each row's cost, its reach, and the demand that its ball cannot meet."""
    costs, reach, unmet = np.zeros(len(demand)), np.zeros(len(demand)), demand.copy()
    for row in range(len(demand)):
        for at in range(starts[row], starts[row + 1]):
            if unmet[row] <= TOLERANCE / 2:
                break
            drawn = min(unmet[row], opening[sites[at]])
            costs[row] += drawn * squared[at]
            reach[row] = squared[at]
            unmet[row] -= drawn
    return costs, reach, unmet


@kernel
def site_gains(
    starts: Indices, sites: NDArray[np.int32], squared: Floats, prices: Floats, weights: Floats
) -> Floats:
    """Return what each site would earn if every row offered its price, less the distance."""
    gains = np.zeros(len(prices))
    for row in range(len(prices)):
        for at in range(starts[row], starts[row + 1]):
            if squared[at] >= prices[row]:
                break
            gains[sites[at]] += weights[row] * (prices[row] - squared[at])
    return gains


@kernel
def takers(
    starts: Indices, sites: NDArray[np.int32], squared: Floats, prices: Floats, is_open: Mask
) -> Floats:
    """Count, for each row, the open sites that would serve it at its price."""
    counts = np.zeros(len(prices))
    for row in range(len(prices)):
        for at in range(starts[row], starts[row + 1]):
            if squared[at] >= prices[row]:
                break
            counts[row] += is_open[sites[at]]
    return counts
