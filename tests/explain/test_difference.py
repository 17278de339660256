"""Two results on the same rows: their numbering and their difference, on cases worked by hand."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from lsfo_core.assign import score
from lsfo_core.explain.contrasts import contrasts_of
from lsfo_core.explain.difference import Difference
from lsfo_core.explain.numbering import numbered_apart, numbered_like
from lsfo_core.explain.standout import most_dropped, pooled_standouts
from lsfo_core.explain.table_problem import table_problem
from tests.runs import blobs, run_on


def test_numbering_keeps_as_many_labels_as_any_order_and_stays_the_same_clustering():
    X = blobs()
    model, result = run_on(X, n_clusters=4).result, run_on(X, n_clusters=5, seed=1).result
    both, numbered = model.kept & result.kept, numbered_like(result, model)
    best = max(
        (np.array(order)[result.labels] == model.labels)[both].sum()
        for order in permutations(range(5))
    )
    assert (numbered.labels == model.labels)[both].sum() == best
    kept = result.kept
    assert (numbered.centers[numbered.labels[kept]] == result.centers[result.labels[kept]]).all()
    assert (numbered.trace[-1].centers == numbered.center_indices).all()


def test_a_fixed_or_dragged_centre_keeps_its_number_whichever_rows_it_serves():
    run = run_on(np.array([[0.0], [1], [2], [10], [11], [12]]), n_clusters=2, n_outliers=0)

    def at(fixed, other):
        return replace(score(run.problem, np.array([[fixed], [other]])), n_fixed=1)

    left, right = at(6.0, 12.0), at(6.0, 0.0)  # the fixed centre serves one side, then the other
    assert numbered_like(right, left).centers.ravel().tolist() == [6, 0]
    dragged = at(11.5, 1.0)  # from 6 into the other cluster, whose centre then takes its rows
    assert numbered_like(dragged, left).centers.ravel().tolist() == [1, 11.5]
    assert numbered_like(dragged, left, {(11.5,): 0}).centers.ravel().tolist() == [11.5, 1]


def test_who_moved_gained_and_lost_on_a_line():
    x = np.array([-9.0, 0, 1, 4, 10, 11, 19])
    run = run_on(x, n_clusters=2, n_outliers=1, gamma=np.inf, method="strict")
    problem = table_problem(run.prepared, run.settings)
    before, after = (score(problem, np.array(at)) for at in ([[1.0], [11]], [[4.0], [-9]]))
    change = Difference(before, after)
    assert np.flatnonzero(change.dropped).tolist() == [6]
    assert np.flatnonzero(change.restored).tolist() == [0]
    assert np.flatnonzero(change.moved).tolist() == [4, 5]
    assert np.flatnonzero(change.gained).tolist() == [0, 3]
    assert np.flatnonzero(change.lost).tolist() == [1, 2, 4, 5, 6]
    groups = change.by_group(pd.Series(list("aaaabbb"))).set_index("Group")
    assert groups.loc["a", ["Gained", "Lost", "Dropped before"]].tolist() == [0.5, 0.5, 0.25]


def test_a_large_group_that_loses_much_outranks_a_lone_row_and_the_heatmap_is_in_deviations():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"x": rng.normal(size=200), "kind": ["near"] * 179 + ["far"] * 20 + ["one"]}
    )
    frame.loc[189:, "x"] = 50.0 * np.arange(1, 12)
    run = run_on(frame, method="strict", n_clusters=2, n_outliers=11, gamma=3)
    assert most_dropped(run.prepared, run.result) == ("kind", "far", 0.5, 11 / 200)
    kept = frame["x"][run.result.kept]
    expected = (kept.groupby(run.result.labels[kept.index]).mean() - kept.mean()) / kept.std(ddof=0)
    np.testing.assert_allclose(contrasts_of(run.prepared, run.result).shifts[:, 0], expected)


def test_neighbours_are_numbered_into_different_colours():
    def alike(result):
        """Count the rows whose two nearest centres share one of ten colours."""
        nearest = np.linalg.norm(X[:, None] - result.centers, axis=2).argsort(axis=1) % 10
        return np.count_nonzero(nearest[:, 0] == nearest[:, 1])

    X = np.random.default_rng(0).uniform(size=(400, 2))
    plain = run_on(X, n_clusters=40, swap_search="sampled").result
    apart = numbered_apart(plain, 10)
    assert alike(apart) == 0 < alike(plain)
    kept = plain.kept
    assert (apart.centers[apart.labels[kept]] == plain.centers[plain.labels[kept]]).all()
    assert (numbered_apart(plain, 10, first=12).centers[:12] == plain.centers[:12]).all()


def test_a_small_group_that_is_dropped_whole_is_found_inside_the_pool():
    X = np.random.default_rng(0).uniform(size=(306, 2))
    X[300:] += 50 * np.arange(1, 7)[:, None]
    states = [f"state {i % 15}" for i in range(300)] + ["islands"] * 6
    frame = pd.DataFrame({"x": X[:, 0], "y": X[:, 1], "state": states})
    run = run_on(frame, n_clusters=2, n_outliers=6, max_outliers=6)
    found = pooled_standouts(run.prepared, run.result, "state")
    assert found == [("state", "islands", 1.0, 6 / 306)]
    assert pooled_standouts(run.prepared, run.result, "x") == []
