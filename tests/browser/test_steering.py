"""Pushing on a result in the real app, on a phone, and taking the pushes away in files."""

import runpy

import pandas as pd
from playwright.sync_api import expect

from lsfo_app.presentation import text
from tests.browser.harness import metric, open_page, rerun, visit
from tests.browser.test_analyst import download


def press(page, name, role="button"):
    with rerun(page):
        page.get_by_role(role, name=name).filter(visible=True).first.click()


def test_lock_pin_cap_and_go_back_on_a_phone(browser, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with visit(browser, server.url, size=(390, 844), has_touch=True) as (page, problems):
        open_page(page, "/explore?data=iris&k=3&m=6&gamma=1.5")
        verdict, first = page.locator(".st-key-explore-verdict"), metric(page, "Cost").inner_text()
        assert page.locator(".st-key-explore-subtitle").bounding_box()["height"] < 50
        press(page, "Pin")
        page.locator(".lsfo-player").press("c")
        with rerun(page):
            page.locator(".lsfo-player").press("Enter")
        expect(verdict).to_contain_text("Not in force")
        press(page, "Switch to Strict")
        expect(verdict).to_contain_text("Locking centre 0 there raises the cost by")
        expect(page.get_by_role("heading", name="Against the pinned run 1")).to_be_attached()

        press(page, "Who is dropped?")
        press(page, "Cap each group's loss")
        expect(verdict).to_contain_text("Capping the loss of each group of species at 4%")
        table = page.locator(".st-key-explore-who table")
        expect(table).to_contain_text("With it")
        assert table.evaluate("t => t.offsetWidth <= t.parentElement.clientWidth")
        report = download(page, "Report").read_text(encoding="utf-8")
        assert "Capping the loss of each group of species at 4%" in report
        assert "Against the pinned run" in report
        with rerun(page):
            page.keyboard.press("Escape")
        cost, link = metric(page, "Cost").inner_text(), page.url
        assert "centers=free" in link
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") == 390

        press(page, "Download", "tab")
        labelled = pd.read_csv(download(page, "CSV"))
        assert (labelled["cluster"] < 0).groupby(labelled["species"]).sum().max() <= 2
        model = runpy.run_path(str(download(page, "Python script")))["model"]
        assert text.number(model.inertia_) == cost

        press(page, "Runs")
        press(page, "1. LSFO")
        expect(metric(page, "Cost")).to_have_text(first)
        open_page(page, link)
        expect(metric(page, "Cost")).to_have_text(cost)
        assert not problems
