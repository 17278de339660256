"""For each row, the sites within its fair radius, nearest first, and two passes over them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.progress import Progress
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.distances import squared_to

TOLERANCE = 1e-6  # of a unit of mass


class Balls(NamedTuple):
    """Row v may be served by ``sites[starts[v]:starts[v + 1]]``: about n/k rows."""

    starts: Indices
    sites: NDArray[np.int32]
    squared: Floats  # from v to each of those sites

    @property
    def edges(self) -> Floats:
        """The squared distance from each row to the last site in its ball."""
        return self.squared[self.starts[1:] - 1]

    def among(self, chosen: Mask) -> "Balls":
        """Return the same balls with only the ``chosen`` sites in them."""
        inside = np.flatnonzero(chosen[self.sites])
        return Balls(np.searchsorted(inside, self.starts), self.sites[inside], self.squared[inside])


class Service(NamedTuple):
    """How each row fares when it draws on the nearest open mass first."""

    costs: Floats
    reach: Floats  # squared distance to the last site it draws on
    unmet: Floats  # what its ball lacks in mass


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


def serve(balls: Balls, opening: Floats, demand: Floats) -> Service:
    """Serve a share ``demand`` of each row from the mass ``opening``."""
    return Service(*_serve(*balls, opening, demand))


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
