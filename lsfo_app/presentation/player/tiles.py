"""Where a map's background comes from, once the viewer asks for one."""

import os
from typing import NamedTuple

from xyzservices import providers


class Tiles(NamedTuple):
    """A tile server: an address with ``{z}``, ``{x}`` and ``{y}``, and the credit it is owed."""

    url: str
    credit: str
    deepest: int = 19  # zoom level


def tile_server() -> Tiles | None:
    """Return OpenStreetMap, or the address in ``LSFO_TILES``. Any other value offers none."""
    if (url := os.environ.get("LSFO_TILES")) is None:
        server = providers.OpenStreetMap.Mapnik
        return Tiles(server.build_url(), server.attribution.replace("(C)", "©"), server.max_zoom)
    if not all(field in url for field in ("{z}", "{x}", "{y}")):
        return None
    return Tiles(url, os.environ.get("LSFO_TILES_CREDIT", ""))
