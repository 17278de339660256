"""The player's markup, styles and script, as text that can be sent or embedded."""

import functools
import re
from graphlib import TopologicalSorter

from lsfo_app.paths import ASSETS

FOLDER = ASSETS / "player"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?!default)", re.MULTILINE)


@functools.cache
def read(name: str) -> str:
    """Return one file of assets/player."""
    return (FOLDER / name).read_text(encoding="utf-8")


@functools.cache
def script() -> str:
    """Join the modules into one, whose default export is ``mount``.

    Streamlit takes a single module. The files then share one scope, so top-level names must be
    unique among them.
    """
    needs = {path.name: _IMPORT.findall(read(path.name)) for path in sorted(FOLDER.glob("*.js"))}
    order = TopologicalSorter(needs).static_order()
    return "".join(_EXPORT.sub("", _IMPORT.sub("", read(name))) for name in order)
