"""Record the README's pictures from the real app: ``python -m scripts.record_demo``.

It needs the development tools and Chromium, as the browser tests do.
"""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image
from playwright.sync_api import Page
from scipy.spatial import KDTree
from sklearn.cluster import KMeans

from benchmarks.server import ROOT, serve
from lsfo_app.presentation import style
from tests.browser.harness import launch, move_slider, open_page, rerun, visit

ANIMATION, STILL = ROOT / "assets" / "demo.gif", ROOT / "assets" / "tradeoffs.png"
WINDOW = (1280, 760)
MOST_BYTES = 1_500_000
EXACT_COLORS = 80
OPENING_STEPS = 16  # shown one by one: outliers, anchors and the first swaps
LATER_FRAMES = 10  # the rest of the run is shared among these

Frame = tuple[Image.Image, int]  # a picture, and the milliseconds for which it shows


def picture(page: Page) -> Image.Image:
    """Return the window as it is, once nothing moves."""
    page.mouse.move(WINDOW[0] * 0.7, 20)
    page.evaluate("document.activeElement.blur()")
    page.wait_for_timeout(400)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def film(page: Page) -> Iterator[Frame]:
    """Play LSFO's run on the first screen, tighten γ under Strict, and steer on the map."""
    open_page(page)
    yield picture(page), 1500
    last = int(page.locator(".lsfo-player[data-run]").get_attribute("data-steps") or 0) - 1
    later = range(last, OPENING_STEPS, -max(1, (last - OPENING_STEPS) // LATER_FRAMES))
    for step in (*range(OPENING_STEPS), *reversed(later)):
        page.get_by_role("slider", name="Step").fill(str(step))
        yield picture(page), 1500 if step == last else 380
    with rerun(page):
        page.get_by_role("radio", name="Strict").click()
    for _ in range(2):
        move_slider(page, style.GAMMA, -2)
        yield picture(page), 1600
    open_page(page, "/explore?data=montreal&solver=strict")
    yield picture(page), 1600
    for key in ("c", *["Shift+ArrowRight"] * 4):
        page.locator(".lsfo-player").press(key)
    yield picture(page), 800
    with rerun(page):
        page.locator(".lsfo-player").press("Enter")
    yield picture(page), 2800


def with_one_palette(pictures: Sequence[Image.Image]) -> Iterator[Image.Image]:
    """Keep the commonest colours exactly: Pillow's own mapping tints the pale panels."""
    codes = np.stack([np.asarray(one) @ [1 << 16, 1 << 8, 1] for one in pictures])
    distinct, counts = np.unique(codes, return_counts=True)
    colors = distinct[:, None] >> [16, 8, 0] & 255
    others = KMeans(255 - EXACT_COLORS, random_state=0).fit(colors, sample_weight=counts**0.5)
    palette = np.vstack([colors[np.argsort(-counts)[:EXACT_COLORS]], others.cluster_centers_])
    nearest = KDTree(palette).query(colors)[1].astype(np.uint8)
    for frame in codes:
        indexed = Image.fromarray(nearest[np.searchsorted(distinct, frame)])
        indexed.putpalette(palette.round().astype(np.uint8).tobytes())
        yield indexed


def save_animation(frames: list[Frame]) -> None:
    """Write a GIF with one palette, so that a frame stores only the pixels that changed."""
    pictures, durations = zip(*frames, strict=True)
    first, *rest = with_one_palette(pictures)
    content = io.BytesIO()
    first.save(content, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    if content.tell() > MOST_BYTES:
        raise SystemExit(f"The animation takes {content.tell():,} bytes; record fewer frames.")
    ANIMATION.write_bytes(content.getvalue())


def main() -> None:
    """Record both."""
    with (
        serve() as server,
        launch() as browser,
        visit(browser, server.url, size=WINDOW) as (page, problems),
    ):
        frames = list(film(page))
        open_page(page, "/tradeoffs?data=wine")
        still = picture(page)
    if problems:
        raise SystemExit(problems[0])
    save_animation(frames)
    still.save(STILL, optimize=True)
    for path in (ANIMATION, STILL):
        print(f"{path.relative_to(ROOT)}: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
