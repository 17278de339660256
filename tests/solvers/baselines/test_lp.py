"""The LP by cuts against the LP written out in full, and the rounding's rare branch."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsfo_core.base.errors import InputError
from lsfo_core.compute.highs import CheckedHighs
from lsfo_core.solvers.baselines.lp import Infeasible, estimate, program, round_opening, solve_lp
from lsfo_core.solvers.baselines.lp.rounding import thin_out
from lsfo_core.solvers.swaps.anchors import greedy_filter
from tests.oracle import lp_value
from tests.solvers.baselines.test_methods import problems, uneven
from tests.support import brute_radii, squared_matrix


@given(problems(), st.sampled_from([0.8, 1.0, 1.5]), st.sampled_from([1, estimate.MAX_ROUNDS]))
def test_value_equals_that_of_the_whole_lp_however_poor_the_start(problem, stretch, rounds):
    X, k, m = problem
    radii = stretch * brute_radii(X, k)
    expected = lp_value(X, radii, k, m, 1.0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(estimate, "MAX_ROUNDS", rounds)
        if expected is None:
            with pytest.raises(Infeasible):
                solve_lp(X, radii, k, n_outliers=m)
            return
        lp = solve_lp(X, radii, k, n_outliers=m)
    assert lp.value == pytest.approx(expected, rel=1e-4, abs=1e-6)
    assert lp.opening.sum() <= k + 1e-5
    assert lp.dropped.sum() <= m + 1e-5
    within = np.sqrt(squared_matrix(X, X)) <= radii[:, None] * (1 + 1e-9)
    assert (within @ lp.opening + lp.dropped >= 1 - 1e-5).all()


def test_a_weight_counts_as_that_many_copies():
    X, copies = uneven(25), np.random.default_rng(0).integers(1, 5, 25)
    radii = brute_radii(X, 3)
    expected = lp_value(X.repeat(copies, axis=0), radii.repeat(copies), 3, 0, 1.0)
    assert solve_lp(X, radii, 3, copies.astype(float)).value == pytest.approx(expected, rel=1e-5)


def test_at_the_time_limit_the_best_solution_stands_or_the_method_gives_up(monkeypatch):
    X = uneven(120, seed=2, d=3)
    radii, clock = 1.3 * brute_radii(X, 6), [0.0]
    optimum = solve_lp(X, radii, 6).value
    monkeypatch.setattr(estimate, "MAX_ROUNDS", 1)
    monkeypatch.setattr(program, "monotonic", lambda: clock[0])

    def run_out_at(words):
        def progress(message, done):
            clock[0] += 100 * (words in message)

        return solve_lp(X, radii, 6, time_limit=5, progress=progress)

    stopped = run_out_at("of its optimum")
    assert "time limit of 5 s stopped" in stopped.notices[0]
    assert stopped.value > optimum
    with pytest.raises(program.TimedOut, match="no solution within the time limit of 5 s"):
        run_out_at("Estimating")


def test_rounding_when_the_filter_leaves_more_than_k():
    # Twelve equally distant places and eleven centres: 11/12 of a centre on each is optimal.
    X, k = np.eye(12), 11
    radii, opening, costs = brute_radii(X, k), np.full(12, 11 / 12), np.full(12, 2 / 12)
    assert costs.sum() == pytest.approx(lp_value(X, radii, k, 0, 1.0))
    assert len(greedy_filter(X, np.minimum(radii, np.sqrt(2 * costs)), 2.0)) == 12
    centers = round_opening(X, radii, costs, opening, k)
    # Ten ones, and two halves whose nearest neighbour is a one, of which the smaller side opens.
    assert centers.tolist() == list(range(10))


def test_thinning_by_hand():
    points = np.array([0.0, 1, 3, 7, 20, 50])[:, None]
    whole = np.array([False, False, False, False, True, False])
    opened = thin_out(points, np.ones(6, dtype=np.int64), whole, k=4)
    # Ones: 20, which is whole, and 50, the dearest to close. The halves form 7 → 3 → 1 ⇄ 0.
    assert points[opened, 0].tolist() == [1, 7, 20, 50]


@given(st.integers(0, 10**6), st.integers(1, 12))
def test_thinning_opens_at_most_k_and_a_neighbour_of_each_closed_point(seed, k):
    rng = np.random.default_rng(seed)
    count = rng.integers(k + 1, 2 * k + 1)
    grid = rng.choice(36, count, replace=False)  # a grid, for many ties
    points = np.column_stack(divmod(grid, 6)).astype(float)
    whole = rng.permutation(count) < rng.integers(2 * k - count + 1)
    opened = thin_out(points, rng.integers(1, 9, count), whole, k)
    squared = squared_matrix(points, points) + np.diag(np.full(count, np.inf))
    assert opened.sum() <= k
    assert opened[whole].all()
    assert (squared[~opened][:, opened].min(axis=1) == squared[~opened].min(axis=1)).all()


def test_rounding_falls_back_on_the_plain_filter_if_the_mass_is_too_thin():
    X = uneven(40)
    radii = brute_radii(X, 3)
    centers = round_opening(X, radii, np.zeros(40), np.full(40, 3 / 40), 3)
    assert len(centers) <= 3
    assert (np.sqrt(squared_matrix(X, X[centers]).min(axis=1)) <= 2 * radii).all()


@pytest.mark.parametrize("far", [1e5, 999_999_999, 1e40])
@pytest.mark.parametrize("m", [0, 1])
def test_a_huge_cell_takes_a_centre_or_is_dropped_and_the_rest_is_solved_exactly(far, m):
    X = uneven(40)
    X[0, 0] = far
    radii = 1.5 * brute_radii(X, 4)
    expected = lp_value(X[1:], radii[1:], 3, m, 1.0)
    if m:
        expected = min(expected, lp_value(X[1:], radii[1:], 4, 0, 1.0))
    value = solve_lp(X, radii, 4, n_outliers=m).value
    # With a drop to spend, the far row may be part opened and part dropped, which can only help.
    assert lp_value(X[1:], radii[1:], 4, m, 1.0) <= value <= expected * (1 + 1e-5)
    assert m or value == pytest.approx(expected, rel=1e-5)


def test_a_huge_cell_that_must_be_served_from_afar_is_paid_in_full():
    X = uneven(30)
    X[0, 0] = 999_999_999
    expected = squared_matrix(X, X).sum(axis=0).min()
    assert solve_lp(X, brute_radii(X, 1), 1).value == pytest.approx(expected, rel=1e-6)


def test_a_call_that_highs_refuses_is_an_error():
    highs = CheckedHighs()
    highs.addVars(1, np.zeros(1), np.ones(1))
    with pytest.raises(InputError, match=r"HiGHS refused .*addRow"):
        highs.addRow(0, 1, 1, np.array([0]), np.array([1e18]))
