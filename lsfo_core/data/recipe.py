"""The choices that turn a table into a matrix."""

from dataclasses import dataclass

from lsfo_core.base.errors import InputError
from lsfo_core.data.table import Table

SCALINGS = ("standard", "robust", "none")
MISSING_RULES = ("drop", "median")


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

    def __post_init__(self) -> None:
        for name in ("columns", "log", "one_hot"):
            if (names := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(dict.fromkeys(names)))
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


def default_columns(table: Table) -> tuple[str, ...]:
    """Return the numeric columns, less any so sparse that it would cost most of the rows."""
    numeric = table.with_role("number")
    n_rows = table.n_rows - len(table.left_out)
    return tuple(n for n in numeric if 2 * table.columns[n].n_missing <= n_rows) or numeric
