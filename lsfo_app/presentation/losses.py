"""What a visitor had chosen before, and no longer has: in words, from the two states alone."""

from dataclasses import fields

from lsfo_app.presentation import text
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.recipe import Recipe
from lsfo_core.data.table import ReadOptions, listed, quoted
from lsfo_core.explain.carry import limits_of
from lsfo_core.model.settings import Settings

# By the field of ``Recipe``. One that is not listed goes by its own name.
CHOICES = {
    "columns": "the choice of features",
    "missing": "the filling of gaps",
    "log": "the logarithm of",
    "one_hot": "the categories of",
    "radius_column": "the fair radii in",
    "places": "the reading as places",
    "weight_column": "the weight",
    "site_rows": "the candidate sites marked by",
    "fixed_rows": "the fixed centres marked by",
    "name_column": "the names in",
    "group_columns": "the groups by",
    "ranges": "the ranges of",
}
SECOND_TABLES = {"sites": "the candidate sites in", "fixed": "the fixed centres in"}


def limits(before: Settings, after: Settings) -> list[str]:
    """Name the limits that are gone, or that have fewer items."""
    now, lost = limits_of(after), []
    for name, limit in limits_of(before).items():
        if not limit.words:
            continue
        if limit.in_steering and isinstance(limit.value, tuple):
            had, has = len(limit.value), len(now[name].value) if name in now else 0
            if has < had:
                all_of_them = text.count(had, limit.words)
                lost.append(f"{had - has:,} of {all_of_them}" if has else all_of_them)
        elif name not in now:
            lost.append(limit.words)
    return lost


def preparation(before: Prepared, after: Prepared) -> list[str]:
    """Name the choices of the Data page that are gone."""
    lost = []
    for each in fields(Recipe):
        was, now = getattr(before.recipe, each.name), getattr(after.recipe, each.name)
        if was in (each.default, now) or (before.places and each.name in ("columns", "scaling")):
            continue
        words = CHOICES.get(each.name, f"the {each.name.replace('_', ' ')}")
        if each.name == "ranges":
            was, now = tuple(dict(was)), tuple(dict(now))
        if each.name == "columns":
            if gone := [name for name in before.numeric_features if name not in after.features]:
                lost.append(f"the {'feature' if len(gone) == 1 else 'features'} {_names(gone)}")
        elif isinstance(was, tuple):
            if gone := [name for name in was if name not in now]:
                lost.append(f"{words} {_names(gone)}")
        elif each.default is None and isinstance(was, str):
            lost.append(f"{words} {quoted(was)}")
        else:
            lost.append(words)
    return lost + second_tables(before, after)


def second_tables(before: Prepared, after: Prepared | None) -> list[str]:
    """Name the files of sites and fixed centres that are gone."""
    return [
        f"{SECOND_TABLES[name]} {quoted(table.name)}"
        for name, table in before.second_tables.items()
        if table and not (after and after.second_tables[name])
    ]


def reading(before: ReadOptions, after: ReadOptions) -> list[str]:
    """Name what was said about a file, and is not said of the next."""
    if before not in (after, ReadOptions()) and after == ReadOptions():
        return ["your way of reading the file"]
    return []


def _names(columns: list[str]) -> str:
    return listed([quoted(name) for name in columns])
