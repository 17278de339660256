"""Each cluster's make-up, against hand-worked cases, Fisher's test and random groups."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from lsfo_app.presentation import makeup
from lsfo_app.presentation.units import Units
from lsfo_core.explain.composition import composition_of, out_of_balance


def counted(labels, codes, names="abcdefghijkl", weights=None, k=None):
    labels = np.asarray(labels)
    result = SimpleNamespace(labels=labels, weights=weights, centers=range(k or labels.max() + 1))
    return composition_of("g", (np.asarray(codes), list(names)), result)


def from_counts(counts, names="abcdefghijkl"):
    cells = np.repeat(np.arange(np.size(counts)), np.ravel(counts))
    return counted(*np.divmod(cells, len(counts[0])), names)


def test_shares_count_weight_and_the_whole_counts_dropped_rows():
    seen = counted([0, 0, 2, 2, -1], [0, 1, 0, 1, 1], weights=np.array([3.0, 1, 1, 1, 4]))
    assert seen.overall == pytest.approx([0.4, 0.6])
    assert seen.shares[[0, 2, 3]].tolist() == [[0.75, 0.25], [0.5, 0.5], [0, 1]]
    assert seen.balances == pytest.approx([0.25 / 0.6, 1, 0.8])
    assert seen.worst() == ("g", "b", 0, 0.25, 0.6)
    assert makeup.table(seen, Units()).to_numpy().tolist() == [
        ["All rows", "10", "40%", "60%", ""],
        ["0", "4", "75%", "25%", "0.41"],
        ["2", "2", "50%", "50%", "0.80"],
        ["Dropped", "4", "0%", "100%", ""],
    ]


@pytest.mark.parametrize("few", range(2, 14))
def test_without_weights_the_test_is_fishers(few):
    counts = [[few, 30 - few], [30 - few, few]]
    p_value = stats.fisher_exact(counts).pvalue
    assert bool(from_counts(counts).beyond_chance()) == (p_value < 0.01 / 4)


def test_a_small_difference_on_many_rows_raises_no_alarm():
    assert from_counts([[9000, 11000], [11000, 9000]]).beyond_chance() is None


@pytest.mark.parametrize("spread", [0, 1, 2.5])
def test_random_groups_stay_quiet_and_a_planted_one_is_found(spread):
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(100):
        n, k, n_groups = rng.choice([60, 400, 3000]), rng.integers(2, 20), rng.integers(2, 9)
        labels, weights = rng.integers(-1, k, n), rng.lognormal(0, spread, n)
        codes = rng.choice(n_groups, n, p=rng.dirichlet(np.ones(n_groups)))
        alarms += bool(out_of_balance([counted(labels, codes, weights=weights, k=k)]))
    assert alarms <= 2
    labels = rng.integers(0, 4, 40_000)
    codes = (rng.random(40_000) < np.where(labels == 2, 0.05, 0.5)).astype(int)
    found = counted(labels, codes, weights=rng.lognormal(0, min(spread, 2), 40_000)).beyond_chance()
    assert (found.cluster, found.group) == (2, "b")


def test_the_unit_of_the_weights_does_not_matter():
    labels, codes = [0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 0]
    assert counted(labels, codes, weights=np.full(6, 1e6)).beyond_chance() is None


def test_sentences():
    counts = [[15, 85], [51, 49]]
    assert makeup.summary(from_counts(counts, ["F", "M"]), Units()) == (
        "Rows with g = F are 15% of cluster 0, and 33% of all rows. That is beyond chance."
    )
    for names in (["Yes", "No"], [">50K", "<=50K"]):
        assert makeup.summary(from_counts(counts, names), Units()).startswith(
            f"The rate of g = {names[0]} runs from 15% in cluster 0 to 51% in cluster 1, and is 33%"
        )
    assert "chance alone" in makeup.summary(from_counts([[1, 3], [3, 1]]), Units())
    assert [makeup.balance(x) for x in (0.7999, 0.8, 0.29, 0)] == ["0.79", "0.80", "0.29", "0.00"]
