"""The choices that turn a table into a matrix."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from lsfo_core.base.errors import InputError
from lsfo_core.base.scalars import make_plain
from lsfo_core.data.table import Table, quoted

SCALINGS = ("standard", "robust", "none")
MISSING_RULES = ("drop", "median")
OPTIONAL_COLUMNS = ("weight_column", "site_rows", "fixed_rows", "name_column")
MAX_CUTS = 20

Ranges = tuple[tuple[str, tuple[float, ...]], ...]  # (column, rising cut points)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Hashable, so it can key a cache; ``Recipe(**asdict(recipe))`` survives JSON."""

    columns: tuple[str, ...] | None = None  # numeric features; None: see default_columns
    scaling: str = "standard"
    missing: str = "drop"  # what becomes of a row with no number in some feature
    log: tuple[str, ...] = ()  # features to take the logarithm of
    one_hot: tuple[str, ...] = ()  # columns that give one 0/1 feature for each value
    radius_column: str | None = None  # fair radii, as distances between rows after scaling
    subsample: int | None = None  # use at most this many rows, drawn at random
    noise: float = 0.0  # the share of rows that get the paper's noise
    seed: int = 0  # of the subsample and the noise
    places: bool = False  # `columns` are the latitude and the longitude, found by name if None
    weight_column: str | None = None  # how many people each row stands for
    site_rows: str | None = None  # rows that may be centres: "COLUMN=VALUE", or a yes/no "COLUMN"
    fixed_rows: str | None = None  # rows that must be centres, likewise
    name_column: str | None = None  # what centres are called; None: see hints.name_columns
    # These two change no row of the matrix, so they stay out of the repr, which the digest hashes.
    group_columns: tuple[str, ...] = field(default=(), repr=False)  # the protected columns
    ranges: Ranges = field(default=(), repr=False)  # each cut point begins a range

    def __post_init__(self) -> None:
        make_plain(self)
        for name in ("columns", "log", "one_hot", "group_columns"):
            if (names := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(dict.fromkeys(names)))
        cuts = {column: _cut_points(column, each) for column, each in dict(self.ranges).items()}
        object.__setattr__(self, "ranges", tuple(pair for pair in sorted(cuts.items()) if pair[1]))
        for name in OPTIONAL_COLUMNS:  # "" lets a caller switch off a built-in set's choice
            object.__setattr__(self, name, getattr(self, name) or None)
        if self.scaling not in SCALINGS:
            raise InputError(f"Scaling must be one of {', '.join(SCALINGS)}; got {self.scaling!r}.")
        if self.missing not in MISSING_RULES:
            raise InputError(
                f"Missing cells are handled by {' or '.join(MISSING_RULES)}; got {self.missing!r}."
            )
        if self.subsample is not None and self.subsample < 1:
            raise InputError(f"A subsample must have 1 row or more; got {self.subsample}.")
        if not 0 <= self.noise <= 1:
            raise InputError(f"The share of noisy rows must be from 0 to 1; got {self.noise}.")
        if self.seed < 0:
            raise InputError(f"The seed must be a whole number from 0 up; got {self.seed}.")
        if self.places:
            object.__setattr__(self, "scaling", "none")
            self._check_places()

    def cuts(self, column: str) -> tuple[float, ...]:
        """Return the user's cut points for a column; there may be none."""
        return dict(self.ranges).get(column, ())

    def _check_places(self) -> None:
        for what, asked in {
            "logarithms": self.log,
            "one-hot features": self.one_hot,
            "noise": self.noise,
            "a median in place of a missing coordinate": self.missing == "median",
        }.items():
            if asked:
                raise InputError(f"Places are clustered by where they are, so without {what}.")


def _cut_points(column: str, given: Iterable[float]) -> tuple[float, ...]:
    try:
        cuts = tuple(sorted({float(cut) for cut in given}))
    except (TypeError, ValueError, OverflowError):
        cuts = (math.nan,)
    if isinstance(given, str) or not all(map(math.isfinite, cuts)) or len(cuts) > MAX_CUTS:
        raise InputError(
            f"The ranges of {quoted(column)} need up to {MAX_CUTS} numbers to cut at, such as "
            "30 and 60."
        )
    return cuts


def default_columns(table: Table) -> tuple[str, ...]:
    """Return the numeric columns, less any so sparse that it would cost most of the rows."""
    numeric = table.with_role("number")
    n_rows = table.n_rows - len(table.left_out)
    return tuple(n for n in numeric if 2 * table.columns[n].n_missing <= n_rows) or numeric
