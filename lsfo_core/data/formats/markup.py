"""Tables in HTML and XML, which many systems hand out under the name of an Excel file."""

import datetime
import email
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.columns.numerals import is_number
from lsfo_core.data.formats.encoding import to_utf8
from lsfo_core.data.formats.foreign import refusal
from lsfo_core.data.formats.grid import spelled
from lsfo_core.data.formats.spreadsheet import check_sheet, sheet_cells
from lsfo_core.data.formats.xml_records import XmlRecords, local_name
from lsfo_core.data.table import Detected, ReadOptions

_ROOT = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->|<![^>\[]*+(?:\[.*?\])?>)*+<([\w:.-]+)[\s/>]", re.S)
_PROLOGUE = re.compile(rb"\s*<(?:\?xml|!doctype|!--|html|svg\s)", re.IGNORECASE)
_ROWS = re.compile(rb"<tr[^<>]*>\s*<t[dh][\s>]", re.IGNORECASE)
_WEB_ARCHIVE = re.compile(rb"\s*(?:MIME-Version:|From: <Saved by)", re.IGNORECASE)
_HTML = {"html", "head", "body", "meta", "link", "title", "style", "script", "div", "span", "p"}
_HTML |= {"table", "center", "font", "form", "br", "b", "h1", "h2", "h3", "h4"}
_FOREIGN = {
    "svg": "an SVG picture",
    "rss": "a news feed",
    "feed": "a news feed",
    "worddocument": "a Word document",
    "document": "an XML document",
}
_BREAKS = {"br", "p", "div", "li"}
_BLOCK = 1 << 20


def looks_like_markup(text: bytes) -> bool:
    """Say whether text is HTML or XML. A header such as ``<DATE>,<OPEN>`` is neither."""
    head = text[:65536]
    if _PROLOGUE.match(head) or _WEB_ARCHIVE.match(head):
        return True
    has_rows = _ROWS.search(head) is not None
    root = _ROOT.match(head)
    if root is None:  # a title may come first; a CSV with HTML in its cells has a header
        return has_rows and re.match(rb"[^,;|\t\n<]*+\s*<", head) is not None
    return has_rows or text[-200:].rstrip().endswith(b"</%s>" % root[1])


def read_markup(text: bytes, options: ReadOptions, progress: Progress) -> Cells:
    """Read UTF-8 markup. Each table in it counts as a sheet."""
    limits.check_bytes(len(text), limits.MAX_JSON_BYTES, "HTML or XML")
    if _WEB_ARCHIVE.match(text):
        text = _pages(text)
    match = _ROOT.match(text[:_BLOCK])
    root = local_name(match[1].decode()).lower() if match else "html"
    if root in _FOREIGN:
        raise refusal(_FOREIGN[root])
    is_html = root in _HTML and not (root == "table" and b"<tr" not in text[:_BLOCK].lower())
    target = _Tables() if is_html or root == "workbook" else XmlRecords()
    sheets = _parse(text, target, is_html, progress)
    scores = {name: _numbers_in(rows) for name, rows in sheets.items()}
    if not any(scores.values()):
        what = "a web page" if is_html else "XML"
        raise InputError(f"The file is {what} with no table of numbers in it.")
    check_sheet(options.sheet, list(sheets))
    sheet = options.sheet or max(scores, key=scores.__getitem__)
    rows = sheets[sheet]
    width = max(map(len, rows), default=0)
    limits.check_shape(len(rows), width, limits.MAX_SHEET_CELLS)
    for row in rows:
        row += [""] * (width - len(row))
    found = Detected(format="html" if is_html else "xml", sheet=sheet, sheets=tuple(sheets))
    return sheet_cells(rows if width else [], found, options)


def _pages(archive: bytes) -> bytes:
    """Return the pages of a "single file web page", which is laid out as an email is."""
    pages = []
    for part in email.message_from_bytes(archive).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            pages.append(re.sub(rb"(?i)</(?:body|html)>", b"", to_utf8(page, None)[0]))
    return b"<html>" + b"".join(pages)


def _parse(text: bytes, target: Any, is_html: bool, progress: Progress) -> dict[str, list[Any]]:
    from lxml import etree

    if is_html:
        parser = etree.HTMLParser(target=target, encoding="utf-8", no_network=True)
    elif b"<!ENTITY" in text:
        raise InputError(
            "The XML file defines entities, which could name other files; save the table as CSV."
        )
    else:
        parser = etree.XMLParser(
            target=target, encoding="utf-8", resolve_entities=False, no_network=True
        )
        text = text.lstrip()
    try:
        for start in range(0, len(text), _BLOCK):
            progress("Reading rows", start / len(text))
            parser.feed(text[start : start + _BLOCK])
        return parser.close()
    except etree.XMLSyntaxError as error:
        raise InputError(
            f"The XML is not valid, or was cut off, at line {error.lineno:,}."
        ) from None


def _numbers_in(rows: list[list[Any]]) -> int:
    """Count the numbers in a table's first rows. One row of them is a page's menu, or a footer."""
    counts = [sum(is_number(spelled(cell)) for cell in row[:200]) for row in rows[:300]]
    return sum(counts) if len(rows) > 1 else 0


class _Grid:
    """The rows of one table as they arrive, with merged cells laid out."""

    def __init__(self) -> None:
        self.rows: list[list[Any]] = []
        self.text: list[str] | None = None  # of the open cell
        self.attributes: dict[str, str] = {}  # likewise
        self._reaching: dict[int, tuple[int, Any]] = {}  # by column: a tall cell's end, its value

    def open_row(self) -> None:
        self.rows.append([])

    def close_cell(self) -> None:
        if self.text is None:
            return
        if not self.rows:
            self.open_row()
        row, value = self.rows[-1], _typed(self.text, self.attributes.get("type"))
        across = down = 1
        if self.attributes:
            across = max(self._number("colspan"), self._number("mergeacross") + 1)
            down = max(self._number("rowspan"), self._number("mergedown") + 1)
            limits.check_shape(0, max(self._number("index"), len(row) + across))
        self.fill(self._number("index") - 1)
        if down > 1:
            for j in range(across):
                self._reaching[len(row) + j] = (len(self.rows) + down, "" if j else value)
        row += [value] + [""] * (across - 1)
        self.text = None

    def fill(self, least: int = 0) -> None:
        """Pass over the cells that are left out or that reach down from above."""
        row = self.rows[-1]
        while True:
            end, value = self._reaching.get(len(row), (0, ""))
            if end <= len(self.rows) and len(row) >= least:
                return
            row.append(value if end > len(self.rows) else "")

    def _number(self, attribute: str) -> int:
        value = self.attributes.get(attribute, "").strip()
        return int(value[:9]) if value.isdecimal() else 0


class _Tables:
    """Collect the tables of HTML or of Excel 2003's XML, as the target of an lxml parser."""

    def __init__(self) -> None:
        self._sheets: dict[str, list[list[Any]]] = {}
        self._open: list[_Grid] = []  # a page's layout may put one table inside another
        self._name = ""
        self._unseen = 0  # how deep inside an element whose text is no part of a cell
        self._n_cells = 0

    def start(self, tag: str, given: Mapping[str, str]) -> None:
        tag = local_name(tag).lower()
        attributes = {local_name(key).lower(): given[key] for key in given}
        grid = self._open[-1] if self._open else None
        if self._unseen or (grid and grid.text is not None and _is_aside(tag, attributes, grid)):
            self._unseen += 1
        elif tag == "worksheet":
            self._name = attributes.get("name", "")
        elif tag == "table":
            self._open.append(_Grid())
            if not self._name or self._name in self._sheets:
                self._name = f"Table {len(self._sheets) + 1}"
            self._sheets[self._name] = self._open[-1].rows
        elif grid is None:
            return
        elif tag in ("tr", "row"):
            grid.open_row()
        elif tag in ("td", "th", "cell"):
            grid.text, grid.attributes = [], attributes
        elif tag == "data":
            grid.attributes["type"] = attributes.get("type", "")
        elif tag in _BREAKS:
            self.data(" ")

    def data(self, text: str) -> None:
        if self._open and not self._unseen and (cell := self._open[-1].text) is not None:
            cell.append(text)

    def end(self, tag: str) -> None:
        tag = local_name(tag).lower()
        if self._unseen:
            self._unseen -= 1
        elif not self._open:
            return
        elif tag in ("td", "th", "cell"):
            self._open[-1].close_cell()
            limits.check_shape(0, len(self._open[-1].rows[-1]) if self._open[-1].rows else 0)
        elif tag in ("tr", "row") and (rows := self._open[-1].rows):
            self._open[-1].fill()
            self._n_cells += max(1, len(rows[-1]))
            limits.check_shape(len(rows), len(rows[-1]), limits.MAX_SHEET_CELLS)
            limits.check_cells(self._n_cells)
        elif tag == "table":
            self._open.pop()

    def close(self) -> dict[str, list[list[Any]]]:
        return self._sheets


def _is_aside(tag: str, attributes: Mapping[str, str], grid: _Grid) -> bool:
    """Recognise scripts, comments, hidden sort keys, and a footnote's mark after a number."""
    if tag == "sup":
        return is_number("".join(grid.text or ()))
    hidden = "display:none" in attributes.get("style", "").replace(" ", "")
    return tag in ("script", "style", "comment") or (hidden and tag == "span")


def _typed(pieces: list[str], kind: str | None) -> Any:
    text = " ".join("".join(pieces).split())
    with suppress(ValueError):
        if kind == "Number":
            return int(text) if text.isdecimal() else float(text)
        if kind == "DateTime":
            return datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    return text == "1" if kind == "Boolean" else text
