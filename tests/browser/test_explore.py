"""The frame and the Explore page, in Chromium. Every test also watches for outside requests."""

import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from benchmarks.server import serve
from lsfo_app.presentation import text
from lsfo_core.data.prepare import prepare
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.model.settings import Settings
from tests.browser.harness import metric, move_slider, open_page, rerun, slider, switch_page, visit
from tests.support import solved


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def alone(name, **settings):
    prepared = prepare(load_dataset(name), DATASETS[name].recipe)
    return solved(prepared.X, Settings(**settings))


def test_the_first_screen_shows_a_finished_run_and_its_rows_can_be_found(page):
    open_page(page)
    player = page.locator(".lsfo-player")
    expect(player).to_have_attribute("data-run", re.compile(".+"))
    assert int(player.get_attribute("data-step")) == int(player.get_attribute("data-steps")) - 1
    play = page.get_by_role("button", name="Play", exact=True)
    for part in (player.locator(".scatter"), player.locator(".histogram"), play):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("group", name="Least gain, ε")).to_be_in_viewport(ratio=1)
    result = alone("city", **vars(DATASETS["city"].preset))
    expect(metric(page, "Cost")).to_have_text(text.number(result.cost))
    assert len(result.anchor_indices) >= 3
    assert int(metric(page, "Fairness outliers").inner_text()) > 0
    assert int(metric(page, "Cost outliers").inner_text()) > 0
    expect(page.get_by_text("rows dropped, more than m")).to_be_in_viewport()

    picture = "canvas => canvas.toDataURL()"
    before = player.locator(".scatter").evaluate(picture)
    with rerun(page):
        page.get_by_role("textbox", name="Find a row").fill("lake village")
        page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name="Matching rows")).to_have_value("Row 1,041 (1 of 70)")
    page.wait_for_function(
        "([canvas, before]) => canvas.toDataURL() !== before",
        arg=[player.locator(".scatter").element_handle(), before],
    )

    box = player.locator(".scatter").bounding_box()
    page.get_by_role("button", name="Lasso").click()
    with rerun(page):
        page.mouse.move(box["x"] + box["width"] * 0.3, box["y"] + box["height"] * 0.3)
        page.mouse.down()
        for x, y in ((0.7, 0.3), (0.7, 0.7), (0.3, 0.7)):
            page.mouse.move(box["x"] + box["width"] * x, box["y"] + box["height"] * y, steps=3)
        page.mouse.up()
    expect(page.get_by_role("heading", name=re.compile(r"\d+ rows in the lasso"))).to_be_attached()


def test_a_slider_changes_the_result_and_settings_survive_a_page_switch(page):
    open_page(page, "/?data=iris&k=4&m=3&gamma=1.37&epsilon=banana")
    expect(page.get_by_text("epsilon=banana was left out")).to_be_visible()
    drawn = page.locator(".lsfo-player[data-run]").get_attribute("data-run")
    move_slider(page, "Clusters, k")
    cost = text.number(alone("iris", n_clusters=5, n_outliers=3, gamma=1.37).cost)
    expect(metric(page, "Cost")).to_have_text(cost)
    expect(page.locator(".lsfo-player")).not_to_have_attribute("data-run", drawn)
    address = query(page)
    assert (address["data"], address["k"], address["gamma"]) == ("iris", "5", "1.37")

    switch_page(page, "Data")
    expect(slider(page, "Clusters, k")).to_have_attribute("aria-valuetext", "5")
    assert query(page) == address
    move_slider(page, "Outliers, m")
    switch_page(page, "Explore")
    cost = text.number(alone("iris", n_clusters=5, n_outliers=4, gamma=1.37).cost)
    expect(metric(page, "Cost")).to_have_text(cost)


def test_a_miss_is_explained_and_the_offered_gamma_is_met(page):
    open_page(page, "/explore?data=iris&solver=strict&k=4&m=2&gamma=0.8")
    expect(page.get_by_role("radio", name="On rows")).to_be_checked()  # as in a link of old
    expect(page.get_by_text("γ = 0.8 was not met")).to_be_visible()
    expect(page.get_by_text(re.compile("Proven|Not proven"))).to_be_visible()
    expect(page.get_by_role("button", name=re.compile(r"\d+ rows in the way"))).to_be_visible()
    expect(page.get_by_role("button", name="Use m =")).to_be_visible()
    with rerun(page):
        page.get_by_role("button", name="Use γ =").click()
    expect(page.get_by_text("Checked:")).to_be_visible()
    gamma = query(page)["gamma"]
    expect(slider(page, "Fairness slack, γ")).to_have_attribute("aria-valuetext", gamma)
    assert 0.8 < float(metric(page, "Worst ratio, ρ").inner_text()) <= float(gamma) + 0.005


def test_a_deep_link_works_on_a_cold_server(browser):
    with serve() as cold, visit(browser, cold.url) as (page, problems):
        open_page(page, "/explore?data=wine&k=3&m=0&gamma=2")
        expect(page.get_by_role("heading", name="Wine")).to_be_visible()
        expect(page.get_by_test_id("stTopNavLink").filter(has_text="Trade-offs")).to_be_visible()
        cost = alone("wine", n_clusters=3, n_outliers=0, gamma=2).cost
        expect(metric(page, "Cost")).to_have_text(text.number(cost))
        assert not problems
        assert "Traceback" not in cold.log()
