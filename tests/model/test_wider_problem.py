import warnings

import numpy as np
import pandas as pd
import pytest

from lsfo_core import LSFO, InputError, StrictLSFO, fair_radii, tradeoff_curve
from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import ProblemData
from tests.support import clumps
from tests.wider import assert_holds, distances, least_cost, weighted_radii

RNG = np.random.default_rng(0)
PACIFIC = np.c_[RNG.uniform(-40, 30, 150), (RNG.normal(180, 25, 150) + 180) % 360 - 180]
ARCTIC = np.c_[RNG.uniform(80, 90, 150), RNG.uniform(-180, 180, 150)]
PEOPLE = RNG.integers(0, 9, 150).astype(float) ** 2
X = clumps(150, d=2)


@pytest.mark.parametrize("places", [PACIFIC, ARCTIC])
def test_great_circle_radii_equal_haversine(places):
    ours = fair_radii(places, 7, sample_weight=PEOPLE, metric="great-circle")
    np.testing.assert_allclose(ours, weighted_radii(places, 7, PEOPLE, "great-circle"), rtol=1e-9)


@pytest.mark.parametrize("scale", [1, 0.1, 1e-30, 1e9])
def test_weights_give_the_radii_of_repeated_rows(scale):
    counts = PEOPLE.astype(int)
    repeated = fair_radii(np.repeat(X, counts, axis=0), 6)
    assert np.array_equal(
        np.repeat(fair_radii(X, 6, sample_weight=scale * PEOPLE), counts), repeated
    )


def test_radii_under_weights_of_very_different_sizes():
    many, weights = clumps(2500), np.random.default_rng(1).lognormal(0, 4, 2500)
    assert np.array_equal(
        fair_radii(many, 9, sample_weight=weights), weighted_radii(many, 9, weights)
    )


@pytest.mark.parametrize("kind", [LSFO, StrictLSFO])
def test_weights_of_one_and_of_zero_change_nothing(kind):
    assert kind(4).fit(X, sample_weight=np.ones(150)).inertia_ == kind(4).fit(X).inertia_
    some = PEOPLE > 0
    whole, part = (
        kind(4).fit(X, sample_weight=PEOPLE),
        kind(4).fit(X[some], sample_weight=PEOPLE[some]),
    )
    assert np.array_equal(whole.cluster_centers_, part.cluster_centers_)
    assert np.array_equal(X[whole.trace_[-1].centers], whole.cluster_centers_)
    assert np.array_equal(whole.labels_[some], part.labels_)
    assert np.array_equal(whole.labels_[~some], whole.predict(X[~some]))
    assert whole.max_fairness_ratio_ == part.max_fairness_ratio_


def test_the_budget_passes_over_rows_that_do_not_fit():
    line = np.array([[0.0], [1], [2], [3], [4], [5]])
    terms = ProblemData(weights=np.array([1, 1, 1, 3, 2, 9.0]))
    kinds, excess = Problem(line, np.ones(6), 1, 3, np.inf, data=terms).outliers(line[:, 0] ** 2)
    assert (kinds.tolist(), excess) == ([0, 0, 2, 0, 2, 0], 0)


def test_lsfo_on_weighted_places():
    model = LSFO(5, n_outliers=0.03, gamma=1.5, metric="great-circle")
    kept = model.fit(PACIFIC, sample_weight=PEOPLE).labels_ >= 0
    table = distances(PACIFIC, model.cluster_centers_, "great-circle")
    assert model.inertia_ == pytest.approx((PEOPLE * table.min(axis=1) ** 2)[kept].sum())
    assert 0 < PEOPLE[~kept].sum() <= 0.09 * PEOPLE.sum()
    assert (table[model.anchor_indices_].min(axis=1) <= model.anchor_radii_ + 1e-6).all()
    assert np.array_equal(model.predict(PACIFIC), table.argmin(axis=1))


@pytest.mark.parametrize("seed", range(24))
def test_small_cases_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    metric, objective = (
        ("euclidean", "great-circle")[seed % 2],
        ("squared", "distance")[seed % 3 > 1],
    )
    rows, k, gamma = PACIFIC[rng.choice(150, 11, replace=False)], 3, rng.choice([0.9, 1.2, np.inf])
    given = {
        "sites": PACIFIC[rng.choice(150, 7, replace=False)] + 0.5,
        "fixed": rows[:1] - 1,
        "protected": rng.random(11) < 0.3,
    }
    given = {name: value for name, value in given.items() if rng.random() < 0.5}
    given["groups"] = rng.integers(0, 2, 11)
    model = StrictLSFO(
        k, n_outliers=2, gamma=gamma, metric=metric, objective=objective, max_group_share=0.3
    )
    with warnings.catch_warnings(action="ignore"):
        assert_holds(model.fit(rows, **given), rows, **given)
    fixed, power = given.get("fixed", rows[:0]), 2 if objective == "squared" else 1
    table = distances(rows, np.vstack([fixed, given.get("sites", rows)]), metric) ** power
    limits = (gamma * model.fair_radii_ * (1 + 1e-9)) ** power
    best = least_cost(
        table, limits, np.ones(11), k, 2, len(fixed), given.get("protected"), given["groups"], 0.3
    )
    assert model.feasible_ == (best < np.inf)
    assert not model.feasible_ or model.inertia_ == pytest.approx(best)


def test_all_terms_together_and_their_curve():
    given = {
        "sample_weight": PEOPLE,
        "sites": PACIFIC[::3],
        "fixed": np.array([[0.0, 180.0]]),
        "protected": PACIFIC[:, 0] < -35,
        "groups": np.where(PACIFIC[:, 1] > 0, "west", "east"),
    }
    options = {"n_outliers": 0.05, "metric": "great-circle", "max_group_share": 0.04}
    model = StrictLSFO(6, gamma=1.3, **options).fit(PACIFIC, **given)
    assert model.feasible_
    assert_holds(model, PACIFIC, **given)
    curve = tradeoff_curve(PACIFIC, 6, n_points=3, **options, **given)
    assert curve["cost"].is_monotonic_increasing
    assert curve["centers"][0][0] == [0, 180]


def test_named_sites_are_matched_by_column():
    frame = pd.DataFrame(X, columns=["a", "b"])
    model = StrictLSFO(3).fit(frame, sites=frame[["b", "a"]][:9])
    assert np.array_equal(model.cluster_centers_, X[model.site_indices_])


@pytest.mark.parametrize(
    ("options", "given", "cause"),
    [
        ({}, {"sample_weight": np.r_[1, -2, np.ones(148)]}, "got -2.0 in row 1"),
        ({}, {"sample_weight": np.r_[np.ones(149), np.nan]}, "got nan in row 149"),
        ({}, {"sample_weight": np.zeros(150)}, "are zero"),
        ({"n_outliers": 400}, {"sample_weight": np.full(150, 2)}, "below the total, 300"),
        ({}, {"sites": X[:2]}, "only 2 distinct sites"),
        ({}, {"sites": np.ones((5, 3))}, "the data's 2 columns; got 3"),
        ({}, {"fixed": X[:4]}, "4 fixed centres"),
        ({}, {"fixed": X[[1, 1]]}, "same point"),
        ({}, {"protected": np.arange(150)}, "got 2 in row 2"),
        ({"max_group_share": 0.1}, {}, "needs groups"),
        ({"max_group_share": 2}, {"groups": np.zeros(150)}, "from 0 to 1"),
        ({"centers": "free"}, {"sites": X}, "both free and chosen"),
        ({"centers": "free", "prove": True}, {}, "cannot cover free"),
        ({"objective": "median"}, {}, "squared, distance"),
        ({"metric": "manhattan"}, {}, "euclidean, great-circle"),
    ],
)
def test_bad_terms_are_refused(options, given, cause):
    with pytest.raises(InputError, match=cause):
        StrictLSFO(3, **options).fit(X, **given)


@pytest.mark.parametrize(("places", "hint"), [(PACIFIC[:, ::-1], "swapped"), (1e5 * X, "metres")])
def test_coordinates_that_are_not_degrees_get_a_hint(places, hint):
    with pytest.raises(InputError, match=hint):
        LSFO(3, metric="great-circle").fit(places)


def test_lsfo_names_the_solver_that_takes_sites():
    with pytest.raises(InputError, match="StrictLSFO does"):
        LSFO(3).fit(X, sites=X)
