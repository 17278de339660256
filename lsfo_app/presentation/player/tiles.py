"""Where a map's background comes from, once the viewer asks for one."""

import os
from typing import NamedTuple

from xyzservices import providers

OSM_COPYRIGHT = "https://www.openstreetmap.org/copyright"


class Tiles(NamedTuple):
    """A tile server: an address with ``{z}``, ``{x}`` and ``{y}``, and the credit it is owed."""

    url: str
    credit: str
    deepest: int = 19  # zoom level
    link: str | None = None  # where the credit leads


def tile_server() -> Tiles | None:
    """Return OpenStreetMap, or the address in ``LSFO_TILES``. Any other value offers none."""
    if (url := os.environ.get("LSFO_TILES")) is None:
        server = providers.OpenStreetMap.Mapnik
        credit = server.attribution.replace("(C)", "©")
        return Tiles(server.build_url(), credit, server.max_zoom, OSM_COPYRIGHT)
    if not all(field in url for field in ("{z}", "{x}", "{y}")):
        return None
    credit = os.environ.get("LSFO_TILES_CREDIT", "")
    return Tiles(url, credit, link=OSM_COPYRIGHT if "openstreetmap" in credit.lower() else None)
