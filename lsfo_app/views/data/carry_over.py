"""Preparing a corrected file, or another reading of one, with the choices made for the last."""

from dataclasses import fields, replace
from typing import Any

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared, prepare
from lsfo_core.data.recipe import Recipe, default_columns
from lsfo_core.data.table import Table


def prepare_like(old: Prepared, table: Table) -> tuple[Prepared, list[str]]:
    """Return the table prepared with each choice that it allows, and its refusals of the others."""
    recipe = old.recipe if old.places else _with_columns_of(old, table)
    choices = [{each.name: getattr(recipe, each.name)} for each in fields(Recipe)]
    choices = [choice for choice in choices if Recipe(**choice) != Recipe()]
    if old.places:  # neither means anything without the other
        apart = ("places", "columns", "scaling")
        choices = [choice for choice in choices if choice.keys().isdisjoint(apart)]
        choices.insert(0, {"places": True, "columns": old.features})
    choices += [{name: second} for name, second in old.second_tables.items() if second]

    def prepared_with(some: list[dict[str, Any]]) -> Prepared:
        values = {name: value for choice in some for name, value in choice.items()}
        second = {name: values.pop(name, None) for name in old.second_tables}
        return prepare(table, Recipe(**values), **second)

    try:
        return prepared_with(choices), []
    except InputError:
        pass
    kept: list[dict[str, Any]] = []
    for _ in range(2):  # a choice may stand only once a later one does
        refusals = []
        for choice in [choice for choice in choices if choice not in kept]:
            try:
                prepared_with([*kept, choice])
                kept.append(choice)
            except InputError as error:
                refusals.append(str(error))
    return prepared_with(kept), refusals


def _with_columns_of(old: Prepared, table: Table) -> Recipe:
    """Return the old recipe less the features that are gone. A new numeric column joins them."""
    recipe, numeric = old.recipe, table.with_role("number")
    unwanted = {name for name in old.table.with_role("number") if name not in old.features}
    added = [name for name in table.offered if name in (recipe.columns or ())]
    columns = tuple(name for name in (*default_columns(table), *added) if name not in unwanted)
    columns += tuple(name for name in numeric if name in old.features and name not in columns)
    if set(columns) == set(recipe.columns or ()):
        columns = recipe.columns or ()  # in the visitor's order
    one_hot = tuple(name for name in recipe.one_hot if name in table.columns)
    return replace(
        recipe,
        columns=None if recipe.columns is None or not (columns or one_hot) else columns,
        log=tuple(name for name in recipe.log if name in columns),
        one_hot=one_hot,
    )
