from html.parser import HTMLParser

import pytest

from lsfo_app.presentation import text
from lsfo_app.presentation.report import html_report
from tests.runs import AWKWARD, MARKUP, built_in, marked_up


class Page(HTMLParser):
    """The tags, the addresses and the readable text of some HTML."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        if self.cdata_elem not in ("script", "style"):
            self.texts.append(data)


def test_the_report_has_settings_numbers_profiles_and_credit():
    run = built_in("wine")
    page = Page(html_report(run))
    after = dict(zip(page.texts, page.texts[1:], strict=False))
    assert after["Clusters, k"] == str(run.settings.n_clusters)
    assert after["Cost"] == text.number(run.result.cost)
    assert after["Worst ratio, ρ"] == text.ratio(run.result.max_fairness_ratio)
    assert {"What sets it apart", "Reason", "proline"} <= set(page.texts)
    assert any(line.startswith("Data: ") for line in page.texts)
    assert page.addresses == ["data:,"]


def test_markup_in_names_and_headers_stays_text():
    page = Page(html_report(marked_up()))
    assert "img" not in page.tags
    assert page.tags.count("script") == 2
    assert {MARKUP, f"{MARKUP}.csv", "<b>y</b>"} <= set(page.texts)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_runs_have_a_report(name):
    run = AWKWARD[name]()
    words = " ".join(Page(html_report(run)).texts)
    assert text.ratio(run.result.max_fairness_ratio) in words
    assert ("No solution met γ" in words) == (run.result.feasible is False)
