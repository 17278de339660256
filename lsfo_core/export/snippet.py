"""A short script, using only public names, that gives a run's result again."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.data.gis.layers import KINDS as GIS_KINDS
from lsfo_core.data.load import UCI_PREFIX, default_recipe
from lsfo_core.data.recipe import OPTIONAL_COLUMNS
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import data_of, staying
from lsfo_core.model.options import DATA_OPTIONS, needed, parameters_of

ESTIMATORS = {"lsfo": "LSFO", "strict": "StrictLSFO"}
ALWAYS_WRITTEN = ("n_clusters", "n_outliers", "gamma", "epsilon", "seed")  # others only if set
WIDTH = 88


def check_snippet(method: str) -> None:
    """Refuse a method that public names cannot reach: any of the baselines."""
    if method not in ESTIMATORS:
        raise InputError(
            f"There is no Python snippet for {method}: only lsfo and strict are estimators."
        )


def snippet(run: Run, paths: Mapping[str, str | None] | None = None) -> str:
    """Return the script. It leaves ``data`` and ``model``, or for a curve's point ``point``.

    ``paths`` says where the files of ``sites`` and ``fixed`` are, if not in the working folder.
    """
    check_snippet(run.settings.method)
    on_curve = run.curve_point is not None
    solver = "tradeoff_curve" if on_curve else ESTIMATORS[run.settings.method]
    imports = [f"from lsfo_core import {', '.join(sorted([solver, 'load_data']))}"]
    if run.source.kind == "drawn":
        imports.insert(0, "import pandas as pd")
    if run.settings.steering.protected_rows or (run.result.slots is not None and not on_curve):
        imports.insert(0, "import numpy as np")
    solving = _curve_point(run) if on_curve else _fit(run, solver)
    return "\n".join([*imports, "", *_loading(run, paths or {}), *_pushes(run), *solving]) + "\n"


def _loading(run: Run, paths: Mapping[str, str | None]) -> list[str]:
    source, prepared = run.source, run.prepared
    usual = default_recipe(source)
    choices = _changed(prepared.recipe, usual)
    # Named, so that a version that detects columns better still gives this result.
    choices["columns"] = prepared.numeric_features
    choices |= {name: "" for name in OPTIONAL_COLUMNS if choices.get(name, "") is None}
    for name in ("name_column", "group_columns", "ranges"):  # alone they change no result
        choices.pop(name, None)
    grouped = run.settings.steering.groups
    if ranges := {
        column: list(cuts) for column, cuts in prepared.recipe.ranges if column in grouped
    }:
        choices["ranges"] = ranges
    if prepared.places:
        choices["places"] = True
        choices.pop("scaling", None)
    options = prepared.table.options
    overrides = _changed(options, type(options)())
    for name, table in prepared.second_tables.items():
        if table is not None:
            layer = "" if table.options.sheet is None else f"#{table.options.sheet}"
            choices[name] = paths.get(name) or table.name + layer
            if table.options.crs is not None:
                overrides.setdefault("crs", table.options.crs)
    if "roles" in overrides:
        overrides["roles"] = dict(options.roles)
    if len(prepared.table.detected.sheets) > 1:
        overrides["sheet"] = prepared.table.detected.sheet
    if "sheet" in overrides and prepared.table.detected.format in GIS_KINDS:
        overrides["layer"] = overrides.pop("sheet")

    before, first = [], repr(source.name)
    if source.kind == "uci":
        first = repr(UCI_PREFIX + source.name)
    elif source.kind == "drawn":
        before, first = _frame(prepared.table.cells), "points"
    return [*before, _call("data = load_data", first, **overrides, **choices)]


def _pushes(run: Run) -> list[str]:
    """Define ``locked`` and ``protected``, where the analyst has locked or protected any."""
    steering, lines = run.settings.steering, []
    if locked := _locked(run):
        lines += ["# Locked centres, in the units of data.X", "locked = ["]
        lines += [*(f"    {_wrapped('', point)}," for point in locked), "]"]
    masks = [f"data.where({column!r}, {value!r})" for column, value in steering.protected_values]
    if steering.protected_rows:
        rows = _wrapped("", steering.protected_rows)
        every = "np.arange(len(data.X))"
        masks.append(f"np.isin(\n    {every},\n    {rows},\n)")
    return lines + [f"protected {'|=' if i else '='} {mask}" for i, mask in enumerate(masks)]


def _locked(run: Run) -> list[list[float]]:
    points, fixed = staying(run.prepared, run.settings.steering), run.prepared.fixed
    return [] if points is None else points[0 if fixed is None else len(fixed) :].tolist()


def _fit(run: Run, estimator: str) -> list[str]:
    slots = run.result.slots
    centers, numbering = "model.cluster_centers_", []
    if slots is not None:
        centers, numbering = f"{centers}[order]", [
            "# The app numbered the clusters so that they kept their colours from run to run.",
            f"order = {_wrapped('', slots.tolist())}",
            "labels = np.append(np.argsort(order), -1)[model.labels_]",
        ]  # fmt: skip
    limited = []
    if run.settings.min_balance is not None:
        limited = [f"print(model.balance_)  # {run.result.balance or 0:.4g}"]
    return [
        _call(f"model = {estimator}", **_parameters(run)),
        _call("model.fit", *_inputs(run)),
        *numbering,
        "",
        f"print(model.inertia_, model.max_fairness_ratio_)  {_expected(run)}",
        *limited,
        f"print(data.to_original({centers}))",
    ]


def _curve_point(run: Run) -> list[str]:
    on_rows = (run.result.center_indices >= 0).all()
    centers = "data.X[list(point['center_indices'])]" if on_rows else "point['centers']"
    return [
        _call("curve = tradeoff_curve", *_inputs(run), **_parameters(run)),
        f"point = curve.iloc[{run.curve_point}]",
        "",
        f"print(point['cost'], point['max_fairness_ratio'])  {_expected(run)}",
        f"print(data.to_original({centers}))",
    ]


def _parameters(run: Run) -> dict[str, Any]:
    """Return the keywords of the estimator, or of the curve, but for those that hold arrays."""
    on_curve = run.curve_point is not None
    settings = run.settings.for_curve() if on_curve else run.settings
    values = vars(settings) | vars(data_of(run.prepared, settings))
    # A share of the weight stays a share: as a weight below 1 it would be read as one again.
    if run.prepared.total_weight is None:
        values["n_outliers"] = run.m
    values["init"] = settings.init_points or settings.init
    written = {
        keyword: values[option.name]
        for keyword, option in parameters_of(settings.method).items()
        if option.name in ALWAYS_WRITTEN or option.is_set(values[option.name])
    }
    if on_curve:
        del written["gamma"]
    if run.on_map:
        written.pop("min_balance", None)
        written["balances"] = "auto"
    written.pop("time_limit", None)
    if settings.prove:  # the estimator's own limit is another, so even the default is written
        written["time_limit"] = settings.time_limit
    written["random_state"] = written.pop("random_state")  # last
    return written


def _inputs(run: Run) -> list[str]:
    """Return the arguments that hold arrays. Most are attributes of ``data``, by their keywords."""
    prepared, steering = run.prepared, run.settings.steering
    values = vars(run.settings) | vars(data_of(prepared, run.settings))
    if "groups" not in needed(values) and not run.on_map:  # alone they change no result
        values["groups"] = None
    columns = _literal(steering.groups[0] if len(steering.groups) == 1 else steering.groups)
    code = {
        "protected": "protected",
        "groups": f"data.groups({columns}{', pooled=True' * steering.pooled})",
    }
    if _locked(run):
        code["fixed"] = "locked" if prepared.fixed is None else "[*data.fixed, *locked]"
    inputs = ["data.X"] if prepared.radii is None else ["data.X", "fair_radii=data.fair_radii"]
    return inputs + [
        f"{option.keyword}={code.get(option.name, f'data.{option.keyword}')}"
        for option in DATA_OPTIONS
        if option.in_fit and option.is_set(values[option.name])
    ]


def _expected(run: Run) -> str:
    return f"# cost {run.result.cost:.6g}, worst ratio {run.result.max_fairness_ratio:.4g}"


def _changed(chosen: Any, usual: Any) -> dict[str, Any]:
    """Return the fields in which one dataclass differs from another."""
    values = {field.name: getattr(chosen, field.name) for field in fields(chosen)}
    return {name: value for name, value in values.items() if value != getattr(usual, name)}


def _frame(cells: pd.DataFrame) -> list[str]:
    """Spell out a table that exists in no file."""
    columns = [f"    {_wrapped(f'{name!r}: ', cells[name].tolist())}," for name in cells]
    return ["points = pd.DataFrame({", *columns, "})"]


def _call(start: str, /, *code: str, **values: Any) -> str:
    """Write a call on one line if it fits, else with one argument a line."""
    line = ", ".join([*code, *(f"{name}={_literal(value)}" for name, value in values.items())])
    if len(start) + len(line) + 2 <= WIDTH:
        return f"{start}({line})"
    arguments = [*code, *(_wrapped(f"{name}=", value) for name, value in values.items())]
    return "\n".join([f"{start}(", *(f"    {argument}," for argument in arguments), ")"])


def _wrapped(start: str, value: Any) -> str:
    """Write an indented value. A long list breaks between its items, never inside one."""
    line = start + _literal(value)
    if len(line) + 5 <= WIDTH or not isinstance(value, list | tuple):
        return line
    if isinstance(value[0], list | tuple):
        inner = [_wrapped("", item).replace("\n", "\n    ") + "," for item in value]
        return "\n        ".join([f"{start}[", *inner]) + "\n    ]"
    # repr never leaves a NUL in its answer, so one can stand in for the spaces inside an item.
    items = " ".join(_literal(item).replace(" ", "\0") + "," for item in value)
    rows = textwrap.wrap(items, WIDTH - 8, break_long_words=False, break_on_hyphens=False)
    return "\n        ".join([f"{start}[", *rows]).replace("\0", " ") + "\n    ]"


def _literal(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and not math.isfinite(value):
        return f"float({str(value)!r})"
    return repr(value)
