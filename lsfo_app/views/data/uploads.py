"""A visitor's own file. Its bytes are kept, so that it can be read again in another way."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from lsfo_app.shell import state
from lsfo_app.shell.progress import progress_bar
from lsfo_core.base.errors import InputError
from lsfo_core.data.marks import split_mark
from lsfo_core.data.prepare import prepare
from lsfo_core.data.reader import read_again
from lsfo_core.data.recipe import OPTIONAL_COLUMNS, Recipe, default_columns
from lsfo_core.data.sources.source import Source
from lsfo_core.data.table import ReadOptions, Table


@dataclass(frozen=True)
class Upload:
    """A file, and what came of reading it one way."""

    name: str
    data: bytes = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    table: Table | None = None
    error: str = ""

    def gave(self, table: Table) -> bool:
        """Say whether a table is this reading, maybe with more of its columns read as numbers."""
        return self.table is not None and self.table.cells is table.cells


@dataclass
class Uploads:
    """Kept apart from any widget, so that it outlives a visit to another page."""

    in_use: Upload | None = None
    refused: Upload | None = None  # the last try, if it failed; an override may yet save it
    edition: int = 0  # ends the keys of widgets that must start afresh after each try


def uploads() -> Uploads:
    """Return this visitor's files, letting go of one that is no longer their data."""
    kept: Uploads = st.session_state.setdefault("data.uploads", Uploads())
    choices = filter(None, (state.current(), state.session().own))
    if kept.in_use and not any(kept.in_use.gave(choice.prepared.table) for choice in choices):
        kept.in_use = None
    return kept


def current_upload() -> Upload | None:
    """Return the file behind the current data, if it is one and its bytes are still here."""
    upload = uploads().in_use
    return upload if upload and upload.gave(state.current_data().table) else None


def open_upload(upload: Upload, options: ReadOptions, recipe: Recipe | None = None) -> None:
    """Read a file and make it the data of every page. If that fails, the data before it stays."""
    kept, table = uploads(), None
    before = current_upload()
    try:
        with progress_bar() as progress:
            table = read_again(upload.data, upload.name, options, upload.table, progress)
        options = replace(table.options, roles=options.roles)  # another sheet may need the others
        second = {}
        if recipe is None and before and before.data is upload.data:
            recipe, second = _carried_over(table), state.current_data().second_tables
        source = Source.file(upload.name, None if table.options == ReadOptions() else table.options)
        state.use_prepared(prepare(table, recipe or Recipe(), **second), source)
    except InputError as error:
        kept.refused = replace(upload, options=options, table=table, error=str(error))
    else:
        in_use = state.current_data().table  # the earlier one, if the same file came twice
        kept.in_use, kept.refused = replace(upload, options=options, table=in_use, error=""), None
    kept.edition += 1
    st.rerun()


def _carried_over(table: Table) -> Recipe:
    """Keep the visitor's choices for a file that is read anew, as far as they still apply."""
    old = state.current_data()
    recipe, numeric = old.recipe, table.with_role("number")
    for name in OPTIONAL_COLUMNS:
        named = getattr(recipe, name)
        if named and split_mark(old.table, named)[0] not in table.columns:
            gone: dict[str, Any] = {name: None}
            recipe = replace(recipe, **gone)
    if recipe.radius_column not in numeric:
        recipe = replace(recipe, radius_column=None)
    if recipe.places:
        there = set(old.features) <= set(table.columns)
        return recipe if there else replace(recipe, places=False, columns=None, scaling="standard")
    unwanted = {name for name in old.table.with_role("number") if name not in old.features}
    added = [name for name in table.offered if name in (old.recipe.columns or ())]
    columns = tuple(name for name in (*default_columns(table), *added) if name not in unwanted)
    columns += tuple(name for name in numeric if name in old.features and name not in columns)
    return replace(
        recipe,
        columns=None if recipe.columns is None else columns or None,
        log=tuple(name for name in recipe.log if name in columns),
        one_hot=tuple(name for name in recipe.one_hot if name in table.columns),
    )
