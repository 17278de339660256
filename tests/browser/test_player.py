"""The player by itself, on a bare page and in the report."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from lsfo_app.presentation.player.options import CodeLine
from lsfo_app.presentation.report import html_report
from lsfo_app.shell.player import read_selection
from lsfo_core.model.trace import StepKind
from tests.browser.harness import visit
from tests.browser.stand import picture, put, set_up, spot_of, stand
from tests.runs import (
    AWKWARD,
    MARKUP,
    WIDER,
    blobs,
    built_in,
    marked_up,
    plain_replay,
    reassigned,
    run_on,
)


@pytest.fixture
def tab(browser):
    with stand(browser) as tab:
        yield tab


def at_step(tab, index):
    expect(tab.locator(".lsfo-player")).to_have_attribute("data-step", str(index))


def test_every_step_of_awkward_runs_equals_a_plain_replay(tab):
    states = """order => order.map(index => {
        const { replay } = mainPlayer;
        mainPlayer.goTo(index);
        const ratios = [...replay.kinds.keys()].map(i => replay.ratio(i));
        return [[...replay.kinds], [...replay.slots], ratios];
    })"""
    for name, make in (AWKWARD | WIDER).items():
        run = make()
        expected = list(plain_replay(run))
        last = len(expected) - 1
        order = [*range(0, last, 1 + last // 15), last, last // 2, 0, last]
        put(tab, run)
        for index, (kinds, slots, ratios) in zip(order, tab.evaluate(states, order), strict=True):
            _, true_kinds, true_slots, true_ratios = expected[index]
            assert kinds == true_kinds.tolist(), name
            if true_slots is not None:
                assert slots == true_slots.tolist(), name
                # A centre a hair from its row leaves a ratio made of the coordinates' last bits.
                np.testing.assert_allclose(ratios, true_ratios, 1e-10, 1e-14, err_msg=name)
        px, py = np.array(tab.evaluate("[[...mainPlayer.scatter.px], [...mainPlayer.scatter.py]]"))
        assert max(np.ptp(px), np.ptp(py)) > 300, f"{name}: the rows do not fill the picture"


@pytest.mark.parametrize("make", [AWKWARD["strict"], WIDER["weighted places"]])
def test_the_last_step_shows_the_result_where_rows_are_not_at_their_nearest_centre(tab, make):
    state = """index => {
        const { replay } = mainPlayer;
        mainPlayer.goTo(index);
        const rows = [...replay.kinds.keys()];
        const measures = [rows.map(i => replay.distance(i)), rows.map(i => replay.ratio(i))];
        return [[...replay.kinds], [...replay.slots], ...measures];
    }"""
    run, sent, _ = reassigned(make())
    result, last = run.result, len(run.result.trace) - 1
    put(tab, run, focus_row=int(sent[0]))
    expect(tab.locator("[data-part=picked]")).to_contain_text("Its centre")
    switch = tab.get_by_role("button", name=f"Not with nearest centre: {len(sent)} rows")
    switch.click()
    assert np.flatnonzero(tab.evaluate("[...mainPlayer.lit]")).tolist() == sent.tolist()
    _, earlier_kinds, nearest, _ = list(plain_replay(run))[last - 1]
    for _ in range(2):
        kinds, labels, distances, ratios = tab.evaluate(state, last)
        assert kinds == result.outlier_kind.tolist()
        assert np.where(result.kept, labels, -1).tolist() == result.labels.tolist()
        assert distances == result.distances.tolist()
        assert ratios == result.fairness_ratios.tolist()
        assert tab.evaluate(state, last - 1)[:2] == [earlier_kinds.tolist(), nearest.tolist()]


def test_keys_step_play_and_pause(tab):
    run = built_in("city")
    last = len(run.result.trace) - 1
    put(tab, run)
    at_step(tab, last)
    tab.keyboard.press("ArrowLeft")  # with nothing in focus
    at_step(tab, last - 1)
    tab.keyboard.press("Tab")
    for key, index in [("Home", 0), ("ArrowRight", 1), ("End", last), ("ArrowRight", last)]:
        tab.keyboard.press(key)
        at_step(tab, index)
    tab.keyboard.press("Space")
    expect(tab.locator(".phase")).to_have_text("Fairness outliers")
    tab.keyboard.press("Space")
    expect(tab.get_by_role("button", name="Play", exact=True)).to_be_visible()

    tab.get_by_role("slider", name="Step").fill(str(last - 4))
    tab.get_by_label("Speed").select_option("12")
    tab.get_by_role("button", name="Play", exact=True).click()
    at_step(tab, last)
    expect(tab.get_by_role("button", name="Play", exact=True)).to_be_visible()


def test_steps_glide_unless_motion_is_reduced(tab):
    put(tab, built_in("city"), start_at=StepKind.SWAP)
    moving = "mainPlayer.jumpTo(mainPlayer.replay.index + 1, true), mainPlayer.root.dataset.moving"
    assert tab.evaluate(moving) == "false"
    tab.emulate_media(reduced_motion="no-preference")
    assert tab.evaluate(moving) == "true"


def test_each_control_changes_the_picture_and_scales_stay_equal(tab):
    put(tab, built_in("wine"))
    expect(tab.locator(".notes")).to_contain_text("may lie outside its ball")
    seen = [picture(tab, "scatter")]
    for act in (
        lambda: tab.get_by_label("Colour").select_option(label="Fairness ratio"),
        lambda: tab.get_by_label("Colour").select_option(label="proline"),
        lambda: tab.get_by_label("Up").first.select_option(label="Component 3"),
        lambda: tab.get_by_label("Across").select_option(label="hue"),
        lambda: tab.get_by_role("button", name="Zoom in").click(),
    ):
        act()
        seen.append(picture(tab, "scatter"))
    assert len(set(seen)) == len(seen)
    expect(tab.locator(".notes")).to_contain_text("pinned to the edge")
    tab.get_by_role("button", name="Fit the view").click()
    assert picture(tab, "scatter") == seen[-2]

    X, features = built_in("wine").prepared.X, built_in("wine").prepared.features
    gap = X[0] - X[70]
    across, up = np.subtract(spot_of(tab, 0), spot_of(tab, 70))
    assert across / gap[features.index("hue")] == pytest.approx(-up / gap[0], rel=1e-3)

    linear = picture(tab, "histogram")
    tab.get_by_label("Log counts").check()
    assert picture(tab, "histogram") != linear


def test_a_zone_lights_its_true_members(tab):
    run = built_in("wine")
    X, anchor, radius = run.prepared.X, run.result.anchor_indices[0], run.result.anchor_radii[0]
    members = np.linalg.norm(X - X[anchor], axis=1) <= radius
    put(tab, run)
    before = picture(tab, "scatter")
    tab.mouse.move(*spot_of(tab, int(anchor)))
    expect(tab.get_by_role("tooltip")).to_contain_text(f"Rows inside{members.sum()}")
    assert tab.evaluate("[...mainPlayer.lit]") == members.tolist()
    assert picture(tab, "scatter") != before
    tab.mouse.move(0, 0)
    tab.locator(".lsfo-player").press("z")
    assert tab.evaluate("[...mainPlayer.lit]") == members.tolist()


@pytest.mark.parametrize("n_features", [1, 4])
def test_python_finds_the_rows_that_the_lasso_lit(tab, n_features):
    run = run_on(blobs(d=n_features))
    put(tab, run, lasso=True)
    x, y = spot_of(tab, int(run.result.center_indices[0]))
    tab.get_by_role("button", name="Lasso").click()
    tab.mouse.move(x - 30, y - 20)
    tab.mouse.down()
    for corner in [(x + 900, y - 200), (x + 10, y + 90)]:
        tab.mouse.move(*corner)
    tab.mouse.up()
    rows = read_selection(run, tab.evaluate("reports.at(-1)")).rows
    assert 0 < len(rows) < 200
    assert rows.tolist() == np.flatnonzero(tab.evaluate("[...mainPlayer.lit]")).tolist()
    tab.keyboard.press("Escape")
    assert tab.evaluate("reports.at(-1).lasso") is None


def test_the_current_line_is_lit_and_a_rerun_keeps_the_step(tab):
    code = [
        CodeLine("refuse", [StepKind.REFUSED]),
        CodeLine("sampled swap", [StepKind.SWAP], [1], indent=1),
        CodeLine("best swap", [StepKind.SWAP], [3], indent=1),
    ]
    run, options = built_in("city"), {"code": code, "start_at": StepKind.REFUSED}
    put(tab, run, **options)
    expect(tab.locator(".code .lit")).to_have_text(["refuse"])
    index = next(i for i, step in enumerate(run.result.trace) if step.stage == 3)
    tab.get_by_role("slider", name="Step").fill(str(index))
    put(tab, run, presentation=True, **options)
    at_step(tab, index)
    expect(tab.locator(".code .lit")).to_have_text(["best swap"])


def test_compact_players_share_one_view(tab):
    set_up(tab, ["left", "right"])
    put(tab, built_in("city"), "left", compact=True)
    put(tab, built_in("city", method="kmeans"), "right", compact=True)
    places = "[leftPlayer, rightPlayer].map(p => [p.scatter.px[5], p.scatter.py[5]])"
    first = tab.evaluate(places)
    tab.get_by_role("button", name="Zoom in").last.click()
    zoomed = tab.evaluate(places)
    assert first[0] == first[1] != zoomed[0] == zoomed[1]


def test_the_report_plays_offline_and_markup_stays_text(browser, tmp_path):
    run, path = marked_up(), tmp_path / "report.html"
    path.write_text(html_report(run), encoding="utf-8")
    options = {"offline": True, "theme": "dark", "device_scale_factor": 2}
    with visit(browser, path.as_uri(), **options) as (tab, problems):
        tab.goto(path.as_uri())
        at_step(tab, len(run.result.trace) - 1)
        scatter = tab.locator(".scatter")
        assert scatter.evaluate("canvas => canvas.width / canvas.clientWidth") == 2
        tab.get_by_label("Colour").select_option(label="<i>kind</i>")
        expect(tab.locator(".legend").first).to_contain_text("<svg onload=alert")
        tab.get_by_role("button", name="Previous step").click()
        at_step(tab, len(run.result.trace) - 2)
        with tab.expect_download() as saving:
            tab.get_by_role("button", name="Save as image").click()
        with Image.open(saving.value.path()) as image:
            assert image.width > 2000
            assert max(image.getpixel((2, 2))[:3]) < 40  # the dark theme's background
        assert tab.locator("img, i, svg[onload]").count() == 0
    assert not problems


def test_hover_shows_original_values_as_text_and_a_click_is_reported(tab):
    run = marked_up()
    row = int(run.result.center_indices[1])
    put(tab, run)
    tab.mouse.move(*spot_of(tab, row))
    tooltip = tab.get_by_role("tooltip")
    expect(tooltip).to_contain_text(f"Row {row + 1}: centre of cluster 1")
    expect(tooltip).to_contain_text(MARKUP[:20])
    expect(tooltip).to_contain_text(f"<i>kind</i>{run.prepared.table.cells.iloc[row, 2]}")
    expect(tooltip).to_contain_text(f"{abs(run.prepared.X[row, 1]):.7g}")
    tab.mouse.click(*spot_of(tab, row))
    expect(tab.locator(".picked")).to_contain_text(f"Row {row + 1}:")
    assert tab.evaluate("reports.at(-1).row") == row
    assert tab.locator("img, b, i").count() == 0
