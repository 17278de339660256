"""Look for the phrases in ``words/phrases.toml``, whatever their case, accents and punctuation."""

import functools
import re

from lsfo_core.data.columns.words import plain_words, word_lists

_UNSPACED = "\u0e00"  # from Thai on, most scripts put no space between words


def plain(text: str) -> str:
    """Return the words of a text in lower case, without accents or apostrophes."""
    return " ".join(plain_words(re.sub("['’‘`´.]", "", text)))


@functools.cache
def phrases(topic: str) -> frozenset[str]:
    """Return a list's phrases in all its languages."""
    languages = word_lists("phrases")[topic]
    return frozenset(plain(phrase) for line in languages.values() for phrase in line.split(","))


def has_phrase(text: str, topic: str) -> bool:
    """Say whether a text holds one of a list's phrases, as whole words."""
    return _pattern(topic).search(plain(text)) is not None


@functools.cache
def _pattern(topic: str) -> re.Pattern[str]:
    each = (p if p >= _UNSPACED else rf"\b{p}\b" for p in sorted(phrases(topic)))
    return re.compile("|".join(each))
