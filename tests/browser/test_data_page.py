"""The Data page's remedies, clicked."""

from playwright.sync_api import expect

from tests.browser.harness import choose, open_page, rerun
from tests.data.files import FLATS, workbook


def test_remedies_are_one_click_and_outlive_a_change_of_sheet(page):
    rows = [list(FLATS), *FLATS.astype(object).where(FLATS.notna(), None).to_numpy().tolist()]
    book = workbook({"North": rows, "South": rows[:-3]})
    open_page(page, "/data")
    file = {"name": "flats.xlsx", "mimeType": "application/zip", "buffer": book}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_text("Gaps in “garden” cost 10 of the 30 rows")).to_be_visible()
    expect(page.get_by_role("button", name="Fill the gaps with the median")).to_be_visible()
    account = page.locator(".st-key-data-account")
    for name in FLATS:
        expect(account).to_contain_text(name)

    with rerun(page):
        page.get_by_role("button", name="Leave it out of the features").click()
    expect(page.get_by_text("30 rows, clustered by 2 features")).to_be_visible()
    with rerun(page):
        line = account.get_by_test_id("stHorizontalBlock").filter(has_text="yes or no")
        line.get_by_role("button", name="Use it").click()
    expect(page.get_by_text("30 rows, clustered by 3 features")).to_be_visible()

    choose(page, "Sheet", "South")
    expect(page.get_by_text("27 rows, clustered by 3 features")).to_be_visible()
    expect(account).to_contain_text("lift, rent and area, as features")
