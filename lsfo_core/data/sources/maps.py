"""The built-in places: Montreal, which Plotly's package carries, and the counties of the US."""

import functools
import re
from pathlib import Path

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data.reader import read_table

COUNTIES_URL = "https://www2.census.gov/geo/docs/reference/cenpop2020/county/CenPop2020_Mean_CO.txt"
COUNTY_COLUMNS = ["STATEFP", "COUNTYFP", "COUNAME", "STNAME", "POPULATION", "LATITUDE", "LONGITUDE"]
N_COUNTIES = 3221
US_POPULATION = 334_735_155  # in 2020, with Puerto Rico


def montreal() -> pd.DataFrame:
    """Return the car-sharing zones, each with the electoral district that it lies in."""
    from plotly import data

    frame = data.carshare().rename(
        columns={"centroid_lat": "latitude", "centroid_lon": "longitude"}
    )
    points = frame[["latitude", "longitude"]].to_numpy()
    district = np.full(len(frame), "Outside the city", dtype=object)
    for name, rings in _districts().items():
        district[np.logical_xor.reduce([_inside(points, ring) for ring in rings])] = name
    return frame.assign(district=district.astype(str))


def montreal_outlines() -> tuple[Floats, ...]:
    """Return the districts' borders as closed rings of (latitude, longitude)."""
    return tuple(ring for rings in _districts().values() for ring in rings)


def counties(path: Path) -> pd.DataFrame:
    """Return the Census Bureau's file as typed, with its codes' leading zeros."""
    return read_table(path).cells


def is_counties(content: bytes) -> bool:
    """Check the Bureau's file by what it says, since it publishes no checksum."""
    try:
        table = read_table(content)
        return (
            list(table.columns) == COUNTY_COLUMNS
            and table.n_rows == N_COUNTIES
            and table.numbers("POPULATION").sum() == US_POPULATION
            and not np.isnan(table.numbers("LATITUDE") + table.numbers("LONGITUDE")).any()
        )
    except InputError:
        return False


@functools.cache
def _districts() -> dict[str, list[Floats]]:
    from plotly import data

    found = {}
    for feature in data.election_geojson()["features"]:
        shape = feature["geometry"]
        polygons = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
        name = feature["properties"]["district"].partition("-")[2]  # after its number
        name = re.sub(r"(?<=[a-z])(?<!Mc)(?=[A-Z])", "–", name)  # the file lost its long dashes
        found[name] = [np.array(ring)[:, ::-1] for polygon in polygons for ring in polygon]
    return found


def _inside(points: Floats, ring: Floats) -> Mask:
    """Say from which points a line due east crosses the ring an odd number of times."""
    y, x = points.T[:, :, None]
    (y0, x0), (y1, x1) = ring[:-1].T, ring[1:].T
    east = ((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0)
    return np.logical_xor.reduce(((y0 > y) != (y1 > y)) & east, axis=1)
