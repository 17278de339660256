"""What was detected in a file, and the controls that overrule it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from lsfo_app.shell.cache import remember
from lsfo_app.views.data.uploads import Upload, open_upload, uploads
from lsfo_core.data import hints
from lsfo_core.data.gis.layers import KINDS as GIS_KINDS
from lsfo_core.data.table import Detected, ReadOptions, Table

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16 LE",
    "utf-16-be": "UTF-16 BE",
    "utf-32": "UTF-32",
    "windows-1252": "Windows-1252",
    "windows-1250": "Windows-1250",
    "windows-1251": "Windows-1251",
    **{f"windows-{page}": f"Windows-{page}" for page in range(1253, 1259)},
    "iso8859-2": "ISO 8859-2",
    "iso8859-15": "ISO 8859-15",
    "cp850": "DOS 850",
    "mac-roman": "Mac Roman",
    "cp932": "Shift JIS",
    "gb18030": "GB 18030",
    "cp950": "Big5",
    "cp949": "EUC-KR",
}
SEPARATORS = {
    ",": "Comma",
    ";": "Semicolon",
    "\t": "Tab",
    "|": "Vertical bar",
    ":": "Colon",
    " ": "Spaces",
    "  ": "Wide gaps",
    "": "None",
}
DECIMALS = {".": "Point", ",": "Comma"}
HEADER_ROWS = {0: "None", **{row: f"Row {row}" for row in range(1, 101)}}
_CONTROLS: dict[str, tuple[str, Mapping[Any, str], str]] = {
    "sheet": ("Sheet", {}, "Which sheet of the workbook to read."),
    "encoding": ("Encoding", ENCODINGS, "Change it if letters such as é or £ look wrong below."),
    "separator": (
        "Separator",
        SEPARATORS,
        "What parts the cells of a row. Wide gaps are two spaces or more; with None, each line is "
        "one cell.",
    ),
    "decimal": (
        "Decimal mark",
        DECIMALS,
        "Whether 1,234 is over a thousand (point) or just over one (comma). Detection decides for "
        "each column; your choice holds for all.",
    ),
    "header_row": (
        "Header",
        HEADER_ROWS,
        "The row that holds the names, counting blank rows. Rows above it are skipped.",
    ),
}
_DETECT = "detect"  # no value of any option


def overrides(upload: Upload) -> None:
    """Draw a control for each thing that this kind of file has; a change reads it again."""
    found = upload.table.detected if upload.table else Detected()
    shown = [
        option
        for option in _CONTROLS
        if getattr(found, option) is not None
        or getattr(upload.options, option) is not None
        or (upload.table is None and option != "sheet")
    ]
    row = st.container(horizontal=True, key="data-overrides")
    for option in shown:
        with row:
            chosen = _control(option, upload, found, str(uploads().edition))
        if chosen != getattr(upload.options, option):
            open_upload(upload, replace(upload.options, **{option: chosen}))
    if _may_need_a_system(upload):
        with row:
            crs = _name_system(upload.options.crs, found.crs, str(uploads().edition))
        if crs != upload.options.crs:
            open_upload(upload, replace(upload.options, crs=crs))


def second_options(upload: Upload, edition: str, *, may_name_system: bool) -> ReadOptions:
    """Draw the layer and the coordinate system of a file of sites or fixed centres."""
    options, found = upload.options, upload.table.detected if upload.table else Detected()
    with st.container(horizontal=True):
        if len(found.sheets) > 1:
            options = replace(options, sheet=_control("sheet", upload, found, edition))
        if may_name_system and _may_need_a_system(upload):
            options = replace(options, crs=_name_system(options.crs, found.crs, edition))
    return options


def _name_system(now: str | None, found: str | None, edition: str) -> str | None:
    """Draw the box in which a coordinate system is named."""
    typed = st.text_input(
        "Coordinate system",
        now or "",
        placeholder=found or "Such as EPSG:27700",
        key=f"data.crs.{edition}",
        help="For coordinates in metres or feet whose file does not say which map projection "
        "they are in. The publisher gives its EPSG code. They are converted to degrees.",
    )
    return typed.strip() or None


def _may_need_a_system(upload: Upload) -> bool:
    table = upload.table
    if upload.options.crs is not None or (table and table.detected.crs == ""):
        return True
    if table and table.detected.coordinates_from:
        return True
    return table is not None and remember(("axes", table.digest), lambda: _is_unplaced(table))


def _is_unplaced(table: Table) -> bool:
    """Say whether a table seems to have coordinates that are not read as degrees."""
    pairs = hints.named_coordinates(table, axes=True)
    numeric = [name for pair in pairs for name in pair if table.columns[name].values is not None]
    large = any((abs(table.numbers(name)) > 1000).any() for name in numeric)
    return (large or bool(hints.joint_coordinates(table))) and not hints.find_places(table)


def _control(option: str, upload: Upload, found: Detected, edition: str) -> Any:
    label, titles, help = _CONTROLS[option]
    if option == "sheet" and found.format in GIS_KINDS:
        label, help = "Layer", "Which layer of the file to read."
    titles = titles or {sheet: sheet for sheet in found.sheets}
    told, seen = getattr(upload.options, option), getattr(found, option)
    automatic = "Detect"
    if told is None and seen is not None:
        automatic = f"{titles.get(seen, seen)} (detected)"
    # Wrapped, as a sheet may have any name.
    values = [_DETECT, *((value,) for value in titles)]
    if told is not None and told not in titles:
        values.append((told,))
    chosen = st.selectbox(
        label,
        values,
        index=0 if told is None else values.index((told,)),
        format_func=lambda v: automatic if v == _DETECT else titles.get(v[0], str(v[0])),
        key=f"data.{option}.{edition}",
        help=help,
    )
    return None if chosen == _DETECT else chosen[0]
