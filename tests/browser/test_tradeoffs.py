"""The Trade-offs page in Chromium."""

import re

from playwright.sync_api import expect

from lsfo_app.presentation import text
from lsfo_core import load_data, tradeoff_curve
from tests.browser.harness import metric, open_page, rerun

ADDRESS = "/tradeoffs?data=iris&k=3&m=4&gamma=1.1&solver=strict"


def test_a_click_on_the_free_curve_opens_that_solution_in_explore(page):
    curve = tradeoff_curve(load_data("iris").X, n_clusters=3, n_outliers=4, centers="free")
    points = curve[curve["feasible"]].drop_duplicates(["cost", "max_fairness_ratio"])
    open_page(page, ADDRESS)
    expect(page.get_by_role("heading", name="Tightening ρ from")).to_be_visible()
    names = ["Strict on rows", "Strict anywhere", "Plain k-means", re.compile("LSFO")]
    expect(page.locator(".legendtext")).to_have_text(names)
    marks = page.locator(".scatterlayer .trace").nth(1).locator(".point")
    expect(marks).to_have_count(len(points))
    box = marks.last.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".hoverlayer")).to_contain_text("Click to open in Explore")
    page.mouse.down()
    page.mouse.up()

    fairest = points.iloc[-1]
    expect(metric(page, "Cost")).to_have_text(text.number(fairest["cost"]))
    ratio = text.ratio(fairest["max_fairness_ratio"], fairest["gamma"])
    expect(metric(page, "Worst ratio, ρ")).to_have_text(ratio)
    expect(page).to_have_url(re.compile("/explore.*centers=free"))


def test_the_other_tabs_answer(page):
    def open_tab(name):
        with rerun(page):
            page.get_by_role("tab", name=name).click()

    open_page(page, ADDRESS)
    open_tab("Dropping rows")
    expect(page.get_by_text("in place of none lowers the least cost")).to_be_visible()
    open_tab("Sweep a setting")
    expect(page.locator(".st-key-tiles-sweep .js-plotly-plot")).to_have_count(4)
    open_tab("Who pays")
    expect(page.get_by_text("2.7% of all rows are dropped")).to_be_visible()
    with rerun(page):
        page.get_by_role("button", name="Protect it").click()
    expect(page.get_by_text("Protecting the 50 rows with species = ")).to_contain_text("raises")
    open_tab("How good is this answer")
    with rerun(page):
        page.get_by_role("button", name="Prove it").click()
    expect(page.get_by_role("heading", name="This answer is")).to_contain_text("optimal")
    cost, bound = (
        float(metric(page, label).inner_text().replace(",", ""))
        for label in ("Cost of this answer", "No such answer costs less than")
    )
    assert 0.9 * cost < bound <= cost
