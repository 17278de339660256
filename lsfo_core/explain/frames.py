"""What all rows look like at each step of a run: the numbers behind the player's charts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds, Mask
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.jit import inlined, kernel
from lsfo_core.compute.pool import map_chunks
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.space import EUCLIDEAN, Space, cost_of
from lsfo_core.model.result import Result, fairness_ratios
from lsfo_core.model.trace import Step, StepKind, Trace

BINS = 40
TOP_RATIOS = (2, 4, 8)  # with each of these, a ratio of 1 is the edge of a bin
BLOCK_ROWS = 2048  # a block stays in the processor's cache through all the steps
ARC_SLACK = 1 - 1e-10  # an arc's rounding must not push a ratio of 1 into the next bin


@dataclass(frozen=True, eq=False, kw_only=True)
class Frames:
    """One entry for each of ``steps``. Before there is a centre, no row has a ratio."""

    steps: Trace
    top_ratio: int
    # (steps, 3, BINS + 1): rows, or their weight, by outlier kind and ratio. A bin includes its
    # upper edge, and the last one holds every ratio above `top_ratio`.
    counts: Floats
    tallies: Floats  # (steps, 3): the same by outlier kind alone
    rho: Floats  # NaN without centres
    costs: Floats  # NaN until the solver has all its centres

    def share_within_radius(self, step: int) -> float:
        """Return the share of the kept weight whose ratio is at most 1."""
        return float(self.counts[step, 0, : BINS // self.top_ratio].sum() / self.tallies[step, 0])


class _Moves(NamedTuple):
    """Every step's centres, end to end."""

    starts: Indices  # (steps + 1,)
    points: Floats  # as the solvers see them
    is_new: Mask  # whether that centre stood elsewhere, or nowhere, a step earlier


class _Rows(NamedTuple):
    """The rows as the solvers see them."""

    X: Floats
    radii: Floats
    weights: Floats
    form: int  # turns a squared distance into a distance; see ``cost_of``


class _Changes(NamedTuple):
    """Every change of a row's outlier kind, in the order of the steps."""

    steps: Indices
    rows: Indices
    kinds: Kinds


def steps_of(result: Result) -> Trace:
    """Return the trace, or for a method that keeps none, one step that is the result."""
    if result.trace:
        return result.trace
    dropped = np.flatnonzero(result.outlier_kind)
    done = Step(
        kind=StepKind.DONE,
        centers=result.center_indices,
        anchors=result.anchor_indices,
        anchor_radii=result.anchor_radii,
        changed=dropped,
        changed_to=result.outlier_kind[dropped],
        cost=result.cost,
        points=result.centers,
    )
    return (done,)


def first_assigned(steps: Trace) -> int:
    """Return the first step at which rows have the result's labels, not their nearest centres."""
    moves = (i for i, step in enumerate(steps) if step.kind == StepKind.REASSIGN)
    return next(moves, len(steps) - 1)


def points_of(X: Floats, step: Step) -> Floats:
    """Return a step's centres, rows or not, in the coordinates of X."""
    return X[step.centers] if step.points is None else step.points


def bins_of(X: Floats, result: Result, step: int, space: Space = EUCLIDEAN) -> Indices:
    """Return the bar of the histogram that each row is in, at a step that has centres."""
    steps, ratios, top = steps_of(result), result.fairness_ratios, top_ratio(result)
    if step < first_assigned(steps):
        distances = space.nearest(X, points_of(X, steps[step]))[1]
        ratios = fairness_ratios(distances, result.fair_radii)
    bins = np.ceil(np.minimum(ratios, 2 * top) * _bins_per_unit(top, space)) - 1
    return bins.clip(0, BINS).astype(np.int64)


def top_ratio(result: Result) -> int:
    """Return the ratio past which the histogram has one bar for all."""
    rho, ratios = result.max_fairness_ratio, result.fairness_ratios
    finite = rho if rho < np.inf else ratios.max(where=result.kept & (ratios < np.inf), initial=0)
    return next((top for top in TOP_RATIOS if finite <= top), TOP_RATIOS[-1])


def _bins_per_unit(top: int, space: Space) -> float:
    return BINS / top * (ARC_SLACK if space.curved else 1)


def compute_frames(
    X: Floats, result: Result, progress: Progress = silent, space: Space = EUCLIDEAN
) -> Frames:
    """Replay a result's trace over all rows of X, each at its nearest centre.

    From ``first_assigned`` on, frames are read off the result itself, whose labels may differ.
    """
    steps, top = steps_of(result), top_ratio(result)
    weights = np.ones(len(X)) if result.weights is None else result.weights
    earlier = steps[: first_assigned(steps)]
    counts, worst = _replay(X, result.fair_radii, weights, space, earlier, top, progress)
    if result.weights is not None:  # weight that came and went leaves a crumb of rounding
        counts[counts < 1e-13 * weights.sum()] = 0
    bins = bins_of(X, result, len(steps) - 1, space)
    cells = result.outlier_kind.astype(np.int64) * (BINS + 1) + bins
    final = np.bincount(cells, weights, minlength=3 * (BINS + 1)).reshape(1, 3, BINS + 1)

    n_final = len(steps) - len(earlier)
    counts = np.concatenate([counts, final.repeat(n_final, axis=0)])
    worst = np.append(worst, np.full(n_final, result.max_fairness_ratio))
    tallies = counts.sum(axis=2)
    centerless = np.array([len(step.centers) == 0 for step in steps])
    counts[centerless], worst[centerless] = 0, np.nan
    costs = np.array([np.nan if step.cost is None else step.cost for step in steps])
    costs[-n_final:] = result.cost
    return Frames(
        steps=steps, top_ratio=top, counts=counts, tallies=tallies, rho=worst, costs=costs
    )


def warm_up() -> None:
    """Compile the kernel, or load it from disk."""
    step = Step(kind=StepKind.FILL, centers=np.array([0]))
    _replay(np.eye(2), np.ones(2), np.ones(2), EUCLIDEAN, (step,), 2, silent)


def _replay(
    X: Floats,
    radii: Floats,
    weights: Floats,
    space: Space,
    steps: Trace,
    top: int,
    progress: Progress,
) -> tuple[Floats, Floats]:
    shape = (len(steps), 3, BINS + 1)
    if not steps:
        return np.zeros(shape), np.zeros(0)
    form = space.form("distance")
    rows = _Rows(as_matrix(space.embed(X)), as_matrix(radii), as_matrix(weights), form)
    moves, bins_per_unit = _moves_of(X, steps, space), _bins_per_unit(top, space)
    changes = _Changes(
        np.repeat(np.arange(len(steps)), [len(step.changed) for step in steps]),
        np.concatenate([step.changed for step in steps]).astype(np.int64),
        np.concatenate([step.changed_to for step in steps]).astype(np.int8),
    )

    def work(start: int, stop: int) -> tuple[Floats, Floats]:
        gains, worst = np.zeros(shape), np.zeros(len(steps))
        mine = (start <= changes.rows) & (changes.rows < stop)
        own = _Changes(changes.steps[mine], changes.rows[mine], changes.kinds[mine])
        for first in range(start, stop, BLOCK_ROWS):
            last = min(first + BLOCK_ROWS, stop)
            _replay_block(rows, first, last, moves, own, bins_per_unit, gains, worst)
        return gains, worst

    chunk = BLOCK_ROWS * max(2, len(X) // (32 * BLOCK_ROWS))
    parts = map_chunks(work, len(X), chunk, lambda done: progress("Preparing the picture", done))
    gains, worst = zip(*parts, strict=True)
    return np.cumsum(sum(gains), axis=0), np.max(worst, axis=0)


def _moves_of(X: Floats, steps: Trace, space: Space) -> _Moves:
    layouts = [points_of(X, step) for step in steps]
    is_new, before = [], X[:0]
    for points in layouts:
        common = min(len(before), len(points))
        flags = np.ones(len(points), dtype=bool)
        flags[:common] = (points[:common] != before[:common]).any(axis=1)
        is_new.append(flags)
        before = points
    starts = np.cumsum([0, *map(len, layouts)])
    return _Moves(starts, as_matrix(space.embed(np.concatenate(layouts))), np.concatenate(is_new))


@inlined
def _measure(columns: Floats, count: int, point: Floats, squared: Floats) -> None:
    """Fill in the squared distances to a point from the first ``count`` rows, held by column."""
    for i in range(count):
        squared[i] = 0.0
    for j in range(len(point)):
        column, value = columns[j], point[j]
        for i in range(count):
            squared[i] += (column[i] - value) ** 2


@inlined
def _offer(squared: Floats, count: int, center: int, least: Floats, labels: Indices) -> None:
    """Let each row take a centre if it is nearer than the row's own."""
    for i in range(count):
        nearer = squared[i] < least[i]
        labels[i] = center if nearer else labels[i]
        least[i] = squared[i] if nearer else least[i]


@kernel
def _replay_block(
    rows: _Rows,
    first: int,
    last: int,
    moves: _Moves,
    changes: _Changes,
    bins_per_unit: float,
    gains: Floats,
    worst: Floats,
) -> None:
    """Take some rows through all steps, adding to each step's ``gains`` in counts and its ρ.

    A step costs one distance a row for each new centre. Only the rows whose own centre has gone
    look at all the centres again, and only those whose distance has changed are binned anew.
    """
    X, radii, weights = rows.X, rows.radii[first:last], rows.weights[first:last]
    n, d = last - first, X.shape[1]
    columns, strayed = np.empty((d, n)), np.empty((d, n))
    for i in range(n):
        for j in range(d):
            columns[j, i] = X[first + i, j]
    least, labels = np.full(n, np.inf), np.full(n, -1)
    stray_least, stray_labels = np.empty(n), np.empty(n, dtype=np.int64)
    squared, listed = np.empty(n), np.empty(n + 1, dtype=np.uint64)
    binned, ratios = np.full(n, np.inf), np.full(n, np.inf)  # `least` and the ratio, as counted
    bins, kinds = np.full(n, BINS), np.zeros(n, dtype=np.int8)
    gains[0, 0, BINS] += weights.sum()
    change = 0

    for step in range(len(worst)):
        begin, end = moves.starts[step], moves.starts[step + 1]
        centers, is_new, gain = moves.points[begin:end], moves.is_new[begin:end], gains[step]
        count = 0
        for i in range(n):
            listed[count] = i
            count += labels[i] < 0 or labels[i] >= len(centers) or is_new[labels[i]]
        for j in range(d):
            for i in range(count):
                strayed[j, i] = columns[j, listed[i]]
        for i in range(count):
            stray_least[i], stray_labels[i] = np.inf, -1
        for center in range(len(centers)):
            _measure(strayed, count, centers[center], squared)
            _offer(squared, count, center, stray_least, stray_labels)
            if is_new[center] and count < n:
                _measure(columns, n, centers[center], squared)
                _offer(squared, n, center, least, labels)
        for i in range(count):
            least[listed[i]], labels[listed[i]] = stray_least[i], stray_labels[i]

        count = 0
        for i in range(n):
            listed[count] = i
            count += least[i] != binned[i]
        for row in listed[:count]:
            ratio = cost_of(least[row], rows.form) / radii[row] if least[row] > 0 else 0.0
            landing = int(min(max(np.ceil(ratio * bins_per_unit) - 1, 0), BINS))
            gain[kinds[row], bins[row]] -= weights[row]
            gain[kinds[row], landing] += weights[row]
            binned[row], bins[row] = least[row], landing
            ratios[row] = ratio if weights[row] > 0 else 0.0  # a row of no weight never sets ρ

        while change < len(changes.rows) and changes.steps[change] == step:
            if first <= changes.rows[change] < last:
                i = changes.rows[change] - first
                gain[kinds[i], bins[i]] -= weights[i]
                kinds[i] = changes.kinds[change]
                gain[kinds[i], bins[i]] += weights[i]
            change += 1

        # Floats from 0 up are ordered as their bits are, and a maximum of integers vectorises.
        bits, largest = ratios.view(np.int64), 0
        for i in range(n):
            largest = max(largest, bits[i] if kinds[i] == 0 else 0)
        worst[step] = max(worst[step], np.int64(largest).view(np.float64))
