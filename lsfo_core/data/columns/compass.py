"""Which columns are named like coordinates, and which side of the globe a letter stands for."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from lsfo_core.data.columns.words import WORDS, plain_words, word_set
from lsfo_core.data.table import quoted

LATITUDE, LONGITUDE = 0, 1  # the axes
SIDES = (("north", "south"), ("east", "west"))
LIMITS = (90, 360)  # degrees
NAMES = (
    "|".join(WORDS["coordinates"]["latitude"].split()),
    "|".join(WORDS["coordinates"]["longitude"].split()),
)
_SIZES = word_set("coordinates", "sizes")
# For each axis and language, the sign that each word gives.
_SIGNS = [
    {
        language: dict.fromkeys(words[plus].split(), 1) | dict.fromkeys(words[minus].split(), -1)
        for language, words in WORDS["compass"].items()
    }
    for plus, minus in SIDES
]


@dataclass(frozen=True)
class Header:
    """What a table's names say about its coordinates."""

    names: tuple[str, ...]

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """The pairs named like latitude and longitude, the plainest first."""
        return named_pairs(self.names, *NAMES)

    @cached_property
    def sure_pairs(self) -> list[tuple[str, str]]:
        """Those of them that cannot be a width and a length, as Breite and Länge can."""
        return [pair for pair in self.pairs if _SIZES.isdisjoint(plain_words(pair[0]))]

    @cached_property
    def axes(self) -> dict[str, int]:
        """The axis of each column in such a pair."""
        return {name: axis for pair in self.pairs for axis, name in enumerate(pair)}

    @cached_property
    def languages(self) -> set[str]:
        """The languages that the names may be in."""
        words = {word for name in self.names for word in plain_words(name)}
        return {
            language
            for language, entries in WORDS["compass"].items()
            if not words.isdisjoint(entries["clues"].split())
        }


def named_pairs(names: Collection[str], first: str, second: str) -> list[tuple[str, str]]:
    """Return the pairs of names that match the two patterns, the plainest first."""
    joined = {name: "".join(plain_words(name)) for name in names}
    sides = ([n for n in names if re.search(side, joined[n])][:50] for side in (first, second))
    fits = {(a, b): pair_rank(a, b, first, second) for a, b in product(*sides) if a != b}
    return sorted((pair for pair in fits if fits[pair] is not None), key=lambda p: fits[p] or 0)


def pair_rank(one: str, other: str, first: str, second: str) -> int | None:
    """Rank two names as a pair, 0 being the best; None if they are none."""
    named = ((plain_words(one), first), (plain_words(other), second))
    rests = [[w for w in words if not re.fullmatch(pattern, w)] for words, pattern in named]
    if all(len(rest) < len(words) for rest, (words, _) in zip(rests, named, strict=True)):
        return len(rests[0]) if rests[0] == rests[1] else 100
    # Run together, as in INTPTLAT and INTPTLON, the rest must agree: "flat" and "salon" do not.
    for longest in (True, False):  # the "s" of "latsec" is no plural
        glued = [
            re.subn(f"^(?:{p})|(?:{p})$", "", "".join(words), count=1)
            for words, p in ((w, p if longest else p.replace("s?", "")) for w, p in named)
        ]
        if glued[0] == glued[1] and glued[0][1]:
            return 50
    return None


def spelling(word: str) -> str:
    """Return a point of the compass as the word list has it: "з. д." is "зд"."""
    return re.sub(r"[.\s]", "", unicodedata.normalize("NFC", word).lower())


def is_side(word: str, axis: int) -> bool:
    """Say whether some language has this word for a side of the axis."""
    return any(spelling(word) in signs for signs in _SIGNS[axis].values())


def signs_of(words: Iterable[str], axis: int, header: Header) -> Mapping[str, int]:
    """Return +1 or -1 for each of a column's words; 0 for one that could be either, or neither.

    The other words narrow down the language, as E does beside O, and so does the header.
    """
    spelled = {word: spelling(word) for word in words}
    known = {key for key in spelled.values() if is_side(key, axis)}
    return {word: _sign(key, known, axis, header) for word, key in spelled.items()}


def question(word: str, axis: int) -> str:
    """Say why a word beside a coordinate is not read, to follow the column's name."""
    plus, minus = SIDES[axis]
    if is_side(word, axis):
        return f"has {quoted(word)}, which could mean {minus} or {plus}"
    return f"has {quoted(word)}, which is not known to mean {minus} or {plus}"


def _sign(word: str, known: set[str], axis: int, header: Header) -> int:
    having = {name: signs for name, signs in _SIGNS[axis].items() if word in signs}
    fitting = {name for name, signs in having.items() if known <= signs.keys()} or set(having)
    likely = (header.languages & having.keys()) | ({"English"} & fitting)
    found = {having[name][word] for name in fitting}
    if likely:
        found &= {having[name][word] for name in likely}
    elif len(word) == 1 and word.isascii() and len(known) == 1:
        return 0  # as likely a flag as a letter of some other language
    return found.pop() if len(found) == 1 else 0
