"""From a name or a file to a matrix in one call, for scripts and for the command line."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.prepare import Prepared, Recipe, prepare
from lsfo_core.data.reader import read_table, table_from_frame
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.data.sources.source import RUN_SUFFIX, Source
from lsfo_core.data.sources.uci import load_uci
from lsfo_core.data.table import ReadOptions, Table

UCI_PREFIX = "uci:"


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


def load_data(
    source: str | os.PathLike[str] | pd.DataFrame,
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
    roles: Mapping[str, str] | None = None,
) -> Data:
    """Read and prepare data exactly as the app does. An option left at None gets the app's choice.

    Parameters
    ----------
    source : a file's path, a built-in set's name such as ``"wine"``, ``"uci:ID"``, or a DataFrame
    columns : the numeric columns to cluster by
    scaling : ``"standard"``, ``"robust"`` or ``"none"``
    missing : ``"drop"`` a row that lacks a number, or fill in the ``"median"``
    log, one_hot : columns to take the logarithm of, and columns to turn into 0/1 features
    radius_column : a column of your own fair radii
    subsample, noise, seed : use this many random rows; add the paper's noise to this share of them
    encoding, separator, decimal, header_row, sheet : how to read a file, in place of detection
    roles : for any column, one of ``"number"``, ``"text"``, ``"id"`` and ``"date"``
    """
    options = ReadOptions(
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_row=header_row,
        sheet=sheet,
        roles=tuple((roles or {}).items()),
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
    }
    if isinstance(source, pd.DataFrame):
        prepared = prepare(table_from_frame(source, "table", options), _change(Recipe(), choices))
    else:
        prepared = load_prepared(find_source(source, options), choices)
    return Data(
        X=prepared.X,
        features=prepared.features,
        table=prepared.table.cells.copy(deep=False),  # a built-in table is shared
        rows=prepared.rows,
        fair_radii=prepared.radii,
        notices=prepared.notices,
        to_original=prepared.to_original,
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
    source: Source, choices: Mapping[str, Any], progress: Progress = silent
) -> Prepared:
    """Read a source and prepare it. ``choices`` are fields of ``Recipe``; None keeps a default."""
    recipe = _change(default_recipe(source), choices)
    table = _read(source, progress)
    progress("Preparing the features", None)
    return prepare(table, recipe)


def _read(source: Source, progress: Progress) -> Table:
    options = source.options or ReadOptions()
    if source.kind == "file":
        return read_table(Path(source.name), options=options, progress=progress)
    if replace(options, roles=()) != ReadOptions():
        raise InputError(
            "The encoding, separator, decimal mark, header row and sheet apply only to a file."
        )
    if source.kind == "uci":
        table = load_uci(int(source.name), progress=progress)
    else:
        table = load_dataset(source.name, progress=progress)
    if not options.roles:
        return table
    roles = ReadOptions(roles=(*table.options.roles, *options.roles))
    return table_from_frame(table.cells, table.name, roles)


def _change(recipe: Recipe, choices: Mapping[str, Any]) -> Recipe:
    return replace(recipe, **{name: value for name, value in choices.items() if value is not None})


def _names(names: Iterable[str] | None) -> tuple[str, ...] | None:
    if names is None:
        return None
    return (names,) if isinstance(names, str) else tuple(map(str, names))
