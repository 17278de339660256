"""Every lesson and the sandbox. The fixture fails on a console error or an outside request."""

import re

from playwright.sync_api import expect

from lsfo_app.views.learn.course import LESSONS
from tests.browser.harness import metric, move_slider, open_page, rerun, slider


def press(page, name):
    with rerun(page):
        page.get_by_role("button", name=name).filter(visible=True).first.click()


def on_board(page, across, down):
    box = page.locator(".lsfo-board [data-part=canvas]").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_each_lesson_answers_its_control(page):
    story, lit = page.locator(".st-key-learn-story"), page.locator(".code [aria-current=step]")

    def next_lesson(name):
        with rerun(page):
            page.keyboard.press("PageDown")  # as a clicker does, whatever has the focus
        expect(page.get_by_role("heading", name=LESSONS[name].title)).to_be_visible()
        assert f"lesson={name}" in page.url

    open_page(page, "/learn")
    page.mouse.move(*on_board(page, 0.5, 0.5))
    expect(page.locator(".readout")).to_contain_text("holds 120 of the 1,200 rows")
    move_slider(page, "Clusters, k")
    expect(story).to_contain_text("share 12 centres, one for every 100")

    next_lesson("kmeans")
    expect(story).to_contain_text("the city 6 and the villages 1")
    with rerun(page):
        page.get_by_role("radio", name="A fair solver").click()
    expect(story).to_contain_text("the city 4 and the villages 3")

    next_lesson("outliers")
    expect(metric(page, "Centres captured")).to_have_text("3 of 5")
    with rerun(page):
        slider(page, "Outliers, m").press("End")
    expect(metric(page, "Centres captured")).to_have_text("0 of 5")

    next_lesson("anchors")
    expect(lit).to_contain_text("make it one")
    page.get_by_role("button", name="Next step").click()
    expect(lit).to_contain_text("Put a centre on each anchor")
    with rerun(page):
        slider(page, "Fairness slack, γ").press("Home")
    expect(story).to_contain_text("set cover")

    next_lesson("swaps")
    expect(lit).to_contain_text("refuse")
    with rerun(page):
        page.get_by_role("radio", name="Accepted").click()
    expect(lit).to_contain_text("accept")

    next_lesson("price")
    before = story.inner_text()
    move_slider(page, "Fairness slack, γ", -1)
    expect(story).not_to_have_text(before)

    next_lesson("dropped")
    with rerun(page):
        page.get_by_role("radio", name="Protect farms").click()
    expect(metric(page, "Farms dropped")).to_have_text("0%")

    next_lesson("groups")
    expect(metric(page, "Balance")).to_have_text("0.50")
    with rerun(page):
        slider(page, "Least balance").press("End")
    expect(story).to_contain_text("6 people to the other town")

    press(page, "Present")
    expect(page.get_by_test_id("stTopNavLink").first).to_be_hidden()
    next_lesson("sandbox")
    press(page, "Leave")
    expect(page.get_by_test_id("stTopNavLink").filter(has_text="Explore").first).to_be_visible()


def test_paint_place_centres_ask_the_solver_and_send_to_explore(page):
    story, lines = page.locator(".st-key-learn-story"), page.locator(".st-key-learn-table tr")
    open_page(page, "/learn?lesson=sandbox")
    press(page, "Clear")
    expect(story).to_contain_text("Paint at least 9 more rows")
    for down in (0.3, 0.7):
        with rerun(page):
            page.mouse.move(*on_board(page, 0.2, down))
            page.mouse.down()
            page.mouse.move(*on_board(page, 0.8, down), steps=4)
            page.mouse.up()
    page.get_by_role("button", name="Erase").click()
    with rerun(page):
        page.mouse.click(*on_board(page, 0.5, 0.3))

    page.get_by_role("button", name="Place centres").click()
    for across in (0.2, 0.35, 0.5, 0.65, 0.8):
        with rerun(page):
            page.mouse.click(*on_board(page, across, 0.7))
    expect(story).to_contain_text("Your ρ is above γ")  # the upper band has no centre
    expect(page.get_by_text("Worst served: past γ")).to_be_visible()
    press(page, "Let the solver answer")
    expect(story).to_contain_text("The solver meets γ and you do not")
    press(page, "Use the solver’s centres")
    expect(story).to_contain_text("A draw")
    expect(page.get_by_text("Worst served: past γ")).to_be_hidden()
    cost = lines.nth(2).locator("td").nth(1).inner_text()
    assert re.fullmatch(r"[\d,.]+", cost)

    press(page, "Send to Explore")
    expect(page.get_by_role("heading", name="Your drawing")).to_be_visible()
    expect(metric(page, "Cost")).to_have_text(cost)


def test_the_sandbox_balances_painted_groups(page):
    story, lines = page.locator(".st-key-learn-story"), page.locator(".st-key-learn-table tr")
    open_page(page, "/learn?lesson=sandbox")
    with rerun(page):
        page.get_by_text("Groups", exact=True).click()
    for name, key in (("Clusters, k", "Home"), ("Fairness slack", "End"), ("Least balance", "End")):
        with rerun(page):
            slider(page, name).press(key)
    press(page, "Clear")
    for brush, across in (("Paint owners", 0.48), ("Paint renters", 0.52)):
        page.get_by_role("button", name=brush).click()
        with rerun(page):
            page.mouse.move(*on_board(page, across, 0.4))
            page.mouse.down()
            page.mouse.move(*on_board(page, across, 0.6), steps=2)
            page.mouse.up()
        if brush == "Paint owners":
            expect(story).to_contain_text("Paint more renters")
    page.get_by_role("button", name="Place centres").click()
    for across in (0.46, 0.54):
        with rerun(page):
            page.mouse.click(*on_board(page, across, 0.5))
    expect(story).to_contain_text("You meet both")
    expect(page.get_by_text("Not with nearest centre")).to_be_visible()
    assert float(lines.nth(1).locator("td").nth(3).inner_text()) >= 0.9
