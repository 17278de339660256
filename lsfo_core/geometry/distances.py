"""Squared Euclidean distances in float64, always from differences, never from dot products."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, no_indices
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.pool import chunk_size, map_chunks

BLOCK = 48


@inlined
def squared_between(A: Floats, a: int, B: Floats, b: int) -> float:
    """Return the squared distance from row ``a`` of A to row ``b`` of B."""
    total = 0.0
    # Unsigned positions spare the test for negative indices, which would double the time.
    for j in range(A.shape[1]):
        gap = A[np.uint64(a), np.uint64(j)] - B[np.uint64(b), np.uint64(j)]
        total += gap * gap
    return total


@inlined
def squared_four(A: Floats, a: int, B: Floats, first: int) -> tuple[float, float, float, float]:
    """Return ``squared_between`` for four rows of B, repeating its last row if need be.

    One sum must wait for its last addition; four keep the processor busy, and give the same bits.
    """
    last, row = len(B) - 1, np.uint64(a)
    b0, b1 = np.uint64(first), np.uint64(min(first + 1, last))
    b2, b3 = np.uint64(min(first + 2, last)), np.uint64(min(first + 3, last))
    s0 = s1 = s2 = s3 = 0.0
    for feature in range(A.shape[1]):
        j = np.uint64(feature)
        value = A[row, j]
        s0 += (value - B[b0, j]) ** 2
        s1 += (value - B[b1, j]) ** 2
        s2 += (value - B[b2, j]) ** 2
        s3 += (value - B[b3, j]) ** 2
    return s0, s1, s2, s3


@inlined
def two_nearest(X: Floats, i: int, points: Floats) -> tuple[int, float, int, float]:
    """Return the nearest point to row i with its squared distance, then the second nearest."""
    first_index, first, second_index, second = 0, np.inf, 0, np.inf
    for start in range(0, len(points), 4):
        j = start
        for distance in squared_four(X, i, points, start):
            distance = distance if j < len(points) else np.inf
            loser = first_index if distance < first else j
            first_index = j if distance < first else first_index
            further = max(distance, first)
            first = min(distance, first)
            second_index = loser if further < second else second_index
            second = min(further, second)
            j += 1
    return first_index, first, second_index, second


@inlined
def new_block(n_features: int) -> Floats:
    """Return room for BLOCK rows, feature by feature, then one more line for sums."""
    return np.zeros(((n_features + 1) // 2 * 2 + 1, BLOCK))


@inlined
def fill_block(X: Floats, start: int, size: int, block: Floats) -> None:
    """Turn some rows on their side, so that loops over them become vector code."""
    for j in range(np.uint64(X.shape[1])):
        for i in range(np.uint64(size)):
            block[j, i] = X[np.uint64(start) + i, j]


@inlined
def block_distances(block: Floats, points: Floats, point: int) -> None:
    """Write ``squared_between`` each row of a block and a point to the block's last line."""
    sums, last = block[-1], points.shape[1] - 1
    for i in range(BLOCK):
        sums[i] = 0.0
    for j in range(0, last + 1, 2):  # two features for each trip to memory
        one, other = block[j], block[j + 1]
        a, b = points[point, j], points[point, j + 1] if j < last else 0.0
        for i in range(BLOCK):
            sums[i] = sums[i] + (one[i] - a) ** 2 + (other[i] - b) ** 2


def as_matrix(X: np.ndarray) -> Floats:
    """Return X in the one memory layout that kernels are compiled for, copying only if needed."""
    return np.require(X, dtype=np.float64, requirements=["C", "W", "A", "E"])


def nearest(X: Floats, points: Floats) -> tuple[Indices, Floats]:
    """Return each row's nearest point, the first among equals, and the squared distance to it."""
    X, points = as_matrix(X), as_matrix(points)
    labels, squared = np.empty(len(X), dtype=np.int64), np.empty(len(X))
    map_chunks(
        lambda a, b: _nearest(X[a:b], points, labels[a:b], squared[a:b]),
        len(X),
        chunk_size(points.size),
    )
    return labels, squared


def squared_to(X: Floats, point: Floats) -> Floats:
    """Return the squared distance from each row to one point."""
    return squared_table(X, point[None, :])[:, 0]


def squared_table(X: Floats, points: Floats) -> Floats:
    """Return all squared distances from rows to a few points, shape (n, len(points))."""
    X, points = as_matrix(X), as_matrix(points)
    table = np.empty((len(X), len(points)))
    map_chunks(lambda a, b: _table(X[a:b], points, table[a:b]), len(X), chunk_size(points.size))
    return table


def paired_squared(X: Floats, points: Floats) -> Floats:
    """Return the squared distance from each row to the point in the same position."""
    squared = np.empty(len(X))
    _paired(as_matrix(X), as_matrix(points), squared)
    return squared


def largest(values: Floats, count: int) -> Indices:
    """Return the positions of the ``count`` largest values, rising. Ties go to the lower one."""
    if count <= 0:
        return no_indices()
    if count >= len(values):
        return np.arange(len(values))
    least = np.partition(values, -count)[-count]
    chosen = np.flatnonzero(values >= least)
    if len(chosen) > count:
        tied = np.flatnonzero(values[chosen] == least)
        chosen = np.delete(chosen, tied[count - len(chosen) :])
    return chosen


def farthest(squared: Floats, count: int) -> Indices:
    """Return far(S): the ``count`` farthest rows, leaving out those at distance 0."""
    rows = largest(squared, count)
    return rows[squared[rows] > 0]


@kernel
def _nearest(X: Floats, points: Floats, labels: Indices, squared: Floats) -> None:
    """Fill ``labels`` and ``squared`` for each row of X."""
    block, least, label = new_block(X.shape[1]), np.empty(BLOCK), np.empty(BLOCK, np.int64)
    sums = block[-1]
    for start in range(0, len(X), BLOCK):
        size = min(BLOCK, len(X) - start)
        fill_block(X, start, size, block)
        for i in range(BLOCK):
            least[i], label[i] = np.inf, 0
        for point in range(len(points)):
            block_distances(block, points, point)
            for i in range(BLOCK):
                new, old, was = sums[i], least[i], label[i]
                label[i], least[i] = point if new < old else was, new if new < old else old
        for i in range(size):
            labels[np.uint64(start + i)], squared[np.uint64(start + i)] = label[i], least[i]


@kernel
def _table(X: Floats, points: Floats, table: Floats) -> None:
    """Fill ``table[i, j]`` with the squared distance from row i to point j."""
    whole = len(points) - len(points) % 4
    for i in range(len(X)):
        for j in range(0, whole, 4):
            table[i, j], table[i, j + 1], table[i, j + 2], table[i, j + 3] = squared_four(
                X, i, points, j
            )
        for j in range(whole, len(points)):
            table[i, j] = squared_between(X, i, points, j)


@kernel
def _paired(X: Floats, points: Floats, squared: Floats) -> None:
    for i in range(len(X)):
        squared[i] = squared_between(X, i, points, i)
