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


class _Notice(str):
    rank = Rank.OTHER


def notice(rank: Rank, sentence: str) -> str:
    """Return the sentence, which remembers its rank. A plain string ranks as ``OTHER``."""
    marked = _Notice(sentence)
    marked.rank = rank
    return marked


def ranked(notices: Iterable[str]) -> tuple[str, ...]:
    """Sort by rank, keeping the order within each."""
    return tuple(sorted(notices, key=lambda sentence: getattr(sentence, "rank", Rank.OTHER)))
