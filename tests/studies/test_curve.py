import numpy as np
import pytest

from lsfo_core import InputError, tradeoff_curve
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.studies.curve import walk_curve
from tests.oracle import solve_exactly
from tests.support import brute_radii, clumps, squared_to_nearest


def test_the_curve_is_feasible_rising_and_near_the_optima():
    X, k, m = clumps(70, seed=3), 6, 2
    radii = brute_radii(X, k)
    curve = tradeoff_curve(X, n_clusters=k, n_outliers=m, n_points=5)
    assert len(curve) == 5
    assert curve.gamma[0] == np.inf
    assert curve.gamma.is_monotonic_decreasing
    assert curve.cost.is_monotonic_increasing
    assert curve.feasible.all()
    for point in curve.itertuples():
        ratios = np.sqrt(squared_to_nearest(X, point.center_indices)) / radii
        assert (ratios > point.gamma).sum() <= m
        assert point.max_fairness_ratio <= point.gamma
        assert point.cost <= 1.01 * solve_exactly(X, radii, k, m, point.gamma)
    assert solve_exactly(X, radii, k, m, 0.97 * curve.gamma.min()) is None


def test_points_arrive_one_by_one_and_stay_in_order_on_sampled_data():
    curves = list(
        walk_curve(build_problem(clumps(7000), Settings(n_clusters=5)), Settings(), n_points=4)
    )
    assert [len(points) for points in curves] == [1, 2, 3, 4]
    for points in curves:
        costs = [point.result.cost for point in points]
        assert costs == sorted(costs)
        assert all(point.result.feasible for point in points)
        assert all(point.result.trace[-1].cost == point.result.cost for point in points)


def test_chosen_gammas_may_be_out_of_reach():
    curve = tradeoff_curve(clumps(60), 4, n_outliers=1, gammas=[0.3, np.inf, 2])
    assert curve.gamma.tolist() == [np.inf, 2, 0.3]
    assert curve.feasible.tolist() == [True, True, False]


def test_radii_of_zero():
    curve = tradeoff_curve([[0]] * 10 + [[100], [200], [300]], 2, n_outliers=0)
    assert curve.feasible.all()
    assert curve.cost.is_monotonic_increasing


@pytest.mark.parametrize("bad", [{"n_points": 1}, {"gammas": []}, {"gammas": [1, -1]}])
def test_a_bad_ladder_is_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        tradeoff_curve(clumps(30), 3, **bad)
