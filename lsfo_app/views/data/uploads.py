"""A visitor's own file. Its bytes are kept, so that it can be read again in another way."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import streamlit as st

from lsfo_app.shell import state, undo
from lsfo_app.shell.progress import progress_bar
from lsfo_app.views.data.carry_over import prepare_like
from lsfo_core.base.errors import InputError
from lsfo_core.data.matching import is_version_of
from lsfo_core.data.prepare import prepare
from lsfo_core.data.reader import read_again
from lsfo_core.data.recipe import Recipe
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

    read: list[Upload] = field(default_factory=list)  # in use, or one click away
    refused: Upload | None = None  # the last try, if it failed; an override may yet save it
    edition: int = 0  # ends the keys of widgets that must start afresh after each try


def uploads() -> Uploads:
    """Return this visitor's files, letting go of those that can no longer be their data."""
    kept: Uploads = st.session_state.setdefault("data.uploads", Uploads())
    tables = [choice.prepared.table for choice in undo.held()]
    kept.read = [upload for upload in kept.read if any(map(upload.gave, tables))]
    return kept


def current_upload() -> Upload | None:
    """Return the file behind the current data, if it is one and its bytes are still here."""
    table = state.current_data().table
    return next((upload for upload in reversed(uploads().read) if upload.gave(table)), None)


def open_new_file(name: str, data: bytes) -> None:
    """Open a file. A corrected version of the last one is read as the visitor had that one read."""
    upload, own = Upload(name, data), state.own_choice()
    if own and own.source.kind == "file" and own.source.options:
        with suppress(InputError), progress_bar() as progress:
            table = read_again(data, name, own.source.options, None, progress)
            if is_version_of(own.prepared.table, table):
                open_upload(upload, table.options, table=table)
    open_upload(upload, ReadOptions())


def open_upload(
    upload: Upload, options: ReadOptions, recipe: Recipe | None = None, table: Table | None = None
) -> None:
    """Read a file and make it the data of every page. If that fails, the data before it stays."""
    kept, before, own = uploads(), current_upload(), state.own_choice()
    same_file = before is not None and before.data is upload.data
    try:
        with progress_bar() as progress:
            table = table or read_again(upload.data, upload.name, options, upload.table, progress)
        options = replace(table.options, roles=options.roles)  # another sheet may need the others
        source = Source.file(upload.name, None if table.options == ReadOptions() else table.options)
        corrected = own and own.source.kind == "file" and is_version_of(own.prepared.table, table)
        if recipe is None and own and (same_file or corrected):
            prepared, undo.undo().reasons = prepare_like(own.prepared, table)
        else:
            prepared = prepare(table, recipe or Recipe())
        state.use_prepared(prepared, source)
    except InputError as error:
        kept.refused = replace(upload, options=options, table=table, error=str(error))
    else:
        undo.undo().same_file = same_file
        in_use = state.current_data().table  # the earlier one, if the same file came twice
        kept.read = [other for other in kept.read if not other.gave(in_use)]
        kept.read.append(replace(upload, options=options, table=in_use, error=""))
        kept.refused = None
    kept.edition += 1
    st.rerun()
