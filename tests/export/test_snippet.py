"""Each snippet is run, and must give the very result that it was written for."""

import ast
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lsfo_core
from lsfo_core import export
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import prepare
from lsfo_core.data.reader import ReadOptions, read_table, table_from_frame
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.curve import walk_curve
from tests.export.samples import (
    HEADER,
    SETTINGS,
    csv_bytes,
    messy_rows,
    messy_run,
    run_of,
    steered_run,
)

STRICT = replace(SETTINGS, method="strict", gamma=1.2, seed=4)


def execute(run):
    script = export.snippet(run)
    for node in ast.walk(ast.parse(script)):
        if isinstance(node, ast.ImportFrom):
            assert node.module == "lsfo_core"
            assert {alias.name for alias in node.names} <= set(lsfo_core.__all__)
    names = {}
    exec(script, names)
    np.testing.assert_array_equal(names["data"].X, run.prepared.X)
    return names


def assert_reproduces(run):
    model = execute(run)["model"]
    assert model.center_indices_.tolist() == run.result.center_indices.tolist()
    assert model.labels_.tolist() == run.result.labels.tolist()
    assert model.inertia_ == run.result.cost


@pytest.fixture
def upload(tmp_path, monkeypatch):
    """Give a table as the Data page reads it, with its file in the working folder."""
    monkeypatch.chdir(tmp_path)

    def read(content, name='it\'s "messy".csv', **options):
        (tmp_path / name).write_bytes(content)
        return read_table(content, name=name, options=ReadOptions(**options))

    return read


@pytest.mark.parametrize(
    "settings",
    [
        Settings(n_clusters=5, n_outliers=0.03, gamma=1.1, epsilon=0.01, seed=7),
        Settings(n_clusters=5, n_outliers=6, max_outliers=7, swap_search="sampled", n_init=2),
        STRICT,
        replace(STRICT, init=(5, 60, 170), n_init=2),
    ],
    ids=["lsfo", "lsfo in full", "strict", "strict from a start"],
)
def test_built_in_data(settings):
    assert_reproduces(run_of(load_dataset("wine"), Source.dataset("wine"), settings))


def test_a_built_in_set_prepared_against_its_own_defaults():
    assert DATASETS["outliers"].recipe.scaling == "none"
    assert_reproduces(run_of(load_dataset("outliers"), Source.dataset("outliers"), subsample=80))


def test_a_long_list_of_columns_is_wrapped():
    table = load_dataset("breast-cancer")
    run = run_of(table, Source.dataset("breast-cancer"), columns=table.with_role("number")[1:])
    assert max(map(len, export.snippet(run).splitlines())) <= 100
    assert_reproduces(run)


def test_an_upload_with_overrides_and_every_preparation(upload):
    content = csv_bytes([["A title"], HEADER, *messy_rows()], "cp1252", delimiter="|")
    roles = (("postcode", "number"), ("visits", "id"))
    table = upload(content, encoding="cp1252", separator="|", header_row=2, roles=roles)
    recipe = {"scaling": "robust", "missing": "median", "log": ("price",), "one_hot": ("cluster",)}
    assert_reproduces(run_of(table, subsample=50, noise=0.1, seed=3, **recipe))


@pytest.mark.parametrize("settings", [SETTINGS, STRICT], ids=["lsfo", "strict"])
def test_radii_of_ones_own(upload, settings):
    table = upload(csv_bytes([HEADER, *messy_rows()]))
    assert_reproduces(run_of(table, settings=settings, radius_column="price", scaling="none"))


def test_drawn_points_are_in_the_script():
    points = pd.DataFrame(np.random.default_rng(1).normal(size=(40, 2)), columns=["x", "y"])
    assert_reproduces(run_of(table_from_frame(points, "Drawn"), Source.drawn(), scaling="none"))


def test_a_point_of_the_curve(capsys):
    run = run_of(load_dataset("iris"), Source.dataset("iris"), replace(STRICT, n_clusters=5))
    *_, points = walk_curve(run.problem, run.settings)
    index = max(i for i, point in enumerate(points) if point.result.feasible)
    assert index > 0
    gamma, result = points[index].gamma, points[index].result
    run = replace(
        run, settings=replace(run.settings, gamma=gamma), result=result, curve_point=index
    )
    point = execute(run)["point"]
    assert list(point["center_indices"]) == result.center_indices.tolist()
    assert capsys.readouterr().out.startswith(f"{result.cost} {result.max_fairness_ratio}")


@pytest.mark.parametrize(
    "options", [{}, {"sited": False, "centers": "free"}], ids=["sites", "free"]
)
def test_every_push_is_in_the_script_and_clusters_keep_their_numbers(upload, options):
    run = steered_run(**options)
    for table in filter(None, [run.prepared.table, *run.prepared.second_tables.values()]):
        upload(table.cells.to_csv(index=False).encode(), table.name)
    assert_reproduces(run)
    order = np.array([2, 0, 3, 1])
    labels = execute(replace(run, result=replace(run.result, slots=order)))["labels"]
    assert np.where(labels < 0, -1, order[labels]).tolist() == run.result.labels.tolist()


def test_points_to_start_from_are_in_the_script_and_the_saved_run():
    table, source = load_dataset("wine"), Source.dataset("wine")
    start = prepare(table).X[:3] / 3
    run = run_of(table, source, replace(STRICT, n_clusters=3, centers="free", init=start))
    names = execute(export.open_run(export.save_run(run)))
    assert np.array_equal(names["model"].init, start)
    assert np.array_equal(names["model"].cluster_centers_, run.result.centers)


def test_a_built_in_set_without_its_weights():
    table, source = load_dataset("montreal"), Source.dataset("montreal")
    prepared = prepare(table, replace(DATASETS["montreal"].recipe, weight_column=None))
    assert_reproduces(Run(prepared, STRICT, solve(table_problem(prepared, STRICT), STRICT), source))


def test_a_baseline_has_none():
    with pytest.raises(InputError, match="no Python snippet for greedy"):
        export.snippet(messy_run(Settings(method="greedy", n_clusters=3)))
