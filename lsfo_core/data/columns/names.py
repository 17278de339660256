"""What a column's name hints at. A hint alone never decides: ``roles`` asks the values too."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from lsfo_core.base.errors import InputError
from lsfo_core.data.columns.words import WORDS, word_set
from lsfo_core.data.table import listed, quoted

_set = partial(word_set, "names")

KEYS, SERIALS, CODES, PHONES = _set("keys"), _set("serials"), _set("codes"), _set("phones")
LONG_CODES = PHONES | _set("long_codes")
THINGS, CLASSES = _set("things"), _set("classes")
AREAS = _set("areas") | _set("outlets") | _set("persons")
YEARS, DATES, MOMENTS = _set("years"), _set("dates"), _set("moments")
_PLACES = _set("areas") | _set("outlets") | _set("vague_areas")
_DISTRICTS = _set("areas") | _set("vague_areas")
_AREA_KINDS, _AREA_MAPS, _LABELS = _set("area_kinds"), _set("area_maps"), _set("labels")
_NUMBERS = SERIALS - {"index", "idx", "row", "unnamed"}
_MEASURES, _RELATIONS, _COUNTING = _set("measures"), _set("relations"), _set("counting")
_ENDINGS, _ORDINARY = WORDS["names"]["endings"].split(), _set("ordinary")
_STEMS = THINGS | AREAS | _PLACES | MOMENTS | LONG_CODES | CODES
_NOT_PLURAL = CODES | CLASSES | MOMENTS | _AREA_KINDS | _PLACES
_ENDS_IN_ID = re.compile(
    r"(?:ac|[pmsr]a|^a|lip|[lq]u|sol|^gr|hybr|^b|[xnr]b|val|[^e]o|hum|cov|rap|^k|m|res|orch|aph"
    r"|[lf]or|ox|chlor|sulf)id"
)


@dataclass(frozen=True)
class About:
    """What the other names of a table say about a column."""

    names: tuple[str, ...]

    @cached_property
    def labelled(self) -> set[tuple[str, ...]]:
        """The things whose names have a column: ("route",) for "RouteName"."""
        split = (words_of(name) for name in self.names)
        return {
            tuple(w for w in words if w not in _LABELS) for words in split if _LABELS & {*words}
        }

    @cached_property
    def lists_areas(self) -> bool:
        """Whether rows are placed in areas of several kinds, as a city's portal does."""
        split = [words_of(name) for name in self.names]
        named = [w for w in split if names_a_place(w) and not _DISTRICTS.isdisjoint(w)]
        return len(named) + sum(map(names_a_map, split)) > 1


def meant(name: str, columns: Collection[str], aliases: Mapping[str, str]) -> str:
    """Return the column that a user means by a name, or the name itself if there is none."""
    if name in columns or name in aliases:
        return name if name in columns else aliases[name]
    fits = [column for column in columns if _folded(column) == _folded(name)]
    fits = fits or list({now for alias, now in aliases.items() if _folded(alias) == _folded(name)})
    if len(fits) > 1:
        both = listed([quoted(column) for column in fits])
        raise InputError(f"{quoted(name)} fits {both}; write the one that you mean as it stands.")
    return fits[0] if fits else name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().upper().casefold())


def words_of(name: str) -> list[str]:
    """Split CustomerID, customer_id, "Customer id" and customerid alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\b[Nn][°º]", "no ", name))
    words = re.findall(r"[^\W\d_]+|#", spaced.lower())
    if not words or words[-1] in CODES | LONG_CODES | DATES | _ORDINARY:
        return words
    for ending in _ENDINGS:
        stem = words[-1].removesuffix(ending)
        sure = ending in ("code", "date", "fips", "uuid", "year") and len(stem) > 2
        if stem == words[-1]:
            continue
        if stem not in _STEMS and stem[:-1] in _PLACES and stem[-1] in "sn":
            stem = stem[:-1]  # German joins with a letter: Bezirksnummer
        if sure or stem in _STEMS:
            return [*words[:-1], stem, "code" if ending == "ce" else ending]
    return words


def may_end_in_id(word: str) -> bool:
    """Tell "parcelid" and "uniqueid" from "paid" and "lipid"."""
    return word.endswith("id") and not _ENDS_IN_ID.search(word[-7:] if len(word) > 7 else word)


def measures(words: Sequence[str]) -> bool:
    """Say whether a name speaks of a quantity: "phone_minutes", "lines of code", "income_index"."""
    plural = any(re.fullmatch(r".{2,}[^sui]s", word) for word in set(words) - _NOT_PLURAL)
    return plural or not (_MEASURES | _RELATIONS).isdisjoint(words)


def relates(words: Sequence[str]) -> bool:
    """Say whether the last word is not what the name is about: "rooms per district"."""
    return not _RELATIONS.isdisjoint(words[:-1]) or (len(words) > 1 and words[0] in _COUNTING)


def names_a_place(words: Sequence[str]) -> bool:
    """Say whether a name asks which area or shop: "Police District", "storenum", "nr_sklepu"."""
    rest = [word for word in words if word not in _NUMBERS and word not in ("de", "du", "del")]
    if not rest or rest[-1] not in _PLACES:
        return False
    if len(rest) < len(words):
        return not measures(rest[:-1]) and (len(rest) == 1 or words[-1] in _NUMBERS)
    return len(words) > 1 and _AREA_KINDS.issuperset(words[:-1])


def names_a_map(words: Sequence[str]) -> bool:
    """Say whether a name is that of a map of areas, such as "Wards". It may count them instead."""
    return bool(words) and words[-1] in _AREA_MAPS and _AREA_KINDS.issuperset(words[:-1])


def thing_numbered(words: Sequence[str]) -> tuple[str, ...]:
    """Return a name without its word for "number"."""
    return tuple(word for word in words if word not in _NUMBERS)
