"""A row of weight 0 has no effect: each answer equals that for the table without it."""

import numpy as np
import pandas as pd
import pytest

from lsfo_core import LSFO, StrictLSFO, fair_radii, tradeoff_curve
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.geometry import radii
from lsfo_core.model.settings import Settings
from tests.support import clumps

COUNTS = np.arange(75) % 5 > 0  # 60 rows count
X = np.where(COUNTS[:, None], clumps(75, d=2), -500 - clumps(75, d=2))
WEIGHTS = {"ones": COUNTS * 1.0, "people": COUNTS * (1.0 + np.arange(75) % 7)}
weighted = pytest.mark.parametrize("weights", WEIGHTS.values(), ids=WEIGHTS)


@weighted
@pytest.mark.parametrize(
    "recipe",
    [
        {},
        {"scaling": "robust"},
        {"missing": "median"},
        {"log": ("income",)},
        {"noise": 0.1},
        {"subsample": 40},
        {"subsample": 65},
        {"one_hot": ("kind",)},
    ],
    ids=str,
)
def test_preparing_a_table(weights, recipe):
    frame = pd.DataFrame({"x": X[:, 0], "income": X[:, 1] + 100, "people": weights})
    frame["kind"] = np.where(COUNTS, np.resize(["a", "b"], 75), "c")
    frame.loc[3, "x"] = np.nan
    recipe = Recipe(columns=("x", "income"), weight_column="people", **recipe)
    whole, less = (prepare(table_from_frame(f, "t"), recipe) for f in (frame, frame[COUNTS]))
    assert whole.transforms == less.transforms
    assert np.array_equal(whole.X[whole.weights > 0], less.X)
    assert len(whole.X) <= (recipe.subsample or 75)
    settings = Settings(n_clusters=3, n_outliers=0.03)
    assert budget_of(whole, settings) == budget_of(less, settings)
    for column in ("income", "kind"):
        assert list(whole.groups(column, True)[whole.weights > 0]) == [*less.groups(column, True)]


@weighted
@pytest.mark.parametrize("m", [0.03, 0.04, 3])
@pytest.mark.parametrize("model", [LSFO(3), StrictLSFO(3), StrictLSFO(3, centers="free")], ids=str)
def test_fitting(model, m, weights):
    labels = model.set_params(n_outliers=m).fit_predict(X, sample_weight=weights)
    centers, cost = model.cluster_centers_, model.inertia_
    model.fit(X[COUNTS], sample_weight=weights[COUNTS])
    assert np.array_equal(labels[COUNTS], model.labels_)
    assert np.array_equal(centers, model.cluster_centers_)
    assert cost == pytest.approx(model.inertia_)
    assert (labels[~COUNTS] >= 0).all()


def test_the_most_to_drop_may_equal_the_rounded_m():
    model = LSFO(3, n_outliers=0.04, max_outliers=2).fit(X, sample_weight=COUNTS)  # 2.4 rows
    assert (model.labels_ < 0).sum() <= 2


def test_the_curve():
    options = {"n_outliers": 0.03, "n_points": 3}
    whole = tradeoff_curve(X, 3, sample_weight=COUNTS, **options)
    assert list(whole.cost) == pytest.approx(list(tradeoff_curve(X[COUNTS], 3, **options).cost))


@pytest.mark.filterwarnings("ignore:Fair radii are estimated")
@pytest.mark.parametrize("exact_rows", [4000, 5000])
@pytest.mark.parametrize("weights", [[0, 1, 1, 1], [0, 1, 2, 5]])
def test_whether_and_how_radii_are_estimated(monkeypatch, weights, exact_rows):
    monkeypatch.setattr(radii, "EXACT_ROWS", exact_rows)
    rows, weights = clumps(6000, d=2), np.resize(weights, 6000)
    less = fair_radii(rows[weights > 0], 5, sample_weight=weights[weights > 0])
    assert np.array_equal(fair_radii(rows, 5, sample_weight=weights)[weights > 0], less)
