"""Give every column a name of its own, from one row of a header or from several."""

import re
from collections import Counter
from collections.abc import Sequence

from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import listed, quoted

Row = Sequence[str]
_INTRODUCTION = re.compile(r"(?:col(?:umn)?s|fields|names|variables|format):", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\x00-\x08\x0e-\x1b]")


def uncommented(row: Row, width: int) -> list[str]:
    """Return the names on a line such as ``# x y z``. A column may itself be called "#"."""
    first, rest = row[0].strip(), list(row[1:])
    if first in ("#", "##", "%", "//", "!", ";", "*", "--"):
        if len(rest) == width + 1 and _INTRODUCTION.fullmatch(rest[0]):
            return rest[1:]
        return rest if len(rest) == width else list(row)
    counts = first.lower().startswith("# of ") or any(cell.strip()[:1] == "#" for cell in rest)
    if counts or not first.startswith(("#", "//")):
        return list(row)
    first = first.lstrip("#/ ")
    return first.split() if not rest and len(first.split()) == width else [first, *rest]


def joined_names(above: Sequence[Row], row: Row, below: Sequence[Row]) -> tuple[list[str], int]:
    """Add the rows beside a row of names for as long as they tell its columns apart.

    Also return how many of the rows above were used.
    """
    rows, above, below, n_above = [row], list(above), list(below), 0
    while True:
        names = _joined(rows)
        if below and _helps(names, [*rows, below[0]]):
            rows.append(below.pop(0))
        elif above and _helps(names, [above[-1], *rows]):
            rows.insert(0, above.pop())
            n_above += 1
        else:
            return (names if len(rows) > 1 else list(row)), n_above


def _helps(names: list[str], rows: list[Row]) -> bool:
    return len(set(_joined(rows)) - {""}) > len(set(names) - {""})


def _joined(rows: list[Row]) -> list[str]:
    """Read each column downwards. A merged cell is written once, over the first of its columns."""
    width = max(map(len, rows))
    grid = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
    for level, row in enumerate(grid[:-1]):
        for j in range(1, width):
            divided = all(any(lower[i] for lower in grid[level + 1 :]) for i in (j - 1, j))
            same_group = all(upper[j] == upper[j - 1] for upper in grid[:level])
            if not row[j] and divided and same_group:
                row[j] = row[j - 1]
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*grid, strict=True)]


def unique_names(typed: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return a distinct, tidy name for each column, and notices of what was changed."""
    tidy = [" ".join(_INVISIBLE.sub("", name).split()) for name in typed]
    taken, names, changes = set(tidy), [], []
    seen: Counter[str] = Counter()
    for place, name in enumerate(tidy, 1):
        unique = name
        if not name or seen[name]:
            stem = name or f"column_{place}"
            unique, suffix = stem, seen[name] if name else 0
            while unique in taken:
                suffix += 1
                unique = f"{stem}_{suffix}"
            taken.add(unique)
            was = f"the repeated {quoted(name)}" if name else f"unnamed column {place}"
            changes.append(f"{was} is now {quoted(unique)}")
        seen[name] += 1
        names.append(unique)
    notices = [f"Columns were given names of their own: {listed(changes)}."] if changes else []
    # A space after every separator belongs to the separator, and needs no remark.
    spaced = all(name.startswith(" ") for name in typed[1:]) and len(typed) > 1
    if not spaced and (trimmed := [quoted(n) for n, t in zip(tidy, typed, strict=True) if n != t]):
        notices.append(f"Stray spaces were taken out of the names {listed(trimmed)}.")
    return names, [notice(Rank.TRIFLE, sentence) for sentence in notices]
