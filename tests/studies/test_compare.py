"""Scoring methods alike, and surviving one that fails."""

from dataclasses import replace

import numpy as np
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Cancelled
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem import Problem
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.studies.compare import (
    Outcome,
    compare,
    comparison_table,
    rescore,
    with_dropped,
)
from tests.support import scored

LINE = np.array([0.0, 1, 2, 3, 4, 10])[:, None]
ON_LINE = Problem(LINE, np.full(6, 2.0), k=1, m=1, gamma=np.inf)
CLOUD = np.random.default_rng(0).normal(size=(80, 2))
FOUR = Settings(n_clusters=4, n_outliers=3)


def centred_on_zero(*kinds):
    return scored(LINE, np.full(6, 2.0), np.array([0]), np.array(kinds, dtype=np.int8), method="x")


@pytest.mark.parametrize(
    ("own", "count", "kinds", "cost", "ratio"),
    [
        ((0, 0, 0, 0, 0, 0), 2, [0, 0, 0, 0, 2, 2], 14, 1.5),  # none of its own: the farthest
        ((0, 1, 0, 0, 0, 0), 2, [0, 1, 0, 0, 0, 2], 29, 2),  # its own first
        ((0, 1, 0, 1, 2, 0), 2, [0, 0, 0, 1, 2, 0], 105, 5),  # too many: the nearest returns
        ((0, 0, 0, 0, 0, 0), 6, [0, 2, 2, 2, 2, 2], 0, 0),  # never the centre
    ],
)
def test_with_dropped_by_hand(own, count, kinds, cost, ratio):
    before = centred_on_zero(*own)
    after = with_dropped(ON_LINE, before, count)
    assert after.outlier_kind.tolist() == kinds
    assert (after.cost, after.max_fairness_ratio) == (cost, ratio)
    assert after.labels.tolist() == [-1 if kind else 0 for kind in kinds]
    assert after.center_indices.tolist() == [0]
    assert tuple(before.outlier_kind) == own


@pytest.mark.parametrize(
    ("scoring", "counts"), [("equal", [1, 1]), ("most", [3, 3]), ("own", [0, 3])]
)
def test_scorings(scoring, counts):
    outcomes = [
        Outcome("a", centred_on_zero(0, 0, 0, 0, 0, 0)),
        Outcome("b", centred_on_zero(0, 0, 0, 1, 2, 2)),
        Outcome("c", failure="No."),
    ]
    *scored, failed = rescore(ON_LINE, outcomes, scoring)
    assert [outcome.result.n_outliers for outcome in scored] == counts
    assert failed == outcomes[2]


def test_share_of_noise_caught():
    outcomes = [Outcome("a", centred_on_zero(0, 0, 0, 1, 0, 2))]
    noisy = np.array([False, True, True, False, True, True])
    assert comparison_table(outcomes, noisy)["noise_caught"].tolist() == [0.25]
    assert "noise_caught" not in comparison_table(outcomes, np.zeros(6, dtype=bool))


def test_a_crash_and_a_time_limit_leave_the_others_standing(monkeypatch):
    monkeypatch.setitem(BASELINES, "jung", replace(BASELINES["jung"], fit=lambda *_: 1 / 0))
    methods = ["jung", "greedy", "neurips21", "kmeans"]
    outcomes = list(compare(build_problem(CLOUD, FOUR), replace(FOUR, time_limit=1e-9), methods))
    table = comparison_table(outcomes)
    assert table["method"].tolist() == methods
    assert table["cost"].notna().tolist() == [False, True, False, True]
    assert "ZeroDivisionError" in table["failure"][0]
    assert "time limit" in table["failure"][2]


def test_giving_up_is_not_taken_for_a_failure():
    def give_up(message, done):
        if "swaps" in message:
            raise Cancelled

    with pytest.raises(Cancelled):
        list(compare(build_problem(CLOUD, FOUR), FOUR, ["lspp"], progress=give_up))


def test_an_unknown_method_is_refused_before_any_work():
    with pytest.raises(InputError, match="no method 'dbscan'"):
        compare(build_problem(CLOUD, FOUR), FOUR, ["greedy", "dbscan"])
