"""How an analyst has pushed on a result: locked centres, protected rows, groups to even out."""

from dataclasses import dataclass, field
from typing import Any


def _items(refers_to: str, words: str) -> Any:
    """Declare a tuple: what it refers to, as a ``Setting`` does, and what one item is called."""
    return field(default=(), metadata={"refers_to": refers_to, "words": words})


@dataclass(frozen=True, kw_only=True)
class Steering:
    """Hashable, and false when empty. ``Steering(**asdict(steering))`` survives JSON."""

    # Points in the units of X, as in Result.centers.
    locked: tuple[tuple[float, ...], ...] = _items("points", "locked centre")
    protected_rows: tuple[int, ...] = _items("rows", "protected row")  # positions in X
    # (column, value): every row that has it.
    protected_values: tuple[tuple[str, str], ...] = _items("values", "protected value")
    groups: tuple[str, ...] = ()  # the columns that a cap and a balance apply to
    pooled: bool = False  # group as Who pays does, by ``group_rows``; else a group for each value
    # The recipe's cut points for those columns, copied by ``in_force``: they are not in the data's
    # digest, so it is the settings that must tell two groupings apart.
    ranges: tuple[tuple[str, tuple[float, ...]], ...] = ()

    def __post_init__(self) -> None:
        columns = (self.groups,) if isinstance(self.groups, str) else self.groups or ()
        tidy = {
            "groups": dict.fromkeys(filter(None, columns)),
            "ranges": [(column, tuple(cuts)) for column, cuts in self.ranges],
            "locked": dict.fromkeys(tuple(map(float, point)) for point in self.locked),
            "protected_rows": sorted(set(map(int, self.protected_rows))),
            "protected_values": dict.fromkeys((str(c), str(v)) for c, v in self.protected_values),
        }
        for name, values in tidy.items():
            object.__setattr__(self, name, tuple(values))

    def __bool__(self) -> bool:
        return bool(self.locked or self.protected_rows or self.protected_values or self.groups)
