"""Locks, protections, caps, the balance and first centres as query parameters."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np

from lsfo_app.presentation import constraints, text
from lsfo_app.shell.cache import Cache
from lsfo_core.base.errors import InputError
from lsfo_core.data.marks import find_column
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.carry import in_force
from lsfo_core.explain.table_problem import check_settings
from lsfo_core.model.data_checks import LARGEST
from lsfo_core.model.setting_checks import MAX_CLUSTERS
from lsfo_core.model.settings import Settings

LONGEST = 1800  # characters; with the rest of the address, within what mail and chat programs pass
PARAMETERS = (
    "lock",
    "waiting",
    "protect",
    "keep",
    "cap",
    "balance",
    "groups",
    "pooled",
    "from",
    "held",
    "files",
)
WORDS = {
    "lock": "locked centres",
    "waiting": "locks that wait",
    "protect": "protected values",
    "keep": "protected rows",
    "from": "centres to start from",
}
# What is too long for an address stays on the server, under a hash of itself that the address has.
_held = Cache(max_bytes=32 * 2**20, max_entries=2000)


def to_query(prepared: Prepared, settings: Settings) -> dict[str, str]:
    """Return the pushes and the first centres. The server holds the longest, until the rest fit."""
    query, held = _pushes(prepared, settings), {}
    if settings.init_points:
        query["from"] = "_".join(_spell_point(prepared, point) for point in settings.init_points)
    while len(urlencode(query)) > LONGEST:
        longest = max(query, key=lambda name: (name == "from", len(query[name])))
        held[longest] = query.pop(longest)
    if held:
        key = ".".join([*held, hashlib.sha256(urlencode(held).encode()).hexdigest()[:20]])
        _held.get(key, lambda: held, lambda: None)
        query["held"] = key
    if any(prepared.second_tables.values()):
        query["files"] = "1"
    return query


def fits(prepared: Prepared, settings: Settings) -> bool:
    """Say whether an address can carry the pushes."""
    return len(urlencode(_pushes(prepared, settings))) <= LONGEST


def _fetch(key: str) -> dict[str, str]:
    def gone() -> dict[str, str]:
        parts = " and ".join(WORDS[name] for name in key.split(".") if name in WORDS) or "limits"
        raise InputError(
            f"This is not the run that the link was made from. Its {parts} were too long for an "
            "address, and this server does not hold them. A saved run carries everything."
        )

    return _held.get(key, gone, lambda: None)


def _pushes(prepared: Prepared, settings: Settings) -> dict[str, str]:
    steering = in_force(prepared, settings).steering
    waiting = [point for point in settings.steering.locked if point not in steering.locked]
    query = {
        "lock": "_".join(_spell_point(prepared, point) for point in steering.locked),
        "waiting": "_".join(_spell_point(prepared, point) for point in waiting),
        "keep": _spell_rows(steering.protected_rows),
    }
    if steering.protected_values:
        pairs = [list(pair) for pair in steering.protected_values]
        query["protect"] = json.dumps(pairs, separators=(",", ":"))
    by_group = {"cap": settings.max_group_share, "balance": settings.min_balance}
    limits = {name: str(value) for name, value in by_group.items() if value is not None}
    if steering.groups and limits:
        query |= {"groups": _spell_columns(steering.groups), **limits}
        query["pooled"] = "" if steering.pooled else "0"
    return {name: value for name, value in query.items() if value}


def parse_pushes(
    query: Mapping[str, str], settings: Settings, prepared: Prepared
) -> tuple[Settings, list[str]]:
    """Return the settings with the link's usable pushes, and a sentence for each of the others."""

    def steered(**fields: object) -> Settings:
        return constraints.steered(settings, **fields)

    def grouped() -> Settings:
        if "groups" not in query:
            raise InputError("It needs groups, the name of a column.")
        columns = _read_columns(prepared, query["groups"])
        return steered(groups=columns, pooled=query.get("pooled") != "0")

    readers: dict[str, Callable[[str], Settings]] = {
        "lock": lambda word: steered(locked=_read_points(prepared, word, settings.n_clusters)),
        "waiting": lambda word: steered(
            locked=(*settings.steering.locked, *_read_points(prepared, word, MAX_CLUSTERS))
        ),
        "protect": lambda word: steered(protected_values=_read_values(prepared, word)),
        "keep": lambda word: steered(protected_rows=_read_rows(word, len(prepared.X))),
        "cap": lambda word: replace(grouped(), max_group_share=text.read_count_or_share(word)),
        "balance": lambda word: replace(grouped(), min_balance=text.read_count_or_share(word)),
        "from": lambda word: replace(
            settings, init_points=_read_points(prepared, word, settings.n_clusters)
        ),
    }
    notices = []
    if "files" in query and not any(prepared.second_tables.values()):
        notices.append(
            "This is not the run that the link was made from. That one had a file of sites or "
            "fixed centres, which no address carries: add it again on the Data page."
        )
    if "held" in query:
        try:
            query = {**_fetch(query["held"]), **query}
        except InputError as error:
            notices.append(str(error))
    for name, read in readers.items():
        if name not in query:
            continue
        try:
            changed = read(query[name])
            check_settings(prepared, in_force(prepared, changed))
            settings = changed
        except (ValueError, TypeError, RecursionError) as error:
            why = error if isinstance(error, InputError) else "It is not of that form."
            notices.append(f"The link's {name}={query[name][:40]} was left out. {why}")
    return settings, notices


def _spell_point(prepared: Prepared, point: tuple[float, ...]) -> str:
    """A row is shorter as its position. Coordinates always have a point or an exponent."""
    rows = np.flatnonzero(prepared.X[:, 0] == point[0])
    rows = rows[(prepared.X[rows] == point).all(axis=1)]
    return str(rows[0]) if len(rows) else ",".join(map(repr, point))


def _read_points(prepared: Prepared, word: str, k: int) -> tuple[tuple[float, ...], ...]:
    points = [
        prepared.X[_read_rows(part, len(prepared.X))[0]].tolist()
        if part.isdecimal()
        else [float(number) for number in part.split(",")]
        for part in word.split("_")
    ]
    if len(points) > k:
        raise InputError(f"It names {len(points)} centres, and k is {k}.")
    for point in points:
        if len(point) != prepared.X.shape[1]:
            raise InputError(f"A point needs {prepared.X.shape[1]} coordinates; got {len(point)}.")
        limits = (90, 360) if prepared.places else (LARGEST,) * len(point)
        if not all(math.fabs(x) <= limit for x, limit in zip(point, limits, strict=True)):
            raise InputError("A coordinate is out of range.")
    return tuple(map(tuple, points))


def _spell_rows(rows: tuple[int, ...]) -> str:
    """Write rising positions with their runs shortened, as in ``3-7_12``."""
    runs = np.split(np.array(rows), np.flatnonzero(np.diff(rows) > 1) + 1) if rows else []
    return "_".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def _read_rows(word: str, n_rows: int) -> list[int]:
    named = np.zeros(n_rows, dtype=bool)
    for part in word.split("_"):
        first, _, last = part.partition("-")
        start, end = int(first), int(last or first)
        if not 0 <= start <= end < n_rows:
            raise InputError(f"Positions of rows run from 0 to {n_rows - 1}.")
        named[start : end + 1] = True
    return np.flatnonzero(named).tolist()


def _spell_columns(columns: tuple[str, ...]) -> str:
    return columns[0] if len(columns) == 1 else json.dumps(columns, separators=(",", ":"))


def _read_columns(prepared: Prepared, word: str) -> tuple[str, ...]:
    """One column stands as it is, and several as a JSON list."""
    is_list = word.startswith('["') and word not in prepared.table.columns
    names = json.loads(word) if is_list else [word]
    return tuple(find_column(prepared.table, str(name)) for name in names)


def _read_values(prepared: Prepared, word: str) -> list[tuple[str, str]]:
    pairs = [(str(column), str(value)) for column, value in json.loads(word)]
    for column, value in pairs:
        prepared.where(column, value)
    return pairs
