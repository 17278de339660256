"""Areas on the player's map, on a bare page."""

import numpy as np
import pandas as pd
import shapely
from playwright.sync_api import expect

from lsfo_core.data.recipe import Recipe
from lsfo_core.export.saved import open_run, save_run
from tests.browser.stand import picture, put, stand
from tests.runs import run_on

# The colour at each of some places.
COLORS = """places => places.map(([x, y]) => {
    const { view, canvas } = mainPlayer.scatter;
    const north = Math.asinh(Math.tan(y * Math.PI / 180)) * 180 / Math.PI;
    return [...canvas.getContext("2d").getImageData(view.toX(x), view.toY(north), 1, 1).data];
})"""


def test_areas_of_a_saved_run_take_the_colour_of_their_cluster_or_trip(browser):
    west = np.array([10.0, 11, 12, 16, 17, 18])
    squares = shapely.box(west, 50, west + 1, 51)
    holes = shapely.box(west + 0.05, 50.05, west + 0.35, 50.35)
    shapes = ["", *shapely.to_wkt(shapely.difference(squares, holes))]  # row 0 is not used
    run = run_on(pd.DataFrame({"shape": shapes}), Recipe(places=True), n_clusters=2, n_outliers=0)
    with stand(browser) as tab:
        put(tab, open_run(save_run(run)))

        def colors(east, latitude):
            picture(tab, "scatter")
            return np.array(tab.evaluate(COLORS, [[x + east, latitude] for x in west]))[:, :3]

        fills = colors(0.8, 50.13)
        alike = np.abs(fills[:, None] - fills).max(axis=2) < 15
        assert (alike == (run.result.labels[:, None] == run.result.labels)).all()
        assert np.ptp(fills, axis=1).min() > 30  # none is grey
        assert colors(0.2, 50.13).min() > 225  # a hole shows the page

        tab.locator("[data-part=color]").select_option(label="Trip to its centre")
        expect(tab.locator("[data-part=legend]")).to_contain_text("km or more")
        fills, trips = colors(0.8, 50.13), run.result.distances
        alike = np.abs(fills[:, None] - fills).max(axis=2) < 15
        assert (alike == (np.abs(trips[:, None] - trips) < 1)).all()
