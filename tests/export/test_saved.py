import dataclasses
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lsfo_core import export
from lsfo_core.assign import score
from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.columns import numerals
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources.catalogue import load_dataset
from lsfo_core.data.sources.source import Source
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import replay
from tests.export.samples import (
    HEADER,
    SETTINGS,
    balanced_run,
    csv_bytes,
    csv_rows,
    messy_rows,
    messy_run,
    run_of,
    steered_run,
)
from tests.support import brute_radii

VERSION_1 = Path(__file__).with_name("version-1.lsfo")
VERSION_2 = VERSION_1.with_name("version-2.lsfo")
VERSION_3 = VERSION_1.with_name("version-3.lsfo")


def typed_run():
    frame = pd.DataFrame(
        {
            "x": np.r_[np.zeros(150), np.arange(50.0) ** 2, np.inf],  # radii of 0, and a bad cell
            "day": pd.date_range("2024-01-01", periods=201, tz="UTC"),
            "count": pd.array([None, *range(100), *range(100)], dtype="Int64"),
            "kind": pd.Categorical(["a", "b", "c"] * 67),
        }
    )
    return run_of(table_from_frame(frame, "typed.parquet"), columns=("x",))


RUNS = {
    "plain": messy_run,
    "prepared": lambda: messy_run(
        missing="median", log=("price",), one_hot=("cluster",), subsample=50, noise=0.1, seed=3
    ),
    "own radii": lambda: messy_run(radius_column="price"),
    "strict": lambda: replace(messy_run(replace(SETTINGS, method="strict")), curve_point=2),
    "baseline": lambda: messy_run(Settings(method="kmeans", n_clusters=3)),
    "built in": lambda: run_of(load_dataset("wine"), Source.dataset("wine")),
    "typed": typed_run,
    "sites": steered_run,
    "balanced": balanced_run,
    "free": lambda: steered_run(sited=False, centers="free", objective="distance"),
}


@pytest.fixture(scope="module")
def saved():
    return export.save_run(RUNS["built in"]())


def assert_same(found, expected, path="run"):
    if dataclasses.is_dataclass(expected):
        assert type(found) is type(expected), path
        for name in (field.name for field in dataclasses.fields(expected)):
            assert_same(getattr(found, name), getattr(expected, name), f"{path}.{name}")
    elif isinstance(expected, Mapping):
        assert_same(tuple(found.items()), tuple(expected.items()), path)
    elif isinstance(expected, tuple):
        for i, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, f"{path}[{i}]")
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, path, strict=True)
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected)
    else:
        assert found == expected, path


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(content, path, value):
    """Return a saved run with one value of its manifest changed."""
    members = members_of(content)
    place = manifest = json.loads(members["run.json"])
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        place = place[key]
    place[last] = value
    return zipped(members | {"run.json": json.dumps(manifest)})


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("name", RUNS)
def test_a_run_reopens_the_same_in_every_field(name):
    run = RUNS[name]()
    assert_same(export.open_run(export.save_run(run)), run)


def test_an_infinite_ratio_survives():
    run = messy_run()
    ratios = np.full(len(run.prepared.X), np.inf)
    run = replace(
        run, result=replace(run.result, max_fairness_ratio=np.inf, fairness_ratios=ratios)
    )
    assert_same(export.open_run(export.save_run(run)), run)


def test_opening_does_not_read_the_numbers_again(monkeypatch):
    run = messy_run()
    content = export.save_run(run)
    monkeypatch.setattr(numerals, "read_numbers", lambda text, decimal: np.zeros(len(text)))
    np.testing.assert_array_equal(
        export.open_run(content).prepared.original(), run.prepared.original()
    )


def test_a_reopened_run_shares_no_cache_key_with_other_data(saved):
    X = export.open_run(saved).prepared.X
    other = zipped(members_of(saved) | {"run/prepared/X.npy": npy(2 * X)})
    runs = [RUNS["built in"](), export.open_run(saved), export.open_run(other)]
    assert len({run.prepared.digest for run in runs}) == 3


def test_the_users_folders_are_not_saved():
    run = replace(messy_run(), source=Source.file("/home/ana/private/messy.csv"))
    assert export.open_run(export.save_run(run)).source.name == "messy.csv"


def test_the_version_1_file_still_opens():
    """Never make this file anew: it stands for all the runs that people have saved."""
    run = export.open_run(VERSION_1.read_bytes())
    prepared, result = run.prepared, run.result
    assert run.settings == SETTINGS
    assert prepared.table.cells.to_numpy().tolist() == messy_rows(30)
    assert prepared.features[:3] == ("balance", "visits", "price")
    np.testing.assert_allclose(result.fair_radii, brute_radii(prepared.X, 3))
    squared = ((prepared.X[:, None] - prepared.X[result.center_indices]) ** 2).sum(axis=2)
    assert result.cost == pytest.approx(squared.min(axis=1)[result.kept].sum())
    *_, (last, kinds) = replay(result.trace, len(prepared.X))
    assert last.centers.tolist() == result.center_indices.tolist()
    assert kinds.tolist() == result.outlier_kind.tolist()
    file = io.BytesIO()
    export.write_labelled(run, file, "csv")
    assert [row[0] for row in csv_rows(file.getvalue())[1:]] == [row[0] for row in messy_rows(30)]


def test_a_run_of_version_1_asks_the_plain_question_and_is_saved_as_such():
    run = export.open_run(VERSION_1.read_bytes())
    problem = run.problem
    assert (problem.data.metric, problem.weights, problem.n_fixed) == ("euclidean", None, 0)
    assert (problem.free, problem.objective, problem.data.protected) == (False, "squared", None)
    wider = replace(run, settings=replace(run.settings, objective="distance"))
    saved = [members_of(export.save_run(each))["run.json"] for each in (run, wider, steered_run())]
    assert [json.loads(manifest)["version"] for manifest in saved] == [1, 2, 2]


def test_the_version_2_file_still_opens():
    """Never make this file anew either."""
    run = export.open_run(VERSION_2.read_bytes())
    assert run.settings == steered_run().settings
    assert score(run.problem, run.result.centers).cost == pytest.approx(run.result.cost)
    assert run.problem.data.protected.nonzero()[0].tolist() == [3, 8, 17]
    centers = export.centers_table(run).to_pydict()
    assert centers["kind"] == ["fixed", "locked", "site", "site"]
    assert centers["name"][:2] == ["Place 37", "Place 32"]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("run.prepared.weights", [1.0] * 29),
        ("run.prepared.site_list.rows", [0, 1, 2, 3, 4, 5, 7]),
        ("run.result.site_indices", [0, 1, 2, 7]),
        ("run.result.slots", [0, 1, 1, 3]),
        ("run.result.trace.1.points", None),
    ],
)
def test_parts_of_version_2_that_do_not_fit_are_damage(path, value):
    with pytest.raises(InputError, match="damaged"):
        export.open_run(edited(VERSION_2.read_bytes(), path, value))


def test_a_run_of_version_2_is_saved_with_its_one_column_as_that_version_reads_it():
    again = export.save_run(export.open_run(VERSION_2.read_bytes()))
    manifest = json.loads(members_of(again)["run.json"])
    assert (manifest["version"], manifest["run"]["settings"]["steering"]["groups"]) == (2, "age")


def test_the_version_3_file_still_opens():
    """Never make this file anew either."""
    run = export.open_run(VERSION_3.read_bytes())
    settings, result, people = run.settings, run.result, run.prepared.table.cells
    assert (settings.min_balance, settings.min_size, settings.max_size) == (0.8, 15, 0.6)
    assert (result.feasible, result.broken) == (False, ("gamma",))
    assert result.trace[-2].kind == "reassign"
    nearest = np.abs(run.prepared.X - result.centers.T).argmin(axis=1)
    assert (result.labels != nearest)[result.kept].any()
    ratios = [
        group[result.labels == cluster].mean() / group.mean()
        for column in (people["sex"] == "f", people["age"] < 35)
        for group in (column, ~column)
        for cluster in (0, 1)
    ]
    assert result.balance == pytest.approx(min(*ratios, 1 / max(ratios)))
    assert run.prepared.grouping("age")[1] == ["under 35", "35 or over"]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("run.result.balance", 1.5),
        ("run.result.broken", ["mood"]),
        ("run.prepared.recipe.group_columns", ["absent"]),
        ("run.prepared.recipe.ranges", [["sex", [1.0]]]),
    ],
)
def test_parts_of_version_3_that_do_not_fit_are_damage(path, value):
    with pytest.raises(InputError, match="damaged"):
        export.open_run(edited(VERSION_3.read_bytes(), path, value))


@pytest.mark.parametrize("file", [VERSION_1, VERSION_2, VERSION_3], ids=["1", "2", "3"])
def test_no_stored_field_has_been_renamed(file):
    def paths(value, path=""):
        if isinstance(value, dict):
            return {path}.union(*(paths(part, f"{path}.{key}") for key, part in value.items()))
        items = value if isinstance(value, list) else []
        return {path}.union(*(paths(item, path) for item in items))

    old = file.read_bytes()
    new = export.save_run(export.open_run(old))
    old_paths, new_paths = (paths(json.loads(members_of(run)["run.json"])) for run in (old, new))
    assert old_paths <= new_paths


def test_a_newer_file_says_so(saved):
    with pytest.raises(InputError, match=r"newer LSFO, in format version 4;.*update"):
        export.open_run(edited(saved, "version", 4))


def test_a_field_added_within_a_version_is_passed_over(saved):
    assert export.open_run(edited(saved, "run.result.mood", "good")).result.method == "lsfo"


@pytest.mark.parametrize(
    "content",
    [b"", csv_bytes([HEADER]), zipped({"a.csv": "x\n1"}), zipped({"run.json": "[1]"})],
    ids=["empty", "csv", "other zip", "other manifest"],
)
def test_another_kind_of_file_says_so(content):
    with pytest.raises(InputError, match="not a saved LSFO run"):
        export.open_run(content)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("version", "one"),
        ("run.result.cost", "low"),
        ("run.result.center_indices", [0, 1, 178]),
        ("run.result.labels", [0, 1]),
        ("run.result.labels", "run/result/distances.npy"),
        ("run.result.trace.1.changed", [-1, 5]),
        ("run.result.trace.1.kind", "dance"),
        ("run.prepared.X", "missing.npy"),
        ("run.prepared.transforms.0.column", "absent"),
        ("run.source.kind", "cloud"),
    ],
)
def test_parts_that_do_not_fit_together_are_damage(saved, path, value):
    with pytest.raises(InputError, match="damaged"):
        export.open_run(edited(saved, path, value))


def test_an_array_of_objects_is_refused_not_unpickled(saved):
    objects = npy(np.array([0] * 178, dtype=object))
    with pytest.raises(InputError, match="damaged"):
        export.open_run(zipped(members_of(saved) | {"run/result/labels.npy": objects}))


def test_a_cut_or_flipped_file_is_refused_or_unharmed(saved):
    whole, rng, refused = export.open_run(saved), np.random.default_rng(0), 0
    for at in rng.integers(2, len(saved), 60):
        with pytest.raises(InputError, match="damaged"):
            export.open_run(saved[:at])
        flipped = bytearray(saved)
        flipped[at] ^= 1 << rng.integers(8)
        try:
            assert_same(export.open_run(bytes(flipped)), whole)  # such as a member's date
        except InputError:
            refused += 1
    assert refused > 50


def test_an_over_compressed_file_is_refused_before_it_is_unpacked(saved, monkeypatch):
    content = zipped(members_of(saved) | {"run/prepared/X.npy": bytes(60 * limits.MB)})
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="times its own size"):
        export.open_run(content)


def test_a_run_too_large_to_open_is_neither_saved_nor_opened(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 30_000)
    with pytest.raises(InputError, match="limit"):
        export.open_run(saved)
    with pytest.raises(InputError, match="limit"):
        export.save_run(RUNS["built in"]())


@pytest.mark.parametrize(
    ("name", "value"), [("n_clusters", 7), ("n_clusters", 3), ("gamma", 0.1), ("n_outliers", 0)]
)
def test_settings_that_the_result_does_not_answer_are_damage(name, value):
    content = export.save_run(steered_run())
    assert export.open_run(content).result.n_outliers
    with pytest.raises(InputError, match="damaged"):
        export.open_run(edited(content, f"run.settings.{name}", value))
