from dataclasses import replace

import numpy as np
import pytest

from lsfo_core import fair_radii
from lsfo_core.base.arrays import no_indices
from lsfo_core.base.progress import silent
from lsfo_core.geometry import radii as radii_module
from lsfo_core.geometry.radii import Radii
from lsfo_core.model.build import build_problem, radii_of
from lsfo_core.model.problem_data import PLAIN, ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve
from lsfo_core.solvers.strict import result_of
from lsfo_core.solvers.strict.starts import completed
from lsfo_core.solvers.swaps import candidates
from lsfo_core.solvers.verify_radii import RadiusVerifier
from lsfo_core.studies.curve import walk_curve
from tests.solvers.strict.cases import new_context
from tests.support import clumps, solved
from tests.wider import distances, weighted_radii

N, K = 800, 3
RNG = np.random.default_rng(0)
X = RNG.lognormal(sigma=0.6, size=(N, 2))
PEOPLE = RNG.integers(1, 50, N) * 1.0
CASES = {
    "plain": (PLAIN, {}),
    "free": (PLAIN, {"centers": "free"}),
    "places": (ProblemData(weights=PEOPLE, metric="great-circle"), {"objective": "distance"}),
    "free places": (ProblemData(metric="great-circle"), {"centers": "free"}),
    "sites": (ProblemData(sites=X[:40] + 0.01, fixed=X[-1:]), {}),
    "steered": (
        ProblemData(protected=np.arange(N) % 50 == 0, groups=np.arange(N) % 3),
        {"max_group_share": 0.02},
    ),
}


def misled(terms, settings, least=0.97):
    """Pose a problem whose radii are up to 8% off, far more than estimates are."""
    noise = np.random.default_rng(1).uniform(least, 1.08, N)
    radii = Radii(radii_of(X, K, terms).values * noise, rank_error=0.01)
    return build_problem(X, settings, radii, data=terms)


def true_ratios(result, terms):
    sites = None if terms.sites is None else np.vstack([terms.sites, terms.fixed])
    radii = weighted_radii(X, K, terms.weights, terms.metric, sites)
    return distances(X, result.centers, terms.metric).min(axis=1) / radii


def start_of(problem):
    centers = completed(problem, no_indices(), np.random.default_rng(2))
    return (problem.at(centers) + 1e-3 if problem.free else centers,)


@pytest.mark.parametrize("case", CASES)
def test_centers_that_only_seem_fair_are_repaired(case):
    terms, options = CASES[case]
    problem = misled(terms, Settings(method="strict", n_clusters=K, **options), least=1.03)
    path = start_of(problem)
    problem = replace(problem, gamma=problem.gamma_met(path[0]) * 1.001)
    seems = result_of(problem, path, new_context())
    assert seems.feasible
    assert true_ratios(seems, terms)[seems.kept].max() > problem.gamma

    result = RadiusVerifier(problem, 0, silent).check(seems, problem.gamma)
    ratios = true_ratios(result, terms)
    assert result.feasible
    assert result.max_fairness_ratio == pytest.approx(ratios[result.kept].max(), rel=1e-9)
    assert result.max_fairness_ratio <= problem.gamma
    assert (ratios[result.outlier_kind == 1] > problem.gamma).all()
    assert result.dropped_weight <= problem.m
    assert result.trace[-1].cost == result.cost


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("share", [0.3, 0.999, 1.001])
def test_the_verdict_and_rho_are_those_of_the_true_radii(case, share):
    terms, options = CASES[case]
    settings = Settings(method="strict", n_clusters=K, **options)
    problem, truly = misled(terms, settings, least=0.92), build_problem(X, settings, data=terms)
    path = start_of(problem)
    gamma = share * truly.gamma_met(path[0])
    true = result_of(replace(truly, gamma=gamma), path, new_context())
    assert RadiusVerifier(problem, 0, silent).verdict(path, gamma) == (
        share < 1,
        true.max_fairness_ratio,
    )


def test_rho_of_a_baseline_is_true():
    settings = Settings(method="greedy", n_clusters=K)
    result = solve(misled(PLAIN, settings), settings)
    assert result.max_fairness_ratio == true_ratios(result, PLAIN)[result.kept].max()
    assert result.max_fairness_ratio == result.fairness_ratios[result.kept].max()


def test_every_point_of_a_curve_meets_its_gamma():
    settings = Settings(method="strict", n_clusters=K)
    *_, points = walk_curve(misled(PLAIN, settings), settings, n_points=3)
    for point in points:
        rho = true_ratios(point.result, PLAIN)[point.result.kept].max()
        assert point.result.feasible
        assert point.result.max_fairness_ratio == rho <= point.gamma
    costs = [point.result.cost for point in points]
    assert costs == sorted(costs)


def test_real_estimates_are_checked_and_owned_up_to(monkeypatch):
    many = clumps(9000, d=4)
    exact = fair_radii(many, 10)
    monkeypatch.setattr(radii_module, "EXACT_ROWS", 1000)
    result = solved(many, Settings())
    assert result.max_fairness_ratio == (result.distances / exact)[result.kept].max()
    assert result.rank_error > 0
    assert not result.rho_estimated
    assert (result.fair_radii == exact).mean() < 0.2
    assert "estimated" in result.notices[-1]


@pytest.mark.parametrize("method", ["lsfo", "strict"])
def test_screening_on_a_sample_loses_little(method, monkeypatch):
    X = clumps(12_000, d=4)
    exact = fair_radii(X, 10)
    settings = Settings(method=method, n_clusters=6, gamma=2.0)
    on_all_rows = solved(X, settings, 2 * exact)
    monkeypatch.setattr(candidates, "SCREEN_ROWS", 3000)
    assert solved(X, settings, 2 * exact).cost <= 1.02 * on_all_rows.cost
