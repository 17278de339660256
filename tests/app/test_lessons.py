"""What each lesson says is true of its scene. Claims are worked out again with plain NumPy."""

import math

import numpy as np
import pytest
from sklearn.cluster import KMeans

from lsfo_app.presentation import sentences, text
from lsfo_app.views.learn import anchors, dropped, kmeans, outliers, parts, price, radius, swaps
from lsfo_app.views.learn.drawing import Drawing, past_gamma, verdict
from lsfo_core.assign import score
from lsfo_core.base.errors import InputError
from lsfo_core.model.problem import Problem
from lsfo_core.model.trace import StepKind, replay
from tests.support import brute_radii, squared_matrix, squared_to_nearest


@pytest.mark.parametrize("k", radius.NOTCHES)
def test_1_a_fair_ball_holds_n_over_k_people_and_is_wider_in_a_village(k):
    X, seen = parts.city().X, radius.study(k)
    share = math.ceil(len(X) / k)
    held = (np.sqrt(squared_matrix(X, X)) <= seen.radii[:, None]).sum(axis=1)
    assert share == held.min() <= held.max() <= share + 1  # two rows may tie on the rim
    town, village = brute_radii(X, k)[[seen.townsman, seen.villager]]
    assert village > 2 * town
    assert f"**{share}**" in radius.story(seen)
    assert f"**{village / town:.1f} times**" in radius.story(seen)


@pytest.mark.parametrize("seed", range(3))
def test_2_kmeans_strands_the_villages_of_a_sprawling_city_and_a_fair_solver_does_not(seed):
    plain, fair = (kmeans.study(kmeans.START, method, seed=seed) for method in kmeans.METHODS)
    X, villagers = plain.scene.X, ~plain.in_city
    radii = brute_radii(X, kmeans.K)

    def stranded(centers):
        return (np.sqrt(squared_matrix(X, centers).min(axis=1)) > radii)[villagers].mean()

    peer = KMeans(kmeans.K, n_init=20, random_state=seed).fit(X)
    assert stranded(peer.cluster_centers_) > 0.5
    assert (plain.city_centers, fair.city_centers) == (6, 4)
    assert stranded(fair.result.centers) == 0
    assert fair.result.cost > plain.result.cost
    for seen in (plain, fair):
        share = text.percent(stranded(seen.result.centers))
        assert f"**{share} of villagers are stranded**" in kmeans.story(seen)


def test_2_a_compact_city_leaves_the_villages_their_centres():
    seen = kmeans.study(min(kmeans.NOTCHES), "kmeans")
    assert seen.city_centers == 4
    assert "Now let the city sprawl" in kmeans.story(seen)


@pytest.mark.parametrize(
    ("m", "captured"), [(0, 3), (1, 3), (2, 2), (4, 2), (5, 1), (7, 1), (8, 0), (12, 0)]
)
def test_3_strays_capture_centres_and_dropping_them_frees_those(m, captured):
    seen = outliers.study(m)
    X, centers = seen.scene.X, seen.result.center_indices
    assert (np.hypot(*X[centers].T) > 10).sum() == captured
    assert seen.result.n_outliers == m
    assert "capture **3 of the 5 centres**" in outliers.story(seen)
    if captured < 3:
        walks = [
            np.sqrt(squared_to_nearest(X, rows))[~seen.stray].mean()
            for rows in (centers, seen.with_all.center_indices)
        ]
        assert f"frees {3 - captured} centre" in outliers.story(seen)
        assert f"falls by {1 - walks[0] / walks[1]:.0%}" in outliers.story(seen)


def test_4_anchors_multiply_as_gamma_falls_until_set_cover_thins_them():
    X = parts.city().X
    radii, apart = brute_radii(X, anchors.K), np.sqrt(squared_matrix(X, X))
    kept = np.argsort(radii, kind="stable")[: -anchors.M]
    covered = {}
    for gamma in anchors.NOTCHES:
        found = []
        for row in kept:
            if not (apart[row, found] <= gamma * radii[row]).any():
                found.append(row)
        run = anchors.study(gamma)
        zones = run.result.anchor_indices
        covered[gamma] = len(found) > anchors.K
        factor = gamma + 2 * covered[gamma]
        assert f"**{text.count(len(found), 'anchor')}**" in anchors.story(run)
        assert ("set cover" in anchors.story(run)) == covered[gamma]
        assert len(zones) <= anchors.K
        assert (apart[np.ix_(kept, zones)].min(axis=1) <= factor * radii[kept]).all()
        np.testing.assert_allclose(run.result.anchor_radii, factor * radii[zones])
    assert covered[min(anchors.NOTCHES)]
    assert not covered[anchors.START]


def test_5_one_swap_is_accepted_and_a_cheaper_one_would_empty_a_zone():
    seen = swaps.study(swaps.START)
    X = seen.run.prepared.X
    states = [(step, kinds == 0) for step, kinds in replay(seen.run.result.trace, len(X))]

    def cost(centers, kept):
        return squared_to_nearest(X, centers)[kept].sum()

    (before, kept_before), (after, kept) = states[seen.accepted - 1 : seen.accepted + 1]
    assert cost(after.centers, kept) < cost(before.centers, kept_before)
    assert f"to {text.number(cost(after.centers, kept))}." in swaps.story(seen)

    step, kept = states[seen.refused]
    offered = np.where(step.centers == step.row_out, step.row_in, step.centers)
    assert step.refused_cost == pytest.approx(cost(offered, kept))
    assert step.refused_cost < cost(step.centers, kept)
    anchor, reach = step.anchors[step.zone], step.anchor_radii[step.zone]
    now, then = (np.sqrt(squared_to_nearest(X, rows)[anchor]) for rows in (step.centers, offered))
    assert now <= reach < then
    assert "**refused**" in swaps.story(seen)


def test_5_wide_zones_refuse_nothing():
    seen = swaps.study(max(swaps.NOTCHES))
    assert seen.count(StepKind.REFUSED) == 0
    assert "**no swap is refused**" in swaps.story(seen)


@pytest.mark.parametrize("lesson", [anchors, swaps])
def test_4_and_5_every_step_lights_exactly_one_line(lesson):
    for gamma in lesson.NOTCHES:
        seen = lesson.study(gamma)
        for step in getattr(seen, "run", seen).result.trace:
            lit = [
                line
                for line in lesson.CODE
                if step.kind in line.kinds and (not line.stages or step.stage in line.stages)
            ]
            assert len(lit) == 1


def test_6_fairness_has_a_price_and_each_solver_keeps_its_own_promise():
    X = parts.city().X
    radii = brute_radii(X, price.K)

    def measure(result):
        squared = squared_to_nearest(X, result.center_indices)[result.kept]
        return squared.sum(), (np.sqrt(squared) / radii[result.kept]).max(), (~result.kept).sum()

    for gamma in price.NOTCHES:
        seen = price.study(gamma)
        _, ratio, dropped = measure(seen.strict)
        assert dropped <= price.M
        assert (ratio <= gamma) == seen.strict.feasible
        _, ratio, dropped = measure(seen.lsfo)
        assert price.M < dropped <= 3 * price.M
        assert ratio <= 2 * gamma or "no bound" in price.promises(seen)[1][2]
        assert f"ρ is {'above' if ratio > gamma else 'within'} γ" in price.story(seen)
    seen = price.study(price.START)
    (free, loose, _), (cost, tight, _) = measure(seen.curve[0].result), measure(seen.strict)
    assert cost > free
    assert f"ρ from {loose:.2f} to {tight:.2f} costs" in price.story(seen)


def test_the_sandbox_judges_a_case_worked_by_hand():
    X = np.array([[0, 0], [1, 0], [3, 0], [10, 0.0]])
    problem = Problem(X, np.full(4, 3.0), k=1, m=1, gamma=1.0)
    at_0, at_1, at_10 = (score(problem, np.array([c])) for c in (0, 1, 3))
    assert [(r.cost, r.feasible) for r in (at_0, at_1)] == [(10, True), (5, True)]
    assert not at_10.feasible
    assert (past_gamma(at_1, 1.0), len(past_gamma(at_10, 1.0))) == ([], 2)  # of 3, one is dropped
    assert "you pay 100% more" in verdict(at_0, at_1)
    assert "You win" in verdict(at_1, at_0)
    assert "A draw" in verdict(at_1, at_1)
    assert "The solver meets γ and you do not" in verdict(at_10, at_1)


@pytest.mark.parametrize(
    "change",
    [
        {"points": [[1]]},
        {"points": [[0, math.nan]]},
        {"centers": [1]},
        {"revision": "x"},
        {"groups": [2]},
        {"groups": []},
    ],
)
def test_a_malformed_drawing_is_refused(change):
    drawing = {"points": [[0, 0]], "centers": [0], "groups": [1], "revision": 1}
    assert Drawing.read(drawing).centers.tolist() == [0]
    with pytest.raises(InputError, match="could not be read"):
        Drawing.read(drawing | change)


def test_7_farms_are_dropped_most_and_each_remedy_holds_at_its_stated_price():
    X, places = parts.city().X, np.array(parts.places(parts.city()))

    def cost_and_losses(result):
        cost = squared_matrix(X[result.kept], result.centers).min(axis=1).sum()
        return cost, {place: (~result.kept)[places == place].mean() for place in set(places)}

    plain = dropped.study("none")
    least, before = cost_and_losses(plain.result)
    assert max(before, key=before.get) == "Farms"
    assert f"**{before['Farms']:.0%} of the farms**" in dropped.story(plain)
    costs = {}
    for remedy, percent in (("protect", 0), ("cap", 2), ("cap", 10)):
        seen = dropped.study(remedy, percent)
        costs[percent], after = cost_and_losses(seen.result)
        assert (after["Farms"] if remedy == "protect" else max(after.values())) <= percent / 100
        rise = sentences.change(costs[percent] / least - 1)
        assert f"raises the cost by {rise}" in dropped.story(seen)
    assert least < costs[10] < costs[2]
