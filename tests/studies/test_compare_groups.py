"""Bera et al. against brute force, and comparisons under a balance or sizes."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from sklearn.cluster import KMeans

from lsfo_app.presentation import comparison as words
from lsfo_core.base.errors import InputError
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.compare import SCORINGS, compare, comparison_table, rescore


def two_towns(n, seed=0):
    """Rows in two towns, in each of which one group is three quarters of the people."""
    town = np.arange(n) % 2
    X = np.random.default_rng(seed).normal(size=(n, 2)) + 5 * town[:, None]
    return X, town ^ (np.arange(n) < n // 4)


def plain_balance(labels, groups):
    ratios = [
        np.mean(groups[labels == cluster] == group) / np.mean(groups == group)
        for cluster in set(labels) - {-1}
        for group in set(groups)
    ]
    return min(min(ratios), 1 / max(ratios))


@pytest.mark.parametrize(("seed", "asked"), [(0, None), (1, 0.6), (2, 1.0)])
def test_bera_is_kmeans_with_the_cheapest_balanced_labels(seed, asked):
    X, groups = two_towns(10, seed)
    settings = Settings(method="bera", n_clusters=2, n_outliers=1, min_balance=asked)
    result = solve(build_problem(X, settings, data=ProblemData(groups=groups)), settings)
    table = KMeans(2, n_init=10, random_state=0).fit(X).transform(X) ** 2
    least = min(
        table[np.arange(10), labels].sum()
        for labels in map(np.array, itertools.product((0, 1), repeat=10))
        if plain_balance(labels, groups) >= (asked or 0.8) - 1e-12
    )
    assert result.cost == pytest.approx(least)
    assert result.cost > table.min(axis=1).sum()
    assert result.kept.all()
    assert any("aims at 0.8" in notice for notice in result.notices) == (asked is None)


def test_bera_needs_groups():
    settings = Settings(method="bera", n_clusters=2, n_outliers=1)
    problem = build_problem(two_towns(10)[0], settings)
    with pytest.raises(InputError, match="needs a protected column"):
        solve(problem, settings)
    (sentence,) = words.sitting_out(list(compare(problem, settings, ["bera"])))
    assert sentence.startswith("Bera et al. sits out: it balances groups")


def test_every_method_is_shown_with_what_it_reaches_under_each_scoring():
    X, groups = two_towns(32)
    settings = Settings(n_clusters=2, n_outliers=2, gamma=4, min_balance=0.9, max_size=17)
    problem = build_problem(X, settings, data=ProblemData(groups=groups))
    own = list(compare(problem, settings, ["lsfo", "strict", "kmeans", "bera"]))
    for scoring in SCORINGS:
        outcomes = rescore(problem, own, scoring)
        table = comparison_table(outcomes, problem=problem)
        for before, outcome, line in zip(own, outcomes, table.itertuples(), strict=True):
            labels, both = outcome.result.labels, outcome.result.kept & before.result.kept
            assert (labels == before.result.labels)[both].all()
            balance, largest = plain_balance(labels, groups), np.bincount(labels + 1)[1:].max()
            assert (line.balance, line.largest_cluster) == (pytest.approx(balance), largest)
            assert ("min_balance" in line.limits_missed) == (balance < 0.9 - 1e-12)
            assert line.method not in ("strict", "bera") or balance >= 0.9 - 1e-12
            assert ("max_size" in line.limits_missed) == (largest > 17)
    lsfo, strict, kmeans, bera = (outcome.result for outcome in rescore(problem, own, "equal"))
    assert bera.n_outliers == 2
    assert kmeans.cost < strict.cost
    assert words.verdict([lsfo, strict, kmeans]) == "Only Strict meets every limit here."
    assert words.verdict([lsfo, kmeans]) == "No method meets every limit here."
    tight = rescore(replace(problem, gamma=0.1), own, "own")
    assert all("gamma" in outcome.result.broken for outcome in tight)
