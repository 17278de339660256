"""What a file format hands over."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from lsfo_core.data.table import Areas, Detected


class Shapes(NamedTuple):
    """A shape for each row, as a GIS file has them."""

    values: Any  # an array of shapely's geometries, None where a row has none
    crs: str | None = None  # the coordinate system, as the file declares it
    column: str | None = None  # the column that holds them, if it is among the cells


@dataclass
class Cells:
    """Named cells, not yet understood."""

    frame: pd.DataFrame
    detected: Detected = field(default_factory=Detected)
    notices: list[str] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    unnamed: set[str] = field(default_factory=set)  # columns that the header left blank
    declared: dict[str, tuple[str, str]] = field(default_factory=dict)  # role and note, by the file
    codes: dict[str, pd.Series] = field(default_factory=dict)  # the numbers behind labelled cells
    by_position: dict[int, str] = field(default_factory=dict)  # in the grid, margins included
    aliases: dict[str, str] = field(default_factory=dict)  # see Table
    shapes: Shapes | None = None
    areas: Areas | None = None  # see Table
