"""Brushing, locking and arrows in the player, by pointer, keys and touch, on a bare page."""

import numpy as np
import pytest
from playwright.sync_api import expect

from lsfo_app.presentation.player.options import Highlight
from lsfo_app.shell.player import read_lock, read_selection
from lsfo_core.explain.projection import project
from lsfo_core.model.steering import Steering
from tests.browser.stand import drag, put, spot_of, stand
from tests.runs import WIDER, blobs, built_in, plain_replay, run_on


@pytest.fixture
def tab(browser):
    with stand(browser) as tab:
        yield tab


def lit_rows(tab):
    return np.flatnonzero(tab.evaluate("[...mainPlayer.lit]")).tolist()


def selected(tab, run):
    return read_selection(run, tab.evaluate("reports.at(-1)"))


def last_lock(tab):
    return read_lock(tab.evaluate("locks.at(-1)"))


def center_spot(tab, slot):
    return spot_of(tab, tab.evaluate("slot => mainPlayer.replay.step.centers[slot]", slot))


def test_bars_light_their_rows_and_lit_rows_their_bars(tab):
    run = WIDER["weighted places"]()
    *_, (_, _, _, earlier), _, _, (_, kinds, _, ratios) = plain_replay(run)
    put(tab, run, lasso=True)
    box = tab.locator(".histogram").bounding_box()
    y = box["y"] + 60
    drag(tab, (box["x"] + 150, y), (box["x"] + 100, y))
    selection = selected(tab, run)
    low, high = map(float, selection.title.split()[-3::2])
    expected = np.flatnonzero((ratios > low) & (ratios <= high)).tolist()
    assert 0 < len(expected) < len(ratios)
    assert selection.rows.tolist() == lit_rows(tab) == expected

    tab.keyboard.press("Escape")
    tab.evaluate("mainPlayer.goTo(mainPlayer.replay.last - 3)")
    for key in ("ArrowLeft", "Shift+ArrowLeft", "Shift+ArrowLeft", "Enter"):
        tab.locator(".histogram").press(key)
    selection = selected(tab, run)
    assert selection.title.startswith("with a fairness ratio from 0.85 to 1 at step")
    expected = np.flatnonzero((earlier > 0.85) & (earlier <= 1 + 1e-11)).tolist()
    assert selection.rows.tolist() == lit_rows(tab) == expected
    assert len(selected(tab, WIDER["free places"]()).rows) == 0  # another run has other bars

    for key in ("End", "+", "+", "l"):
        tab.locator(".lsfo-player").press(key)
    rows = selected(tab, run).rows
    assert 0 < len(rows) < len(ratios)
    assert rows.tolist() == lit_rows(tab)
    kept = rows[kinds[rows] == 0]
    edges = np.arange(1, 41) / 20 + 1e-11
    bars = np.bincount(np.searchsorted(edges, ratios[kept]), run.prepared.weights[kept], 41)
    np.testing.assert_allclose(tab.evaluate("mainPlayer.litCounts[0]"), bars)


def test_a_centre_is_locked_released_and_snapped_to_a_row(tab):
    X = blobs()
    run = run_on(X, method="strict", steering=Steering(locked=(tuple(X[5]),)))
    put(tab, run, locking=True)
    tab.mouse.click(*center_spot(tab, 0))
    assert (last_lock(tab).release, last_lock(tab).former) == (True, tuple(X[5]))

    far = int(np.where(run.result.kept, run.result.distances, 0).argmax())
    drag(tab, center_spot(tab, 2), np.add(spot_of(tab, far), 1))
    lock = last_lock(tab)
    assert (lock.slot, lock.row, lock.point, lock.release) == (2, far, tuple(X[far]), False)
    assert lock.former == tuple(run.result.centers[2])

    tab.mouse.move(*center_spot(tab, 1))
    tab.mouse.down()
    tab.mouse.move(300, 300)
    tab.keyboard.press("Escape")
    tab.mouse.up()
    tab.keyboard.press("ArrowLeft")  # only the result can be steered
    tab.mouse.click(*center_spot(tab, 3))
    assert tab.evaluate("locks.length") == 2


def test_keys_move_a_free_centre_within_the_plane(tab):
    run = WIDER["free"]()
    put(tab, run, locking=True)
    for key in ("c", "c", "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowUp", "Enter"):
        tab.locator(".lsfo-player").press(key)
    lock, pixel = last_lock(tab), 1 / tab.evaluate("mainPlayer.scatter.view.scale")
    along = project(run.prepared.X).components @ (lock.point - run.result.centers[1])
    assert (lock.slot, lock.row) == (1, None)
    np.testing.assert_allclose(along, [24 * pixel, 12 * pixel, 0, 0], atol=1e-3 * pixel)


def test_a_centre_lands_on_a_free_site_and_a_fixed_one_stays(tab):
    run = WIDER["sites"]()
    put(tab, run, locking=True)
    tab.mouse.click(*center_spot(tab, 0))
    assert tab.evaluate("locks") == []
    drag(tab, center_spot(tab, 1), center_spot(tab, 2))
    lock = last_lock(tab)
    assert lock.site not in np.delete(run.result.site_indices, 1)
    assert lock.point == tuple(run.prepared.sites[lock.site])


def test_arrows_name_the_heaviest_features_and_a_highlight_can_be_turned_off(tab):
    run = built_in("wine")
    put(tab, run, highlight=Highlight(np.array([3, 9]), "<b>changed</b>"))
    tab.locator(".lsfo-player").press("a")
    for component in project(run.prepared.X).components[:2]:
        heaviest = run.prepared.features[np.abs(component).argmax()]
        expect(tab.locator("[data-part=status]")).to_contain_text(f"{heaviest} grows")
    assert lit_rows(tab) == [3, 9]
    tab.get_by_role("button", name="2 rows <b>changed</b>").click()
    assert tab.evaluate("mainPlayer.lit") is None


def test_fingers_drag_a_centre_and_pinch_on_a_phone(browser):
    with stand(browser, size=(390, 800), has_touch=True, is_mobile=True) as tab:
        put(tab, WIDER["free places"](), locking=True, lasso=True)
        assert tab.evaluate("document.documentElement.scrollWidth") == 390
        assert tab.locator(".scatter").bounding_box()["width"] > 350
        session = tab.context.new_cdp_session(tab)

        def touch(*moments):
            kinds = ["touchStart", *["touchMove"] * (len(moments) - 1), "touchEnd"]
            for kind, spots in zip(kinds, [*moments, []], strict=True):
                points = [{"x": x, "y": y} for x, y in spots]
                session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        x, y = center_spot(tab, 1)
        way = 1 if y < 220 else -1
        touch(*([(x, y + way * 20 * i)] for i in range(4)))
        tab.wait_for_function("locks.length")
        lock = last_lock(tab)
        assert way * (lock.former[0] - lock.point[0]) > 0
        assert lock.point[1] % 360 == pytest.approx(lock.former[1] % 360, abs=0.01)

        scale = tab.evaluate("mainPlayer.scatter.view.scale")
        touch(*([(200 - gap, 200), (200 + gap, 200)] for gap in (40, 60, 80)))
        tab.wait_for_function(f"mainPlayer.scatter.view.scale > {1.8 * scale}")
        assert tab.evaluate("locks.length") == 1
