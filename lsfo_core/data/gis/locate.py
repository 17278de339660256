"""Give a table the columns "longitude" and "latitude", wherever it keeps its places otherwise.

They come from a GIS file's shapes, from a column of shapes or pairs, or from projected x and y.
"""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data import hints
from lsfo_core.data.columns.cells import Cells, Shapes
from lsfo_core.data.columns.compass import Header
from lsfo_core.data.columns.interpret import interpret
from lsfo_core.data.columns.values import read_all_numbers
from lsfo_core.data.gis import spellings
from lsfo_core.data.gis.projection import (
    DECIMALS,
    LONGITUDE_FIRST,
    System,
    are_degrees,
    find_system,
    named_system,
)
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import ReadOptions, Table, listed, quoted

THIRD = "height_or_depth"  # GeoJSON says height, but feeds of earthquakes give a depth
# Both are matched against a name's words, run together.
_PLACE_NAME = re.compile(
    r"lat.*(?:lon|lng)|(?:lon|lng).*lat|[ck]oord|geo|gps|lo[ck]a[tl]i|posi[tcz]i|ubicaci|standort"
    r"|point|punt|wgs|centroid|^(?:xy|yx|loc|pos|where|place)$|координ|坐标|座標"
)
_X_FIRST = re.compile(r"(?:lon|lng).*lat|xy$")


def locate(cells: Cells, options: ReadOptions, progress: Progress = silent) -> Cells:
    """Add the columns to ``cells``, if it holds places in one of these ways, and return it."""
    named = None if options.crs is None else named_system(options.crs)
    if cells.shapes is not None:
        progress("Placing the shapes", None)
        _from_shapes(cells, cells.shapes, named)
        return cells
    found = spellings.find_spellings(cells.frame)
    if cells.frame.empty or not (found or named):
        return cells
    glance = _glance(cells, options)
    own = hints.find_places(glance)
    for name in sorted(found, key=lambda name: spellings.is_pair(found[name])):
        if spellings.is_pair(found[name]):
            if not own and _from_pairs(cells, name, found[name], options, named):
                return cells
        elif not own:
            _from_shapes(cells, spellings.read_shapes(cells.frame[name], found[name]), named)
            return cells
        elif not re.match(r"(?i)\s*point", str(glance.cells[name].iloc[0])):
            _only_areas(cells, spellings.read_shapes(cells.frame[name], found[name]), named)
    if named:
        _from_axes(cells, glance, own, options, named)
    return cells


def _glance(cells: Cells, options: ReadOptions) -> Table:
    """Understand some of the rows, to learn which coordinates the table has already."""
    rows = cells.frame.iloc[:: len(cells.frame) // 200 + 1].reset_index(drop=True)
    return interpret(Cells(rows, cells.detected), "table", replace(options, roles=()))


def _from_shapes(cells: Cells, shapes: Shapes, named: System | None) -> None:
    from lsfo_core.data.gis import geometry

    points, notices = geometry.centers(shapes.values)
    x, y, z = points.T
    if np.isnan(x).all():
        cells.notices += notices
        return
    system = _system(cells, shapes.crs, named, are_degrees(x, y))
    added = {} if system is None else _degrees(cells, system, x, y)
    projected = {"x": x, "y": y} if system is None or system.projected else {}
    added |= projected
    if np.nan_to_num(z).any():
        added[THIRD] = z
    if shapes.column is None and geometry.all_points(shapes.values):
        _make_way(cells, added)
    names = _add(cells, added, () if shapes.column is None else (shapes.column,))
    if system is not None:
        cells.areas = geometry.areas(shapes.values, system)
        cells.declared |= {names[axis]: ("derived", "converted to degrees") for axis in projected}
    cells.notices += notices
    _mark_repeats(cells, names)


def _only_areas(cells: Cells, shapes: Shapes, named: System | None) -> None:
    """Keep the borders for the map, where the table has a latitude and a longitude of its own."""
    from lsfo_core.data.gis import geometry

    x, y, _ = geometry.centers(shapes.values)[0].T
    system = _system(Cells(cells.frame), shapes.crs, named, are_degrees(x, y))
    if system is not None and cells.areas is None:
        cells.areas = geometry.areas(shapes.values, system)


def _from_pairs(
    cells: Cells, name: str, spelling: str, options: ReadOptions, named: System | None
) -> bool:
    """Split a column of pairs, unless they may well be something else, such as ranges."""
    halves = spellings.split_pairs(cells.frame[name], spelling)
    if spellings.says_its_order(spelling):
        _add(cells, {"longitude": halves[1], "latitude": halves[0]}, (name,))
        cells.detected = replace(cells.detected, crs=System.name)
        return True
    first, second = (
        pd.to_numeric(h, errors="coerce").to_numpy(float, na_value=np.nan) for h in halves
    )
    words, in_degrees = "".join(hints.words(name)), are_degrees(first, second)
    if not in_degrees:
        if not (named and named.projected):
            return False
        _add(cells, _degrees(cells, named, first, second), (name,))
        return True
    if not _seem_places(first, second, called_so=bool(named or _PLACE_NAME.search(words))):
        return False
    if named and not named.projected:
        x_first = (options.crs or "").upper().endswith("CRS84")
    elif (np.nanmax(np.abs(first)) > 90) != (np.nanmax(np.abs(second)) > 90):
        x_first = np.nanmax(np.abs(first)) > 90
    else:  # "coordinates": [x, y] is GeoJSON's way; people write the latitude first
        in_brackets = cells.frame[name].astype(str).str.startswith("[").any()
        x_first = bool(_X_FIRST.search(words)) or (in_brackets and words.endswith("coordinates"))
        order, other = ("longitude", "EPSG:4326") if x_first else ("latitude", LONGITUDE_FIRST)
        sentence = (
            f"{quoted(name)} is read with the {order} first; for the other order, name the "
            f"coordinate system {other}."
        )
        cells.notices.append(notice(Rank.GUESS, sentence, "crs"))
    system = named if named and not named.projected else System()
    _add(
        cells, _degrees(cells, system, *((first, second) if x_first else (second, first))), (name,)
    )
    return True


def _seem_places(first: Floats, second: Floats, *, called_so: bool) -> bool:
    """Under a name that tells nothing, pairs must be finely measured and huddled far from 0."""
    pairs = np.array([first, second])[:, np.isfinite(first + second)]
    if not pairs.size or np.mean(np.abs(pairs).min(axis=0) <= 90) < 0.9:
        return False
    fine = np.mean(pairs.round(3) != pairs) > 0.5 and np.median(np.ptp(pairs, axis=0)) > 1
    return called_so or (fine and np.hypot(*pairs.mean(axis=1)) > 5 * np.hypot(*pairs.std(axis=1)))


def _from_axes(
    cells: Cells, glance: Table, own: tuple[str, str] | None, options: ReadOptions, named: System
) -> None:
    """Convert two columns: those named like y and x, or else neighbours that fit the system."""
    if own and (named.projected or named.crs is None):
        return  # they are degrees already, so the system is that of the sites or fixed centres
    pairs = [own] if own else hints.named_coordinates(glance, axes=True)
    n_named = len(pairs)
    numeric = [n for n, c in glance.columns.items() if c.role == "number" or c.offered]
    pairs += [(b, a) for a, b in pairwise(numeric)] if named.projected else []
    pairs += [pair[::-1] for pair in pairs]
    sample = _numbers(Cells(glance.cells, cells.detected), {n for p in pairs for n in p}, options)

    def fit(pair: tuple[str, str]) -> float:
        y, x = (sample[name] for name in pair)
        small = min(np.nanmax(np.abs(axis), initial=0) for axis in (x, y)) < 10_000
        if named.projected == are_degrees(x, y) or (small and pair not in pairs[:n_named]):
            return 0
        return named.share_inside(*named.to_degrees(x, y)) / max(np.isfinite(x + y).mean(), 0.01)

    fitting = [pair for pair in pairs[: 2 * n_named + 100] if fit(pair) > 0.5]
    by_name = [pair for pair in fitting if {*pair} in [{*p} for p in pairs[:n_named]]]
    chosen = by_name or pairs[:n_named] or (fitting if len({*map(frozenset, fitting)}) == 1 else [])
    if not chosen:
        raise InputError(
            f"No two columns are clearly coordinates in {quoted(named.name)}; name them x and y."
        )
    y_name, x_name = chosen[0]
    numbers = _numbers(cells, {x_name, y_name}, options)
    _add(cells, _degrees(cells, named, numbers[x_name], numbers[y_name]), (x_name, y_name))
    cells.declared |= dict.fromkeys(chosen[0], ("derived", "converted to degrees"))


def _numbers(cells: Cells, names: set[str], options: ReadOptions) -> dict[str, Floats]:
    few = Cells(cells.frame[list(names)], cells.detected)
    readings = read_all_numbers(few, Header(tuple(cells.frame)), options, silent, names)
    return {name: reading.values.astype(np.float64) for name, reading in readings.items()}


def _system(
    cells: Cells, declared: str | None, named: System | None, in_degrees: bool
) -> System | None:
    """Return the shapes' system: the declared one if it can be true, else the named one."""
    system = None if declared is None else find_system(declared)
    if system and (system.projected or in_degrees):
        if named and named.name != system.name:
            cells.notices.append(f"The file declares {quoted(system.name)}, so that is used.")
        return system
    if named and named.projected != in_degrees:
        return named
    if in_degrees:
        if declared and system is None:
            sentence = "The file's coordinate system is unknown, and is taken to be degrees."
            cells.notices.append(notice(Rank.GUESS, sentence, "crs"))
        return System()
    sentence = (
        "The coordinates are not degrees, and their system is unknown, so they are named “x” and "
        "“y”. To read them as places, name the coordinate system."
    )
    cells.notices.append(notice(Rank.GUESS, sentence, "crs"))
    cells.detected = replace(cells.detected, crs="")
    return None


def _degrees(cells: Cells, system: System, x: Floats, y: Floats) -> dict[str, Any]:
    if system.projected:  # 0, 0 is how a failed geocode is written in any system
        x = np.where((x == 0) & (y == 0), np.nan, x)
    longitude, latitude = system.to_degrees(x, y)
    cells.detected = replace(cells.detected, crs=system.name)
    if system.crs is not None:
        longitude, latitude = longitude.round(DECIMALS), latitude.round(DECIMALS)
        known = np.isfinite(x + y)
        cells.notices.append(f"Coordinates are converted from “{system.name[:80]}” to degrees.")
        if known.any() and system.share_inside(longitude[known], latitude[known]) < 0.5:
            sentence = f"Most places lie outside the region of “{system.name[:80]}”: is it right?"
            cells.notices.append(notice(Rank.GUESS, sentence, "crs"))
    return {"longitude": longitude, "latitude": latitude}


def _make_way(cells: Cells, added: dict[str, Any]) -> None:
    """A point's own coordinates get the plain names, and its properties give them up."""
    taken = {
        name: f"properties.{name}" for name in added if f"properties.{name}" not in cells.frame
    }
    cells.frame = cells.frame.rename(columns=taken)


def _add(cells: Cells, added: dict[str, Any], sources: tuple[str, ...]) -> dict[str, str]:
    """Add columns under free names, which are returned: first in a GIS file, else last."""
    names = {name: name for name in added}
    while any(name in cells.frame for name in names.values()):
        names = {name: f"place_{now}" for name, now in names.items()}
    new = pd.DataFrame({names[name]: values for name, values in added.items()})
    parts = [cells.frame, new] if sources else [new, cells.frame]
    cells.frame = pd.concat(parts, axis=1)
    if "latitude" in names:
        pair = (names["latitude"], names["longitude"])
        cells.detected = replace(cells.detected, coordinates=pair, coordinates_from=sources)
    if sources:
        given = listed([quoted(name) for name in names.values()])
        cells.notices.append(f"{given} are made from {listed([*map(quoted, sources)])}.")
    if len(sources) == 1:
        cells.declared[sources[0]] = ("derived", "gives the coordinates")
    return names


def _mark_repeats(cells: Cells, axes: dict[str, str]) -> None:
    """Mark the columns that only say the coordinates again, and would count them twice."""
    head = cells.frame.iloc[:1000]
    for name in (name for name in head if name not in axes.values()):
        values = pd.to_numeric(head[name].astype(object), errors="coerce")
        for axis in axes.keys() - {THIRD}:
            own = head[axes[axis]]
            if own.std() > 1e-3 and np.mean(np.abs(values - own) < 1e-4) > 0.9:
                cells.declared[name] = ("derived", f"repeats the point's {axis}")
