"""Where centres may stand, and which must: from a second file, or from rows of the same one."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import state
from lsfo_app.shell.progress import progress_bar
from lsfo_app.views.data import reading
from lsfo_app.views.data.form import Form
from lsfo_app.views.data.places import pick_column
from lsfo_app.views.data.uploads import Upload
from lsfo_core.base.errors import InputError
from lsfo_core.data.features import labels
from lsfo_core.data.marks import YES, split_mark
from lsfo_core.data.reader import read_table
from lsfo_core.data.recipe import Recipe
from lsfo_core.data.table import ReadOptions, Table, quoted

ORIGINS = {"none": "None", "file": "From a file", "column": "Marked rows"}
MOST_VALUES = 200
# By ``prepare``'s keyword: the recipe's field, the label and the help.
LISTS = {
    "sites": (
        "site_rows",
        "Candidate sites",
        "Centres may stand only on these points. A fair radius is then never less than the way to "
        "the nearest one.",
    ),
    "fixed": (
        "fixed_rows",
        "Fixed centres",
        "Centres that exist already. They stay where they are, and count toward k.",
    ),
}


def choose(form: Form, table: Table, recipe: Recipe, edition: str) -> dict[str, Any]:
    """Draw both lists. Second tables go into the form; marks are returned for the recipe."""
    chosen = {}
    for name, (field, label, about) in LISTS.items():
        mark, key = getattr(recipe, field), f"{name}.{edition}"
        origin = st.segmented_control(
            label,
            list(ORIGINS),
            default="column" if mark else "file" if form.second[name] else "none",
            required=True,
            format_func=ORIGINS.__getitem__,
            key=f"data.origin.{key}",
            width="stretch",
            help=about,
        )
        chosen[field] = _marked(table, mark, label, key) if origin == "column" else None
        if origin == "file":
            _second_file(form, name, label)
        else:
            form.second[name] = None
            form.second_files.pop(name, None)
    return chosen


def consequences() -> None:
    """Say what the sites and fixed centres in use did to the sidebar."""
    prepared, settings = state.current_data(), state.current_settings()
    if not state.needs_strict(prepared):
        return
    wanted, k = state.session().wanted_k, settings.n_clusters
    line = "Only Strict takes sites and fixed centres."
    line += " It is now the solver." * (settings.method == "strict")
    if wanted and wanted < k:
        line += f" Fixed centres count toward k, so k went up from {wanted} to {k}."
    elif wanted and prepared.sites is not None:
        sites = text.count(len(prepared.sites), "site")
        line += f" With only {sites} to choose from, k went down from {wanted} to {k}."
    st.caption(line)


def _second_file(form: Form, name: str, label: str) -> None:
    if table := form.second[name]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{text.escape(table.name)}: {text.count(table.n_rows, 'row')}")
            if st.button("Remove", key=f"data.remove.{name}", icon=":material/close:"):
                form.second[name] = None
                st.rerun()
        upload = form.second_files.get(name)
        if upload and upload.gave(table):
            edition, free = f"{name}.{form.files_read}", _system_in_use(form, name) is None
            options = reading.second_options(upload, edition, may_name_system=free)
            if options != upload.options:
                _read_second(form, name, replace(upload, options=options))
        return
    form.second_files.pop(name, None)
    file = st.file_uploader(
        f"A table of {label.lower()}",
        key=f"data.second.{name}.{form.files_read}",
        help="Any kind of file that the data may be. It needs the data's features, or for places "
        "a latitude and a longitude, and may have names.",
    )
    if file is not None:
        options = ReadOptions(crs=_system_in_use(form, name))
        _read_second(form, name, Upload(file.name, file.getvalue(), options))


def _system_in_use(form: Form, but: str) -> str | None:
    """Return the coordinate system named for another of the files. A run has only one."""
    others = [state.current_data().table, *(t for n, t in form.second.items() if t and n != but)]
    return next((table.options.crs for table in others if table.options.crs), None)


def _read_second(form: Form, name: str, file: Upload) -> None:
    try:
        with progress_bar() as progress:
            table = read_table(file.data, name=file.name, options=file.options, progress=progress)
    except InputError as error:
        line = f"{quoted(file.name)} could not be read: {error}"
        st.error(text.escape(line), icon=":material/error:")
        return
    form.second[name], form.second_files[name] = table, replace(file, table=table)
    form.files_read += 1
    st.rerun()


def _marked(table: Table, mark: str | None, label: str, key: str) -> str | None:
    before, value = split_mark(table, mark) if mark else (None, None)
    about = f"The rows with one value in this column are the {label.lower()}. They are still "
    about += "served like the others, unless their weight is 0 or empty."
    with st.container(horizontal=True):
        column = pick_column("Column", list(table.columns), before, key, "Choose one", about)
        if column is None:
            return None
        counts = labels(table, column, slice(None)).value_counts().head(MOST_VALUES)
        if column != before or value is None:
            value = next((typed for typed in counts.index if typed.lower() in YES), None)
        values = list(dict.fromkeys([*counts.index, *filter(None, [value])]))
        picked = st.selectbox(
            "Value",
            values,
            index=values.index(value) if value else None,
            format_func=lambda v: f"{v} ({text.count(counts[v], 'row')})" if v in counts else v,
            key=f"data.value.{key}.{column}",
            placeholder="Choose one",
        )
    if picked is None:
        return None
    return mark if mark == column and picked == value else f"{column}={picked}"
