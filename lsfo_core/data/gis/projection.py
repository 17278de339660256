"""Coordinate systems: from one that a file declares, or a user names, to degrees of WGS 84."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.data.table import quoted

DECIMALS = 7  # of a coordinate that is worked out; in degrees, about a centimetre
LONGITUDE_FIRST = "OGC:CRS84"  # WGS 84 with its axes the other way round
_WGS84 = re.compile(r"(?:.*\bEPSG\W+)?(?:4326|4979)|(?:.*\W)?CRS:?84|WGS ?84", re.IGNORECASE)
# PROJ would open whatever these name.
_NAMES_A_FILE = re.compile(
    r"(?:grids|init|file|model)\s*=\s*+(?!@null(?![\w,/\\.])|epsg:\d)|PARAMETERFILE|PROJ4_GRIDS|\\u",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class System:
    """A coordinate system. Its first axis is always x: east, or longitude."""

    name: str = "WGS 84"
    crs: Any = None  # pyproj's; None for WGS 84, which needs no library

    @property
    def projected(self) -> bool:
        """Whether coordinates are lengths, not angles."""
        return self.crs is not None and not self.crs.is_geographic

    def to_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return longitudes and latitudes; NaN for a point that the system cannot hold."""
        if self.crs is None:
            return x, y
        import pyproj

        was_online = pyproj.network.is_network_enabled()
        pyproj.network.set_network_enabled(False)  # PROJ_NETWORK=ON would fetch grids
        try:
            transformer = pyproj.Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
            degrees = np.array(transformer.transform(x.tolist(), y.tolist()))
        except pyproj.exceptions.ProjError:
            raise InputError(f"{quoted(self.name)} cannot be converted to degrees.") from None
        finally:
            pyproj.network.set_network_enabled(was_online)
        degrees[:, ~np.isfinite(degrees).all(axis=0)] = np.nan
        return degrees[0], degrees[1]

    def share_inside(self, longitude: Floats, latitude: Floats) -> float:
        """Return the share of the places in or near the region that the system is meant for."""
        area = self.crs and self.crs.area_of_use
        if not area:
            return float(np.isfinite(latitude).mean())
        margin = 3  # degrees; a country often keeps one UTM zone beyond its edge
        width = (area.east - area.west) % 360 or 360
        across = (longitude - area.west + 3 * margin) % 360 <= width + 6 * margin
        return float(
            np.mean(across & (latitude > area.south - margin) & (latitude < area.north + margin))
        )


def find_system(text: str) -> System | None:
    """Return the system with this code, name or definition; None if it is none on the Earth."""
    text = text.strip()
    if _WGS84.fullmatch(text):
        return System()
    if _NAMES_A_FILE.search(text):
        return None
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(re.sub(r"^\+init=|^(?=\d+$)", "", text, flags=re.I))
        if crs.is_compound:
            crs = crs.sub_crs_list[0]
        if _NAMES_A_FILE.search(crs.to_wkt()) or not (crs.is_projected or crs.is_geographic):
            return None
    except (pyproj.exceptions.ProjError, ValueError):
        return None
    if crs.equals("EPSG:4326", ignore_axis_order=True) or crs.equals(LONGITUDE_FIRST):
        return System()
    return System(text if crs.name == "unknown" else crs.name, crs)


def named_system(text: str) -> System:
    """Return the system that a user names. PROJ would take any word for the nearest name."""
    is_word = not re.search(r"\d|=", text)
    system = None if is_word else find_system(text)
    if system is None:
        raise InputError(
            f"{quoted(text)} is no known coordinate system; give a code such as EPSG:27700."
        )
    return system


def are_degrees(x: Floats, y: Floats) -> bool:
    """Say whether coordinates are small enough for degrees, a few stray ones aside."""
    size = np.maximum(np.abs(x), np.abs(y))
    return bool(np.sum(size > 360) <= np.sum((size <= 360) & (size > 0)))
