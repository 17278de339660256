"""Curves, maps, sweeps and remedies under a balance and sizes, recounted from their labels."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsfo_core import InputError
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.export import open_run, save_run, snippet
from lsfo_core.model.build import build_problem, rebuild_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.curve import curve_table, walk_curve
from lsfo_core.studies.sweep import sweep
from lsfo_core.studies.why_not import explain_miss
from tests.solvers.limited.recount import exact_balance
from tests.support import squared_matrix

# Two towns, of 22 and 14 rows, in which one group is about a quarter and three quarters.
X = np.random.default_rng(0).normal(size=(36, 2)) + np.repeat([[0, 0], [12, 0]], [22, 14], axis=0)
GROUPS = np.repeat([0, 1, 0, 1], [17, 5, 4, 10])


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setitem(vars(PARAMS), "max_tries_per_center", 3)


def posed(weights=None, groups=GROUPS, **changes):
    settings = Settings(**{"method": "strict", "n_clusters": 3, "n_outliers": 1} | changes)
    return build_problem(X, settings, data=ProblemData(groups=groups, weights=weights)), settings


def assert_holds(problem, result):
    weights, kept = problem.row_weights, result.labels >= 0
    squared = squared_matrix(X, result.centers)[np.arange(len(X)), result.labels]
    assert result.feasible
    assert result.cost == pytest.approx((weights * squared)[kept].sum())
    assert result.trace[-1].cost == pytest.approx(result.cost)
    ratios = np.sqrt(squared) / problem.radii
    assert ratios[kept & (weights > 0)].max() <= problem.gamma * (1 + 1e-9)
    assert weights[~kept].sum() <= problem.m
    balance = exact_balance(result.labels, problem.data.groups, weights)
    assert float(balance) >= (problem.min_balance or 0)
    sizes = np.bincount(result.labels[kept], weights[kept], problem.k)
    assert (problem.min_size or 0) <= sizes.min() <= sizes.max() <= (problem.max_size or np.inf)


def assert_in_order(problem, points):
    for point in points:
        if point.result.feasible:
            limits = {"gamma": point.gamma, "min_balance": point.min_balance}
            assert_holds(replace(problem, **limits), point.result)
    for loose, tight in itertools.permutations(points, 2):
        is_tighter = tight.gamma <= loose.gamma and tight.min_balance >= loose.min_balance
        if is_tighter and tight.result.feasible:
            assert loose.result.feasible
            assert loose.result.cost <= tight.result.cost * (1 + 1e-12)


@pytest.mark.parametrize(
    "asked",
    [
        {"min_balance": 0.8, "centers": "free"},
        {"min_size": 24, "max_size": 36, "weights": np.tile([0.0, 2, 3, 5], 9), "n_outliers": 3},
    ],
)
def test_the_curve_keeps_the_limits(asked):
    problem, settings = posed(**asked)
    *_, points = walk_curve(problem, settings, n_points=3)
    assert len(points) > 1
    assert all(point.result.feasible for point in points)
    assert {point.min_balance for point in points} == {asked.get("min_balance", 0)}
    assert_in_order(problem, points)


def test_the_map_arrives_point_by_point_and_shows_the_conflict():
    problem, settings = posed()
    walk = list(walk_curve(problem, settings, gammas=[1.1, np.inf], balances=[0.9, 0, 0.6]))
    assert [len(points) for points in walk] == [1, 2, 3, 4, 5, 6]
    assert_in_order(problem, walk[-1])
    table = curve_table(walk[-1])
    assert table["min_balance"].tolist() == [0, 0, 0.6, 0.6, 0.9, 0.9]
    # A balance of 0.9 sends rows of the large town to the other, far past their fair radius.
    assert table["feasible"][[0, 1, 4, 5]].tolist() == [True, True, True, False]
    assert table["cost"].isna().tolist() == (~table["feasible"]).tolist()
    alone = solve(*posed(gamma=np.inf, min_balance=0.9))
    assert table["cost"][4] <= 1.03 * alone.cost


@pytest.mark.parametrize("balances", [[], [1.2], "all", 0.8, ["0.8"]])
def test_bad_balances_are_refused(balances):
    with pytest.raises(InputError, match="numbers from 0 to 1"):
        next(walk_curve(*posed(), balances=balances))


def test_a_map_needs_groups():
    with pytest.raises(InputError, match="needs groups"):
        next(walk_curve(*posed(groups=None), balances="auto"))


def test_a_sweep_keeps_the_limits():
    runs = sweep(*posed(min_balance=0.8), "gamma", [np.inf], n_seeds=1)
    assert runs["feasible"].all()
    assert runs["balance"].min() >= 0.8


@pytest.mark.parametrize(
    ("asked", "conflict", "offered"),
    [
        ({"gamma": 1.1, "min_balance": 0.9}, ("gamma", "min_balance"), {"gamma", "min_balance"}),
        ({"gamma": 1.1, "max_size": 12}, ("gamma", "sizes"), {"gamma", "sizes"}),
        ({"gamma": 0.05, "min_balance": 0.6}, ("gamma",), {"gamma"}),
        # 7 and 29 rows share no factor, so no smaller cluster mirrors them exactly.
        (
            {"gamma": np.inf, "min_balance": 1.0, "min_size": 2, "groups": 1 * (np.arange(36) < 7)},
            ("min_balance",),
            {"min_balance"},
        ),
    ],
)
def test_a_miss_names_the_conflict_and_every_remedy_holds(asked, conflict, offered):
    problem, settings = posed(**asked)
    result = solve(problem, settings)
    assert not result.feasible
    why = explain_miss(problem, settings, result, time_limit=0.5)
    assert why.conflict[0] == conflict[0]
    assert set(conflict) <= set(why.conflict)
    assert offered <= {remedy.name for remedy in why.remedies}
    for remedy in why.remedies:
        assert replace(remedy.settings, init_points=None) == replace(settings, **remedy.changes)
        assert_holds(rebuild_problem(problem, remedy.settings), remedy.result)


def test_the_script_of_a_maps_point_repeats_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "pairs.csv"
    path.write_text("x,team\n0,a\n1,a\n10,b\n11,b\n", encoding="utf-8")
    prepared = prepare(table_from_frame(pd.read_csv(path), "pairs"), Recipe(columns=("x",)))
    steering = Steering(groups=("team",))
    settings = Settings(method="strict", n_clusters=2, n_outliers=0, steering=steering)
    *_, points = walk_curve(table_problem(prepared, settings), settings, balances="auto")
    position = next(i for i, point in enumerate(points) if point.min_balance == 0.8)
    result, asked = points[position].result, replace(settings, min_balance=0.8, gamma=np.inf)
    run = Run(prepared, asked, result, Source.file(str(path)), position, on_map=True)
    exec(snippet(open_run(save_run(run))), scope := {})
    assert (scope["point"]["min_balance"], scope["point"]["cost"]) == (0.8, result.cost)
