"""Start the real app on loopback and drive it in Chromium.

To look at a page in both themes: ``python -m tests.browser.harness FOLDER [ADDRESS ...]``.
"""

import argparse
import re
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

from benchmarks.server import serve

PATIENCE = 180_000  # milliseconds; the first run on a fresh machine compiles the kernels
LOOPBACK = ("127.0.0.1", "localhost")
THEMES = ("light", "dark")
SWITCHES = [
    "--font-render-hinting=none",  # else the headless shell runs words together
    # With RenderDocument, after a navigation the shell often neither captures the pointer nor says
    # that it left an element. This list replaces Playwright's, of which PaintHolding matters here.
    "--disable-features=RenderDocument,PaintHolding",
]

# Streamlit asks for these under a deep link's own path before it tries the root.
PROBES = re.compile(r"/_stcore/(health|host-config)$")
IDLE = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    return app?.dataset.testScriptState === 'notRunning'
        && app.dataset.testConnectionState === 'CONNECTED'
        && document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]');
}"""

expect.set_options(timeout=PATIENCE / 3)


def chromium_path():
    # The shell draws pages alike, and saves building a window's own interface for each visitor.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launch():
    """Yield a headless Chromium."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=SWITCHES)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser, url, *, theme="light", size=(1440, 900), **options):
    """Yield a new visitor's tab, and the list that gathers what went wrong in it.

    ``page.goto("/data")`` is relative to ``url``. ``options`` go to Playwright's ``new_context``.
    """
    options.setdefault("reduced_motion", "reduce")  # animating the wait costs as much as the page
    viewport = {"width": size[0], "height": size[1]}
    context = browser.new_context(base_url=url, viewport=viewport, color_scheme=theme, **options)
    context.set_default_timeout(PATIENCE)
    problems = []

    def leaves_loopback(address):
        parts = urlsplit(address)
        return parts.scheme in ("http", "https", "ws", "wss") and parts.hostname not in LOOPBACK

    def refuse(route):
        problems.append(f"request left loopback: {route.request.url}")
        route.abort()

    def on_console(message):
        if message.type == "error" and not PROBES.search(message.location.get("url", "")):
            problems.append(f"console error: {message.text} ({message.location.get('url')})")

    context.route(leaves_loopback, refuse)
    context.on("console", on_console)
    context.on("weberror", lambda error: problems.append(f"uncaught: {error.error}"))
    try:
        yield context.new_page(), problems
    finally:
        context.close()


def settle(page):
    """Wait until the script has finished and nothing on the page is stale."""
    page.wait_for_function(IDLE, polling=50)  # by default it would ask for 60 frames a second


def open_page(page, address="/"):
    """Load an address such as ``/compare?data=iris`` as a new session, and wait for it."""
    page.goto(address)
    page.wait_for_selector("[data-runs]", state="attached")
    settle(page)


@contextmanager
def rerun(page):
    """On leaving the block, wait for the whole-page rerun that its clicks or keys caused."""
    before = page.locator("[data-runs]").last.get_attribute("data-runs")
    yield
    page.wait_for_selector(f'[data-runs]:not([data-runs="{before}"])', state="attached")
    settle(page)


def switch_page(page, title):
    """Go to another page by the navigation bar, keeping the session."""
    with rerun(page):
        page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()


def choose(page, label, option):
    """Pick from a select box, and wait. Scrolling closes its list, so it may need opening again."""
    box, item = page.get_by_role("combobox", name=label), page.get_by_role("option", name=option)
    with rerun(page):
        for _ in range(10):
            if not item.is_visible():
                box.click()
            with suppress(PlaywrightTimeout):
                return item.click(timeout=4000)
        raise AssertionError(f"“{label}” does not offer “{option}”")


def slider(page, label):
    return page.get_by_role("slider", name=label)


def move_slider(page, label, steps=1):
    """Move a slider by some notches, to the left if negative, and wait for the result."""
    for _ in range(abs(steps)):
        with rerun(page):
            slider(page, label).press("ArrowRight" if steps > 0 else "ArrowLeft")


def metric(page, label):
    """Locate the value of the headline number with this label."""
    title = page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
    return page.get_by_test_id("stMetric").filter(has=title).get_by_test_id("stMetricValue")


def screenshots(addresses, folder, *, size=(1440, 900), themes=THEMES, act=None):
    """Save each address in each theme, after ``act(page)`` if given. Print any problem."""
    with serve() as server, launch() as browser:
        for address in addresses:
            for theme in themes:
                with visit(browser, server.url, theme=theme, size=size) as (page, problems):
                    open_page(page, address)
                    if act:
                        act(page)
                    page.wait_for_timeout(1000)  # for transitions to end
                    name = re.sub(r"\W+", "-", address).strip("-") or "home"
                    path = Path(folder) / f"{name}-{theme}-{size[0]}.png"
                    page.screenshot(path=path)
                    print(path, *problems, sep="\n  ")
        print(server.log())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Save pictures of the app's pages.")
    parser.add_argument("folder")
    parser.add_argument("addresses", nargs="*", default=["/"])
    parser.add_argument("--size", nargs=2, type=int, default=(1440, 900))
    parser.add_argument("--theme", choices=THEMES)
    args = parser.parse_args()
    chosen = [args.theme] if args.theme else THEMES
    screenshots(args.addresses, args.folder, size=args.size, themes=chosen)
