"""The four ways to bring data in."""

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import state, undo
from lsfo_app.shell.navigation import plain_errors
from lsfo_app.shell.progress import progress_bar
from lsfo_app.views.data import reading
from lsfo_app.views.data.uploads import Upload, current_upload, open_new_file, open_upload, uploads
from lsfo_core.base.errors import InputError
from lsfo_core.data import hints, limits
from lsfo_core.data.places import as_places
from lsfo_core.data.recipe import Recipe
from lsfo_core.data.sources.catalogue import DATASETS, is_available
from lsfo_core.data.sources.source import Source
from lsfo_core.data.sources.uci import load_uci
from lsfo_core.data.table import ReadOptions
from lsfo_core.export import RUN_SUFFIX, open_run


def choose_source() -> None:
    """Draw the choice of data. Whatever fails here, the data before it stays."""
    own, built_in, uci, saved = st.tabs(
        ["Your own file", "Built-in sets", "Another UCI set", "A saved run"], key="data.source"
    )
    for tab, draw in ((own, _own_file), (built_in, _built_in), (uci, _uci), (saved, _saved_run)):
        with tab, plain_errors():
            draw()


def _own_file() -> None:
    kept = uploads()
    megabytes = min(st.get_option("server.maxUploadSize"), limits.MAX_BYTES // limits.MB)
    file = st.file_uploader(
        "Drop in a table as it is: CSV or other text, a workbook, Parquet, JSON, a GIS file, "
        "SPSS, Stata, SAS or ARFF",
        key=f"data.file.{kept.edition}",
        help=f"It may be in a zip or gzip. Limits: {megabytes:,} MB, {limits.MAX_ROWS:,} rows and "
        f"{limits.MAX_COLUMNS:,} columns. The file goes only to the computer that runs this app.",
    )
    if file is not None and file.name.endswith(RUN_SUFFIX):
        _reopen(file.getvalue())
    elif file is not None:
        open_new_file(file.name, file.getvalue())
    if kept.refused:
        _refusal(kept.refused)
    elif upload := current_upload():
        reading.overrides(upload)
        st.caption(
            "Reloading the tab forgets this file. To keep your work, save the run on Explore."
        )


def _refusal(upload: Upload) -> None:
    st.error(
        f"**{text.escape(upload.name)} was not opened.** {text.escape(upload.error)} "
        f"You are still working with {text.escape(state.current_title())}.",
        icon=":material/error:",
    )
    table = upload.table
    words = table.with_role("text") if table and not table.with_role("number") else ()
    with st.container(horizontal=True):
        if st.button("Dismiss", key="data.dismiss", help="Forget this try."):
            uploads().refused = None
            uploads().edition += 1
            st.rerun()
        if table and hints.find_places(table) and st.button("Cluster as places"):
            open_upload(upload, upload.options, as_places(table, Recipe()))
        offered = table.offered if table and not table.with_role("number") else ()
        if offered and st.button(
            "Use them as numbers", help="Cluster by the columns that look like codes or years."
        ):
            open_upload(upload, upload.options, Recipe(columns=offered))
        if words and st.button(
            "Cluster by its text columns", help="Make a 0/1 feature of each value (one-hot)."
        ):
            open_upload(upload, upload.options, Recipe(one_hot=words))
    with st.expander("Try reading it another way", expanded=upload.options != ReadOptions()):
        reading.overrides(upload)


def _built_in() -> None:
    source = state.current_source()
    shown = source.name if state.is_built_in(source) else None
    key = f"data.set.{state.session().edition}.{uploads().edition}"
    picked = st.pills(
        "Each opens with settings under which zones matter",
        list(DATASETS),
        default=shown,
        required=shown is not None,
        format_func=lambda name: DATASETS[name].title + " (download)" * (not is_available(name)),
        key=key,
        help="Montreal and US counties are places with weights. Adult, Bank and Skin are the "
        "paper's. Those three and the counties are downloaded on first use, checked and kept; the "
        "others need no network.",
    )
    if picked not in (None, shown):
        try:
            undo.open_dataset(picked)
        except InputError:
            uploads().edition += 1  # or every later rerun would try the download again
            raise
        st.rerun()


def _uci() -> None:
    with (
        st.form("data.uci", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        uci_id = st.number_input(
            "UCI id",
            min_value=1,
            value=None,
            placeholder="1 is Abalone",
            width=220,
            help="The number in the address of the set's page at the UCI Machine Learning "
            "Repository: archive.ics.uci.edu/dataset/**1**/abalone.",
        )
        asked = st.form_submit_button("Download", help="Fetch it from UCI, and keep a copy.")
    if asked and uci_id is None:
        st.info("Type the id of a set first.")
    elif asked and uci_id is not None:
        with progress_bar() as progress:
            table = load_uci(uci_id, progress=progress)
        words = () if table.with_role("number") else table.with_role("text")
        state.use_data(table, Recipe(one_hot=words), Source.uci(uci_id))
        st.rerun()


def _saved_run() -> None:
    file = st.file_uploader(
        f"A {RUN_SUFFIX} file saved from Explore or by the command line",
        key=f"data.saved.{uploads().edition}",
        help="It opens in Explore with the same data, settings, result and animation, without "
        "solving again.",
    )
    if file is not None:
        _reopen(file.getvalue())


def _reopen(data: bytes) -> None:
    run = open_run(data)
    uploads().refused = None
    state.open_in_explore(run)
