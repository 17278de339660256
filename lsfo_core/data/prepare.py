"""From a table to the matrix that is clustered, remembering the way back.

The order is fixed: leave out or fill, subsample, add noise, take logarithms, scale.
"""

import difflib
import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.features import MAX_CATEGORIES, Feature, labels, one_hot_features
from lsfo_core.data.recipe import Recipe, default_columns
from lsfo_core.data.table import TEXT, Table, counted, listed, quoted

__all__ = ["Prepared", "Recipe", "prepare"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Prepared:
    """The matrix, with the table and the recipe that gave it."""

    table: Table
    recipe: Recipe
    X: Floats  # (n, d), finite and C-contiguous
    rows: Indices  # (n,) rising positions in table.cells
    transforms: tuple[Feature, ...]  # one for each column of X
    radii: Floats | None  # (n,) the user's own fair radii, in the units of X
    noisy: Mask  # (n,) rows that were given noise
    noise: Floats  # (noisy.sum(), d) what was added to them, in original units
    notices: tuple[str, ...]  # the table's, then those of preparing it

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the columns of X."""
        return tuple(feature.name for feature in self.transforms)

    @cached_property
    def digest(self) -> str:
        """A hash of the whole table and the recipe, which together decide everything here."""
        return hashlib.sha256(f"{self.table.digest}{self.recipe!r}".encode()).hexdigest()

    def to_original(self, points: Floats) -> Floats:
        """Map any points, shaped (..., d), from the units of X to the original ones."""
        points = np.asarray(points, dtype=np.float64)
        return np.stack([f.backward(points[..., j]) for j, f in enumerate(self.transforms)], -1)

    def original(self, which: Indices | None = None) -> Floats:
        """Return X, or some rows of it, in original units, free of the rounding of a way back."""
        chosen = slice(None) if which is None else which
        rows, noisy = self.rows[chosen], self.noisy[chosen]
        values = np.column_stack([f.read(self.table, rows) for f in self.transforms])
        values[noisy] += self.noise[np.searchsorted(self.rows[self.noisy], rows[noisy])]
        return values

    def column(self, name: str) -> pd.Series:
        """Return any column over the rows of X: as numbers if it is numeric, else as text."""
        _check_exists(self.table, name)
        if self.table.columns[name].values is None:
            return labels(self.table, name, self.rows).rename(name)
        return pd.Series(self.table.numbers(name)[self.rows], name=name)

    def unused_reasons(self) -> pd.Series:
        """Return, for each row of the table, why it is not in X; "" if it is."""
        reasons = {"not in the subsample": 0, "": 1}
        codes = np.zeros(self.table.n_rows, dtype=np.int16)
        codes[self.rows] = 1
        columns = [f.column for f in self.transforms if f.categories is None]
        for reason, rows in reversed(_unusable(self.table, self.recipe, columns)):
            codes[rows] = reasons.setdefault(reason, len(reasons))
        return pd.Series(pd.array(list(reasons), dtype=TEXT).take(codes))


def prepare(table: Table, recipe: Recipe = Recipe()) -> Prepared:  # noqa: B008 (it is frozen)
    """Apply ``recipe`` to ``table``. Beside X itself, it holds only a column or two at a time."""
    columns = _numeric_features(table, recipe)
    sample_random, noise_random = np.random.default_rng(recipe.seed).spawn(2)
    rows = usable = _usable_rows(table, recipe, columns)
    if recipe.subsample is not None and recipe.subsample < len(usable):
        rows = np.sort(sample_random.choice(usable, recipe.subsample, replace=False))
    chosen = slice(None) if len(rows) == table.n_rows else rows  # a slice copies nothing

    features = [Feature(name, name, fill=_fill(table, name, recipe, usable)) for name in columns]
    for name in recipe.one_hot:
        features += one_hot_features(table, name, chosen)
    limits.check_shape(len(rows), len(features))

    n_noisy = max(1, round(recipe.noise * len(rows))) if recipe.noise else 0
    noisy = np.zeros(len(rows), dtype=bool)
    noisy[noise_random.choice(len(rows), n_noisy, replace=False)] = True
    noise = np.zeros((n_noisy, len(features)))
    X = np.empty((len(rows), len(features)))
    for j, feature in enumerate(features):
        values = feature.read(table, chosen)
        with np.errstate(over="ignore", invalid="ignore"):
            if n_noisy and feature.categories is None:
                noise[:, j] = noise_random.random(n_noisy) * values.max()
                values = values.copy()
                values[noisy] += noise[:, j]
            features[j] = feature.fitted(
                values, log=feature.name in recipe.log, scaling=recipe.scaling
            )
            X[:, j] = values = features[j].forward(values)
        if not np.isfinite(values).all():
            raise InputError(f"The numbers in {quoted(feature.name)} are too large to work with.")

    radii = None if recipe.radius_column is None else table.numbers(recipe.radius_column)[rows]
    prepared = Prepared(
        table=table,
        recipe=recipe,
        X=X,
        rows=rows,
        transforms=tuple(features),
        radii=radii,
        noisy=noisy,
        noise=noise,
        notices=(),
    )
    return replace(prepared, notices=(*table.notices, *_notices(prepared, len(usable))))


def _numeric_features(table: Table, recipe: Recipe) -> list[str]:
    """Return the numeric columns to use, after checking every name in the recipe."""
    radius = () if recipe.radius_column is None else (recipe.radius_column,)
    for name in (*(recipe.columns or ()), *recipe.log, *recipe.one_hot, *radius):
        _check_exists(table, name)
    wanted = default_columns(table) if recipe.columns is None else recipe.columns
    columns = [name for name in wanted if name not in (*recipe.one_hot, *radius)]
    for name in (*columns, *radius):
        if (role := table.columns[name].role) != "number":
            taken = {"id": "an identifier", "date": "dates"}.get(role, role)
            raise InputError(
                f"The column {quoted(name)} is taken as {taken}, not as numbers to cluster by; "
                "give it the role “number” if it is, or one-hot encode it."
            )
    for name in recipe.log:
        if name not in columns:
            raise InputError(f"{quoted(name)} is not a numeric feature, so it has no logarithm.")
    if columns or recipe.one_hot:
        return columns
    if table.with_role("number"):
        raise InputError("No feature is chosen: pick at least one column to cluster by.")
    found = listed([f"{quoted(name)} ({role})" for name, role in table.roles.items()], 4)
    raise InputError(f"The table has no numeric column to cluster by, only {found}.")


def _check_exists(table: Table, name: str) -> None:
    if name not in table.columns:
        close = difflib.get_close_matches(name, table.columns, n=1)
        others = listed([quoted(column) for column in table.columns], 8)
        hint = f"did you mean {quoted(close[0])}?" if close else f"the table has {others}."
        raise InputError(f"There is no column {quoted(name)}; {hint}")


def _unusable(table: Table, recipe: Recipe, columns: list[str]) -> list[tuple[str, Indices]]:
    """Return the rows that cannot be used, by reason, the weightiest reason first."""
    found = [
        (reason, np.array([row for row, why in table.left_out.items() if why == reason]))
        for reason in dict.fromkeys(table.left_out.values())
    ]
    if recipe.missing == "drop":
        found += [
            (f"no number in {name}", np.flatnonzero(np.isnan(table.numbers(name))))
            for name in columns
            if table.columns[name].n_missing
        ]
    if recipe.radius_column is not None:
        bad = ~(table.numbers(recipe.radius_column) >= 0)
        found.append(
            (f"no fair radius of 0 or more in {recipe.radius_column}", np.flatnonzero(bad))
        )
    return found


def _usable_rows(table: Table, recipe: Recipe, columns: list[str]) -> Indices:
    usable = np.ones(table.n_rows, dtype=bool)
    unusable = _unusable(table, recipe, columns)
    for _, rows in unusable:
        usable[rows] = False
    if not usable.any():
        reason, rows = max(unusable, key=lambda found: len(found[1]))
        raise InputError(
            f"No row can be used ({reason}: {counted(len(rows), 'row')}); "
            "choose other columns, or fill missing cells with the median."
        )
    return np.flatnonzero(usable)


def _fill(table: Table, name: str, recipe: Recipe, rows: Indices) -> float | None:
    if recipe.missing != "median" or not table.columns[name].n_missing:
        return None
    values = table.numbers(name)[rows]
    if np.isnan(values).all():
        raise InputError(f"The column {quoted(name)} has no numbers to take a median of.")
    return float(np.nanmedian(values))


def _notices(prepared: Prepared, n_usable: int) -> list[str]:
    table, recipe, notices = prepared.table, prepared.recipe, []
    if recipe.columns is None:
        taken = {*default_columns(table), *recipe.one_hot, recipe.radius_column}
        if sparse := [quoted(name) for name in table.with_role("number") if name not in taken]:
            notices.append(f"Not used unless chosen, being mostly empty: {listed(sparse)}.")
    if lost := table.n_rows - len(table.left_out) - n_usable:
        lack = "a number" if recipe.radius_column is None else "a number or a fair radius"
        notices.append(f"Left out for lack of {lack}: {counted(lost, 'row')}.")
    for feature in prepared.transforms:
        if feature.fill is not None:
            notices.append(
                f"Missing cells of {quoted(feature.name)} are filled with its median, "
                f"{feature.fill:g}."
            )
        if feature.categories and len(feature.categories) > 1:
            notices.append(
                f"{quoted(feature.column)} has many values: the {MAX_CATEGORIES} commonest get a "
                f"feature each, and the other {len(feature.categories):,} share one."
            )
    if len(prepared.rows) < n_usable:
        notices.append(f"A random {len(prepared.rows):,} of {n_usable:,} rows are used.")
    if len(prepared.noise):
        notices.append(f"Noise is added to {counted(len(prepared.noise), 'row')}.")
    if recipe.radius_column is not None:
        units = "the features' own units"
        if recipe.scaling != "none" or recipe.log:
            units = "distances after scaling (turn scaling off to give them in original units)"
        notices.append(f"The fair radii in {quoted(recipe.radius_column)} are read as {units}.")
    return notices
