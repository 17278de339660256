"""From a file of towns to a map of sites, on the Data page in Chromium."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from lsfo_app.presentation import text
from tests.browser.harness import metric, open_page, rerun, settle, switch_page
from tests.wider import distances


def upload(place, name, frame):
    file = {"name": name, "mimeType": "text/csv", "buffer": frame.to_csv(index=False).encode()}
    place.locator("input[type=file]").last.set_input_files(file)


def test_towns_become_places_in_one_click_and_take_their_centres_from_a_second_file(page):
    rng = np.random.default_rng(0)
    points, people = rng.normal([53.8, -1.5], 0.3, (40, 2)).round(4), rng.integers(2e3, 3e3, 40)
    towns = pd.DataFrame({"lat": points[:, 0], "lon": points[:, 1], "population": people})
    clinics = pd.DataFrame(points[:12] + 0.01, columns=["Latitude", "Longitude"])

    open_page(page, "/data")
    upload(page.get_by_role("tabpanel").first, "towns.csv", towns)
    page.get_by_role("button", name="Cluster as places").click()
    expect(page.get_by_text("40 rows, clustered as places")).to_be_visible()
    settle(page)
    page.get_by_text("Candidate sites and fixed centres").click()
    lists = page.get_by_test_id("stExpander").filter(has_text="Candidate sites and fixed")
    assert lists.locator("details").evaluate("panel => panel.scrollHeight <= panel.offsetHeight")
    lists.get_by_text("From a file").last.click()
    expect(lists.get_by_test_id("stFileUploader")).to_have_count(1)
    settle(page)
    upload(lists, "wrong.csv", clinics.set_axis(["a", "b"], axis=1))
    expect(lists.get_by_test_id("stAlert")).to_contain_text("need the data's columns")
    with rerun(page):
        lists.get_by_role("button", name="Remove").click()
    upload(lists, "clinics.csv", clinics)
    expect(page.get_by_text("k went up from")).to_contain_text("to 12")

    switch_page(page, "Explore")  # 1% of the people is less than any town, so all are served
    trips = distances(points, clinics.to_numpy(), "great-circle").min(axis=1)
    mean = np.average(trips, weights=people)
    expect(metric(page, "Mean trip")).to_have_text(f"{text.number(mean, 3)} km")
