import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_wine
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import pairwise_distances_argmin
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from lsfo_core import LSFO, InputError, StrictLSFO, fair_radii
from tests.support import clumps

pytestmark = pytest.mark.parametrize("Model", [LSFO, StrictLSFO])


def test_scikit_learns_checks(Model, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # without it, one check is skipped
    # As for KMeans: repeating and shuffling rows changes the draws, and so the clusters' numbers.
    excused = {f"check_sample_weight_equivalence_on_{kind}_data" for kind in ("dense", "sparse")}
    outcomes = check_estimator(Model(3), on_fail=None)  # some checks have only 4 distinct rows
    unmet = {o["check_name"]: o["exception"] for o in outcomes if o["status"] != "passed"}
    assert set(unmet) <= excused, unmet
    assert {"check_transformer_general", "check_clustering"} < {o["check_name"] for o in outcomes}


def test_weights_give_the_clusters_of_repeated_rows_in_some_order(Model):
    X, weights = clumps(15), np.random.default_rng(0).integers(0, 5, 15)
    weighted = Model(3, n_outliers=0, gamma=np.inf).fit(X, sample_weight=weights)
    repeated = Model(3, n_outliers=0, gamma=np.inf).fit(X.repeat(weights, axis=0))
    assert np.array_equal(np.sort(weighted.transform(X)), np.sort(repeated.transform(X)))


def test_in_a_pipeline(Model):
    frame = load_wine(as_frame=True).data
    pipeline = make_pipeline(StandardScaler(), Model(3, n_outliers=5)).fit(frame)
    model, predicted = pickle.loads(pickle.dumps(pipeline[-1])), pipeline.predict(frame)
    scaled, kept = pipeline[0].transform(frame), model.labels_ >= 0
    assert np.array_equal(predicted, pairwise_distances_argmin(scaled, model.cluster_centers_))
    assert np.array_equal(predicted[kept], model.labels_[kept])
    assert np.array_equal(model.cluster_centers_, scaled[model.center_indices_])
    assert np.array_equal(kept, model.outlier_kind_ == 0)
    assert model.max_fairness_ratio_ == model.fairness_ratios_[kept].max()


def test_given_radii_and_any_memory_layout_change_nothing(Model):
    X = clumps(500)
    frozen = np.asfortranarray(X)
    frozen.flags.writeable = False
    first = Model(4).fit(X)
    assert np.array_equal(first.labels_, Model(4).fit(frozen, fair_radii=fair_radii(X, 4)).labels_)
    assert np.array_equal(first.labels_, Model(4).fit_predict(pd.DataFrame(X)))


def test_restarts_never_cost_more(Model):
    X = clumps(150)
    assert Model(8, n_init=3).fit(X).inertia_ <= Model(8).fit(X).inertia_


def test_too_few_distinct_rows(Model):
    with pytest.raises(InputError, match="only 2 distinct rows"):
        Model(3).fit([[0], [0], [1], [1]])


@pytest.mark.parametrize("m", [0, 1, 2, 10])
def test_radii_of_zero(Model, m):
    model = Model(2, n_outliers=m).fit([[0]] * 10 + [[1], [2]])
    assert model.fair_radii_.tolist() == [0] * 10 + [1, 2]
    assert not np.isnan(model.fairness_ratios_).any()
    assert len(np.unique(model.cluster_centers_)) == 2
    assert 0 in model.cluster_centers_


@pytest.mark.parametrize(
    ("shape", "k", "m"), [((30, 2), 3, 0), ((30, 2), 1, 2), ((30, 1), 3, 2), ((8, 50), 2, 1)]
)
def test_edge_shapes(Model, shape, k, m):
    X = clumps(*shape)
    model = Model(k, n_outliers=m).fit(X)
    kept = model.labels_ >= 0
    assert set(model.labels_[kept]) == set(range(k))
    assert model.inertia_ == pytest.approx(
        ((X[kept] - model.cluster_centers_[model.labels_[kept]]) ** 2).sum()
    )
    assert kept.all() == (m == 0)


def test_a_wild_value_does_no_more_harm_than_a_far_one(Model):
    costs = []
    for value in (1e4, 1e37):  # the second is a common stand-in for "missing"
        X = clumps(200)
        X[7, 1] = value
        costs.append(Model(5, n_outliers=3).fit(X).inertia_)
    assert costs[1] == pytest.approx(costs[0], rel=0.02)


def test_as_many_centres_as_rows(Model):
    assert Model(7, n_outliers=0).fit(clumps(7)).inertia_ == 0


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"n_outliers": 28}, "from 0 to 27 .* got 28"),
        ({"n_outliers": 2.5}, "got 2.5"),
        ({"gamma": 0}, "above 0, or inf for no limit; got 0"),
        ({"n_clusters": 31}, "from 1 to 30 .* got 31"),
        ({"n_init": 0}, "from 1 up; got 0"),
        ({"n_jobs": 0}, "other than 0; got 0"),
        ({"random_state": -1}, "from 0 up; got -1"),
    ],
)
def test_bad_settings_are_quoted_with_their_range(Model, setting, message):
    with pytest.raises(InputError, match=message):
        Model(**{"n_clusters": 3, **setting}).fit(clumps(30))


def test_settings_of_one_solver(Model):
    setting, message = {
        LSFO: ({"epsilon": 1}, "between 0 and 1; got 1"),
        StrictLSFO: ({"init": [0, 1, 30]}, r"from 0 to 29; got \[0, 1, 30\]"),
    }[Model]
    with pytest.raises(InputError, match=message):
        Model(3, **setting).fit(clumps(30))


def test_bad_numbers_are_located(Model):
    X = clumps(30)
    with pytest.raises(InputError, match=r"got -1\.0 in row 0"):
        Model(3).fit(X, fair_radii=np.full(30, -1.0))
    with pytest.raises(InputError, match="each of the 30 rows"):
        Model(3).fit(X, fair_radii=np.ones(29))
    X[4, 2] = np.nan
    with pytest.raises(InputError, match=r"finite numbers from .* got NaN in row 4, column 2"):
        Model(3).fit(X)


@pytest.mark.parametrize("n", [300, 12_000])
def test_moving_or_scaling_the_data_changes_nothing(Model, n):
    X = clumps(n)
    labels = Model(5, gamma=1.2).fit_predict(X)
    for changed in (X + 1e8, X * 1e-20, X * 1e20):
        assert np.array_equal(Model(5, gamma=1.2).fit_predict(changed), labels)


def test_threads_change_nothing(Model):
    X = clumps(14_000, d=28)  # wide enough to be split among threads at every pass
    one, two = (Model(4, gamma=1.2, n_jobs=n_jobs).fit(X) for n_jobs in (1, 2))
    assert np.array_equal(one.labels_, two.labels_)
    assert np.array_equal(one.fair_radii_, two.fair_radii_)
    assert [step.cost for step in one.trace_] == [step.cost for step in two.trace_]


def test_a_gamma_out_of_reach(Model, recwarn):
    model = Model(4, gamma=0.3).fit(clumps(100))
    assert model.max_fairness_ratio_ > 0.3
    warned = any(warning.category is ConvergenceWarning for warning in recwarn)
    assert warned == (Model is StrictLSFO)
    assert not getattr(model, "feasible_", False)
