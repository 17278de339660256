"""The built-in sets are what they say, and their presets show what they promise."""

import numpy as np
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import prepare
from lsfo_core.data.sources.catalogue import DATASETS, is_available, load_dataset
from tests.support import solved

SHAPES = {"wine": (178, 13), "breast-cancer": (569, 30), "iris": (150, 4), "digits": (1797, 61)}


def prepared(name):
    return prepare(load_dataset(name), DATASETS[name].recipe)


@pytest.mark.parametrize("name", SHAPES)
def test_embedded_sets_need_no_file_and_keep_their_class_as_text(name, monkeypatch):
    monkeypatch.delenv("LSFO_DATA_DIR", raising=False)
    assert is_available(name)
    assert prepared(name).X.shape == SHAPES[name]
    assert len(load_dataset(name).with_role("text")) == 1
    assert "CC BY 4.0" in DATASETS[name].credit


@pytest.mark.parametrize("name", ["adult", "bank", "skin"])
def test_the_papers_sets_have_the_papers_features(name, uci):
    expected = uci(name)
    np.testing.assert_allclose(prepared(name).X, expected, atol=1e-9)


@pytest.mark.parametrize("name", [n for n in DATASETS if not DATASETS[n].recipe.places])
def test_each_preset_gives_several_zones_and_both_kinds_of_outlier(name, data_file):
    dataset = DATASETS[name]
    if dataset.file:
        data_file(dataset.file.name)
    result = solved(prepared(name).X, dataset.preset)
    assert 3 <= len(result.anchor_indices) <= dataset.preset.n_clusters
    assert set(np.unique(result.outlier_kind)) == {0, 1, 2}


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="no built-in set “whine”; try city"):
        load_dataset("whine")
