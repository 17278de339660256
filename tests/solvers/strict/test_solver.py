import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsfo_core import fair_radii
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.problem import Problem
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import replay
from lsfo_core.solvers.strict import assess
from tests.oracle import solve_exactly
from tests.support import brute_radii, clumps, problems, solved, squared_to_nearest, standardise


def run(X, k, m, gamma, radii=None, **others):
    chosen = Settings(method="strict", n_clusters=k, n_outliers=m, gamma=gamma, **others)
    return solved(X, chosen, radii)


def assert_near_optima(pairs):
    assert all(result.feasible == (optimum is not None) for result, optimum in pairs)
    gaps = [result.cost / optimum - 1 for result, optimum in pairs if optimum]
    assert min(gaps) > -1e-6
    assert np.mean(gaps) <= 0.005
    assert max(gaps) <= 0.03


@settings(max_examples=25)
@given(problems(50), st.sampled_from([0.5, 1.0, 1.1, 2.0]))
def test_both_constraints_recomputed(problem, gamma):
    X, k, m = problem
    result = run(X, k, m, gamma)
    squared, kept = squared_to_nearest(X, result.center_indices), result.labels >= 0
    fair = np.sqrt(squared) <= gamma * brute_radii(X, k)
    assert (~kept).sum() <= m
    assert kept[result.center_indices].all()
    assert result.feasible == fair[kept].all()
    assert result.feasible or (gamma < 2 and "fairest" in result.notices[0])
    assert result.cost == pytest.approx(squared[kept].sum())
    assert not fair[result.outlier_kind == 1].any()
    assert fair[result.outlier_kind == 2].all()
    for step, kinds in replay(result.trace, len(X)):
        if step.cost is not None:
            assert step.cost == pytest.approx(squared_to_nearest(X, step.centers)[kinds == 0].sum())
    assert np.array_equal(step.centers, result.center_indices)
    assert np.array_equal(kinds, result.outlier_kind)


def test_outliers_are_the_best_for_fixed_centres():
    X, m = clumps(14, d=2), 3
    radii, squared = brute_radii(X, 3), squared_to_nearest(X, [0, 1, 2])
    gamma = np.sort(np.sqrt(squared) / radii)[-2] * 1.0001  # one row is past it
    fair = np.sqrt(squared) <= gamma * radii
    choices = map(list, itertools.combinations(range(14), 14 - m))
    best = min(squared[kept].sum() for kept in choices if fair[kept].all())
    assert assess(Problem(X, radii, 3, m, gamma), (np.arange(3),)).cost == pytest.approx(best)


@pytest.mark.parametrize("gamma", [1.0, 1.1, 0.3])
def test_limits_are_exact_to_the_last_bit(gamma):
    radii = np.random.default_rng(0).random(2000)
    limits = Problem(radii[:, None], radii, 1, 0, gamma).limits

    def within(squared):
        return (np.sqrt(squared) <= gamma * radii) & (np.sqrt(squared) / radii <= gamma)

    assert within(limits).all()
    assert not within(np.nextafter(limits, np.inf)).any()


def test_proven_optima(uci, data_file):
    cases = json.loads(data_file("optima.json").read_text())
    assert_near_optima(
        [(run(uci(c["data"], c["rows"]), c["k"], c["m"], c["gamma"]), c["optimum"]) for c in cases]
    )


def test_fresh_instances_against_highs():
    pairs = []
    for seed, (k, m, gamma) in enumerate(
        [(4, 2, 1.0), (6, 0, 1.1), (8, 4, 1.0), (5, 5, 0.95), (3, 1, 1.3), (7, 1, 0.7)]
    ):
        X = clumps(70, seed=seed)
        pairs.append((run(X, k, m, gamma), solve_exactly(X, brute_radii(X, k), k, m, gamma)))
    assert_near_optima(pairs)
    assert pairs[-1][1] is None


def test_a_tight_instance_on_which_kicks_alone_get_stuck(uci):
    X = standardise(uci("bank")[np.random.default_rng(3).choice(45_211, 120, replace=False)])
    optimum = solve_exactly(X, brute_radii(X, 10), 10, 0, 1.0)
    assert_near_optima([(run(X, 10, 0, 1.0), optimum)])


def test_the_gamma_that_was_met_can_be_had_again():
    X = clumps(200)
    missed = run(X, 6, 2, 0.5)
    assert not missed.feasible
    met = round_up(missed.max_fairness_ratio)
    assert f"γ = {met:g}" in missed.notices[0]
    assert run(X, 6, 2, met, init=missed.center_indices, seed=5).feasible


@pytest.mark.parametrize(
    ("name", "m", "plain_search"),
    [
        ("adult", 326, {1.3: 53_520, 1.2: 53_928, 1.1: 55_871, 1.05: 62_015}),
        ("bank", 452, {1.3: 21_051, 1.2: 21_761, 1.1: 22_835, 1.05: 24_482, 1.0: 31_018}),
    ],
)
def test_at_or_below_a_plain_search_on_the_papers_data(uci, name, m, plain_search):
    X = uci(name)
    radii = fair_radii(X, 10)
    for gamma, cost in plain_search.items():
        result = run(X, 10, m, gamma, radii)
        assert result.feasible
        assert round(result.cost) <= cost  # the figures are given to the unit
