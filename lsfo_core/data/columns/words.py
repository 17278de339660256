"""The word lists in ``words/``."""

import functools
import re
import tomllib
import unicodedata
from importlib.resources import files
from typing import Any


@functools.cache
def word_lists(name: str) -> dict[str, Any]:
    """Return the lists of one file."""
    file = files("lsfo_core.data") / "words" / f"{name}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


WORDS = word_lists("columns")


def word_set(section: str, entry: str) -> frozenset[str]:
    """Return the words of one entry."""
    return frozenset(WORDS[section][entry].split())


def plain_words(name: str) -> list[str]:
    """Split PickupLat, pickup_lat and "Pickup lat (°)" alike, and drop the accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    if not spaced.isascii():
        parts = unicodedata.normalize("NFKD", spaced.replace("º", " "))
        bare = "".join(c for c in parts if not unicodedata.combining(c))
        spaced = unicodedata.normalize("NFC", bare)
    return re.findall(r"[^\W\d_]+|\d+", spaced)
