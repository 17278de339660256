"""From a table to the matrix that is clustered, remembering the way back.

The order is fixed: leave out or fill, subsample, add noise, take logarithms, scale.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lsfo_core.base.arrays import Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.data import gaps, geocodes, limits, listing, places
from lsfo_core.data.columns.interpret import with_numbers
from lsfo_core.data.features import MAX_CATEGORIES, Feature, one_hot_features
from lsfo_core.data.listing import FIXED, SITES, Listing
from lsfo_core.data.marks import find_column, marked, split_mark
from lsfo_core.data.notices import Rank, notice, ranked
from lsfo_core.data.prepared import Prepared, unusable, with_true_groups
from lsfo_core.data.recipe import Recipe, default_columns
from lsfo_core.data.table import LABELLED, Table, counted, listed, quoted

__all__ = ["Prepared", "Recipe", "prepare"]


def prepare(
    table: Table,
    recipe: Recipe = Recipe(),  # noqa: B008 (it is frozen)
    *,
    sites: Table | None = None,
    fixed: Table | None = None,
) -> Prepared:
    """Apply ``recipe`` to ``table``. Beside X itself, it holds only a column or two at a time.

    ``sites`` and ``fixed`` are second tables with the same features, which are scaled alike.
    """
    recipe = with_true_groups(table, _by_true_names(table, recipe))
    named = {*(recipe.columns or ()), *recipe.log} - set(recipe.one_hot)
    jobs = {recipe.radius_column, recipe.weight_column}
    table = with_numbers(table, [name for name in table.offered if name in named or name in jobs])
    if recipe.places:
        columns = list(places.coordinate_columns(table, recipe.columns))
        if recipe.weight_column in columns:
            raise InputError(f"{quoted(recipe.weight_column)} is a coordinate, not a weight.")
        table = places.with_degrees(table, columns)
    else:
        columns = _numeric_features(table, recipe)
    sample_random, noise_random = np.random.default_rng(recipe.seed).spawn(2)
    usable = _usable_rows(table, recipe, columns)
    doubts = places.check_degrees(table, columns, usable) if recipe.places else []
    marks = {what: marked(table, *mark) for what, mark in _marks(table, recipe).items()}
    is_site = np.logical_or.reduce([np.zeros(table.n_rows, dtype=bool), *marks.values()])
    matters = _has_weight(table, recipe, is_site)  # the other rows decide nothing below
    rows, weights = _subsample(usable, matters, recipe.subsample, sample_random), None
    if recipe.weight_column is not None:
        weights = places.read_weights(table, recipe.weight_column, rows, is_site[rows])
    deciding = slice(None) if matters.all() else np.flatnonzero(matters[rows])
    chosen = slice(None) if len(rows) == table.n_rows else rows  # a slice copies nothing

    known = usable if matters.all() else usable[matters[usable]]
    features = [Feature(name, name, fill=_fill(table, name, recipe, known)) for name in columns]
    for name in recipe.one_hot:
        features += one_hot_features(table, name, rows[deciding])
    limits.check_shape(len(rows), len(features))

    n_noisy = max(1, round(recipe.noise * matters[rows].sum())) if recipe.noise else 0
    noisy = np.zeros(len(rows), dtype=bool)
    noisy[noise_random.choice(np.flatnonzero(matters[rows]), n_noisy, replace=False)] = True
    noise = np.zeros((n_noisy, len(features)))
    X = np.empty((len(rows), len(features)))
    for j, feature in enumerate(features):
        values = feature.read(table, chosen)
        with np.errstate(over="ignore", invalid="ignore"):
            if n_noisy and feature.categories is None:
                noise[:, j] = noise_random.random(n_noisy) * values[deciding].max()
                values = values.copy()
                values[noisy] += noise[:, j]
            features[j] = feature.fitted(
                values[deciding], log=feature.name in recipe.log, scaling=recipe.scaling
            )
            if features[j].log == "plain":  # a row of weight 0 may have no logarithm
                values = np.where(values > 0, values, values[deciding].min())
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
        weights=weights,
    )
    site_list, fixed_list = (
        _listing(what, second, usable[marks[what][usable]] if what in marks else None, prepared)
        for what, second in ((SITES, sites), (FIXED, fixed))
    )
    notices = [*table.notices, *_notices(prepared, len(usable)), *doubts]
    notices += [said for found in (site_list, fixed_list) if found for said in found.notices]
    return replace(
        prepared,
        notices=ranked(notices),
        site_list=site_list,
        fixed_list=fixed_list,
    )


def _by_true_names(table: Table, recipe: Recipe) -> Recipe:
    """Return the recipe with its columns spelt as the table has them; refuse one that it lacks."""
    true: dict[str, Any] = {}
    for option in ("columns", "log", "one_hot"):
        if names := getattr(recipe, option):
            true[option] = tuple(find_column(table, name) for name in names)
    for option in ("radius_column", "weight_column", "name_column"):
        if (name := getattr(recipe, option)) is not None:
            true[option] = find_column(table, name)
    return replace(recipe, **true)


def _numeric_features(table: Table, recipe: Recipe) -> list[str]:
    """Return the numeric columns to use."""
    radius = () if recipe.radius_column is None else (recipe.radius_column,)
    reserved = _reserved(table, recipe)
    wanted = default_columns(table) if recipe.columns is None else recipe.columns
    columns = [name for name in wanted if name not in reserved]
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
    if offered := listed([quoted(name) for name in table.offered], 4):
        found += f"; choose {offered} to use as numbers all the same"
    if any(column.note == LABELLED for column in table.columns.values()):
        found += "; to use the codes behind a column's labels, set --role COLUMN=number"
    raise InputError(f"The table has no numeric column to cluster by, only {found}.")


def _marks(table: Table, recipe: Recipe) -> dict[str, tuple[str, str | None]]:
    """Return the column and value that mark the sites, and the fixed centres, where any do."""
    marks = {SITES: recipe.site_rows, FIXED: recipe.fixed_rows}
    return {what: split_mark(table, mark) for what, mark in marks.items() if mark}


def _reserved(table: Table, recipe: Recipe) -> set[str | None]:
    """Return the columns that have another job than to be numeric features."""
    marking = (column for column, _ in _marks(table, recipe).values())
    return {*recipe.one_hot, recipe.radius_column, recipe.weight_column, *marking}


def _listing(
    what: str, second: Table | None, rows: Indices | None, prepared: Prepared
) -> Listing | None:
    if rows is None:
        if second is None:
            return None
        near = prepared.X if prepared.places else None
        return listing.from_table(second, prepared.transforms, what, near=near)
    if second is not None:
        raise InputError(f"The {what} come from a second table or from a column, not from both.")
    if not len(rows):
        raise InputError(f"Every row that is marked as one of the {what} lacks a number.")
    return listing.from_rows(prepared.table, rows, prepared.transforms, what)


def _usable_rows(table: Table, recipe: Recipe, columns: list[str]) -> Indices:
    usable = np.ones(table.n_rows, dtype=bool)
    reasons = unusable(table, recipe, columns)
    for _, rows in reasons:
        usable[rows] = False
    if not usable.any():
        reason, rows = max(reasons, key=lambda found: len(found[1]))
        raise InputError(
            f"No row can be used ({reason}: {counted(len(rows), 'row')}); "
            "choose other columns, or fill missing cells with the median."
        )
    return np.flatnonzero(usable)


def _has_weight(table: Table, recipe: Recipe, is_site: Mask) -> Mask:
    """Return which rows of the table do not weigh 0, as a site with no weight does."""
    if recipe.weight_column is None:
        return np.ones(table.n_rows, dtype=bool)
    weights = with_numbers(table, [recipe.weight_column]).numbers(recipe.weight_column)
    return (weights != 0) & ~(is_site & np.isnan(weights))


def _subsample(rows: Indices, matters: Mask, size: int | None, rng: np.random.Generator) -> Indices:
    """Draw among the rows that matter. The others get only the room that is left."""
    if size is None or size >= len(rows):
        return rows
    first, rest = rows[matters[rows]], rows[~matters[rows]]
    drawn = rng.choice(first, min(size, len(first)), replace=False)
    return np.sort(np.r_[drawn, rest[: size - len(drawn)]])


def _fill(table: Table, name: str, recipe: Recipe, rows: Indices) -> float | None:
    if recipe.missing != "median" or not table.columns[name].n_missing:
        return None
    values = table.numbers(name)[rows]
    if np.isnan(values).all():
        raise InputError(f"The column {quoted(name)} has no numbers to take a median of.")
    return float(np.nanmedian(values))


def _notices(prepared: Prepared, n_usable: int) -> list[str]:
    table, recipe, notices = prepared.table, prepared.recipe, []
    if recipe.columns is None and not recipe.places:
        taken = {*default_columns(table), *_reserved(table, recipe)}
        if sparse := [quoted(name) for name in table.with_role("number") if name not in taken]:
            sentence = f"Not used unless chosen, being mostly empty: {listed(sparse, 12)}."
            notices.append(notice(Rank.COLUMNS, sentence, "columns"))
    columns = prepared.numeric_features
    if len(failed := geocodes.failed_geocodes(table, columns, places=recipe.places)):
        notices.append(geocodes.failure_notice(failed, columns, places=recipe.places))
    if lost := table.n_rows - len(table.left_out) - len(failed) - n_usable:
        lack = "a number" if recipe.radius_column is None else "a number or a fair radius"
        numeric = [f.column for f in prepared.transforms if f.categories is None and f.fill is None]
        notices.append(gaps.loss_notice(table, numeric, lost, lack, may_fill=not recipe.places))
    filled = [feature for feature in prepared.transforms if feature.fill is not None]
    if len(filled) == 1:
        where = f"{quoted(filled[0].name)} are filled with its median, {filled[0].fill:g}"
        notices.append(notice(Rank.GUESS, f"Missing cells of {where}."))
    elif filled:
        where = listed([f"{quoted(feature.name)} ({feature.fill:g})" for feature in filled])
        notices.append(notice(Rank.GUESS, f"Missing cells are filled with the median in {where}."))
    for feature in prepared.transforms:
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
        units = "km" if recipe.places else "the features' own units"
        if recipe.scaling != "none" or recipe.log:
            units = "distances after scaling (turn scaling off to give them in original units)"
        notices.append(f"The fair radii in {quoted(recipe.radius_column)} are read as {units}.")
    return notices
