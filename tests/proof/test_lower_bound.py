import itertools
import json
import math
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

from lsfo_core import cost_lower_bound
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import silent
from lsfo_core.geometry import radii as radii_module
from lsfo_core.model.problem import Problem
from lsfo_core.proof import clock
from lsfo_core.proof.lower_bound import certificates, prove_bound
from lsfo_core.proof.relaxation import Relaxation
from tests.oracle import lp_value, solve_exactly
from tests.support import brute_radii, squared_matrix

SHAPES = {
    "normal": lambda rng, n: rng.normal(size=(n, 3)),
    "heavy tails": lambda rng, n: rng.standard_cauchy((n, 2)),
    "duplicates": lambda rng, n: rng.integers(0, 5, (n, 2)).astype(float),
    "one skewed feature": lambda rng, n: rng.lognormal(0, 2, (n, 1)),
}


def test_the_oracle_agrees_with_trying_every_set_of_centres():
    X = np.random.default_rng(0).normal(size=(12, 2))
    radii, squared = brute_radii(X, 3), squared_matrix(X, X)
    for gamma in (0.5, 0.9, 1.5):
        costs = []
        for centers in itertools.combinations(range(12), 3):
            nearest = squared[:, centers].min(axis=1)
            nearest[np.sqrt(nearest) > gamma * radii] = np.inf
            costs.append(np.sort(nearest)[:-2].sum())
        assert (solve_exactly(X, radii, 3, 2, gamma) or np.inf) == pytest.approx(min(costs))


@pytest.mark.parametrize("name", ["adult", "bank", "skin"])
def test_reference_optima_are_never_exceeded_and_the_lp_is_reached(name, uci, data_file):
    cases = [c for c in json.loads(data_file("optima.json").read_text()) if c["data"] == name]
    assert cases
    for case in cases:
        X = uci(name, case["rows"])
        bound = cost_lower_bound(X, n_clusters=case["k"], n_outliers=case["m"], gamma=case["gamma"])
        if case["optimum"] is None:
            assert bound == math.inf
        else:
            assert 0.98 * case["lp"] <= bound <= case["optimum"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("k", "m", "gamma"), [(4, 2, 1.0), (6, 0, 1.2), (1, 5, 0.8), (3, 3, math.inf), (5, 1, 0.5)]
)
def test_fresh_instances_against_highs(shape, k, m, gamma):
    X = SHAPES[shape](np.random.default_rng([k, m]), 40)
    radii = brute_radii(X, k)
    bound = cost_lower_bound(X, n_clusters=k, n_outliers=m, gamma=gamma)
    lp, optimum = lp_value(X, radii, k, m, gamma), solve_exactly(X, radii, k, m, gamma)
    assert (bound == math.inf) == (lp is None)
    assert bound >= 0.98 * (lp or 0)
    assert optimum is None or bound <= optimum


def test_a_row_exactly_at_its_limit_may_be_served():
    # The middle row serves the others from 1 and 2 away: a cost of 5, and no other answer.
    X, options = [[0.0], [1.0], [3.0]], {"n_clusters": 1, "n_outliers": 0, "gamma": 1.0}
    assert 4.99 < cost_lower_bound(X, fair_radii=[1, 0, 2], **options) <= 5
    assert cost_lower_bound(X, fair_radii=[1, 0, 1.9], **options) == math.inf


def test_any_multipliers_give_the_formula_less_a_sliver():
    rng = np.random.default_rng(1)
    X = rng.integers(0, 30, (600, 2)) / 7  # several blocks, and some equal rows
    reach = 1.1 * brute_radii(X, 6)
    problem = Relaxation(Problem(X, reach, 6, 9, 1.0))
    distinct = len(problem.points)
    multipliers = rng.exponential(1, distinct)
    savings = problem.savings(np.arange(distinct), problem.hinges(multipliers, 0 * multipliers))

    per_row = multipliers[squared_matrix(X, problem.points).argmin(axis=1)]
    squared = squared_matrix(X, problem.points)
    paid = np.maximum(per_row[:, None] - squared, 0) * (np.sqrt(squared) <= reach[:, None])
    exact = per_row.sum() - np.sort(paid.sum(axis=0))[-6:].sum() - np.sort(per_row)[-9:].sum()
    assert distinct < len(X)
    assert exact - 1e-6 < problem.bound(multipliers, savings) < exact


@pytest.mark.parametrize(("scale", "shift"), [(1e-20, 0), (1e20, 0), (1, 1e8)])
def test_units_do_not_matter(scale, shift):
    X = np.random.default_rng(2).normal(size=(50, 2))
    optimum = solve_exactly(X, brute_radii(X, 3), 3, 2, 1.1)
    bound = cost_lower_bound(X * scale + shift, n_clusters=3, n_outliers=2, gamma=1.1)
    assert 0.98 * optimum <= bound / scale**2 <= optimum * (1 + 1e-7)


def test_a_huge_outlier_does_not_drown_the_rest():
    X = np.random.default_rng(3).normal(size=(50, 2))
    optimum = solve_exactly(X, np.ones(50), 3, 0, math.inf)
    far = np.vstack([X, [1e12, 0]])
    bound = cost_lower_bound(far, n_clusters=3, n_outliers=1, gamma=math.inf)
    assert 0.98 * optimum <= bound <= optimum


def test_a_free_answer_has_a_bound_of_zero():
    assert cost_lower_bound([[0.0]] * 10 + [[1.0], [2.0]], n_clusters=2, n_outliers=1, gamma=1) == 0


def test_it_is_valid_whenever_the_clock_stops_it(monkeypatch):
    X = np.random.default_rng(4).normal(size=(60, 2))
    radii = brute_radii(X, 4)
    optimum = solve_exactly(X, radii, 4, 2, 1.05)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    values = [
        prove_bound(Problem(X, radii, 4, 2, 1.05), time_limit=ticks) for ticks in (1, 60, 150, 1e9)
    ]
    assert 0 == values[0] < values[1] <= values[2] <= values[3] <= optimum


def test_one_thread_and_two_agree_exactly():
    X = np.random.default_rng(5).normal(size=(300, 2))
    one, two = (cost_lower_bound(X, n_clusters=4, gamma=1.1, n_jobs=n) for n in (1, 2))
    assert one == two > 0


def test_no_square_matrix_is_made():
    X = np.random.default_rng(6).normal(size=(4000, 2))
    cost_lower_bound(X[:20], n_clusters=2, gamma=2)  # compiling allocates too
    tracemalloc.start()
    try:
        relaxed = Relaxation(Problem(X, np.ones(len(X)), 10, 40, 3.0))
        next(certificates(relaxed, clock.Clock(math.inf, silent)))
        assert tracemalloc.get_traced_memory()[1] < len(X) ** 2 / 2
    finally:
        tracemalloc.stop()


def test_estimated_radii_are_owned_up_to(monkeypatch):
    monkeypatch.setattr(radii_module, "EXACT_ROWS", 100)
    X = np.random.default_rng(7).normal(size=(5000, 2))
    with pytest.warns(UserWarning, match="holds for estimated"):
        assert cost_lower_bound(X, gamma=1.5, time_limit=1e-9) == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gamma": 0}, "gamma"),
        ({"gamma": math.nan}, "gamma"),
        ({"n_outliers": 19}, "n_outliers"),
        ({"time_limit": 0}, "time limit"),
        ({"fair_radii": [1, 2]}, "one fair radius for each"),
    ],
)
def test_bad_settings_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        cost_lower_bound(np.arange(20.0)[:, None], **{"n_clusters": 2, "gamma": 1} | options)
