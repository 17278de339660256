"""Flat views of the data: principal components or a map, and the rows inside a drawn shape."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from sklearn.decomposition import PCA

from lsfo_core.base.arrays import Floats, Indices

MAX_COMPONENTS = 50
FITTED_CELLS = 4_000_000  # of a larger matrix, a sample this large gives the directions
GOLDEN = 0.6180339887498949
TOP_LATITUDE = 85.0511287798  # where the square world of Web Mercator ends
NARROW_SEA = 40  # degrees; places with no wider gap between them go round the world


class Axis(NamedTuple):
    """A principal component, a feature, the spread of one-feature rows, or a side of a map."""

    kind: Literal["component", "feature", "spread", "east", "north"]
    number: int = 0


@dataclass(frozen=True, eq=False)
class Projection:
    """Orthonormal directions, so a ball's shadow on any two is a disc of the same radius."""

    mean: Floats  # (d,)
    components: Floats  # (c, d)
    explained: Floats  # (c,) each direction's share of the variance of all rows
    meridian: float = 0.0  # the longitude in the middle of a map

    def coordinates(self, X: Floats, axis: Axis) -> Floats:
        """Return every row's place along an axis. A map's unit is a degree of longitude."""
        if axis.kind == "east":
            return X[:, 1] - 360 * np.floor((X[:, 1] - self.meridian + 180) / 360)
        if axis.kind == "north":
            latitudes = np.radians(X[:, 0].clip(-TOP_LATITUDE, TOP_LATITUDE))
            return np.degrees(np.arcsinh(np.tan(latitudes)))
        if axis.kind == "feature":
            return X[:, axis.number]
        if axis.kind == "spread":
            return np.arange(len(X)) * GOLDEN % 1 - 0.5
        direction = self.components[axis.number]
        return np.concatenate([(part - self.mean) @ direction for part in _parts(X)])


def project(X: Floats) -> Projection:
    """Find the principal components of X, shape (n, d), whatever its offset and scale."""
    n, d = X.shape
    mean = X.mean(axis=0)
    unit = float(np.max(X.max(axis=0) - X.min(axis=0)))  # keeps squares within a float's range
    if unit == 0:
        return Projection(mean, np.eye(min(d, 2), d), np.zeros(min(d, 2)))
    sample = X[sample_rows(n, max(2, FITTED_CELLS // d))]
    count = min(*sample.shape, MAX_COMPONENTS)
    with np.errstate(invalid="ignore"):  # a sample may have no variance
        components = PCA(count, random_state=0).fit((sample - mean) / unit).components_
    along, total = np.zeros(count), 0.0
    for part in _parts(X):
        centered = (part - mean) / unit
        along += np.square(centered @ components.T).sum(axis=0)
        total += np.square(centered).sum()
    return Projection(mean, np.ascontiguousarray(components), along / total)


def project_places(places: Floats) -> Projection:
    """Lay (latitude, longitude) out in Web Mercator, cutting the world where no place is near."""
    longitudes = np.unique((places[:, 1] + 180) % 360 - 180)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    # The usual cut, at 180°, unless another is much better.
    cut = int(gaps.argmax()) if gaps.max() > max(NARROW_SEA, 2 * gaps[-1]) else -1
    meridian = (longitudes[cut] + gaps[cut] / 2) % 360 - 180
    return Projection(np.zeros(2), np.eye(2), np.zeros(2), float(meridian))


def sample_rows(n_rows: int, most: int) -> Indices:
    """Return all rows, or the same random ``most`` of them every time, rising."""
    if n_rows <= most:
        return np.arange(n_rows)
    return np.sort(np.random.default_rng(0).choice(n_rows, most, replace=False))


def inside_polygon(xs: Floats, ys: Floats, polygon: Floats) -> Indices:
    """Return the points inside a polygon, shape (corners, 2), by the even-odd rule."""
    order = np.argsort(ys)
    xs, ys = xs[order], ys[order]
    inside = np.zeros(len(xs), dtype=bool)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        if y0 != y1:
            # Sorted by height, the points that an edge passes are one slice.
            level = slice(*np.searchsorted(ys, sorted((y0, y1))))
            inside[level] ^= xs[level] < x0 + (ys[level] - y0) * ((x1 - x0) / (y1 - y0))
    return np.sort(order[inside])


def _parts(X: Floats) -> list[Floats]:
    return np.array_split(X, min(len(X), 1 + X.size // 500_000))
