"""The baselines with weights, places and protections, against scikit-learn's haversine."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.cluster import KMeans

from lsfo_core.base.errors import InputError
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.compare import FREE, TITLES, compare, comparison_table, rescore
from tests.wider import distances, weighted_radii

RNG = np.random.default_rng(0)
# Across the 180° meridian, with a city that outweighs its share and places where nobody lives.
PLACES = np.c_[RNG.normal(40, 12, 60), (RNG.normal(180, 25, 60) + 180) % 360 - 180]
PLACES[0] = -33.3, 151.7
PEOPLE = np.r_[900.0, 0, 0, RNG.integers(1, 60, 57)]
SETTINGS = Settings(n_clusters=4, n_outliers=0.05, gamma=2)
ON_GLOBE = ProblemData(metric="great-circle", weights=PEOPLE)


@pytest.mark.parametrize("objective", ["squared", "distance"])
@pytest.mark.parametrize("method", [name for name in BASELINES if name != "bera"])
def test_cost_and_the_proven_ratio_on_the_globe(method, objective):
    weights = np.ones(60) if method == "lp-outliers" else PEOPLE
    settings = replace(SETTINGS, method=method, objective=objective)
    result = solve(
        build_problem(PLACES, settings, data=replace(ON_GLOBE, weights=weights)), settings
    )
    trips = distances(PLACES, result.centers, "great-circle").min(axis=1)
    paid = weights * trips ** (2 if objective == "squared" else 1)
    assert result.cost == pytest.approx(paid[result.kept].sum())
    assert np.isfinite(result.max_fairness_ratio)  # the city has a centre to itself
    if bound := BASELINES[method].ratio_bound:
        radii = weighted_radii(PLACES, 4, weights, "great-circle")
        assert (trips <= bound * radii + 1e-6)[result.kept & (weights > 0)].all()


def test_weighted_kmeans_is_scikit_learns():
    settings, weights = replace(SETTINGS, method="kmeans"), PEOPLE + 1
    ours = solve(build_problem(PLACES, settings, data=ProblemData(weights=weights)), settings)
    theirs = KMeans(4, n_init=10, random_state=0).fit(PLACES, sample_weight=weights)
    assert ours.cost == pytest.approx(theirs.inertia_, rel=1e-4)


def test_every_method_is_scored_within_the_budget_the_protections_and_the_caps():
    protected, groups = PLACES[:, 0] > 55, np.arange(60) % 3
    settings = replace(SETTINGS, max_group_share=0.06)
    problem = build_problem(
        PLACES, settings, data=replace(ON_GLOBE, protected=protected, groups=groups)
    )
    outcomes = rescore(problem, list(compare(problem, settings, list(TITLES))), "equal")
    assert [o.method for o in outcomes if not o.result] == ["lsfo", "lp-outliers"]
    table = comparison_table(outcomes, places=True).set_index("method")
    for result in (outcome.result for outcome in outcomes if outcome.result):
        lost, line = PEOPLE * ~result.kept, table.loc[result.method]
        assert 0 < lost.sum() == line["dropped_weight"] <= 0.05 * PEOPLE.sum()
        assert result.kept[protected].all()
        assert (np.bincount(groups, lost) <= 0.06 * np.bincount(groups, PEOPLE)).all()
        trips = distances(PLACES, result.centers, "great-circle")
        own = result.labels.clip(0) if result.method == "bera" else trips.argmin(1)
        mean = np.average(trips[np.arange(60), own], weights=PEOPLE - lost)
        assert line["mean_trip"] == pytest.approx(mean)
        assert line["largest_load"] == np.bincount(own, PEOPLE - lost).max()
    assert table.loc[FREE, "cost"] < table.loc["strict", "cost"]


def test_only_strict_on_the_sites_takes_part_where_there_are_sites():
    problem = build_problem(PLACES, SETTINGS, data=replace(ON_GLOBE, sites=PLACES[::5] + 0.1))
    outcomes = list(compare(problem, SETTINGS, list(TITLES)))
    assert [o.method for o in outcomes if "sites" not in o.lacks] == ["strict", "bera"]
    assert outcomes[list(TITLES).index("bera")].lacks == ("groups",)
    with pytest.raises(InputError, match="k-means does not offer sites; the strict solver does"):
        solve(problem, replace(SETTINGS, method="kmeans"))
