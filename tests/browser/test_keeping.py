"""Work outlives Back, reloads, other data and corrected files, or the page says what went."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import choose, metric, move_slider, open_page, rerun, settle, switch_page
from tests.browser.test_places import upload
from tests.browser.test_steering import press

RANDOM = np.random.default_rng(0)
TOWNS = pd.DataFrame(RANDOM.normal([53.8, -1.5], 0.3, (40, 2)).round(4), columns=["lat", "lon"])
TOWNS["population"] = RANDOM.integers(2000, 3000, 40)
TOWNS["town"] = [f"Town {chr(65 + i % 26)}{chr(97 + i // 26)}" for i in range(40)]
TOWNS["ward"] = ["North", "South"] * 20


def chips(page):
    return page.locator("[class*=st-key-chip-]")


def notice(page):
    return page.locator(".st-key-line-undo")


def bring(page, name, frame, place=None):
    with rerun(page):
        upload(place or page.get_by_role("tabpanel").first, name, frame)


def back_to_explore(page):
    while "/explore" not in page.url:
        with rerun(page):
            page.go_back()


def unfold_lists(page):
    page.get_by_text("Candidate sites and fixed centres").click()
    lists = page.get_by_test_id("stExpander").filter(has_text="Candidate sites and fixed")
    expect(lists.get_by_text("From a file").last).to_be_visible()
    page.wait_for_timeout(800)  # it unfolds
    return lists


def test_a_long_selection_and_a_waiting_lock_outlive_back_and_a_reload(page):
    rows = "_".join(map(str, range(0, 1300, 2)))
    open_page(page, f"/explore?data=digits&solver=lsfo&k=3&lock=5&keep={rows}")
    both = ["Centre on row 6", "650 rows"]
    expect(chips(page)).to_contain_text(both)
    assert "lock=5" in page.url
    assert len(page.url) < 300
    switch_page(page, "Data")
    back_to_explore(page)
    expect(chips(page)).to_contain_text(both)
    open_page(page, page.url)
    expect(chips(page)).to_contain_text(both)

    open_page(page, page.url[:-4])  # as on a server that never saw it
    expect(page.get_by_test_id("stAlert")).to_contain_text("protected rows were too long")
    expect(chips(page)).to_contain_text(both[:1])


def test_locks_and_a_pin_outlive_a_lower_k_other_data_and_another_scaling(page):
    open_page(page, "/explore?data=iris&solver=strict&k=3&m=6&gamma=3&lock=0_60_120&keep=10-49")
    cost = metric(page, "Cost").inner_text()
    press(page, "Pin")
    move_slider(page, "Clusters, k", -1)
    expect(page.locator(".lsfo-player").first).to_be_visible()
    expect(page.locator(".st-key-line-no-room")).to_contain_text("Centre on row 121")
    assert "waiting=120" in page.url
    press(page, "Raise k to 3")
    expect(metric(page, "Cost")).to_have_text(cost)

    choose(page, "Data", "Wine")
    expect(notice(page)).to_contain_text("with 3 locked centres and 40 protected rows")
    choose(page, "Data", "Iris")
    expect(metric(page, "Cost")).to_have_text(cost)
    expect(page.get_by_text("Pinned. Now change a setting")).to_be_visible()

    switch_page(page, "Data")
    with rerun(page):
        page.get_by_text("Robust", exact=True).click()
    assert "lock=0_60_120&keep=10-49" in page.url
    expect(notice(page)).to_have_count(0)
    page.get_by_text("Subsample and noise").click()
    page.get_by_label("Rows to use", exact=True).fill("75")
    with rerun(page):
        page.keyboard.press("Enter")
    expect(notice(page)).to_contain_text("of 40 protected rows")
    press(page, "Bring it back")
    assert "lock=0_60_120&keep=10-49" in page.url
    switch_page(page, "Explore")
    press(page, "Go back to it")
    expect(metric(page, "Cost")).to_have_text(cost)

    choose(page, "Data", "Wine")
    with rerun(page):
        page.go_back()
    expect(metric(page, "Cost")).to_have_text(cost)


def test_a_corrected_file_keeps_the_choices_and_a_poorer_one_can_be_taken_back(page):
    total = pd.DataFrame({"town": ["Total"], "population": [TOWNS["population"].sum()]})
    open_page(page, "/data")
    bring(page, "towns.csv", pd.concat([TOWNS, total]))
    press(page, "Cluster as places")
    lists = unfold_lists(page)
    with rerun(page):
        lists.get_by_text("From a file").last.click()
    bring(page, "clinics.csv", TOWNS[["lat", "lon"]][:2] + 0.01, lists)
    switch_page(page, "Explore")
    press(page, "Steer", "tab")
    press(page, "Protect them")
    choose(page, "Centre of cluster", "5:")
    press(page, "Lock centre 5")
    expect(chips(page)).to_have_count(2)

    switch_page(page, "Data")
    with rerun(page):
        page.get_by_text("Keep the rows that look like no data").click()
    page.get_by_text("Names and your own radii").click()
    choose(page, "Names", "ward")
    expect(notice(page)).to_have_count(0)
    bring(page, "towns-2.csv", TOWNS.assign(population=TOWNS["population"] + 1))
    summary = page.get_by_text("40 rows, clustered as places")
    expect(summary.locator("..")).to_contain_text("people in all, 2 fixed centres")
    expect(notice(page)).to_contain_text("kept your choices")

    bring(page, "towns-3.csv", TOWNS.drop(columns="population"))
    expect(notice(page)).to_contain_text("Not kept: the weight “population”")
    bring(page, "other.csv", pd.DataFrame(RANDOM.normal(size=(30, 2)), columns=["u", "v"]))
    expect(notice(page)).to_contain_text("“towns-3.csv” is set aside")
    press(page, "Bring it back")
    press(page, "Bring it back")
    expect(summary.locator("..")).to_contain_text("people in all, 2 fixed centres")
    expect(page.get_by_role("combobox", name="Separator")).to_be_visible()
    switch_page(page, "Explore")
    expect(chips(page)).to_have_count(2)


def test_a_bad_population_gives_a_map_that_says_it_is_unweighted(page):
    open_page(page, "/data")
    for name, cell, why in (("people", -5, "cannot be negative"), ("pop", None, "needs a weight")):
        towns = TOWNS.rename(columns={"population": name}).astype({name: "Int64"})
        towns.loc[7, name] = cell
        bring(page, f"{name}.csv", towns if cell else towns.add_prefix("town "))
        press(page, "Cluster as places")
        expect(page.get_by_text("40 rows, clustered as places")).to_be_visible()
        expect(page.get_by_test_id("stAlert").filter(has_text=why)).to_contain_text("data row 8")
        switch_page(page, "Explore")
        expect(metric(page, "Mean trip")).to_be_visible()
        expect(page.get_by_test_id("stAlert").filter(has_text=why)).to_contain_text("not in use")
        switch_page(page, "Data")


def test_the_data_page_comes_to_rest_when_the_same_sites_come_again(page):
    open_page(page, "/data?data=montreal")
    bring(page, "towns.csv", TOWNS)
    press(page, "Cluster as places")
    lists, sites = unfold_lists(page), TOWNS[["lat", "lon"]][:25]
    with rerun(page):
        lists.get_by_text("From a file").first.click()
    bring(page, "sites.csv", sites, lists)
    with rerun(page):
        lists.get_by_text("From a file").last.click()
    bring(page, "wrong.csv", sites.set_axis(["a", "b"], axis=1), lists)
    with rerun(page):
        lists.get_by_role("button", name="Remove").first.click()
    bring(page, "sites.csv", sites, lists)
    with rerun(page):
        lists.get_by_role("button", name="Remove").last.click()
    settle(page)
    expect(page.get_by_text("25 candidate sites")).to_be_visible()
    expect(lists.get_by_test_id("stAlert")).to_have_count(0)
