"""The player as a map, on a bare page. Tiles come from a mock."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from lsfo_app.presentation.player.tiles import Tiles
from tests.browser.stand import picture, put, spot_of, stand
from tests.runs import WIDER
from tests.wider import EARTH, distances

# The outline of a ball, read back as latitudes and longitudes.
RIM = """([latitude, east, km]) => {
    const { view } = mainPlayer.scatter, rim = [];
    const pen = { beginPath() {}, closePath() {}, moveTo() {} };
    pen.lineTo = (x, y) => rim.push(inside.placeAt(view, [x, y]));
    inside.capPath(pen, view, latitude, east, km);
    return rim;
}"""


def test_places_across_the_meridian_are_in_mercator_with_true_circles_and_names(browser):
    run = WIDER["weighted places"]()
    X, center = run.prepared.X, int(run.result.center_indices[0])
    assert X[:, 1].min() < -170 < 170 < X[:, 1].max()
    with stand(browser) as tab:
        put(tab, run)
        tab.locator(".lsfo-player").press("0")
        px, py = tab.evaluate("[[...mainPlayer.scatter.px], [...mainPlayer.scatter.py]]")
        east, north = np.radians(X[:, 1] % 360), np.log(np.tan(np.radians(45 + X[:, 0] / 2)))
        scale = np.ptp(px) / np.ptp(east)
        assert np.ptp(px - scale * east) < 0.01
        assert np.ptp(py + scale * north) < 0.01

        bar = tab.evaluate("inside.scaleBarOf(mainPlayer.scatter.view)")
        parallel = EARTH / np.cosh((north.min() + north.max()) / 2)
        assert bar["length"] / scale * parallel == pytest.approx(bar["km"], rel=1e-4)

        middle = tab.evaluate("mainPlayer.box.x")
        for latitude, km in [(-40, 0.5), (-60, 1500), (70, 4000)]:  # the last holds the pole
            rim = np.array(tab.evaluate(RIM, [latitude, middle, km]))
            rim = rim[np.abs((rim[:, 1] - middle) % 360 - 180) > 1e-3]
            assert len(rim) > 40
            np.testing.assert_allclose(
                distances(rim, [[latitude, middle]], "great-circle"), km, 1e-5
            )

        tab.mouse.move(*spot_of(tab, center))
        tooltip = tab.get_by_role("tooltip")
        expect(tooltip).to_contain_text(f"Town {center}: centre of cluster 0")
        people = run.prepared.weights[run.result.labels == 0].sum()
        expect(tooltip).to_contain_text(f"People served{people:,.0f}")
        expect(tooltip).to_contain_text(f"Fair radius{run.result.fair_radii[center]:.3g} km")
        expect(tab.get_by_label("Street map")).to_be_hidden()


def test_tiles_wait_to_be_asked_for_carry_their_credit_and_fail_quietly(browser):
    tile, asked = io.BytesIO(), []
    Image.new("RGB", (256, 256), "green").save(tile, "png")

    def answer(route):
        asked.append(route.request.url)
        body = b"no picture" if "broken" in asked[-1] else tile.getvalue()
        route.fulfill(body=body, headers={"Access-Control-Allow-Origin": "*"})

    with stand(browser) as tab:
        tab.route("http://127.0.0.1/**", answer)  # answered here: no request is ever sent
        run = WIDER["weighted places"]()
        put(
            tab,
            run,
            tiles=Tiles("http://127.0.0.1/{z}/{x}/{y}", "© Mock", link="http://127.0.0.1/c"),
        )
        plain = picture(tab, "scatter")
        tab.wait_for_timeout(300)
        assert not asked
        expect(tab.get_by_text("© Mock")).to_be_hidden()

        tab.get_by_label("Street map").check()
        expect(tab.get_by_role("link", name="© Mock")).to_have_attribute(
            "href", "http://127.0.0.1/c"
        )
        tab.wait_for_function("p => mainPlayer.parts.scatter.toDataURL() !== p", arg=plain)
        z, x, y = np.array([url.split("/")[-3:] for url in asked], dtype=int).T
        assert {x.min(), x.max()} == {0, 2 ** z[0] - 1}  # both sides of the meridian
        latitude = np.median(run.prepared.X[:, 0])
        assert int(2 ** z[0] * (1 - np.arcsinh(np.tan(np.radians(latitude))) / np.pi) / 2) in y

        put(tab, run, tiles=Tiles("http://127.0.0.1/broken/{z}/{x}/{y}", "© Mock"))
        expect(tab.locator(".notes")).to_contain_text("background could not be loaded")
        assert picture(tab, "scatter") == plain
