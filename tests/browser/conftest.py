"""One server and one Chromium for each test process; a new visitor for each test."""

import pytest

from benchmarks.server import serve
from tests.browser.harness import chromium_path, launch, visit
from tests.support import require


@pytest.fixture(scope="session")
def server():
    """The running app: ``server.url``, ``server.log()``."""
    with serve() as running:
        yield running


@pytest.fixture(scope="package")
def browser():
    # Not for the whole session: Playwright keeps an event loop running on this thread.
    require(chromium_path(), "Chromium is not on PATH")
    with launch() as chromium:
        yield chromium


@pytest.fixture
def page(browser, server):
    """A tab at 1440×900. A console error, an outside request or a traceback fails the test."""
    logged = len(server.log())
    with visit(browser, server.url) as (tab, problems):
        yield tab
    assert not problems
    assert "Traceback" not in server.log()[logged:]
