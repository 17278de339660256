"""What was detected in a file, and the controls that overrule it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from lsfo_app.views.data.uploads import Upload, open_upload, uploads
from lsfo_core.data.table import Detected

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
            chosen = _control(option, upload, found)
        if chosen != getattr(upload.options, option):
            open_upload(upload, replace(upload.options, **{option: chosen}))


def _control(option: str, upload: Upload, found: Detected) -> Any:
    label, titles, help = _CONTROLS[option]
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
        key=f"data.{option}.{uploads().edition}",
        help=help,
    )
    return None if chosen == _DETECT else chosen[0]
