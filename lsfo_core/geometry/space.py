"""The metrics: one interface for distances, ``Space``, with a class for each metric.

Compiled kernels cannot call a class. They work on squared chords, and ``cost_of`` turns one into a
cost by the flags that ``Space.form`` gives.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy.special import cosdg, sindg

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.geometry.distances import nearest, paired_squared, squared_table

OBJECTIVES = ("squared", "distance")
EARTH = 6371.0088  # the mean radius in km
# A cost's form is a sum of these flags; 0 is the squared distance itself.
ROOT, ARC = 1, 2
# arc² / chord² as a series in (chord / EARTH)², highest power first.
ARC_SERIES = tuple(2 / (n * n * math.comb(2 * n, n)) for n in range(8, 0, -1))
_SERIES_HOLDS = 0.05  # up to here the series is right to the last bit, and quicker than asin


class Space(ABC):
    """A metric: the interface through which the model, the explanations and the pages measure.

    *Points* are in the user's coordinates, and *distances* in the user's unit. *Vectors* are points
    as the solvers see them, a *chord* is the straight line between two, and *squared* its square.
    """

    name: ClassVar[str]  # the value of ``metric`` that chooses it
    curved: ClassVar[bool]  # whether points are (latitude, longitude) in degrees, and distances km

    @abstractmethod
    def embed(self, points: Floats) -> Floats:
        """Return the vectors of some points."""

    @abstractmethod
    def restore(self, vectors: Floats) -> Floats:
        """Undo ``embed``."""

    @abstractmethod
    def arcs(self, chords: Floats) -> Floats:
        """Return the distances that chords stand for. They rise with the chords."""

    @abstractmethod
    def chords(self, distances: Floats) -> Floats:
        """Undo ``arcs``, rounding up."""

    def form(self, objective: str) -> int:
        """Return the form of an objective's cost, for ``cost_of``."""
        return ROOT if objective == "distance" else 0

    def distances(self, squared: Floats) -> Floats:
        """Return the distances that squared chords stand for."""
        return self.arcs(np.sqrt(squared))

    def limits(self, radii: Floats, gamma: float) -> Floats:
        """Square γ·δ so that "d² ≤ limit" means both "d ≤ γ·δ" and "d / δ ≤ γ" to the last bit.

        The last bit matters: at γ = 1 a centre is often exactly the row that sets a radius.
        """
        if gamma == np.inf:
            return np.full(len(radii), np.inf)
        return _limits(radii, float(gamma), self.curved)

    def nearest_squared(self, vectors: Floats, targets: Floats) -> tuple[Indices, Floats]:
        """Return each vector's nearest target, the first among equals, and the squared chord."""
        return nearest(vectors, targets)

    def squared_table(self, vectors: Floats, targets: Floats) -> Floats:
        """Return the squared chord from each vector to each target."""
        return squared_table(vectors, targets)

    def paired_squared(self, vectors: Floats, targets: Floats) -> Floats:
        """Return the squared chord from each vector to the target in the same position."""
        return paired_squared(vectors, targets)

    def nearest(self, points: Floats, targets: Floats) -> tuple[Indices, Floats]:
        """Return each point's nearest target, the first among equals, and the distance to it."""
        labels, squared = self.nearest_squared(self.embed(points), self.embed(targets))
        return labels, self.distances(squared)

    def paired(self, points: Floats, targets: Floats) -> Floats:
        """Return the distance from each point to the target in the same position."""
        return self.distances(self.paired_squared(self.embed(points), self.embed(targets)))


class Euclidean(Space):
    """Straight lines: points are their own vectors, and chords are distances."""

    name = "euclidean"
    curved = False

    def embed(self, points: Floats) -> Floats:
        """Return the same array."""
        return points

    def restore(self, vectors: Floats) -> Floats:
        """Return the same array."""
        return vectors

    def arcs(self, chords: Floats) -> Floats:
        """Return the same array."""
        return chords

    def chords(self, distances: Floats) -> Floats:
        """Return the same array."""
        return distances


class GreatCircle(Space):
    """Kilometres on a sphere between (latitude, longitude) in degrees.

    Places become vectors from the Earth's centre. The chord between two of them rises with the
    arc, so nearest centres, ranks and limits carry over, and only the cost of a chord differs.
    """

    name = "great-circle"
    curved = True

    def embed(self, points: Floats) -> Floats:
        """Return vectors from the Earth's centre, in km, shape (n, 3)."""
        latitude, longitude = points.T
        longitude, ring = np.where(longitude > 180, longitude - 360, longitude), cosdg(latitude)
        vectors = [ring * cosdg(longitude), ring * sindg(longitude), sindg(latitude)]
        return EARTH * np.column_stack(vectors)

    def restore(self, vectors: Floats) -> Floats:
        """Undo ``embed``. A vector off the globe gives the place above or below it."""
        x, y, z = vectors.T
        return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))

    def arcs(self, chords: Floats) -> Floats:
        """Return 2R·asin(chord / 2R)."""
        return _arcs(chords.ravel()).reshape(chords.shape)

    def chords(self, distances: Floats) -> Floats:
        """Return 2R·sin(distance / 2R), rounded up."""
        return 2 * EARTH * np.sin(np.minimum(distances / (2 * EARTH), np.pi / 2)) * (1 + 1e-15)

    def form(self, objective: str) -> int:
        """Return the form of an objective's cost along the arc."""
        return ARC | super().form(objective)


EUCLIDEAN, GREAT_CIRCLE = Euclidean(), GreatCircle()
_SPACES = {space.name: space for space in (EUCLIDEAN, GREAT_CIRCLE)}
METRICS = tuple(_SPACES)


def space_for(metric: str) -> Space:
    """Return the space of one of ``METRICS``."""
    return _SPACES[metric]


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
