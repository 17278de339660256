"""The player's markup, styles and script, as text that can be sent or embedded."""

import functools

from lsfo_app.presentation.bundle import bundle
from lsfo_app.presentation.paths import ASSETS

FOLDER = ASSETS / "player"


@functools.cache
def read(name: str) -> str:
    """Return one file of assets/player."""
    return (FOLDER / name).read_text(encoding="utf-8")


@functools.cache
def script() -> str:
    """Return the player as one module, whose default export is ``mount``."""
    return bundle(FOLDER / "mount.js")
