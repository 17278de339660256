"""The run on the page is the one that was asked for: by a tap, an address or a typed value."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from lsfo_app.presentation import text
from lsfo_core import load_data, tradeoff_curve
from tests.browser.harness import (
    choose,
    metric,
    open_page,
    rerun,
    settle,
    slider,
    switch_page,
    visit,
)
from tests.browser.test_places import upload

PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}
NUDGES = 40  # of 12 pixels


def cost(page):
    settle(page)
    return metric(page, "Cost").inner_text()


def tap(page, mark):
    box = mark.bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_timeout(400)  # or two taps are a double tap


def test_a_tap_shows_a_point_a_second_opens_it_and_its_address_repeats_it(browser, server):
    curve = tradeoff_curve(load_data("wine").X, n_clusters=6, n_outliers=5, centers="free")
    points = curve[curve["feasible"]].drop_duplicates(["cost", "max_fairness_ratio"])
    first, last = (text.number(points["cost"].iloc[i]) for i in (0, -1))
    with visit(browser, server.url, **PHONE) as (page, problems):
        open_page(page, "/tradeoffs?data=wine&solver=strict&k=6&m=5")
        marks = page.locator(".scatterlayer .trace").nth(1).locator(".point")
        expect(marks).to_have_count(len(points))
        marks.first.scroll_into_view_if_needed()
        toolbar, legend = (page.locator(part).bounding_box() for part in (".modebar", "g.legend"))
        assert toolbar["y"] + toolbar["height"] <= legend["y"]

        for mark, shown in ((marks.first, first), (marks.last, last)):
            tap(page, mark)
            expect(page.locator(".hoverlayer")).to_contain_text(f"Cost: {shown}")
        tap(page, marks.last)
        expect(metric(page, "Cost")).to_have_text(last)
        expect(page).to_have_url(re.compile("point="))

        link = page.url
        open_page(page, link)
        assert (cost(page), page.url) == (last, link)
        expect(page.get_by_test_id("stAlert")).to_have_count(0)

        open_page(page, re.sub(r"cost=[\d.]+", "cost=12.5", link))
        expect(page.get_by_text("a run of cost 12.5 that it cannot repeat")).to_be_visible()
        assert "point=" not in page.url
        assert not problems


def test_an_offer_that_was_taken_is_the_same_run_after_a_reload(page):
    open_page(page, "/explore?data=wine&solver=strict&k=9&m=5&gamma=0.7&centers=free&lock=0")
    with rerun(page):
        page.get_by_role("button", name="Use γ").first.click()
    expect(page).to_have_url(re.compile("held=from"))
    taken = cost(page)
    open_page(page, page.url)
    assert cost(page) == taken
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
    gamma = float(re.search(r"gamma=([\d.]+)", page.url)[1])
    assert float(metric(page, "Worst ratio, ρ").inner_text()) <= gamma


def test_the_address_of_an_own_file_leads_back_to_it_or_says_that_it_cannot(page):
    table = pd.DataFrame({"a": np.arange(40) * 1.5})
    open_page(page, "/data")
    with rerun(page):
        upload(page.get_by_role("tabpanel").first, "mine.csv", table)
    switch_page(page, "Explore")
    mine, link = cost(page), page.url
    assert link.endswith("/explore?own=1")
    choose(page, "Data", "Iris")
    with rerun(page):
        page.go_back()
    assert (cost(page), page.url) == (mine, link)
    expect(page.get_by_test_id("stAlert")).to_have_count(0)

    open_page(page, link)
    warning = page.get_by_text("This is not the run that the link was made from")
    expect(warning).to_be_visible()
    assert "own=" not in page.url
    switch_page(page, "Data")
    with rerun(page):
        upload(page.get_by_role("tabpanel").first, "mine.csv", table)
    expect(warning).to_have_count(0)


def test_m_is_a_share_of_a_subsample_and_is_read_as_the_sidebar_spells_it(page):
    open_page(page, '/explore?data=digits&prepare={"subsample":300}')
    expect(slider(page, "Outliers, m")).to_have_attribute("aria-valuetext", "3")  # 18 of 1,797

    open_page(page, '/tradeoffs?data=montreal&k=3&prepare={"subsample":30}')
    with rerun(page):
        page.get_by_role("tab", name="Dropping rows").click()
    with rerun(page):
        page.get_by_role("textbox", name="Values of m").fill("0, 5,400")
        page.keyboard.press("Enter")
    expect(page.locator(".legendtext")).to_have_text(["m = 0 car hours", "m = 5,400 car hours"])


def test_a_dragged_centre_keeps_its_number_against_a_pinned_run(page):
    open_page(page, "/explore?data=iris&solver=strict&k=3&m=4&gamma=inf&centers=free")
    with rerun(page):
        page.get_by_role("button", name="Pin").click()
    player = page.locator(".lsfo-player").first
    for key in ("ArrowLeft", "ArrowRight"):  # to each end, so at least once into another cluster
        player.press("Escape")
        player.press("c")
        for _ in range(NUDGES):
            page.keyboard.press(f"Shift+{key}")
        with rerun(page):
            page.keyboard.press("Enter")
        expect(page.locator(".st-key-explore-verdict")).to_contain_text("Locking centre 0 there")
