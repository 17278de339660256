"""Where the solvers work, and how their squared distances become distances and costs.

Places become vectors from the Earth's centre. The chord between two of them rises with the arc, so
nearest centres, ranks and limits carry over, and only the cost of a squared distance differs.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import cosdg, sindg

from lsfo_core.base.arrays import Floats
from lsfo_core.compute.jit import inlined, kernel

METRICS = ("euclidean", "great-circle")
OBJECTIVES = ("squared", "distance")
EARTH = 6371.0088  # the mean radius in km
# A cost's form is a sum of these flags; 0 is the squared distance itself.
ROOT, ARC = 1, 2
# arc² / chord² as a series in (chord / EARTH)², highest power first.
ARC_SERIES = tuple(2 / (n * n * math.comb(2 * n, n)) for n in range(8, 0, -1))
_SERIES_HOLDS = 0.05  # up to here the series is right to the last bit, and quicker than asin


@dataclass(frozen=True)
class Space:
    """Converts between the user's coordinates and the solvers'."""

    metric: str = "euclidean"

    @property
    def curved(self) -> bool:
        """Whether points are (latitude, longitude) in degrees, and distances are in km."""
        return self.metric == "great-circle"

    def form(self, objective: str) -> int:
        """Return the form of an objective's cost, for ``cost_of``."""
        return ARC * self.curved + ROOT * (objective == "distance")

    def embed(self, points: Floats) -> Floats:
        """Return the user's points as the solvers see them."""
        if not self.curved:
            return points
        latitude, longitude = points.T
        longitude, ring = np.where(longitude > 180, longitude - 360, longitude), cosdg(latitude)
        vectors = [ring * cosdg(longitude), ring * sindg(longitude), sindg(latitude)]
        return EARTH * np.column_stack(vectors)

    def restore(self, vectors: Floats) -> Floats:
        """Undo ``embed``. A vector off the globe gives the place above or below it."""
        if not self.curved:
            return vectors
        x, y, z = vectors.T
        return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))

    def distances(self, squared: Floats) -> Floats:
        """Return the distances that the solvers' squared distances stand for."""
        return self.arcs(np.sqrt(squared))

    def arcs(self, chords: Floats) -> Floats:
        """Return the distances that straight lines of these lengths stand for."""
        return _arcs(chords.ravel()).reshape(chords.shape) if self.curved else chords

    def chords(self, distances: Floats) -> Floats:
        """Undo ``arcs``, rounding up."""
        if not self.curved:
            return distances
        return 2 * EARTH * np.sin(np.minimum(distances / (2 * EARTH), np.pi / 2)) * (1 + 1e-15)

    def limits(self, radii: Floats, gamma: float) -> Floats:
        """Square γ·δ so that "d² ≤ limit" means both "d ≤ γ·δ" and "d / δ ≤ γ" to the last bit.

        The last bit matters: at γ = 1 a centre is often exactly the row that sets a radius.
        """
        if gamma == np.inf:
            return np.full(len(radii), np.inf)
        return _limits(radii, float(gamma), self.curved)


@inlined
def _arc(chord: float) -> float:
    return 2 * EARTH * math.asin(min(chord / (2 * EARTH), 1.0))


@inlined
def cost_of(squared: float, form: int) -> float:
    """Return what one unit of weight pays at a squared distance."""
    if form & ARC and squared < np.inf:
        x, factor = squared * (1 / EARTH**2), 0.0
        for term in ARC_SERIES:
            factor = factor * x + term
        squared = squared * factor if x < _SERIES_HOLDS else _arc(math.sqrt(squared)) ** 2
    return math.sqrt(squared) if form & ROOT else squared


def costs_of(squared: Floats, form: int) -> Floats:
    """Return ``cost_of`` each value. For the plain form that is the same array."""
    return _costs(squared.ravel(), form).reshape(squared.shape) if form else squared


@kernel
def _costs(squared: Floats, form: int) -> Floats:
    costs = np.empty(len(squared))
    for i in range(len(squared)):
        costs[i] = cost_of(squared[i], form)
    return costs


@kernel
def _arcs(chords: Floats) -> Floats:
    arcs = np.empty(len(chords))
    for i in range(len(chords)):
        arcs[i] = _arc(chords[i])
    return arcs


@kernel
def _limits(radii: Floats, gamma: float, curved: bool) -> Floats:
    limits = np.zeros(len(radii))
    for i in range(len(radii)):
        reach = min(gamma * radii[i], 1e150)
        if reach < 1e-150:
            continue
        while reach / radii[i] > gamma:
            reach = np.nextafter(reach, 0.0)
        if curved and reach >= _arc(2 * EARTH):
            limits[i] = np.inf
            continue
        chord = reach
        if curved:
            chord = 2 * EARTH * math.sin(reach / (2 * EARTH)) * (1 + 1e-15)
            while _arc(chord) > reach:
                chord = np.nextafter(chord, 0.0)
        limit = chord * chord
        while np.sqrt(np.nextafter(limit, np.inf)) <= chord:
            limit = np.nextafter(limit, np.inf)
        limits[i] = limit
    return limits
