"""The point that a shape stands for, and the borders of areas as the map draws them."""

from typing import Any

import numpy as np
import shapely

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.gis.projection import DECIMALS, System
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import Areas, counted

MOST_CORNERS = 200_000  # past it, borders are simplified
_POLYGON = shapely.GeometryType.POLYGON


def all_points(shapes: Any) -> bool:
    """Say whether no shape has more than one point."""
    return bool((shapely.get_num_coordinates(shapes) <= 1).all())


def centers(shapes: Any) -> tuple[Floats, list[str]]:
    """Return each shape's x, y and z, NaN where it has none, and notices."""
    n_corners = shapely.get_num_coordinates(shapes)
    points = np.full((len(shapes), 3), np.nan)
    points[n_corners == 1] = shapely.get_coordinates(shapes[n_corners == 1], include_z=True)
    rows = np.flatnonzero(n_corners > 1)
    with np.errstate(invalid="ignore"):
        wide = _mended(_in_one_piece(shapes[rows]))
        middles, which = shapely.get_coordinates(shapely.centroid(wide), return_index=True)
        dimensions = shapely.get_dimensions(wide)
        outside = (dimensions[which] == 2) & ~shapely.intersects_xy(wide[which], middles)
    if len(rows) and np.nanmax(shapely.bounds(shapes[rows])[:, 2]) <= 180.001:
        middles[middles[:, 0] > 180, 0] -= 360
    points[rows[which], :2] = middles.round(DECIMALS)
    points[~np.isfinite(points[:, :2]).all(axis=1)] = np.nan

    notices = []
    for dimension, noun in enumerate(("group of points", "line", "area")):
        if count := int((dimensions == dimension).sum()):
            notices.append(f"Each {noun} stands for its centre ({counted(count, 'row')}).")
    if outside.any():
        sentence = (
            f"In {counted(int(outside.sum()), 'row')}, first in data row "
            f"{rows[which][outside][0] + 1:,}, the centre lies outside the area, which is curved "
            "or in several parts."
        )
        notices.append(notice(Rank.GUESS, sentence))
    if n_lacking := int(np.isnan(points[:, 0]).sum()):
        notices.append(f"There is no shape that can be read in {counted(n_lacking, 'row')}.")
    return points, notices


def areas(shapes: Any, system: System) -> Areas | None:
    """Return the borders of the shapes that are areas, if any are."""
    rows = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    parts = shapes[rows]
    while (shapely.get_type_id(parts) > _POLYGON).any():  # collections may be nested
        parts, which = shapely.get_parts(parts, return_index=True)
        rows = rows[which]
    rings, which = shapely.get_rings(parts, return_index=True)
    if not len(rings):
        return None
    rings, rows = _simplified(rings, rows[which])
    corners, ring_of = shapely.get_coordinates(rings, return_index=True)
    longitude, latitude = system.to_degrees(corners[:, 0], corners[:, 1])
    known = np.isfinite(longitude + latitude)
    kept, sizes = np.unique(ring_of[known], return_counts=True)
    corners = np.column_stack([latitude, longitude])[known]
    return Areas(corners, np.append(0, np.cumsum(sizes)), rows[kept]) if len(kept) else None


def _in_one_piece(shapes: Any) -> Any:
    """Join what the 180° meridian cuts, such as Fiji, whose centre would fall in Africa."""
    west, _, east, _ = shapely.bounds(shapes).T
    shapes = shapes.copy()
    for row in np.flatnonzero((east - west > 180) & (west >= -180.001) & (east <= 180.001)):
        turned = shapely.transform(shapes[row], lambda xy: xy + (xy[:, :1] < 0) * [360, 0])
        if turned.bounds[2] - turned.bounds[0] < 180:
            shapes[row] = turned
    return shapes


def _mended(shapes: Any) -> Any:
    """Untangle borders that cross themselves, whose loops would count against each other."""
    finite = np.isfinite(shapely.length(shapes))
    shapes = np.where(finite, shapes, None)
    tangled = finite & (shapely.get_dimensions(shapes) == 2)
    tangled[tangled] = ~shapely.is_valid(shapes[tangled])
    shapes[tangled] = shapely.make_valid(shapes[tangled])
    return shapes


def _simplified(rings: Any, rows: Indices) -> tuple[Any, Indices]:
    """Drop corners, and then islets, until few enough are left. Each area keeps its main ring."""
    if shapely.get_num_coordinates(rings).sum() <= MOST_CORNERS:
        return rings, rows
    length = np.nan_to_num(shapely.length(rings), posinf=0)
    longest = np.zeros(rows.max() + 1)
    np.maximum.at(longest, rows, length)
    tolerance = np.median(longest[longest > 0]) / 2000 if longest.any() else 0
    for _ in range(6):
        kept = (length > 0) & ((length == longest[rows]) | (length > 20 * tolerance))
        rings, rows, length = rings[kept], rows[kept], length[kept]
        rings = shapely.simplify(rings, np.minimum(tolerance, length / 40), preserve_topology=False)
        if shapely.get_num_coordinates(rings).sum() <= MOST_CORNERS:
            break
        tolerance *= 2.5
    return rings, rows
