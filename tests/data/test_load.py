import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

from lsfo_core.base.errors import InputError
from lsfo_core.data.load import find_source, load_data
from tests.support import standardise


def test_a_built_in_set_is_standardised_and_maps_back():
    data, flowers = load_data("iris"), load_iris()
    assert list(data.features) == flowers.feature_names
    np.testing.assert_allclose(data.X, standardise(flowers.data), atol=1e-12)
    np.testing.assert_allclose(data.to_original(data.X), flowers.data)


def test_changing_the_table_does_not_change_the_next_load():
    table = load_data("iris").table
    table.iloc[0, 0] = -1
    assert load_data("iris").table.iloc[0, 0] == 5.1


def test_a_frame_reports_which_rows_are_used():
    frame = pd.DataFrame({"x": [1.5, np.nan, 4.0], "y": [2.5, 3.0, 9.0], "r": [0.5, 1.0, 2.0]})
    data = load_data(frame, columns="x", radius_column="r", scaling="none")
    assert (data.X.tolist(), data.rows.tolist()) == ([[1.5], [4.0]], [0, 2])
    assert data.fair_radii.tolist() == [0.5, 2.0]


def test_a_built_in_set_takes_roles_but_no_encoding():
    assert "petal width (cm)" not in load_data("iris", roles={"petal width (cm)": "id"}).features
    with pytest.raises(InputError, match="only to a file"):
        load_data("iris", encoding="utf-8")


def test_names_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "iris").write_text("x\n1.5\n2.5\n")
    (tmp_path / "wine").mkdir()
    kinds = [find_source(name).kind for name in ("iris", "wine", "Digits", "uci:53")]
    assert kinds == ["file", "dataset", "dataset", "uci"]
    with pytest.raises(InputError, match=r"“irsi” is not a file, a built-in set \(.*iris"):
        find_source("irsi")
