"""Put first the notices that change the result most."""

from collections.abc import Iterable
from enum import IntEnum


class Rank(IntEnum):
    """What a notice is about, the weightiest first."""

    LOSS = 0  # rows of data are not clustered
    ROWS = 1  # rows are taken to be no data
    GUESS = 2  # the numbers would differ under another reading
    COLUMNS = 3  # a column that could be a feature is none
    OTHER = 4
    TRIFLE = 5  # the clustering is the same either way


class Notice(str):
    """A sentence that knows its rank, and the option, if any, that overrules what it reports.

    A plain string will do wherever a notice is wanted: it ranks as ``OTHER``.
    """

    rank = Rank.OTHER
    override = ""  # a field of ``ReadOptions`` or of ``Recipe``


def notice(rank: Rank, sentence: str, override: str = "") -> str:
    """Return the sentence as a ``Notice``."""
    marked = Notice(sentence)
    marked.rank, marked.override = rank, override
    return marked


def override_of(sentence: str) -> str:
    """Return the option that a notice can be overruled by, or ""."""
    return sentence.override if isinstance(sentence, Notice) else ""


def ranked(notices: Iterable[str]) -> tuple[str, ...]:
    """Sort by rank, keeping the order within each."""
    return tuple(sorted(notices, key=lambda s: s.rank if isinstance(s, Notice) else Rank.OTHER))
