import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsfo_core import InputError, fair_radii
from lsfo_core.base.progress import Cancelled
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import StepKind, replay
from lsfo_core.solvers.lsfo import basecent
from lsfo_core.solvers.lsfo.first_centers import first_centers
from lsfo_core.solvers.solve import solve
from tests.support import brute_radii, clumps, problems, solved, squared_matrix, squared_to_nearest

GAMMAS = st.sampled_from([0.3, 0.8, 1.0, 1.2, 3.0])


def run(X, k, m, radii=None, **others):
    return solved(X, Settings(n_clusters=k, n_outliers=m, **others), radii)


def steps(result, kind):
    return [step for step in result.trace if step.kind == kind]


def zones_are_held(X, centers, anchors, radii):
    return (np.sqrt(squared_matrix(X[list(centers)], X[anchors])) <= radii).any(axis=0).all()


def cost_after_discard(X, centers, kept, m, budget):
    """The cost of (S, Z ∪ far(S)), straight from the definition."""
    squared = squared_to_nearest(X, centers)
    far = sorted(range(len(X)), key=lambda row: (-squared[row], row))[:m]
    stay = kept.copy()
    stay[[row for row in far if kept[row]][:budget]] = False
    return squared[stay].sum()


def test_two_groups_and_a_stray_by_hand():
    X = np.array([[0.0], [1], [2], [10], [11], [12], [100]])
    result = run(X, 2, 1, gamma=1.0)
    assert sorted(result.center_indices) == [1, 4]
    assert result.outlier_kind.tolist() == [0, 0, 0, 0, 0, 0, 1]
    assert result.cost == 4
    assert result.max_fairness_ratio == 1 / 8  # row 2 is 1 from its centre, and 8 from row 3


@pytest.mark.parametrize("seed", range(6))
def test_with_weights_no_swap_that_discards_is_left(seed):
    rng = np.random.default_rng(seed)
    X, weights = rng.standard_t(3, size=(70, 2)), np.ceil(rng.lognormal(2, 1.5, 70))
    m = int(weights.sum() // 12)
    chosen = Settings(n_clusters=4, n_outliers=m, gamma=3.0, max_outliers=12 * m)
    result = solve(build_problem(X, chosen, data=ProblemData(weights=weights)), chosen)
    for slot, row in itertools.product(range(4), np.flatnonzero(result.kept)):
        moved = result.center_indices.copy()
        moved[slot] = row
        squared, stay, left = squared_to_nearest(X, moved), result.kept.copy(), m
        for far in np.argsort(-squared):
            if squared[far] and weights[far] <= left:
                stay[far], left = False, left - weights[far]
        if zones_are_held(X, moved, result.anchor_indices, result.anchor_radii):
            assert squared[stay] @ weights[stay] >= result.cost * (1 - chosen.epsilon)


@settings(max_examples=120)
@given(problems(30), GAMMAS, st.sampled_from([1e-4, 0.2]))
def test_no_move_of_stage_two_or_three_is_left(problem, gamma, epsilon):
    X, k, m = problem
    result = run(X, k, m, gamma=gamma, epsilon=epsilon, swap_search="exhaustive")
    assert result.locally_optimal != result.limit_reached
    assert result.n_outliers <= 3 * m
    budget = 3 * m - result.n_outliers if result.limit_reached else m
    centers = result.center_indices.tolist()
    swaps = [
        [*centers[:slot], row, *centers[slot + 1 :]]
        for slot in range(k)
        for row in np.flatnonzero(result.kept)
    ]
    for moved in [centers, *swaps]:
        if zones_are_held(X, moved, result.anchor_indices, result.anchor_radii):
            cost = cost_after_discard(X, moved, result.kept, m, budget)
            assert cost >= result.cost * (1 - epsilon / k) * (1 - 1e-12)


@given(problems(80), GAMMAS, st.sampled_from(["exhaustive", "sampled"]))
def test_every_step_is_true_and_the_last_is_the_result(problem, gamma, search):
    X, k, m = problem
    result = run(X, k, m, gamma=gamma, swap_search=search)
    cost = np.inf
    for step, kinds in replay(result.trace, len(X)):
        assert zones_are_held(X, step.centers, step.anchors, step.anchor_radii)
        assert not kinds[step.centers].any()
        if step.cost is not None:
            assert len(np.unique(X[step.centers], axis=0)) == k
            assert step.cost == pytest.approx(squared_to_nearest(X, step.centers)[kinds == 0].sum())
            assert step.cost <= cost * (1 + 1e-12)
            cost = step.cost
    assert np.array_equal(step.centers, result.center_indices)
    assert np.array_equal(kinds, result.outlier_kind)
    assert step.cost == result.cost
    assert result.locally_optimal <= (search == "exhaustive")


@given(problems(80), GAMMAS)
def test_without_set_cover_rho_is_at_most_twice_gamma(problem, gamma):
    X, k, m = problem
    result = run(X, k, m, gamma=gamma)
    assert len(result.anchor_indices) <= k
    if steps(result, StepKind.REFILTER):
        assert result.max_fairness_ratio <= 2 * (gamma + 2) * (1 + 1e-12)
    elif not steps(result, StepKind.SET_COVER):
        assert result.max_fairness_ratio <= 2 * gamma * (1 + 1e-12)


def test_basecent_equals_its_description():
    X, k, m, gamma = clumps(200, d=2), 4, 6, 0.4
    radii, apart = brute_radii(X, k), np.sqrt(squared_matrix(X, X))
    kept = np.argsort(radii)[:-m]
    anchors = []
    for row in kept:
        if all(apart[row, anchor] > gamma * radii[row] for anchor in anchors):
            anchors.append(row)
    uncovered, cover = set(kept), []
    while uncovered:
        sets = {a: {v for v in uncovered if apart[v, a] <= (gamma + 2) * radii[v]} for a in anchors}
        cover.append(max(sorted(sets), key=lambda anchor: len(sets[anchor])))
        uncovered -= sets[cover[-1]]

    result = run(X, k, m, gamma=gamma)
    assert len(anchors) > k
    assert sorted(np.flatnonzero(result.outlier_kind != 1)) == sorted(kept)
    assert steps(result, StepKind.ANCHOR)[-1].anchors.tolist() == anchors
    assert result.anchor_indices.tolist() == cover
    assert np.array_equal(result.anchor_radii, (gamma + 2) * radii[cover])


def test_too_many_anchors_to_cover_go_to_the_wider_pass(monkeypatch):
    monkeypatch.setattr(basecent, "COVER_WORK", 0)
    result = run(clumps(300), 3, 2, gamma=0.01)
    assert steps(result, StepKind.REFILTER)
    assert len(result.anchor_indices) <= 3


def test_own_radii_that_need_more_than_k_zones_are_refused():
    with pytest.raises(InputError, match="more than k = 3 zones"):
        run(clumps(50), 3, 1, np.full(50, 1e-3))


def test_refused_swaps_are_cheaper_and_would_empty_their_zone():
    rng = np.random.default_rng(0)  # two tight towns side by side, and a wide scatter
    X = np.vstack([rng.normal(0, 0.01, (40, 2)), rng.normal(1, 0.01, (40, 2))])
    X = np.vstack([X, rng.normal(50, 10, (40, 2))])
    refused = steps(run(X, 3, 0, gamma=1.5), StepKind.REFUSED)
    assert refused
    for step in refused:
        moved, zone = step.centers.copy(), [step.zone]
        moved[step.slot] = step.row_in
        assert step.refused_cost == pytest.approx(squared_to_nearest(X, moved).sum())
        assert step.refused_cost < step.cost
        assert not zones_are_held(X, moved, step.anchors[zone], step.anchor_radii[zone])


def test_the_limit_on_outliers_holds_and_is_reported():
    X = clumps(300)
    assert run(X, 5, 12).n_outliers > 13
    result = run(X, 5, 12, max_outliers=13)
    assert (result.n_outliers, result.limit_reached, result.locally_optimal) == (13, True, False)
    assert "13 outliers" in result.notices[0]


@pytest.mark.parametrize("method", ["lsfo", "strict"])
def test_progress_can_abandon_a_run(method):
    calls = []

    def progress(message, done):
        calls.append(message)
        if len(calls) == 4:
            raise Cancelled

    with pytest.raises(Cancelled):
        solved(clumps(500), Settings(method=method), np.ones(500) * 9, progress=progress)
    assert len(calls) == 4


@pytest.mark.parametrize(("name", "most"), [("adult", 51_850), ("bank", 21_000)])
def test_costs_on_the_papers_data(uci, name, most):
    X = uci(name)
    radii = fair_radii(X, 10)
    results = [run(X, 10, 400, radii, seed=seed) for seed in range(4)]
    assert max(result.cost for result in results) <= most
    assert all(400 < result.n_outliers < 2.3 * 400 for result in results)


@pytest.mark.parametrize("distinct", [5, 11_000])
def test_first_centers_of_large_data_are_the_anchors_and_other_kept_rows(distinct):
    rng = np.random.default_rng(0)
    blob = np.arange(distinct) % 5
    X = np.resize(rng.normal(size=(distinct, 2)) + 30 * blob[:, None], (11_000, 2))
    problem = build_problem(X, Settings(n_clusters=5), np.ones(len(X)))
    centers = first_centers(problem, np.array([502]), np.arange(500, len(X)), rng)
    assert centers[0] == 502
    assert centers.min() >= 500
    assert sorted(centers % 5) == [0, 1, 2, 3, 4]
