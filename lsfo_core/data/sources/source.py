"""Where a table came from."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal

from lsfo_core.data.table import ReadOptions, legible

RUN_SUFFIX = ".lsfo"  # of a saved run

SourceKind = Literal["dataset", "uci", "file", "drawn"]


@dataclass(frozen=True)
class Source:
    """Where a table came from. Make one with the constructor named after its kind."""

    kind: SourceKind
    name: str  # a built-in set's name, a UCI id in digits, or a file's name
    options: ReadOptions | None = None  # the user's overrides for a file; None: all detected

    @classmethod
    def dataset(cls, name: str) -> Source:
        """A built-in data set, by its key in the catalogue."""
        return cls("dataset", name)

    @classmethod
    def uci(cls, uci_id: int) -> Source:
        """Any other set of the UCI repository."""
        return cls("uci", str(uci_id))

    @classmethod
    def file(cls, name: str, options: ReadOptions | None = None) -> Source:
        """A file of the user's own."""
        return cls("file", name, options)

    @classmethod
    def drawn(cls) -> Source:
        """Points painted in the sandbox, which exist nowhere else."""
        return cls("drawn", "drawn")

    @property
    def stem(self) -> str:
        """A short name without folder or extension, for the files that are made from the table."""
        if self.kind == "uci":
            return f"uci-{self.name}"
        return legible(PurePath(self.name.removesuffix(".gz")).stem) or "table"
