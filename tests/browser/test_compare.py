"""The Compare page in Chromium."""

from playwright.sync_api import expect

from tests.browser.harness import choose, open_page, rerun


def press(page, name):
    with rerun(page):
        page.locator("button").get_by_text(name, exact=True).filter(visible=True).click()


def column(page, heading):
    """Read a column of the first table from the copy that Streamlit keeps for screen readers."""
    grid = page.get_by_test_id("stDataFrame").first
    headings = grid.locator("thead th")
    expect(headings.filter(has_text=heading).first).to_be_attached()
    position = headings.all_text_contents().index(heading) + 1
    return grid.locator(f"tbody tr td:nth-child({position})")


def test_methods_are_scored_alike_then_on_their_own_terms(page):
    open_page(page, "/compare?data=iris&k=4&m=5")
    quick = [
        "LSFO",
        "Strict",
        "Strict anywhere",
        "Greedy",
        "Jung et al.",
        "LSPP",
        "k-means",
        "k-means−−",
    ]
    expect(column(page, "Method")).to_have_text(quick)
    expect(column(page, "Rows dropped")).to_have_text(["5"] * 8)

    press(page, "NeurIPS21")
    expect(column(page, "Method")).to_have_count(9)
    expect(page.get_by_text("Off the chart, costing")).to_contain_text("Greedy")
    with rerun(page):
        page.get_by_text("Only the cheapest").click()
    for chart in ("compare", "ratios"):
        expect(page.locator(f".st-key-{chart} .scatterlayer .trace")).to_have_count(9)
    expect(page.get_by_text("k-means: cost")).to_contain_text("5 rows dropped")

    press(page, "Each its own")
    expect(column(page, "Rows dropped").nth(3)).to_have_text("0")
    expect(page.get_by_text("k-means: cost")).to_contain_text("0 rows dropped")

    picture = page.locator(".st-key-player-compare-right [data-run] .scatter").first
    picture.scroll_into_view_if_needed()
    before = picture.evaluate("canvas => canvas.toDataURL()")
    choose(page, "Right picture", "Greedy")
    expect(page.get_by_text("Greedy: cost")).to_be_visible()
    handle = picture.element_handle()
    page.wait_for_function("([canvas, old]) => canvas.toDataURL() !== old", arg=[handle, before])


def test_a_table_of_the_paper_runs_on_request(page, data_file):
    data_file("adult.data")
    open_page(page, "/compare?data=iris&k=4&m=5")
    with rerun(page):
        page.get_by_role("tab", name="The paper’s tables").click()
    choose(page, "Table", "Table 4")
    press(page, "Run this table")
    expect(column(page, "Paper cost").first).to_have_text("73,200")
    costs = [float(cell.replace(",", "")) for cell in column(page, "Our cost").all_text_contents()]
    assert len(costs) == 5
    assert all(50_000 < cost < 90_000 for cost in costs)
