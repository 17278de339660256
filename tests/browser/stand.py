"""The player on a bare page, with no server: quick to test, and to time."""

import base64
from contextlib import contextmanager

from lsfo_app.presentation.player import sources
from lsfo_app.presentation.player.options import Options
from lsfo_app.presentation.player.payload import build_payload
from lsfo_app.presentation.player.scene import build_scene
from tests.browser.harness import visit

# The bundle's own names are in reach of code appended to it.
BRIDGE = """
window.reports = [];
window.locks = [];
window.inside = { capPath, placeAt, scaleBarOf };
window.stand = (id, encoded) => {
    const parentElement = document.getElementById(id);
    const data = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
    const [setStateValue, setTriggerValue] = [reports, locks].map((to) => (_, v) => to.push(v));
    mount({ data, parentElement, setStateValue, setTriggerValue });
    window[id + "Player"] = mounted.get(parentElement.firstElementChild);
};
"""


def set_up(page, places=("main",), background="#ffffff"):
    """Load the script, with an empty player side by side for each of ``places``."""
    players = "".join(f'<div id="{id}">{sources.read("player.html")}</div>' for id in places)
    page.goto("about:blank")
    page.set_content(
        '<meta name="viewport" content="width=device-width">'
        f"<style>{sources.read('player.css')} body > div {{ flex: 1; min-width: 0 }}</style>"
        f'<body style="display: flex; gap: 16px; background: {background}; '
        f'--st-background-color: {background}">{players}</body>'
    )
    page.add_script_tag(content=sources.script() + BRIDGE, type="module")
    page.wait_for_function("window.stand !== undefined")


@contextmanager
def stand(browser, size=(1100, 700), **options):
    """Yield a tab with an empty player, and fail if anything goes wrong in it."""
    with visit(browser, "about:blank", size=size, **options) as visitor:
        set_up(visitor[0])
        yield visitor[0]
    assert not visitor[1]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def put(page, run, place="main", **options):
    """Show a run. Its Player is then ``window.mainPlayer``, for the place "main"."""
    encoded = base64.b64encode(
        build_payload(run, build_scene(run.prepared), Options(**options))
    ).decode()
    page.evaluate("([id, encoded]) => stand(id, encoded)", [place, encoded])


def spot_of(page, row):
    """Return where a row's mark is in the window."""
    return page.evaluate(
        """row => {
            const { left, top } = mainPlayer.parts.scatter.getBoundingClientRect();
            return [left + mainPlayer.scatter.px[row], top + mainPlayer.scatter.py[row]];
        }""",
        row,
    )


def picture(page, name):
    """Return the pixels of one of the player's canvases, once it has stopped moving."""
    page.wait_for_selector(".lsfo-player[data-moving=false]")
    return page.locator(f"canvas.{name}").evaluate("canvas => canvas.toDataURL()")
