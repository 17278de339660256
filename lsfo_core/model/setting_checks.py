"""The checks on settings. Each raises ``InputError``, quoting the value and its range."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError

if TYPE_CHECKING:
    from lsfo_core.model.settings import Settings

MAX_CLUSTERS = 1000


class Context(NamedTuple):
    """What a range may depend on. Settings that come earlier in the table are checked already."""

    settings: "Settings"
    n_rows: int
    total_weight: float | None
    weights: Floats | None = None


SettingCheck = Callable[[Any, Context], None]


def is_number(value: object) -> bool:
    """Say whether a value is a finite number, and not True or False."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def is_whole(value: object) -> bool:
    """Say whether a value is an integer, and not True or False."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def must(holds: Callable[[Any], bool], rule: str) -> SettingCheck:
    """Return the check of a rule that depends on the value alone."""

    def check(value: Any, _: Context) -> None:
        if not holds(value):
            raise InputError(f"{rule}; got {value}.")

    return check


def one_of(name: str, choices: tuple[str, ...]) -> SettingCheck:
    """Return the check of a choice among words."""

    def check(value: Any, _: Context) -> None:
        if not (isinstance(value, str) and value in choices):
            raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}.")

    return check


def check_clusters(n_clusters: int, n_rows: int) -> None:
    """Raise ``InputError`` unless ``n_clusters`` is a possible k for ``n_rows`` rows."""
    most = min(n_rows, MAX_CLUSTERS)
    if not (is_whole(n_clusters) and 1 <= n_clusters <= most):
        why = f"the data has n_samples={n_rows} rows" if most == n_rows else "the limit"
        raise InputError(
            f"k (n_clusters) must be a whole number from 1 to {most} ({why}); got {n_clusters}."
        )


def clusters(k: Any, context: Context) -> None:
    """There must be a row for each cluster."""
    check_clusters(k, context.n_rows)


def outliers(m: Any, context: Context) -> None:
    """The budget must leave k rows, or some of the weight."""
    settings, n_rows, total_weight, _ = context
    most = n_rows - settings.n_clusters
    fraction = is_number(m) and 0 <= m < 1 and math.floor(m * n_rows) <= most
    count = is_number(m) and m == int(m) and 0 <= m <= most
    if total_weight is None and not (fraction or count):
        raise InputError(
            f"m (n_outliers) must be a whole number from 0 to {most} (rows minus clusters), "
            f"or a fraction below 1 that comes to no more; got {m}."
        )
    if total_weight is not None and not (is_number(m) and 0 <= m < max(total_weight, 1)):
        raise InputError(
            f"m (n_outliers) must be a weight from 0 to below the total, {total_weight:,.10g}, "
            f"or a fraction below 1; got {m}."
        )


def max_outliers(limit: Any, context: Context) -> None:
    """The most that LSFO may drop is at least m."""
    settings, n_rows, total_weight, weights = context
    least = settings.outlier_count(n_rows, total_weight, weights)
    is_valid = is_whole if total_weight is None else is_number
    if limit is not None and not (is_valid(limit) and limit >= least):
        kind = "whole number" if total_weight is None else "weight"
        raise InputError(f"max_outliers must be a {kind} of at least m = {least}; got {limit}.")


def init_rows(rows: Any, context: Context) -> None:
    """A start names k rows."""
    k, n_rows = context.settings.n_clusters, context.n_rows
    if rows is None:
        return
    if not (len(rows) == k and all(is_whole(row) and 0 <= row < n_rows for row in rows)):
        raise InputError(
            f"init must be k = {k} row positions from 0 to {n_rows - 1}; got {list(rows)}."
        )


def init_points(points: Any, context: Context) -> None:
    """A start has k points."""
    k = context.settings.n_clusters
    if points is not None and len(points) != k:
        raise InputError(f"init must be k = {k} points; got {len(points)}.")


def proof(prove: Any, context: Context) -> None:
    """A proof needs a finite list of candidates."""
    if prove and context.settings.centers == "free":
        raise InputError(
            "The proof goes through every possible centre, so it cannot cover free ones: "
            'use centers="rows", or leave out the proof.'
        )


def time_limit(seconds: Any, _: Context) -> None:
    """A time limit is positive, and may be infinite."""
    if not (isinstance(seconds, Real) and float(seconds) > 0):
        raise InputError(f"The time limit must be above 0 seconds; got {seconds}.")
