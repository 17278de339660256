"""A short script, using only public names, that gives a run's result again."""

import math
import textwrap
from dataclasses import fields
from typing import Any

import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.data.load import UCI_PREFIX, default_recipe
from lsfo_core.explain.run import Run
from lsfo_core.model.settings import Settings

ESTIMATORS = {"lsfo": "LSFO", "strict": "StrictLSFO"}
WIDTH = 88


def check_snippet(method: str) -> None:
    """Refuse a method that public names cannot reach: any of the baselines."""
    if method not in ESTIMATORS:
        raise InputError(
            f"There is no Python snippet for {method}: only lsfo and strict are estimators."
        )


def snippet(run: Run) -> str:
    """Return the script. It leaves ``data`` and ``model``, or for a curve's point ``point``."""
    check_snippet(run.settings.method)
    on_curve = run.curve_point is not None
    solver = "tradeoff_curve" if on_curve else ESTIMATORS[run.settings.method]
    imports = [f"from lsfo_core import {', '.join(sorted([solver, 'load_data']))}"]
    if run.source.kind == "drawn":
        imports.insert(0, "import pandas as pd")
    lines = [*imports, "", *_loading(run), *(_curve_point(run) if on_curve else _fit(run, solver))]
    return "\n".join(lines) + "\n"


def _loading(run: Run) -> list[str]:
    source, prepared = run.source, run.prepared
    usual = default_recipe(source)
    choices = _changed(prepared.recipe, usual)
    if "columns" in choices:  # None would mean the default, so name them
        choices["columns"] = tuple(f.column for f in prepared.transforms if f.categories is None)
    options = prepared.table.options
    overrides = _changed(options, type(options)())
    if "roles" in overrides:
        overrides["roles"] = dict(options.roles)

    before, first = [], repr(source.name)
    if source.kind == "uci":
        first = repr(UCI_PREFIX + source.name)
    elif source.kind == "drawn":
        before, first = _frame(prepared.table.cells), "points"
    return [*before, _call("data = load_data", first, **overrides, **choices)]


def _fit(run: Run, estimator: str) -> list[str]:
    settings = run.settings
    optional = ["n_init"]
    parameters: dict[str, Any] = _sizes(run) | {"gamma": settings.gamma}
    if settings.method == "lsfo":
        parameters["epsilon"] = settings.epsilon
        optional += ["max_outliers", "swap_search"]
    else:
        optional += ["init"]
    changed = _changed(settings, Settings())
    parameters |= {name: changed[name] for name in optional if name in changed}
    return [
        _call(f"model = {estimator}", **parameters, random_state=settings.seed),
        _call("model.fit", *_inputs(run)),
        "",
        f"print(model.inertia_, model.max_fairness_ratio_)  {_expected(run)}",
        "print(data.to_original(model.cluster_centers_))",
    ]


def _curve_point(run: Run) -> list[str]:
    seed = run.settings.seed
    return [
        _call("curve = tradeoff_curve", *_inputs(run), **_sizes(run), random_state=seed),
        f"point = curve.iloc[{run.curve_point}]",
        "",
        f"print(point['cost'], point['max_fairness_ratio'])  {_expected(run)}",
        "print(data.to_original(data.X[list(point['center_indices'])]))",
    ]


def _sizes(run: Run) -> dict[str, Any]:
    m = run.settings.outlier_count(len(run.prepared.X))
    return {"n_clusters": run.settings.n_clusters, "n_outliers": m}


def _inputs(run: Run) -> list[str]:
    return ["data.X"] if run.prepared.radii is None else ["data.X", "fair_radii=data.fair_radii"]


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
