"""What a person waits for: from a slider's release to the new picture, and for the app to start."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.measure import Row, kmeans_seconds, standardised
from benchmarks.server import serve
from benchmarks.visitor import Visitor
from lsfo_app.presentation import style
from tests.browser.harness import launch, open_page, rerun, slider, visit

MOVES = 5

# The clock runs in the browser, from the mouse button's release to the frame after the drawing.
STOPWATCH = """player => {
    window.stopwatch = new Promise(resolve => {
        let released;
        const note = event => released = event.timeStamp;
        addEventListener('pointerup', note, {once: true, capture: true});
        const before = player.dataset.run;
        const watch = new MutationObserver(() => {
            if (player.dataset.run === before) return;
            watch.disconnect();
            requestAnimationFrame(() => resolve((performance.now() - released) / 1000));
        });
        watch.observe(player, {attributes: true});
    });
}"""


def drag_one_notch(page: Page, label: str) -> float:
    """Drag a slider one notch to the right, and return the seconds until the picture changed."""
    control = slider(page, label)
    thumb = control.locator("../..").bounding_box()  # the input itself is hidden inside
    assert thumb is not None
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    before = control.get_attribute("aria-valuetext")
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, 60):
        page.mouse.move(x + step, y)
        if control.get_attribute("aria-valuetext") != before:
            break
    page.locator(".lsfo-player").evaluate(STOPWATCH)
    with rerun(page):
        page.mouse.up()
        seconds = page.evaluate("window.stopwatch")
    return float(seconds)


def slider_rows() -> Iterator[Row]:
    """Time new results on full Adult. No setting is visited twice, so none comes from a cache."""
    peer = kmeans_seconds(standardised("adult"))
    with (
        serve() as server,
        launch() as browser,
        visit(browser, server.url, reduced_motion="no-preference") as (page, _),
    ):
        for label in (style.OUTLIERS, style.GAMMA, style.EPSILON):
            open_page(page, "/explore?data=adult&k=10&m=326&gamma=1.2&epsilon=0.000001")
            times = [drag_one_notch(page, label) for _ in range(MOVES)]
            work = f"Browser, Adult: “{label}” released to the new picture"
            yield Row(work, statistics.median(times), "KMeans", peer, target=1)


def start_rows() -> Iterator[Row]:
    """Start the app twice on an empty kernel cache, and count what each start compiles."""
    with tempfile.TemporaryDirectory() as cache:
        for which in ("first", "second"):
            start = time.perf_counter()
            env = {"NUMBA_CACHE_DIR": cache}
            before = _kernels(cache)
            with serve(env) as server, closing(Visitor(server.url)) as visitor:
                visitor.go("explore")
                visitor.wait()
                seconds = time.perf_counter() - start
                for solver in style.SOLVER_TITLES:
                    with closing(Visitor(server.url)) as another:
                        another.go("explore", data="adult", solver=solver)
                        another.wait()
            compiled = len(_kernels(cache) - before)
            note = f"{seconds:.1f} s to the first result; {compiled} kernels compiled"
            yield Row(f"The app's {which} start", note=note)


def _kernels(cache: str) -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in Path(cache).rglob("*.nbc")}


def run() -> Iterator[Row]:
    """Measure both."""
    yield from slider_rows()
    yield from start_rows()
