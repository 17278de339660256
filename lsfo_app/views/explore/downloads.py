"""Explore's downloads. Each file is built when its button is pressed, and not before."""

import functools
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.presentation.report import html_report
from lsfo_core import export
from lsfo_core.base.errors import InputError
from lsfo_core.data.table import listed
from lsfo_core.explain.run import Run

MIME_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
    "geojson": "application/geo+json",
    "html": "text/html",
    "py": "text/x-python",
}
FORMAT_HELP = {
    "csv": ("CSV", "Plain text that any program reads."),
    "xlsx": ("Excel", "Best for a spreadsheet: postcodes and long keys stay as they were typed."),
    "parquet": ("Parquet", "Compact and quick to load in Python or R."),
}
SNIPPET_LINES = 24  # past this the box scrolls


@dataclass(frozen=True)
class Download:
    """One file on offer."""

    label: str
    help: str
    name: str
    write: Callable[[BinaryIO], object]
    check: Callable[[], None] = lambda: None  # raises InputError if the file cannot be made

    def refusal(self) -> str | None:
        """Say why this file cannot be made, if it cannot."""
        try:
            self.check()
        except InputError as error:
            return str(error)
        return None

    def build(self) -> bytes:
        """Make the file."""
        file = io.BytesIO()
        self.write(file)
        return file.getvalue()


def downloads(run: Run, report: Callable[[], bytes] | None = None) -> dict[str, Download]:
    """Return all that a run can be saved as. ``report`` writes a fuller one than the run's own."""
    stem = run.source.stem
    offers = {
        format: Download(
            *FORMAT_HELP[format],
            f"{stem}-labelled.{format}",
            functools.partial(export.write_labelled, run, format=format),
            functools.partial(export.check_labelled, run.prepared.table, format),
        )
        for format in export.TABLE_FORMATS
    }
    offers["centers"] = Download(
        "Centres",
        "A CSV file with each cluster's size and its centre, in original units.",
        f"{stem}-centres.csv",
        lambda file: export.write_table(export.centers_table(run), file, "csv"),
    )
    if run.prepared.places:
        offers["geojson"] = Download(
            "GeoJSON",
            "The rows and the centres as points, for QGIS, ArcGIS or a web map.",
            f"{stem}-map.geojson",
            functools.partial(export.write_geojson, run),
        )
    offers["report"] = Download(
        "Report",
        "One HTML file for any browser. It holds the values of the rows that it draws.",
        f"{stem}-report.html",
        lambda file: file.write(report() if report else html_report(run).encode()),
    )
    offers["saved"] = Download(
        "Saved run",
        "Upload this file on the Data page to come back here. It holds the whole table.",
        f"{stem}{export.RUN_SUFFIX}",
        functools.partial(export.write_run, run),
        functools.partial(export.check_savable, run.prepared),
    )
    offers["snippet"] = Download(
        "Python script",
        "The script shown below.",
        f"{stem}-run.py",
        lambda file: file.write(export.snippet(run).encode()),
        functools.partial(export.check_snippet, run.settings.method),
    )
    parts = [offer for name, offer in offers.items() if name not in ("xlsx", "parquet")]
    offers["all"] = Download(
        "Everything",
        "One zip file: the labelled CSV, the centres, the report, the saved run and the script.",
        f"{stem}-lsfo.zip",
        functools.partial(_write_zip, parts),
    )
    return offers


def _write_zip(parts: list[Download], file: BinaryIO) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in parts:
            if part.refusal() is None:
                archive.writestr(part.name, part.build())


def download_panel(run: Run, report: Callable[[], bytes] | None = None) -> None:
    """Draw every download of a run, and its Python snippet."""
    offers = downloads(run, report)
    rows = text.count(run.prepared.table.n_rows, "row")
    cards = {
        "Your table, labelled": (
            f"All {rows} as they were typed, each with its cluster and fairness ratio, "
            "or the reason why it has none.",
            export.TABLE_FORMATS,
        ),
        "To hand on": (
            "The report opens offline, with the player, the clusters, the price of each push and "
            "any comparison with a pinned run.",
            ("report", "centers", "geojson") if run.prepared.places else ("report", "centers"),
        ),
        "To come back to": (
            "A saved run reopens from the Data page just as it is now, animation and all.",
            ("saved", "all"),
        ),
    }
    columns = st.columns(len(cards), border=True)
    for column, (title, (description, names)) in zip(columns, cards.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            st.caption(description)
            for refusal in filter(None, (offers[name].refusal() for name in names)):
                st.caption(text.escape(refusal))
            with st.container(horizontal=True, height="stretch", vertical_alignment="bottom"):
                for name in names:
                    _button(name, offers[name])
    for notice in export.export_notices(run.prepared.table):
        st.caption(text.escape(notice))
    _snippet(run, offers["snippet"])


def _button(key: str, offer: Download) -> None:
    refusal = offer.refusal()
    st.download_button(
        offer.label,
        offer.build,
        file_name=offer.name,
        mime=MIME_TYPES.get(offer.name.rpartition(".")[2], "application/octet-stream"),
        key=f"download.{key}",
        help=text.escape(refusal) if refusal else offer.help,
        on_click="ignore",
        disabled=refusal is not None,
    )


def _snippet(run: Run, offer: Download) -> None:
    if refusal := offer.refusal():
        st.caption(text.escape(refusal))
        return
    files = [run.source.name] if run.source.kind == "file" else []
    files += [table.name for table in run.prepared.second_tables.values() if table]
    where = f" Run it in the folder that holds {text.escape(listed(files))}."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**The same result in Python.**{where if files else ''}",
            width="stretch",
        )
        _button("snippet", offer)
    script = export.snippet(run)
    st.code(script, "python", height=400 if script.count("\n") > SNIPPET_LINES else "content")
