"""Local search at one set of penalties: evaluate shifts of all centres, and take the best first.

A shift is chosen by a bound, and undone if it does not gain. When none gains, try relocations.
"""

import math
from typing import NamedTuple

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.compute import simd
from lsfo_core.compute.jit import allocation_free, inlined, subroutine
from lsfo_core.compute.rng import uniform
from lsfo_core.compute.simd import HUGE, broadcast, get, put
from lsfo_core.geometry.distances import squared_between
from lsfo_core.solvers.strict.tiled import propose
from lsfo_core.solvers.strict.tiled.evaluate import Workspace, evaluate_relocations, evaluate_shifts
from lsfo_core.solvers.strict.tiled.layout import TiledProblem
from lsfo_core.solvers.strict.tiled.nearest_cache import NearestCache, bit_of, move, refresh
from lsfo_core.solvers.strict.tiled.trimmed_cost import TrimmedCost, update_objective


class DescentState(NamedTuple):
    """All that one descent reads and writes, besides the problem."""

    cache: NearestCache
    trim: TrimmedCost
    space: Workspace
    shortlists: Indices  # (k, length): each centre's best candidates, or -1
    promised: Floats  # (k,): the change that the first of them promises
    active: Mask  # (k,): centres that may have a move; the complement of "don't look" bits


class Task(NamedTuple):
    """What one call of ``local_search`` is to do."""

    n_candidates: int
    min_gain: float  # as a share of the objective
    cutoff: float  # give up if the objective seems unable to get below this
    until_feasible: bool
    pinned: int = -1  # a centre that stays during the first pass
    relocate: bool = False  # begin with a relocation, even at a loss
    rise: float = 0.0  # of penalties; 0 takes up new centres, with every penalty the same
    unfair_rise: float = 0.0  # in its place, for rows past their limit


@allocation_free
def local_search(problem: TiledProblem, state: DescentState, task: Task) -> bool:
    """Set the penalties, and swap until no move gains. Returns False if it only paused."""
    cache, k = state.cache, len(state.active)
    status, params = cache.status, cache.params
    pause = status.work + params.pause_work / (problem.X.shape[1] + 6)
    _set_penalties(problem, cache, task)
    for center in range(k):
        state.active[center] = True
    pinned, relocate, n_relocated = task.pinned, task.relocate, 0
    refreshed_at, is_stale = np.inf, not task.rise  # the objective when all tiles were last summed
    while True:
        if is_stale or status.objective < refreshed_at * (1 - params.refresh_gain):
            if is_stale or refreshed_at < np.inf:
                refresh(problem.tiles, cache, state.space.points)
            update_objective(problem, cache, state.trim, True)
            refreshed_at, is_stale = status.objective, False
        if relocate:
            pinned, relocate, is_stale = _relocate(problem, state, np.inf), False, True
            status.best_violation, status.best_cost, status.n_logged = np.inf, np.inf, 0
            continue
        before = status.objective
        enough = task.min_gain * before
        if before <= 0 or (task.until_feasible and not status.best_violation):
            return True
        for center in range(k):
            state.promised[center] = 0.0
            if center >= problem.n_fixed and state.active[center] and center != pinned:
                _shortlist(problem, state, center, task.n_candidates, enough)
        for _ in range(k):
            best, promised = _take_least(state.promised, k, 0.0)
            if not promised:
                break
            _shift(problem, state, best, enough)
        gain = before - status.objective
        if pinned >= 0:
            pinned = -1
        elif status.objective - params.gain_horizon * gain > task.cutoff:
            return True
        elif not gain > enough:
            if n_relocated >= k or _relocate(problem, state, -k * enough) < 0:
                return True
            is_stale, n_relocated = True, n_relocated + 1
        elif status.work > pause and gain > k * enough:
            return False


@inlined
def _set_penalties(problem: TiledProblem, cache: NearestCache, task: Task) -> None:
    for tile in range(len(cache.tiles)):
        near, penalties = cache.tiles[tile], broadcast(cache.status.penalty)
        if task.rise:
            fair, unfair = broadcast(task.rise), broadcast(task.unfair_rise)
            limits = get(problem.tiles.rows[tile].limit)
            rises = simd.if_at_most(get(near.first), limits, fair, unfair)
            penalties = simd.minimum(get(near.penalty) * rises, broadcast(2 * HUGE))
        put(near.penalty, penalties)
    cache.status.penalty = float(np.float32(cache.status.penalty) * np.float32(task.rise or 1.0))


@inlined
def _shortlist(
    problem: TiledProblem, state: DescentState, center: int, n_candidates: int, enough: float
) -> None:
    """Evaluate candidates in and around one cluster, and keep the few that gain most."""
    cache, space = state.cache, state.space
    n_listed = list_tiles(cache, center, space.listed)
    count = propose.shifts(problem, cache, space, center, n_listed, n_candidates)
    evaluate_shifts(problem.tiles, cache, space, center, n_listed, count)
    for place in range(state.shortlists.shape[1]):
        best, change = _take_least(space.changes, count, -enough)
        state.shortlists[center, place] = space.candidates[best] if change else -1
        state.promised[center] = min(state.promised[center], change)
    state.active[center] = state.promised[center] < 0


@inlined
def _shift(problem: TiledProblem, state: DescentState, center: int, enough: float) -> None:
    """Evaluate a shortlist again, now that others have moved, and take a move that truly gains."""
    cache, space, tiles = state.cache, state.space, problem.tiles
    n_listed, count = list_tiles(cache, center, space.listed), 0
    for candidate in state.shortlists[center]:
        if candidate >= 0:
            count = propose.add(tiles.candidates, cache.centers, candidate, space.candidates, count)
    evaluate_shifts(tiles, cache, space, center, n_listed, count)
    before, former = cache.status.objective, cache.centers[center]
    for attempt in range(3):  # two candidates, then back to the former place
        best, change = _take_least(space.changes, count if attempt < 2 else 0, -enough)
        if not change and not attempt:
            return
        move(tiles, cache, center, space.candidates[best] if change else former, space.points)
        update_objective(problem, cache, state.trim, False)
        if not change:
            return
        if cache.status.objective < before - enough:
            break
    neighbors = np.uint64(0)
    for tile in space.listed[:n_listed]:
        neighbors |= cache.summaries[tile].affecting
    for other in range(len(state.active)):
        state.active[other] |= neighbors & bit_of(other) != 0


@subroutine
def _relocate(problem: TiledProblem, state: DescentState, cutoff: float) -> int:
    """Make the best of some relocations whose change is below a cutoff; return its centre, or -1.

    With no cutoff it is a perturbation: noise is added, and the centre must leave its cluster.
    """
    cache, space, points, k = state.cache, state.space, problem.tiles.candidates, len(state.active)
    count = propose.relocations(problem, cache, space, state.trim.pairs[0])
    evaluate_relocations(problem.tiles, cache, space, count)
    noise = cache.params.noise * cache.status.objective / k if cutoff == np.inf else 0.0
    best, target = -1, -1
    for c in range(count):
        cluster, least = -1, math.inf
        for center in range(k if noise else 0):
            squared = squared_between(points, space.candidates[c], points, cache.centers[center])
            cluster, least = (center, squared) if squared < least else (cluster, least)
        for center in range(problem.n_fixed, k):
            change = space.changes[c * k + center] + noise * uniform(space.rng)
            if change < cutoff and center != cluster:
                cutoff, best, target = change, center, space.candidates[c]
    if best >= 0:
        cache.centers[best] = target
        for center in range(k):
            state.active[center] = True
    return best


@subroutine
def list_tiles(cache: NearestCache, center: int, listed: Indices) -> int:
    """List the tiles to which a centre's small moves matter, and return their number."""
    count, bit = 0, bit_of(center)
    for tile in range(len(cache.tiles)):
        listed[count] = tile
        count += cache.summaries[tile].affecting & bit != 0
    return count


@inlined
def _take_least(changes: Floats, count: int, cutoff: float) -> tuple[int, float]:
    """Strike out the least change below a cutoff; return its position and value, or 0 and 0."""
    best = -1
    for c in range(count):
        best, cutoff = (c, changes[c]) if changes[c] < cutoff else (best, cutoff)
    if best < 0:
        return 0, 0.0
    changes[best] = 0.0
    return best, cutoff
