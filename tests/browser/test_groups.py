"""Seeing who is in each cluster, balancing it and limiting sizes, in the real app."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import choose, metric, open_page, rerun
from tests.browser.test_analyst import download
from tests.browser.test_steering import press


def test_name_a_column_balance_it_and_limit_the_sizes(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    open_page(page, "/explore?data=iris&k=3&m=0&gamma=inf")
    verdict = page.locator(".st-key-explore-verdict")
    expect(verdict).not_to_contain_text("balance")
    press(page, "Groups", "tab")
    expect(page.locator(".makeup tbody tr")).to_have_count(4)
    choose(page, "Protected columns", "species")
    page.keyboard.press("Escape")
    expect(verdict).to_contain_text("Out of balance: Rows with species = ")

    press(page, "Switch to Strict and balance by species")
    expect(verdict).to_contain_text("Balancing to 0.8 by species raises the cost by")
    expect(verdict).not_to_contain_text("Out of balance")

    press(page, "Clusters", "tab")
    press(page, "Limit the sizes")
    page.get_by_role("textbox", name="Largest size").fill("10%")
    with rerun(page):
        page.get_by_test_id("stFormSubmitButton").get_by_role("button").click()
    expect(verdict).to_contain_text("This run is without the sizes that you asked for.")
    expect(metric(page, "Balance")).to_be_visible()
    with rerun(page):
        verdict.get_by_role("button", name="Change").last.click()
    page.get_by_role("textbox", name="Largest size").fill("51")
    with rerun(page):
        page.get_by_test_id("stFormSubmitButton").get_by_role("button").click()
    expect(verdict).to_contain_text("Giving each cluster at most 51 rows")

    press(page, "Download", "tab")
    labelled = pd.read_csv(download(page, "CSV"))
    counts = pd.crosstab(labelled["cluster"], labelled["species"])
    against_whole = 3 * counts.div(counts.sum(axis=1), axis=0).to_numpy()
    balance = min(against_whole.min(), 1 / against_whole.max())
    assert balance >= 0.8 - 1e-12
    assert counts.sum(axis=1).max() <= 51
    assert 0 <= balance + 1e-9 - float(metric(page, "Balance").inner_text()) < 0.01
    report = download(page, "Report").read_text(encoding="utf-8")
    for words in ("Who is in each cluster", "Balancing to 0.8 by species", "at most 51 rows"):
        assert words in report

    press(page, "LSFO", "radio")
    expect(verdict).to_contain_text("Not in force")
    press(page, "Balance ≥ 0.8 by species")
    press(page, "Size ≤ 51 rows")
    expect(verdict).not_to_contain_text("Not in force")
    press(page, "Runs")
    press(page, "balance ≥ 0.8 by species, size ≤ 51 rows")
    expect(verdict).to_contain_text("Giving each cluster at most 51 rows")
