"""The matrix that is clustered, with all that came with it and the way back to the table."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data import geocodes, hints
from lsfo_core.data.features import Feature, labels
from lsfo_core.data.groups import MAX_GROUPS, group_rows
from lsfo_core.data.listing import Listing, row_names
from lsfo_core.data.marks import find_column, marked
from lsfo_core.data.recipe import Ranges, Recipe
from lsfo_core.data.table import TEXT, Table, quoted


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
    weights: Floats | None = None  # (n,) how many people each row stands for
    site_list: Listing | None = None  # the only points that may be centres, beside the fixed ones
    fixed_list: Listing | None = None  # points that must be centres

    @property
    def places(self) -> bool:
        """Whether X is latitude and longitude in degrees, and distances are km on the globe."""
        return self.recipe.places

    @property
    def sites(self) -> Floats | None:
        """The candidate sites, (s, d), in the units of X."""
        return None if self.site_list is None else self.site_list.X

    @property
    def fixed(self) -> Floats | None:
        """The fixed centres, (f, d), in the units of X."""
        return None if self.fixed_list is None else self.fixed_list.X

    @property
    def second_tables(self) -> dict[str, Table | None]:
        """The keywords with which ``prepare`` applies another recipe to the same tables."""
        lists = {"sites": self.site_list, "fixed": self.fixed_list}
        return {name: points.table if points else None for name, points in lists.items()}

    @cached_property
    def total_weight(self) -> float | None:
        """The sum of the weights; None where rows are simply counted, as weights of 1 are."""
        if self.weights is None or (self.weights == 1).all():
            return None
        return float(self.weights.sum())

    @property
    def is_plain(self) -> bool:
        """Whether this is just rows of features: no places, weights, sites or fixed centres."""
        return not (self.places or self.site_list or self.fixed_list) and self.weights is None

    @cached_property
    def name_columns(self) -> tuple[str, ...]:
        """The columns that say what a row is called; there may be none."""
        chosen = self.recipe.name_column
        return hints.name_columns(self.table) if chosen is None else (chosen,)

    def names(self, which: Indices) -> list[str]:
        """Return what some rows of X are called; "" for a row without a name."""
        return row_names(self.table, self.rows[which], self.name_columns)

    def listed_names(self, points: Listing) -> list[str]:
        """Return what the sites of ``site_list``, or the centres of ``fixed_list``, are called."""
        if points.table is None:
            return row_names(self.table, points.rows, self.name_columns)
        chosen = self.recipe.name_column
        columns = hints.name_columns(points.table)
        if chosen is not None and chosen in points.table.columns:
            columns = (chosen,)
        return row_names(points.table, points.rows, columns)

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the columns of X."""
        return tuple(feature.name for feature in self.transforms)

    @property
    def numeric_features(self) -> tuple[str, ...]:
        """The table's columns that are features as numbers, not one-hot."""
        return tuple(f.column for f in self.transforms if f.categories is None)

    @cached_property
    def digest(self) -> str:
        """A hash of the whole tables and the recipe, which decide all here but the groups."""
        second = [table and (table.name, table.digest) for table in self.second_tables.values()]
        return hashlib.sha256(f"{self.table.digest}{self.recipe!r}{second}".encode()).hexdigest()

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
        name = find_column(self.table, name)
        if self.table.columns[name].values is None:
            return labels(self.table, name, self.rows).rename(name)
        return pd.Series(self.table.numbers(name)[self.rows], name=name)

    def grouping(self, column: str, pooled: bool = True) -> tuple[Indices, list[str]]:
        """Return each row's group in a column, and the groups' names. Every page groups so.

        Numbers are cut at the recipe's ranges. Without any, the groups are the few of
        ``group_rows`` or, if not ``pooled``, one for each value.
        """
        column = find_column(self.table, column)
        cuts = self.recipe.cuts(column)
        if pooled or cuts:
            return group_rows(self.column(column), weights=self.weights, cuts=cuts)
        codes, names = pd.factorize(labels(self.table, column, self.rows), use_na_sentinel=False)
        return codes.astype(np.int64), list(names)

    def groups(self, column: str | Iterable[str], pooled: bool = False) -> NDArray[np.object_]:
        """Return the name of each row's group: shape (n,), or (n, columns) for several columns."""
        if not isinstance(column, str):
            return np.column_stack([self.groups(each, pooled) for each in column])
        codes, names = self.grouping(column, pooled)
        return np.array(names, dtype=object)[codes]

    def regrouped(
        self, group_columns: Iterable[str] | None = None, ranges: Ranges | None = None
    ) -> "Prepared":
        """Return the same matrix with other protected columns or ranges; None keeps either."""
        recipe = self.recipe
        if group_columns is not None:
            recipe = replace(recipe, group_columns=tuple(group_columns))
        if ranges is not None:
            recipe = replace(recipe, ranges=ranges)
        return replace(self, recipe=with_true_groups(self.table, recipe))

    def with_usual_ranges(self) -> "Prepared":
        """Return the same with cut points for each protected column of many numbers that has none.

        They lie where ``grouping`` cuts it anyway, and then apply without pooling too.
        """
        ranges = dict(self.recipe.ranges)
        counts = slice(None) if self.weights is None else self.weights > 0
        for column in self.recipe.group_columns:
            if column in ranges or self.table.columns[column].values is None:
                continue
            values = self.column(column)[counts].replace([np.inf, -np.inf], np.nan)
            if values.nunique() > MAX_GROUPS:
                starts = values.groupby(self.grouping(column)[0][counts]).min().dropna()
                ranges[column] = tuple(starts)[1:]
        return self.regrouped(ranges=tuple(ranges.items()))

    def where(self, column: str, value: object) -> Mask:
        """Return which rows of X hold a value in a column. A value that none holds is refused."""
        return marked(self.table, column, str(value))[self.rows]

    def unused_reasons(self) -> pd.Series:
        """Return, for each row of the table, why it is not in X; "" if it is."""
        reasons = {"not in the subsample": 0, "": 1}
        codes = np.zeros(self.table.n_rows, dtype=np.int16)
        columns = list(self.numeric_features)
        for reason, rows in reversed(unusable(self.table, self.recipe, columns)):
            codes[rows] = reasons.setdefault(reason, len(reasons))
        codes[self.rows] = 1
        return pd.Series(pd.array(list(reasons), dtype=TEXT).take(codes))


def with_true_groups(table: Table, recipe: Recipe) -> Recipe:
    """Return the recipe with its protected and cut columns spelled as the table has them."""
    ranges = tuple((find_column(table, column), cuts) for column, cuts in recipe.ranges)
    for column, _ in ranges:
        if table.columns[column].values is None:
            raise InputError(
                f"{quoted(column)} does not hold numbers, so it cannot be cut into ranges; each of "
                "its values is a group."
            )
    columns = tuple(find_column(table, column) for column in recipe.group_columns)
    return replace(recipe, group_columns=columns, ranges=ranges)


def unusable(table: Table, recipe: Recipe, columns: list[str]) -> list[tuple[str, Indices]]:
    """Return the rows that cannot be used, by reason, the weightiest reason first."""
    found = [
        (reason, np.array([row for row, why in table.left_out.items() if why == reason]))
        for reason in dict.fromkeys(table.left_out.values())
    ]
    if len(failed := geocodes.failed_geocodes(table, columns, places=recipe.places)):
        found.append((geocodes.REASON, failed))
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
