"""From a table to the matrix, against scikit-learn's scalers and cases worked by hand."""

import json
import tracemalloc
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.preprocessing import RobustScaler, StandardScaler

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import ReadOptions, table_from_frame
from tests.data.files import CSV, FEATURES, SAMPLE, read, said

RAW = SAMPLE[FEATURES].to_numpy()


def table_of(**columns):
    return table_from_frame(pd.DataFrame(columns), "test")


@pytest.mark.parametrize(("name", "peer"), [("standard", StandardScaler), ("robust", RobustScaler)])
def test_scaling_and_the_way_back(name, peer):
    prepared = prepare(read(CSV), Recipe(scaling=name))
    assert prepared.X.flags.c_contiguous
    assert_allclose(prepared.X, peer().fit_transform(RAW), atol=1e-12)
    assert_allclose(prepared.to_original(prepared.X), RAW)
    assert prepared.original(np.array([7, 2])).tolist() == RAW[[7, 2]].tolist()


@pytest.mark.parametrize("factor", [1e-200, 1e-20, 1e20, 1e200])
def test_the_unit_does_not_matter(factor):
    scaled = table_from_frame(SAMPLE[FEATURES] * factor, "test")
    assert_allclose(prepare(scaled).X, prepare(read(CSV)).X, atol=1e-12)


def test_robust_scaling_of_a_column_that_is_mostly_zero():
    values = np.array([0.0] * 9 + [1000])
    assert_allclose(prepare(table_of(v=values), Recipe(scaling="robust")).X[:, 0], values / 300)


def test_logarithms_with_and_without_zeros():
    table = table_of(a=[0.001, 0.01, 0.1], b=[-9.0, 0, 99])
    prepared = prepare(table, Recipe(scaling="none", log=("a", "b")))
    assert_allclose(prepared.X / np.log(10), [[-3, -1], [-2, 0], [-1, 2]])
    assert_allclose(prepared.to_original(prepared.X), prepared.original())


def test_one_hot_joins_cells_that_look_alike_and_pools_rare_values():
    table = table_of(v=[1.0, 2, 3, 5], town=["Köln", "Ko\u0308ln ", "Bonn", ""])
    prepared = prepare(table, Recipe(one_hot=("town",)))
    assert prepared.features == ("v", "town = Köln", "town = (empty)", "town = Bonn")
    assert prepared.X[:, 1:].tolist() == [[1, 0, 0], [1, 0, 0], [0, 0, 1], [0, 1, 0]]

    many = prepare(table_of(who=[f"p{i}" for i in range(100)]), Recipe(one_hot=("who",)))
    assert many.X.shape == (100, 31)
    assert (many.X.sum(axis=1) == 1).all()
    assert "the other 70 share one" in said(many)


def test_own_radii_are_no_feature_and_are_not_scaled():
    prepared = prepare(read("x,reach\n1,2\n2,-1\n3,\n5,0\n"), Recipe(radius_column="reach"))
    assert (prepared.features, prepared.radii.tolist()) == (("x",), [2, 0])
    assert prepared.unused_reasons()[1] == "no fair radius of 0 or more in reach"
    assert "distances after scaling" in said(prepared)


def test_a_subsample_is_seeded_in_order_and_scaled_by_itself():
    table = read(CSV)
    first, again, other = (prepare(table, Recipe(subsample=10, seed=seed)) for seed in (1, 1, 2))
    assert first.rows.tolist() == again.rows.tolist() == sorted(set(first.rows))
    assert first.rows.tolist() != other.rows.tolist()
    assert_allclose(first.X, StandardScaler().fit_transform(RAW[first.rows]), atol=1e-12)
    assert (first.unused_reasons() == "not in the subsample").sum() == 30
    assert len(prepare(table, Recipe(subsample=1000)).X) == 40


def test_noise_is_uniform_up_to_the_column_maximum_and_comes_before_scaling():
    clean = np.random.default_rng(0).random((20_000, 2)) * [10, 1000]
    prepared = prepare(table_of(a=clean[:, 0], b=clean[:, 1]), Recipe(noise=0.05))
    added = (prepared.original() - clean) / clean.max(axis=0)
    assert prepared.noisy.sum() == 1000
    assert not added[~prepared.noisy].any()
    quantiles = np.quantile(added[prepared.noisy], [0, 0.25, 0.5, 0.75, 1], axis=0)
    assert_allclose(quantiles.T, [[0, 0.25, 0.5, 0.75, 1]] * 2, atol=0.05)
    assert_allclose(prepared.X, StandardScaler().fit_transform(prepared.original()), atol=1e-12)
    assert prepared.table.numbers("a").tolist() == clean[:, 0].tolist()


def test_two_large_files_that_differ_in_one_row_have_different_digests():
    rows = [f"{i % 997},{i % 1009}.5\n" for i in range(55_000)]
    first, same = (prepare(read("a,b\n" + "".join(rows))) for _ in range(2))
    rows[31_337] = "1,2.5\n"
    other = prepare(read("a,b\n" + "".join(rows)))
    assert first.digest == same.digest != other.digest


def test_the_digest_covers_text_the_reading_and_the_recipe():
    digests = {
        prepare(read("a,b,t\n1,1.234,x\n2,2.345,yz\n")).digest,
        prepare(read("a,b,t\n1,1.234,xy\n2,2.345,z\n")).digest,
        prepare(read("a,b,t\n1,1.234,x\n2,2.345,yz\n", decimal=",")).digest,
        prepare(read("a,b,t\n1,1.234,x\n2,2.345,yz\n", roles=[("a", "text")])).digest,
        prepare(read("a,b,t\n1,1.234,x\n2,2.345,yz\n"), Recipe(scaling="none")).digest,
    }
    assert len(digests) == 5


def test_recipes_and_options_survive_json():
    for value in Recipe(columns=("a",), log=("a",)), ReadOptions(roles=(("a", "id"),)):
        assert {type(value)(**json.loads(json.dumps(asdict(value)))), value} == {value}


def test_a_typed_table_is_prepared_without_a_second_copy():
    frame = pd.DataFrame({f"f{j}": np.random.default_rng(j).random(100_000) for j in range(10)})
    tracemalloc.start()
    prepared = prepare(table_from_frame(frame, "test"))
    assert prepared.digest
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    copies = 2 if pd.__version__.startswith("2.") else 1  # pandas 2 has no copy-on-write
    assert peak < (copies + 0.5) * prepared.X.nbytes


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"columns": ("incme",)}, "no column “incme”; did you mean “income”"),
        ({"columns": ()}, "No feature is chosen"),
        ({"columns": ("town",)}, "“town” is taken as text"),
        ({"log": ("town",)}, "has no logarithm"),
        ({"scaling": "minmax"}, "one of standard, robust, none; got 'minmax'"),
        ({"noise": 2}, "from 0 to 1; got 2"),
        ({"subsample": 0}, "1 row or more; got 0"),
    ],
)
def test_a_bad_recipe_names_the_cause(recipe, cause):
    with pytest.raises(InputError, match=cause):
        prepare(read(CSV), Recipe(**recipe))


def test_no_complete_row():
    with pytest.raises(InputError, match="No row can be used"):
        prepare(read("a,b\n1,\n2,\n,3\n,4\n"))
