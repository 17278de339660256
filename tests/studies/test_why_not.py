import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from lsfo_core import StrictLSFO, why_not
from lsfo_core.proof import exact
from lsfo_core.solvers.solve import solve
from lsfo_core.studies import why_not as module
from tests.proof.cases import optimum, posed, random_case, solve_here
from tests.wider import assert_holds

FOUR_PAIRS = np.array([0, 1, 10, 11, 20, 21, 50, 51.0])[:, None]


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(exact, "solve_mip", solve_here)
    monkeypatch.setattr(module, "K_STEPS", (0, 1, 3))


def test_a_case_worked_by_hand():
    # Each row wants a centre within 2. Three centres reach three pairs; the fourth is 9 off.
    asked = {"n_clusters": 3, "n_outliers": 1, "gamma": 1.0}
    given = {"fair_radii": np.full(8, 2.0), "protected": FOUR_PAIRS[:, 0] > 5}
    why = why_not(FOUR_PAIRS, **asked, **given)
    assert (why.feasible, why.proven, why.least_outliers) == (False, True, 2)
    assert why.rows.tolist() == [0, 1]
    assert why.remedies == [{"gamma": 4.501}, {"n_outliers": 2}, {"n_clusters": 4}]


def test_protected_rows_that_no_m_can_help():
    protected = np.arange(8) % 2 == 0
    why = why_not(FOUR_PAIRS, 3, n_outliers=4, gamma=1, fair_radii=[2] * 8, protected=protected)
    assert (why.proven, why.least_outliers) == (True, math.inf)
    assert protected[why.rows].tolist() == [True]
    assert [list(remedy) for remedy in why.remedies] == [["gamma"], ["n_clusters"]]


def test_free_centres_are_not_judged_by_rows():
    def ask(radius):
        options = {"n_outliers": 0, "gamma": 1, "centers": "free"}
        return why_not(FOUR_PAIRS, 4, fair_radii=[radius] * 8, **options)

    assert ask(0.6).feasible  # midway between each pair, which no row would be
    assert ask(0.49).proven


def test_a_solution_that_the_search_missed_is_offered():
    X, options = random_case(1)
    problem, settings = posed(X, options | {"gamma": 2.0, "sites": None, "fixed": None})
    missed = replace(solve(replace(problem, gamma=0.1), settings), feasible=False)
    why = module.explain_miss(problem, settings, missed)
    assert not why.proven
    assert [(remedy.name, remedy.result.feasible) for remedy in why.remedies] == [("init", True)]


def infeasible_cases():
    for seed in itertools.count():
        X, options = random_case(seed)
        if optimum(posed(X, options)[0]) == math.inf:
            yield X, options


@pytest.mark.filterwarnings("error")
def test_against_brute_force():
    for X, options in itertools.islice(infeasible_cases(), 6):
        problem, why = posed(X, options)[0], why_not(X, **options)
        assert why.proven
        assert len(why.rows)
        least, total = why.least_outliers, problem.row_weights.sum()
        assert optimum(replace(problem, m=min(least * 0.999, total))) == math.inf
        assert least == math.inf or optimum(replace(problem, m=least * 1.001)) < math.inf
        model = StrictLSFO()
        given = {name: options.pop(name) for name in options.keys() - model.get_params().keys()}
        for remedy in why.remedies:
            fitted = StrictLSFO(**options | remedy).fit(X, **given)
            assert fitted.feasible_
            assert_holds(fitted, X, **given)
            if "gamma" in remedy:
                assert optimum(replace(problem, gamma=remedy["gamma"] * 0.99)) == math.inf
