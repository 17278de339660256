"""Taking settings from one preparation of a table to another, or to a corrected table.

Each setting, and each field of ``Steering``, says what its value ``refers_to``, and is translated
by that. Whatever the new data then refuses is left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from lsfo_core.base.arrays import Indices
from lsfo_core.base.errors import InputError
from lsfo_core.data.matching import GONE, match_rows
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.table_problem import check_settings, data_of
from lsfo_core.model.options import DEFAULTS, SETTINGS, check_needed, refused
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

SAME_TOTAL = 0.1  # a total weight that changes by less than this share was only corrected
Point = tuple[float, ...]


@dataclass(frozen=True)
class Limit:
    """Something that only Strict is asked for: a setting, or a field of ``Steering``."""

    name: str
    value: Any
    words: str  # for a tuple, what one of its items is called
    in_steering: bool

    def put(self, settings: Settings, value: Any) -> Settings:
        """Return the settings with another value for this limit."""
        if self.in_steering:
            return replace(settings, steering=replace(settings.steering, **{self.name: value}))
        return replace(settings, **{self.name: value})

    def lifted(self, settings: Settings) -> Settings:
        """Return the settings without this limit."""
        return self.put(settings, getattr(Steering if self.in_steering else Settings, self.name))


def limits_of(settings: Settings) -> dict[str, Limit]:
    """Return the limits that are set. The steering comes first, since settings may need it."""
    limits = [
        Limit(each.name, value, each.metadata.get("words", ""), in_steering=True)
        for each in fields(Steering)
        if (value := getattr(settings.steering, each.name)) != each.default
    ]
    limits += [
        Limit(name, getattr(settings, name), words, in_steering=False)
        for name, words in refused("lsfo", vars(settings)).items()
        if name not in ("steering", "centers")  # the kind of centres follows the kind of data
    ]
    return {limit.name: limit for limit in limits}


def in_force(prepared: Prepared, settings: Settings) -> Settings:
    """Return the settings with the data's ranges, and without the locks that k has no room for."""
    ranges = tuple(pair for pair in prepared.recipe.ranges if pair[0] in settings.steering.groups)
    if ranges != settings.steering.ranges:
        settings = replace(settings, steering=replace(settings.steering, ranges=ranges))
    fixed = [] if prepared.fixed is None else list(map(tuple, prepared.fixed.tolist()))
    own = [point for point in settings.steering.locked if point not in fixed]
    waiting = own[max(0, settings.n_clusters - len(fixed)) :]
    if not waiting:
        return settings
    locked = tuple(point for point in settings.steering.locked if point not in waiting)
    return replace(settings, steering=replace(settings.steering, locked=locked))


def translated(settings: Settings, old: Prepared, new: Prepared) -> Settings:
    """Return the settings in the new data's rows and units, less what has no meaning there."""
    translation = _Translation(old, new)
    by_kind: dict[str, Callable[[Any], Any]] = {
        "points": translation.points,
        "rows": translation.rows,
        "values": translation.values,
        "weight": translation.weight,
        "distance": translation.distance,
    }

    def moved(value: Any, kind: str, default: Any) -> Any:
        if not kind or value == default:
            return value
        value = by_kind[kind](value)
        return default if value in (None, ()) else value

    steering = {
        f.name: moved(
            getattr(settings.steering, f.name), f.metadata.get("refers_to", ""), f.default
        )
        for f in fields(Steering)
    }
    values = {s.name: moved(getattr(settings, s.name), s.refers_to, s.default) for s in SETTINGS}
    values["steering"] = Steering(**steering)
    return replace(settings, **values)


def accepted(settings: Settings, prepared: Prepared) -> Settings:
    """Return the settings without each limit that the data refuses."""
    limits = limits_of(settings).values()
    if not limits or not _refusal(settings, prepared):
        return settings
    for limit in limits:
        settings = limit.lifted(settings)
    anyway = _refusal(settings, prepared)  # no limit is to blame for this one
    for limit in limits:
        tried = limit.put(settings, limit.value)
        if _refusal(tried, prepared) in ("", anyway):
            settings = tried
    return settings if settings.steering else replace(settings, steering=DEFAULTS["steering"])


def _refusal(settings: Settings, prepared: Prepared) -> str:
    settings = in_force(prepared, settings)
    try:
        check_needed(vars(settings) | vars(data_of(prepared, settings)))
        check_settings(prepared, settings)
    except InputError as error:
        return str(error)
    return ""


@dataclass
class _Translation:
    old: Prepared
    new: Prepared

    @cached_property
    def _positions(self) -> Indices:
        """For each row of the old matrix, its position in the new one, or ``GONE``."""
        in_matrix = np.full(self.new.table.n_rows + 1, GONE)  # GONE indexes the spare last item
        in_matrix[self.new.rows] = np.arange(len(self.new.rows))
        return in_matrix[match_rows(self.old.table, self.new.table)[self.old.rows]]

    def rows(self, rows: Sequence[int]) -> tuple[int, ...]:
        found = self._positions[list(rows)]
        return tuple(found[found != GONE].tolist())

    def points(self, points: Sequence[Point]) -> tuple[Point, ...]:
        return tuple(filter(None, map(self._point, points)))

    def _point(self, point: Point) -> Point | None:
        """A point on a row or a site follows it. Any other stays put, in the original units."""
        old, new = self.old, self.new
        for row in self.rows(np.flatnonzero(np.equal(old.X, point).all(axis=1)).tolist()):
            return tuple(new.X[row].tolist())
        if new.transforms == old.transforms and new.places == old.places:
            return point
        if not set(new.features) <= set(old.features):
            return None
        original = old.to_original(np.array(point))
        if (sites := old.site_list) and (on_site := np.equal(sites.X, point).all(axis=1)).any():
            original = sites.original[on_site][0]  # free of the rounding of the way back
        values = dict(zip(old.features, original, strict=True))
        with np.errstate(all="ignore"):
            moved = np.concatenate([f.forward(np.array([values[f.name]])) for f in new.transforms])
        on_globe = not new.places or (np.abs(moved) <= (90, 360)).all()
        return tuple(moved.tolist()) if np.isfinite(moved).all() and on_globe else None

    def values(self, pairs: Sequence[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
        return tuple(pair for pair in pairs if self._has(*pair))

    def _has(self, column: str, value: str) -> bool:
        try:
            self.new.where(column, value)
        except InputError:
            return False
        return True

    def weight(self, amount: float) -> float:
        """An amount keeps its share of the total. One below 1 is a share already."""
        was, now = (data.total_weight or len(data.X) for data in (self.old, self.new))
        same_unit = self.old.recipe.weight_column == self.new.recipe.weight_column
        if amount < 1 or (same_unit and abs(now / was - 1) < SAME_TOTAL):
            return amount
        scaled = amount * now / was
        if self.new.total_weight is None:
            return round(scaled)
        return round_weight(scaled) if scaled >= 1 else amount / was

    def distance(self, length: float) -> float | None:
        """A distance means the same only in km, or in the same features scaled the same way."""
        old, new = (
            data.places or (data.features, data.recipe.scaling, data.recipe.log)
            for data in (self.old, self.new)
        )
        return length if old == new else None


def round_weight(weight: float) -> int:
    """Round a weight down to two digits, as a slider's notch."""
    unit = 10 ** max(0, len(str(int(weight))) - 2)
    return int(weight * (1 + 1e-12)) // unit * unit
