"""On each engine, a move changes the objective as predicted, and updated state equals rebuilt."""

import numpy as np
import pytest
from numba import njit

from lsfo_core.solvers.strict.continuous import lloyd
from lsfo_core.solvers.strict.continuous.descent import PenalizedLloyd
from lsfo_core.solvers.strict.engine import Effort
from lsfo_core.solvers.strict.ils import iterated_local_search
from lsfo_core.solvers.strict.matrix import fast_interchange
from lsfo_core.solvers.strict.matrix.cost_matrix import CostMatrix
from lsfo_core.solvers.strict.matrix.engine import MatrixChain
from lsfo_core.solvers.strict.params import DescentParams
from lsfo_core.solvers.strict.tiled import evaluate, nearest_cache
from lsfo_core.solvers.strict.tiled.descent import Descent
from tests.solvers.strict.cases import CASES, new_context, problem_of
from tests.support import squared_matrix

NAMES = ["tight", "no outliers", "distance", "weights", "protected", "people", "ties"]
SLOPE = 7.0


@pytest.fixture(params=NAMES)
def problem(request):
    return problem_of(*CASES[request.param])[0]


def costs_and_limits(problem, points):
    costs = problem.costs(squared_matrix(problem.X, points).ravel()).reshape(len(problem.X), -1)
    return costs, problem.costs(problem.limits)[:, None]


def matrix_chain(problem, perturbations):
    start, context = np.arange(problem.k), new_context()
    chain = MatrixChain(CostMatrix(problem, start), (start,), context, rises=36)
    iterated_local_search(chain, context, Effort(1e9, perturbations))
    return chain, context


def test_matrix_predicts_every_swap_after_many_updates(problem):
    chain, _ = matrix_chain(problem, 50)
    table, costs, k = chain.state.current, chain.matrix.costs, problem.k
    assert chain.status.perturbations >= 50
    matrix = costs.matrix.reshape(len(problem.X), -1)[:, : len(chain.matrix.candidates)]
    paid = np.minimum(matrix.astype(float), table.penalties[:, None])
    changes = table.changes.reshape(k + 1, -1)[:, : paid.shape[1]]
    before = costs.weights @ paid[:, table.centers].min(axis=1)
    for center in range(k):
        rest = paid[:, np.delete(table.centers, center)].min(axis=1, keepdims=True)
        recounted = costs.weights @ np.minimum(paid, rest) - before
        predicted = table.losses[center] + changes[k] + changes[center]
        np.testing.assert_allclose(predicted, recounted, atol=1e-4 * before)


def test_matrix_state_equals_a_rebuilt_one(problem):
    chain, _ = matrix_chain(problem, 50)
    table = chain.state.current
    fresh = fast_interchange.empty_table(len(problem.X), problem.k, table.least.shape[1])
    fresh.centers[:], fresh.penalties[:] = table.centers, table.penalties
    rebuild(chain.matrix.costs, fresh)
    for name in ("first", "second", "barred"):
        np.testing.assert_array_equal(getattr(table, name), getattr(fresh, name))
    for name in ("losses", "changes"):
        np.testing.assert_allclose(getattr(table, name), getattr(fresh, name), atol=0.05)


def test_a_wrong_prediction_is_not_passed_off_as_rounding():
    chain, context = matrix_chain(problem_of(*CASES["tight"])[0], 5)
    chain.state.current.losses[:] -= 5.0
    with pytest.raises(AssertionError, match="predicted"):
        iterated_local_search(chain, context, Effort(1e9, 5))


@njit
def rebuild(costs, table):
    fast_interchange.rebuild(costs, table)


@njit
def evaluate_both_ways(tiles, cache, work, center, count, relocations):
    evaluate.evaluate_relocations(tiles, cache, work, count)
    for i in range(len(relocations)):
        relocations[i] = work.changes[i]
    for tile in range(len(cache.tiles)):
        work.listed[tile] = tile
    evaluate.evaluate_shifts(tiles, cache, work, center, len(cache.tiles), count)


@njit
def move(tiles, cache, center, candidate, points):
    nearest_cache.move(tiles, cache, center, candidate, points)


def tiled_descent(problem):
    """Return a descent that has only measured the first k rows as centres."""
    centers = np.arange(problem.k)
    descent = Descent(problem, centers, new_context())
    descent.run((centers,), DescentParams(0, 1.0, slope=SLOPE, rises=1), 50.0)
    return descent


def by_row(descent, values):
    order, result = descent.tiled.order, np.zeros(len(descent.problem.X))
    result[order[order >= 0]] = values.ravel()[order >= 0]
    return result


def test_tiles_predict_shifts_and_relocations(problem):
    descent, candidates, k = tiled_descent(problem), np.arange(100, 112), problem.k
    (cache, _, work, *_), tiled = descent.state, descent.tiled
    cache.status.other_threshold = cache.status.trim_threshold
    work.candidates[:12], relocations = candidates, np.zeros(12 * k)
    evaluate_both_ways(tiled.tiles, cache, work, 1, 12, relocations)

    threshold = np.maximum(cache.tiles["group_threshold"], cache.status.trim_threshold)
    most = by_row(descent, np.minimum(threshold, cache.tiles["penalty"])) * tiled.cost_unit
    slopes = SLOPE * by_row(descent, tiled.tiles.rows["steepness"])[:, None]
    costs, limits = costs_and_limits(problem, problem.X[np.r_[:k, candidates]])
    paid = np.minimum(costs + slopes * np.maximum(costs - limits, 0), most[:, None])
    before, unit = (
        problem.row_weights @ paid[:, :k].min(axis=1),
        tiled.cost_unit * tiled.weight_unit,
    )
    for center in range(k):
        rest = np.delete(paid[:, :k], center, axis=1).min(axis=1, keepdims=True)
        recounted = problem.row_weights @ np.minimum(paid[:, k:], rest) - before
        np.testing.assert_allclose(relocations[center::k] * unit, recounted, atol=1e-4 * before)
        if center == 1:
            np.testing.assert_allclose(work.changes[:12] * unit, recounted, atol=1e-4 * before)


def test_a_move_on_tiles_is_exact_where_it_looks_and_never_flatters(problem):
    descent = tiled_descent(problem)
    cache, tiled = descent.state.cache, descent.tiled
    looked = np.repeat(cache.summaries["known"] & np.uint64(1 << 2) > 0, 64)
    move(tiled.tiles, cache, 2, 200, descent.state.space.points)
    costs = costs_and_limits(problem, problem.X[cache.centers])[0] / tiled.cost_unit
    first, is_exact = by_row(descent, cache.tiles["first"]), by_row(descent, looked) > 0
    own = costs[np.arange(len(costs)), by_row(descent, cache.tiles["nearest"]).astype(int)]
    np.testing.assert_allclose(first, own, rtol=1e-3, atol=1e-3)
    np.testing.assert_allclose(first[is_exact], costs.min(axis=1)[is_exact], rtol=1e-3, atol=1e-3)
    assert is_exact.any()


def test_lloyd_steps_keep_their_bounds_and_report_the_recounted_objective(problem):
    state, rows = PenalizedLloyd(problem, new_context()).state, np.arange(len(problem.X))
    state.sums.points[:], objectives = problem.X[: problem.k], []
    for step in range(12):
        objectives.append(lloyd.assign_rows(state, SLOPE, 0.0)[0])
        squared = squared_matrix(problem.X, state.sums.points)
        np.testing.assert_allclose(state.squared, squared.min(axis=1))
        np.testing.assert_allclose(squared[rows, state.constraints.centers], squared.min(axis=1))
        assert (state.bounds**2 <= np.sort(squared, axis=1)[:, 1] * (1 + 1e-9)).all()
        costs, limits = (
            values.min(axis=1) for values in costs_and_limits(problem, state.sums.points)
        )
        paid = costs + SLOPE * np.maximum(costs - limits, 0)
        kept = np.delete(problem.row_weights * paid, problem.costliest(paid))
        assert objectives[-1] == pytest.approx(kept.sum(), rel=1e-4)
        lloyd.move_centers(state, SLOPE, 1.0, 1e-3)
        if step == 8:  # a relocation
            state.sums.points[0] = problem.X[77]
    assert objectives[8] < objectives[0]
