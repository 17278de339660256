"""An analyst's whole journey: a messy file in, and labels, a saved run and a report out."""

import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from lsfo_app.presentation import text
from tests.browser.harness import metric, move_slider, open_page, rerun, slider, visit
from tests.export.samples import csv_bytes, csv_rows
from tests.support import standardise

MARKUP = "<img src=x onerror=alert(1)> **Größe** ![a](b)"
HEADER = ["Name", "PLZ", MARKUP, "Saldo €"]
GAPS = [7, 20]


def customers():
    """Return the numbers of 90 customers, and their rows as a German spreadsheet saves them."""
    rng = np.random.default_rng(2)
    numbers = rng.normal([170, 0], [10, 400], (90, 2)).round(2)
    rows = [
        [
            f"Jürgen {i}",
            f"{rng.integers(1000, 9999):05d}",
            *(f"{x:.2f}".replace(".", ",") for x in row),
        ]
        for i, row in enumerate(numbers)
    ]
    rows[GAPS[0]][2], rows[GAPS[1]][3] = "", "#N/A"
    return numbers, rows


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    path = Path(started.value.suggested_filename).resolve()
    started.value.save_as(path)
    return path


def player_of(page):
    """Wait for the player to draw, and check that the header stayed text."""
    player = page.locator(".lsfo-player")
    expect(player).to_have_attribute("data-run", re.compile(".+"))
    expect(player.locator("[data-part=across] option:checked")).to_contain_text(MARKUP[:38])
    expect(page.locator("img[src=x], img[src=b]")).to_have_count(0)
    return player


def test_from_a_messy_file_to_labels_a_saved_run_and_an_offline_report(
    page, browser, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    numbers, rows = customers()
    content = csv_bytes([["Kunden, Frühjahr"], [], HEADER, *rows], "cp1252", delimiter=";")
    Path("kunden.csv").write_bytes(content)

    open_page(page, "/data")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "kunden.csv")
    expect(page.get_by_text("88 of 90 rows, clustered by 2 features")).to_be_visible()
    expect(page.locator("img[src=x], img[src=b]")).to_have_count(0)
    with rerun(page):
        page.get_by_role("button", name="Explore this data").click()
    move_slider(page, "Clusters, k", -1)
    steps = player_of(page).get_attribute("data-steps")
    k = slider(page, "Clusters, k").get_attribute("aria-valuetext")
    with rerun(page):
        page.get_by_role("tab", name="Download").click()
    labels, report, saved, script = (
        download(page, label) for label in ("CSV", "Report", "Saved run", "Python script")
    )

    assert [row[:4] for row in csv_rows(labels.read_bytes())] == [HEADER, *rows]
    labelled = pd.read_csv(labels)
    assert labelled["reason"][GAPS].tolist() == [f"not used: no number in {n}" for n in HEADER[2:]]
    used = labelled.drop(GAPS)
    X, kept = standardise(np.delete(numbers, GAPS, axis=0)), used["cluster"] >= 0
    centers = X[used["distance"] == 0]
    cost = ((X[kept, None] - centers) ** 2).sum(axis=2).min(axis=1).sum()
    assert len(centers) == int(k)
    expect(metric(page, "Cost")).to_have_text(text.number(cost))
    assert runpy.run_path(script)["model"].inertia_ == pytest.approx(cost)

    open_page(page, "/data")  # a new session, which has never seen the file
    page.get_by_role("tab", name="A saved run").click()
    page.locator("input[type=file]").last.set_input_files(saved)
    expect(metric(page, "Cost")).to_have_text(text.number(cost))
    expect(player_of(page)).to_have_attribute("data-steps", steps)
    expect(slider(page, "Clusters, k")).to_have_attribute("aria-valuetext", k)

    with visit(browser, report.as_uri(), offline=True) as (offline, problems):
        requests = []
        offline.on("request", lambda request: requests.append(request.url))
        offline.goto(report.as_uri())
        expect(offline.locator(".numbers")).to_contain_text(text.number(cost))
        expect(offline.locator("th").get_by_text(MARKUP, exact=True).first).to_be_visible()
        player = player_of(offline)
        expect(player).to_have_attribute("data-steps", steps)
        picture = player.locator(".scatter").evaluate("canvas => canvas.toDataURL()")
        offline.get_by_role("button", name="First step").click()
        expect(player).to_have_attribute("data-step", "0")
        offline.wait_for_function(
            "before => document.querySelector('.scatter').toDataURL() !== before", arg=picture
        )
    assert (requests, problems) == ([report.as_uri()], [])
