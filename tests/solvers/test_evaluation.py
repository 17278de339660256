import numpy as np
import pytest
from hypothesis import given

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.evaluation import Layout, Screen, swap_costs
from lsfo_core.solvers.swaps.zones import Zones
from tests.support import clumps, problems, squared_matrix, squared_to_nearest


def swapped(centers, center_index, row):
    return [row if place == center_index else center for place, center in enumerate(centers)]


def plain(X):
    return Problem(X, np.ones(len(X)), 1, 0, np.inf)


@given(problems())
def test_the_two_nearest_stay_right_through_swaps(problem):
    X, k, _ = problem
    rng, assignment = np.random.default_rng(0), Assignment(plain(X), np.arange(k))
    for center_index, row in zip(
        rng.integers(k, size=8), rng.integers(len(X), size=8), strict=True
    ):
        predicted = assignment.after_swap(int(center_index), int(row)).copy()
        assignment.swap(int(center_index), int(row))
        table = squared_matrix(X, X[assignment.centers])
        ordered = np.sort(np.column_stack([table, np.full(len(X), np.inf)]), axis=1)
        assert np.array_equal(predicted, ordered[:, 0])
        assert np.array_equal(assignment.nearest.first, ordered[:, 0])
        assert np.array_equal(assignment.nearest.second, ordered[:, 1])
        assert np.array_equal(
            table[np.arange(len(X)), assignment.nearest.center_index], ordered[:, 0]
        )


@pytest.mark.parametrize(("k", "shift", "scale"), [(1, 0, 1), (5, 1e8, 1), (5, 0, 1e-20)])
def test_swap_costs_equal_recomputing_each(k, shift, scale):
    X, centers, candidates = clumps(3000) * scale + shift, np.arange(k), np.arange(100, 140)
    expected = [
        [
            squared_to_nearest(X, swapped(centers, center_index, row)).sum()
            for center_index in range(k)
        ]
        for row in candidates
    ]
    np.testing.assert_allclose(swap_costs(plain(X), centers, candidates), expected, rtol=1e-6)


def test_no_row_pays_more_than_the_cap():
    X, centers, rows, cap = clumps(400), np.arange(4), np.arange(50, 400), 25.0
    screen = Screen(Layout(Assignment(plain(X), centers), rows), cap)
    costs, counts = screen.costs_and_capped(np.arange(10, 30))
    assert counts.min() > 0
    for (candidate, center_index), cost in np.ndenumerate(costs):
        squared = squared_to_nearest(X, swapped(centers, center_index, 10 + candidate))
        past = squared > cap
        assert cost == pytest.approx(np.where(past, cap, squared)[rows].sum(), rel=1e-6)
        assert counts[candidate, center_index] == past[rows].sum()


def test_a_swap_is_allowed_exactly_when_every_zone_keeps_a_centre():
    X, centers, anchors = clumps(120, d=2), np.arange(5), np.array([0, 1, 2])
    zones = Zones(X, anchors, np.array([1.5, 3.0, 6.0]))
    allowed = zones.allowed(centers, np.arange(len(X)))
    for (row, center_index), answer in np.ndenumerate(allowed):
        inside = (
            np.sqrt(squared_matrix(X[swapped(centers, center_index, row)], X[anchors]))
            <= zones.radii
        )
        assert answer == inside.any(axis=0).all() == (zones.emptied(centers, center_index, row) < 0)
    assert 0 < allowed.mean() < 1


@pytest.mark.parametrize(("m", "most"), [(0, 0), (40, 0), (40, 7), (40, 40), (290, 290)])
def test_the_batched_bound_is_the_cost_of_the_move(m, most):
    X, rng, centers = clumps(300), np.random.default_rng(1), np.arange(4)
    kinds = (rng.random(300) < 0.1).astype(np.int8)
    center_indices, rows = rng.integers(4, size=200), rng.integers(4, 60, size=200)
    expected = []
    for center_index, row in zip(center_indices, rows, strict=True):
        squared = squared_to_nearest(X, swapped(centers, center_index, row))
        leaving = [i for i in np.argsort(-squared)[:m] if not kinds[i]][:most]
        expected.append(squared[kinds == 0].sum() - squared[leaving].sum())
    least = Assignment(plain(X), centers).least_after_drops(kinds, center_indices, rows, m, most)
    assert (least <= expected).all()
    np.testing.assert_allclose(least, expected, atol=1e-8 * X.size * X.var())
