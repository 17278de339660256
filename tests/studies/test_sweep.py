from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.model import build
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.studies.sweep import PARAMETERS, default_values, spread_over_seeds, sweep
from tests.support import solved

X = np.random.default_rng(0).standard_t(3, size=(120, 2))
SETTINGS = Settings(n_clusters=4, n_outliers=3, gamma=1.2, seed=5)


def table_of(recipe=None, **columns):
    return prepare(table_from_frame(pd.DataFrame(columns), "table"), recipe or Recipe())


@pytest.mark.parametrize(
    ("method", "parameter", "values"),
    [
        ("lsfo", "n_clusters", [2, 6]),
        ("lsfo", "epsilon", [1e-3, 0.5]),
        ("strict", "n_outliers", [0, 6]),
        ("strict", "gamma", [0.3, 1.5]),
    ],
)
def test_each_line_equals_that_run_alone(method, parameter, values):
    settings = replace(SETTINGS, method=method)
    runs = sweep(build_problem(X, SETTINGS), settings, parameter, values, n_seeds=2)
    assert runs[[parameter, "seed"]].values.tolist() == [[v, s] for v in values for s in (5, 6)]
    for line in runs.to_dict("records"):
        alone = solved(X, replace(settings, **{parameter: line[parameter]}, seed=line["seed"]))
        assert (line["cost"], line["max_fairness_ratio"]) == (alone.cost, alone.max_fairness_ratio)
        assert (line["outliers"], line["feasible"]) == (alone.n_outliers, alone.feasible)


@pytest.mark.parametrize(("parameter", "asked_for"), [("n_clusters", [2, 3]), ("gamma", [])])
def test_radii_are_computed_once_for_each_new_k(parameter, asked_for, monkeypatch):
    problem, asked, compute = build_problem(X, SETTINGS), [], build.compute_radii
    monkeypatch.setattr(build, "compute_radii", lambda X, k, **o: asked.append(k) or compute(X, k))
    sweep(problem, SETTINGS, parameter, [2, 3])
    assert asked == asked_for


def test_a_share_and_its_count_are_one_value():
    assert sweep(build_problem(X, SETTINGS), SETTINGS, "n_outliers", [0.05, 6], n_seeds=1)[
        "n_outliers"
    ].tolist() == [6]


def test_the_spread_of_a_table_worked_by_hand():
    runs = pd.DataFrame(
        {
            "gamma": [2, 2, 2, 1],
            "feasible": pd.array([True, False, True, None], dtype="boolean"),
            "cost": [9.0, 1.0, 2.0, 5.0],
            "max_fairness_ratio": [1, np.inf, np.inf, 1],
            "outliers": 0,
            "seconds": 1.0,
        }
    )
    spread = spread_over_seeds(runs, "gamma")
    columns = ["gamma", "cost_min", "cost_median", "cost_max", "runs", "missed"]
    assert spread[columns].values.tolist() == [[1, 5, 5, 5, 1, 0], [2, 1, 2, 9, 3, 1]]
    assert spread["max_fairness_ratio_median"].tolist() == [1, np.inf]


@pytest.mark.parametrize("parameter", PARAMETERS)
@pytest.mark.parametrize(("k", "m", "n_rows"), [(1, 0, 2), (4, 6, 10), (10, 326, 32561)])
def test_default_values_are_allowed_and_hold_the_present_one(parameter, k, m, n_rows):
    settings = Settings(n_clusters=k, n_outliers=m)
    values = default_values(parameter, settings, table_of(x=np.arange(n_rows) ** 0.5))
    assert getattr(settings, parameter) in values
    for value in values:
        replace(settings, **{parameter: value}).check(n_rows)


@pytest.mark.parametrize(
    ("method", "parameter", "values", "cause"),
    [
        ("lsfo", "seed", [1], "moves one of"),
        ("lsfo", "gamma", [], "from 1 to 1,000 runs"),
        ("lsfo", "gamma", [1, -1], "got -1"),
        ("lsfo", "n_clusters", [2, 2.5], "got 2.5"),
        ("strict", "epsilon", [0.1], "Only LSFO"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(method, parameter, values, cause):
    with pytest.raises(InputError, match=cause):
        sweep(
            build_problem(X, SETTINGS),
            replace(SETTINGS, method=method),
            parameter,
            values,
            progress=pytest.fail,
        )


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_a_sweep_of_m_is_in_weight_of_any_scale_and_arrives_run_by_run(scale):
    weights = scale * np.random.default_rng(0).uniform(1, 9, len(X))
    prepared = table_of(Recipe(weight_column="w"), x=X[:, 0], y=X[:, 1], w=weights)
    settings, seen = replace(SETTINGS, method="strict", n_outliers=0.02, gamma=2), []
    values = default_values("n_outliers", settings, prepared)
    assert values == [0, 0.005, 0.01, 0.02, 0.04, 0.08]
    problem = table_problem(prepared, settings)
    runs = sweep(problem, settings, "n_outliers", values[::5], n_seeds=1, arrived=seen.append)
    assert [len(lines) for lines in seen] == [1, 2]
    assert runs["n_outliers"].tolist() == pytest.approx([0, 0.08 * weights.sum()])
    assert 0.06 * weights.sum() < runs["dropped_weight"][1] <= 0.08 * weights.sum()
