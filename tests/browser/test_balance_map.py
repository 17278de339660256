"""The price of balance, and the offers for limits that conflict, in Chromium."""

import re

from playwright.sync_api import expect

from tests.browser.harness import metric, open_page, rerun, settle

DATA = 'data=iris&prepare={"subsample":30}&k=3&m=0&solver=strict&groups=species&balance=0.8'


def test_a_cell_opens_at_an_address_that_repeats_it_and_an_offer_is_feasible(page):
    page.goto(f"/tradeoffs?{DATA}&gamma=1.2")  # not waiting for the first tab's curves
    page.get_by_role("tab", name="Price of balance").click()
    page.get_by_role("combobox", name="Point of the map").wait_for()
    settle(page)
    expect(page.get_by_role("heading", name="A balance of 0.8 costs")).to_be_visible()
    cells = page.locator(".js-plotly-plot").last.locator(".textpoint")
    expect(cells.last).to_contain_text("found")
    box = page.locator(".js-plotly-plot").last.locator(".point").nth(20).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".hoverlayer").last).to_contain_text("Balance 0.8, γ no limit")
    cost = re.search(r"Cost: ([\d.]+)", page.locator(".hoverlayer").last.text_content())[1]
    page.mouse.down()
    page.mouse.up()
    expect(page).to_have_url(re.compile("/explore.*point=20"))
    expect(metric(page, "Cost")).to_have_text(cost)

    open_page(page, page.url)
    expect(page.get_by_text("a point of the trade-off map")).to_be_visible()
    expect(metric(page, "Cost")).to_have_text(cost)

    open_page(page, f"/explore?{DATA}&gamma=1.2")
    expect(page.get_by_text("The conflict is between γ = 1.2 and a balance of 0.8")).to_be_visible()
    with rerun(page):
        page.get_by_role("button", name=re.compile("Use (a balance of|no limit on)")).click()
    expect(page.get_by_text("was not met")).to_have_count(0)
