"""The player on the Explore page of the real app."""

from playwright.sync_api import expect

from tests.browser.harness import move_slider, open_page, rerun
from tests.browser.stand import picture

CHARTS = ("scatter", "histogram")


def test_play_and_step_change_the_picture_and_the_histogram_with_no_rerun(page):
    open_page(page)
    player = page.locator(".lsfo-player")
    for part in (".scatter", ".histogram", ".sentence", ".play"):
        expect(player.locator(part)).to_be_in_viewport(ratio=1)
    expect(player.locator(".phase")).to_have_text("Result")
    runs = page.locator("[data-runs]").last.get_attribute("data-runs")
    seen = [[picture(page, name) for name in CHARTS]]

    page.get_by_role("button", name="Play", exact=True).click()
    expect(player.locator(".phase")).to_contain_text("Anchor")
    page.get_by_role("button", name="Pause").click()
    seen.append([picture(page, name) for name in CHARTS])
    page.get_by_role("button", name="Next step").click()
    seen.append([picture(page, name) for name in CHARTS])

    for states in zip(*seen, strict=True):
        assert len(set(states)) == 3
    assert page.locator("[data-runs]").last.get_attribute("data-runs") == runs


def test_large_data_is_sent_once_and_a_lasso_makes_a_table(page, data_file):
    data_file("adult.data")
    sizes = []
    page.on("websocket", lambda ws: ws.on("framereceived", lambda frame: sizes.append(len(frame))))
    open_page(page, "/explore?data=adult")
    player = page.locator(".lsfo-player[data-run]")
    first, scene_bytes = player.get_attribute("data-run"), max(sizes)
    sizes.clear()
    move_slider(page, "Outliers, m")
    expect(player).not_to_have_attribute("data-run", first)
    assert max(sizes) < scene_bytes / 3

    box = page.locator(".scatter").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.get_by_role("button", name="Lasso").click()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y)
    page.mouse.move(x, y - 60)
    with rerun(page):
        page.mouse.up()
    expect(page.get_by_role("heading", name="rows in the lasso")).to_be_visible()
