"""What the preparation's widgets start from, and what they cannot hold themselves."""

from dataclasses import dataclass, field

import streamlit as st

from lsfo_app.shell import state
from lsfo_app.views.data.uploads import Upload
from lsfo_core.data.recipe import Recipe
from lsfo_core.data.table import Table


@dataclass
class Form:
    """Widgets hold their own values, so data that changed elsewhere needs new ones."""

    shows: str = ""  # the digest of the data that the widgets describe
    edition: int = 0  # ends their keys
    draft: Recipe | None = None  # asked for, but not yet in use
    second: dict[str, Table | None] = field(default_factory=dict)  # as ``prepare`` takes them
    second_files: dict[str, Upload] = field(default_factory=dict)  # to read them another way
    files_read: int = 0  # ends the keys of the second tables' uploaders, which empties them

    def start_from(self, draft: Recipe) -> None:
        """Have the widgets drawn anew with these choices. Does not return."""
        self.draft, self.edition = draft, self.edition + 1
        st.rerun()


def current_form() -> Form:
    """Return the form of the current data."""
    prepared = state.current_data()
    form: Form = st.session_state.setdefault("data.form", Form())
    if form.shows != prepared.digest:
        form.shows, form.edition = prepared.digest, form.edition + 1
        form.draft, form.second = None, prepared.second_tables
    return form
