"""XML in which one element repeats for each row, as databases and portals export it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lsfo_core.data import limits


def local_name(tag: str) -> str:
    """Return the name of an element or an attribute without its namespace."""
    return tag.rpartition("}")[2].rpartition(":")[2]


@dataclass
class _Element:
    name: str
    fields: dict[str, str]  # its attributes, and the text of the elements inside it
    text: list[str] = field(default_factory=list)
    repeats: bool = False  # it holds two elements of one name, so it is a list and no row
    children: set[str] = field(default_factory=set)


class XmlRecords:
    """Collect the records under each name, as the target of an lxml parser."""

    def __init__(self) -> None:
        self._open: list[_Element] = []
        self._records: dict[str, list[dict[str, str]]] = defaultdict(list)
        self._n_cells = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        """Open an element."""
        own = {local_name(key): attributes[key] for key in attributes if "}" not in key}
        self._open.append(_Element(local_name(tag), own))

    def data(self, text: str) -> None:
        """Take some of its text."""
        if self._open and not self._open[-1].children:
            self._open[-1].text.append(text)

    def end(self, tag: str) -> None:
        """Close it. It may be a row, or a part of one."""
        element = self._open.pop()
        name, fields = element.name, element.fields
        text = "" if element.children else "".join(element.text).strip()
        if not self._open:
            return
        if text and "name" in fields:  # <field name="age">41</field>
            name, fields = fields["name"], {}
        parent = self._open[-1]
        parent.repeats |= element.repeats or name in parent.children
        parent.children.add(name)
        if fields and not element.repeats:
            self._records[name].append(fields | {name: text} if text else fields)
        if not parent.repeats:
            parent.fields |= {f"{name}.{key}": value for key, value in fields.items()}
            if text or not fields:
                parent.fields[name] = text
        self._n_cells += len(fields)
        limits.check_cells(self._n_cells)
        limits.check_shape(0, len(parent.fields))

    def close(self) -> dict[str, list[list[Any]]]:
        """Return each kind of record that repeats as a sheet, under a row of names."""
        sheets = {}
        for kind, records in self._records.items():
            names = list(dict.fromkeys(name for record in records for name in record))
            if len(records) > 2:
                limits.check_shape(len(records), len(names), limits.MAX_SHEET_CELLS)
                sheets[kind] = [names, *([r.get(name, "") for name in names] for r in records)]
        return sheets
