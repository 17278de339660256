"""From a name or a file to a matrix in one call, for scripts and for the command line."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.prepare import Prepared, Recipe, prepare
from lsfo_core.data.reader import read_table, table_from_frame
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.data.sources.source import RUN_SUFFIX, Source
from lsfo_core.data.sources.uci import load_uci
from lsfo_core.data.table import ReadOptions, Table

UCI_PREFIX = "uci:"

FileOrFrame: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Data:
    """What ``load_data`` returns."""

    X: Floats  # (n, d), ready for an estimator
    features: tuple[str, ...]  # the names of its columns
    table: pd.DataFrame  # every row of the input, as typed
    rows: Indices  # (n,) which of those rows X holds
    fair_radii: Floats | None  # (n,) from `radius_column`
    notices: tuple[str, ...]  # what was guessed, skipped or converted
    to_original: Callable[[Floats], Floats]  # from the units of X to those of the table
    metric: str  # "great-circle" for places, else "euclidean"
    sample_weight: Floats | None  # (n,) from `weight_column`
    sites: Floats | None  # (s, d) in the units of X
    fixed: Floats | None  # (f, d) likewise
    groups: Callable[..., NDArray[np.object_]]  # groups(columns, pooled=False): labels by row
    where: Callable[[str, object], Mask]  # where(column, value): a mask, as `protected` takes


def load_data(
    source: FileOrFrame,
    *,
    columns: Iterable[str] | None = None,
    scaling: str | None = None,
    missing: str | None = None,
    log: Iterable[str] | None = None,
    one_hot: Iterable[str] | None = None,
    radius_column: str | None = None,
    subsample: int | None = None,
    noise: float | None = None,
    seed: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    crs: str | int | None = None,
    roles: Mapping[str, str] | None = None,
    keep_totals: bool = False,
    places: bool | None = None,
    weight_column: str | None = None,
    sites: FileOrFrame | None = None,
    fixed: FileOrFrame | None = None,
    site_rows: str | None = None,
    fixed_rows: str | None = None,
    ranges: Mapping[str, Iterable[float]] | None = None,
) -> Data:
    """Read and prepare data exactly as the app does. An option left at None gets the app's choice.

    Parameters
    ----------
    source : a file's path, a built-in set's name such as ``"wine"``, ``"uci:ID"``, or a DataFrame
    columns : the numeric columns to cluster by; a year, a code or a yes/no column is used if named
    scaling : ``"standard"``, ``"robust"`` or ``"none"``
    missing : ``"drop"`` a row that lacks a number, or fill in the ``"median"``
    log, one_hot : columns to take the logarithm of, and columns to turn into 0/1 features
    radius_column : a column of your own fair radii
    subsample, noise, seed : use this many random rows; add the paper's noise to this share of them
    encoding, separator, decimal, header_row, sheet : how to read a file, in place of detection
    layer : the layer of a GIS file; another name for ``sheet``
    crs : the coordinate system of files that declare none, such as ``"EPSG:27700"``
    roles : for any column, one of ``"number"``, ``"text"``, ``"id"`` and ``"date"``
    keep_totals : take rows that look like totals, regions, labels or failed geocodes as data
    places : X is latitude and longitude, found by name or given as ``columns``, and not scaled
    weight_column : a column that says how many people each row stands for; it is no feature
    sites, fixed : files or DataFrames of candidate sites and fixed centres, with the same features;
        ``"city.gpkg#clinics"`` names a layer or sheet
    site_rows, fixed_rows : or mark them among the rows: ``"kind=clinic"``, or a yes/no column
    ranges : where ``groups`` cuts numeric columns, such as ``{"age": [30, 60]}``
    """
    options = ReadOptions(
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_row=header_row,
        sheet=sheet if layer is None else layer,
        crs=None if crs is None else str(crs),
        roles=tuple((roles or {}).items()),
        keep_totals=keep_totals,
    )
    choices = {
        "columns": _names(columns),
        "scaling": scaling,
        "missing": missing,
        "log": _names(log),
        "one_hot": _names(one_hot),
        "radius_column": radius_column,
        "subsample": subsample,
        "noise": noise,
        "seed": seed,
        "places": places,
        "weight_column": weight_column,
        "site_rows": site_rows,
        "fixed_rows": fixed_rows,
        "ranges": ranges,
    }
    if isinstance(source, pd.DataFrame):
        table = table_from_frame(source, "table", options)
        second = _second_tables(sites, fixed, options.crs, silent)
        prepared = prepare(table, _change(Recipe(), choices), **second)
    else:
        prepared = load_prepared(find_source(source, options), choices, sites=sites, fixed=fixed)
    return Data(
        X=prepared.X,
        features=prepared.features,
        # A built-in table is shared, and before pandas 3 a shallow copy would write through to it.
        table=prepared.table.cells.copy(deep=pd.__version__.startswith("2.")),
        rows=prepared.rows,
        fair_radii=prepared.radii,
        notices=tuple(map(str, prepared.notices)),
        to_original=prepared.to_original,
        metric="great-circle" if prepared.places else "euclidean",
        sample_weight=prepared.weights,
        sites=prepared.sites,
        fixed=prepared.fixed,
        groups=prepared.groups,
        where=prepared.where,
    )


def find_source(named: str | os.PathLike[str], options: ReadOptions | None = None) -> Source:
    """Say what a user means by a name. A file comes before a built-in set of the same name."""
    name = os.fspath(named)
    if isinstance(named, str) and not os.path.isfile(name):
        if name.lower() in DATASETS:
            return Source("dataset", name.lower(), options)
        number = name.lower().removeprefix(UCI_PREFIX)
        if name.lower().startswith(UCI_PREFIX) and number.isdecimal():
            return Source("uci", str(int(number)), options)
    name = os.path.expanduser(name)
    if os.path.isdir(name):
        raise InputError(f"{name} is a folder; name a file in it.")
    if not os.path.exists(name):
        raise InputError(
            f"“{name}” is not a file, a built-in set ({', '.join(DATASETS)}) "
            f"or a UCI id such as {UCI_PREFIX}53."
        )
    if name.endswith(RUN_SUFFIX):
        raise InputError(f"{name} is a saved run, not a table; open it on the app's Data page.")
    return Source.file(name, options)


def default_recipe(source: Source) -> Recipe:
    """Return how a table is prepared unless the user says otherwise."""
    built_in = source.kind == "dataset" and source.name in DATASETS
    return DATASETS[source.name].recipe if built_in else Recipe()


def load_prepared(
    source: Source,
    choices: Mapping[str, Any],
    progress: Progress = silent,
    *,
    sites: FileOrFrame | None = None,
    fixed: FileOrFrame | None = None,
) -> Prepared:
    """Read a source and prepare it. ``choices`` are fields of ``Recipe``; None keeps a default."""
    recipe = _change(default_recipe(source), choices)
    table = _read(source, progress)
    second = _second_tables(sites, fixed, (source.options or ReadOptions()).crs, progress)
    progress("Preparing the features", None)
    return prepare(table, recipe, **second)


def path_and_layer(named: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """Split ``city.gpkg#clinics``, the way to name a second file's layer or sheet."""
    whole = os.path.expanduser(named)
    for at in (at for at, letter in enumerate(whole) if letter == "#"):
        if os.path.isfile(whole[:at]) and not os.path.exists(whole):
            return Path(whole[:at]), whole[at + 1 :]
    return Path(whole), None


def _second_tables(
    sites: FileOrFrame | None, fixed: FileOrFrame | None, crs: str | None, progress: Progress
) -> dict[str, Table]:
    tables = {}
    for name, given in {"sites": sites, "fixed": fixed}.items():
        try:
            if isinstance(given, pd.DataFrame):
                tables[name] = table_from_frame(given, name, ReadOptions(crs=crs))
            elif given is not None:
                path, layer = path_and_layer(given)
                options = ReadOptions(sheet=layer, crs=crs)
                tables[name] = read_table(path, options=options, progress=progress)
        except InputError as error:
            what = "sites" if name == "sites" else "fixed centres"
            raise InputError(f"The {what} could not be read: {error}") from error
    return tables


def _read(source: Source, progress: Progress) -> Table:
    options = source.options or ReadOptions()
    if source.kind == "file":
        return read_table(Path(source.name), options=options, progress=progress)
    options = replace(options, crs=None)  # which is for the sites and fixed centres
    if replace(options, roles=(), keep_totals=False) != ReadOptions():
        raise InputError(
            "The encoding, separator, decimal mark, header row and sheet apply only to a file."
        )
    if source.kind == "uci":
        table = load_uci(int(source.name), progress=progress)
    else:
        table = load_dataset(source.name, progress=progress)
    if options == ReadOptions():
        return table
    options = replace(options, roles=(*table.options.roles, *options.roles))
    return table_from_frame(table.cells, table.name, options)


def _change(recipe: Recipe, choices: Mapping[str, Any]) -> Recipe:
    given = {name: value for name, value in choices.items() if value is not None}
    others = {name.casefold() for name in given.get("columns", ())}
    others -= {name.casefold() for name in recipe.columns or ()}
    if recipe.places and others and "places" not in given:  # those are no coordinates
        recipe = replace(recipe, places=False, scaling=Recipe.scaling)
    changed = replace(recipe, **given)
    if changed.scaling != given.get("scaling", changed.scaling):
        raise InputError(f"Places are measured in km and never scaled; got {given['scaling']!r}.")
    return changed


def _names(names: Iterable[str] | None) -> tuple[str, ...] | None:
    if names is None:
        return None
    return (names,) if isinstance(names, str) else tuple(map(str, names))
