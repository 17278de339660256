"""Code written for ``KMeans`` works with ours."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import sparse
from sklearn import config_context
from sklearn.cluster import KMeans
from sklearn.datasets import load_iris
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import haversine_distances
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from lsfo_core import LSFO, InputError, StrictLSFO, fair_radii
from tests.support import clumps

both = pytest.mark.parametrize("Model", [LSFO, StrictLSFO])
X = clumps(60)
WEIGHTS = np.random.default_rng(0).integers(1, 9, 60)


def kmeans_at(centers):
    return KMeans(len(centers), init=centers, n_init=1).fit(centers)


@both
def test_transform_and_score_equal_those_of_kmeans_on_the_same_centres(Model):
    model, new = Model(4, n_outliers=3).fit(X, None, WEIGHTS), clumps(60, seed=1)
    peer = kmeans_at(model.cluster_centers_)
    np.testing.assert_allclose(model.transform(new), peer.transform(new))
    for weights in (None, WEIGHTS, 2.5):
        assert model.score(new, None, weights) == pytest.approx(peer.score(new, None, weights))
    assert np.array_equal(model.transform(X), model.fit_transform(X, None, WEIGHTS))
    assert np.array_equal(model.labels_, model.fit_predict(X, None, WEIGHTS))
    with pytest.raises(InputError, match="one weight for each of the 60 rows"):
        model.score(new, sample_weight=[1, 2])
    for method in ("transform", "score", "get_feature_names_out"):
        with pytest.raises(NotFittedError):
            getattr(Model(), method)(X)


@pytest.mark.parametrize(("objective", "power"), [("squared", 2), ("distance", 1)])
def test_places_are_transformed_and_scored_in_km(objective, power):
    places = np.random.default_rng(0).uniform([-90, -180], [90, 180], (60, 2))
    model = StrictLSFO(3, n_outliers=0, metric="great-circle", objective=objective)
    found = model.fit_transform(places, sample_weight=WEIGHTS)
    km = 6371.0088 * haversine_distances(np.radians(places), np.radians(model.cluster_centers_))
    np.testing.assert_allclose(found, km, atol=1e-6)
    cost = WEIGHTS @ km.min(axis=1) ** power
    assert [-model.score(places, sample_weight=WEIGHTS), model.inertia_] == pytest.approx(
        [cost] * 2
    )
    with pytest.raises(InputError, match="latitude must lie"):
        model.transform([[100, 0]])


@both
def test_a_grid_search_over_a_pipeline_with_named_columns(Model):
    frame, kinds = load_iris(as_frame=True, return_X_y=True)
    steps = [("scale", StandardScaler()), ("fair", Model()), ("tell", LogisticRegression())]
    pipeline = Pipeline(steps).set_output(transform="pandas")
    search = GridSearchCV(pipeline, {"fair__n_clusters": np.arange(1, 5, 3)}, cv=2)
    best = search.fit(frame[::2], kinds[::2]).best_estimator_
    names = [f"{Model.__name__.lower()}{i}" for i in range(4)]
    distances = best[:-1].transform(frame[1::2])
    assert list(distances.columns) == list(best[:-1].get_feature_names_out()) == names
    assert distances.index.equals(frame.index[1::2])
    assert search.score(frame[1::2], kinds[1::2]) > 0.75


@both
def test_weights_are_routed_to_each_fold_and_its_score(Model):
    with config_context(enable_metadata_routing=True):
        model = Model(3).set_fit_request(sample_weight=True).set_score_request(sample_weight=True)
        # scikit-learn 1.6 cannot route weights to a pipeline's score, even for KMeans.
        steps = model if sklearn.__version__.startswith("1.6.") else make_pipeline(model)
        search = GridSearchCV(steps, {}, cv=2, refit=False).fit(X, sample_weight=WEIGHTS)
    for fold, (fit, held) in enumerate(KFold(2).split(X)):
        peer = kmeans_at(Model(3).fit(X[fit], sample_weight=WEIGHTS[fit]).cluster_centers_)
        expected = peer.score(X[held], sample_weight=WEIGHTS[held])
        assert search.cv_results_[f"split{fold}_test_score"] == pytest.approx([expected])


def test_a_pipeline_can_scale_the_sites_with_the_rows():
    with config_context(enable_metadata_routing=True):
        steps = StandardScaler(), StrictLSFO(3).set_fit_request(sites=True)
        scale, model = make_pipeline(*steps, transform_input=["sites"]).fit(X, sites=X[:9] + 0.1)
    chosen = scale.inverse_transform(model.cluster_centers_)
    np.testing.assert_allclose(chosen, X[model.site_indices_] + 0.1)


@both
def test_sparse_data_is_filled_in_if_it_fits(Model):
    coded = OneHotEncoder().fit_transform(np.round(X / 3))
    assert np.array_equal(Model(3).fit_transform(coded), Model(3).fit_transform(coded.toarray()))
    assert np.array_equal(fair_radii(coded, 3), fair_radii(coded.toarray(), 3))
    with pytest.raises(InputError, match="10,000,000,000 cells"):
        Model(3).fit(sparse.eye_array(100_000))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("name", ["LSFO", "StrictLSFO"])
def test_a_pickle_of_the_first_release_gains_the_methods(name):
    model = pickle.loads((Path(__file__).parent / f"released/2a38c6f/{name}.pickle").read_bytes())
    iris, peer = load_iris().data, kmeans_at(model.cluster_centers_)
    expected = pd.DataFrame(peer.transform(iris), columns=[f"{name.lower()}{i}" for i in range(4)])
    found = model.set_output(transform="pandas").transform(iris)
    pd.testing.assert_frame_equal(found, expected, atol=1e-6, check_column_type=False)
    assert model.score(iris) == pytest.approx(peer.score(iris))


@pytest.mark.parametrize(("name", "words"), [("sites", "sites"), ("fixed", "fixed centres")])
def test_points_that_were_not_scaled_with_the_rows_are_warned_of(name, words):
    raw = 100 + 10 * X
    pipeline = make_pipeline(StandardScaler(), StrictLSFO(3, gamma=np.inf))
    with pytest.warns(UserWarning, match=f"All the {words} lie far from the data"):
        pipeline.fit_predict(raw, **{f"strictlsfo__{name}": raw[:3]})
    with warnings.catch_warnings(action="error"):
        StrictLSFO(3, gamma=np.inf).fit(raw, **{name: np.r_[raw[:2], 50 * raw[:1]]})
