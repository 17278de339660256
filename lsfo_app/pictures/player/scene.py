"""The part of the player's data that no slider changes: the rows and their projection."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lsfo_app.pictures.player.packing import narrowed, pack
from lsfo_core.base.arrays import Indices
from lsfo_core.data.features import labels
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.projection import Projection, project, sample_rows

ALL_ROWS = 50_000  # up to here every row is drawn
SAMPLED_ROWS = 20_000  # past it, this many, and those that a run needs
MOST_CELLS = 1_500_000  # a wide table is sampled sooner
LEAST_ROWS = 500
LONGEST_TEXT = 60


@dataclass(frozen=True, eq=False)
class Scene:
    """The rows that are drawn in every run on some data."""

    id: str
    rows: Indices
    projection: Projection
    packed: bytes


def describe_rows(prepared: Prepared, rows: Indices) -> dict[str, Any]:
    """Return some rows' coordinates and their cells in original units: features, then the rest."""
    table, in_table = prepared.table, prepared.rows[rows]
    columns: list[dict[str, Any]] = [{"values": narrowed(v)} for v in prepared.original(rows).T]
    for name in _other_columns(prepared):
        if (numbers := table.columns[name].values) is not None:
            columns.append({"values": narrowed(numbers[in_table])})
        else:
            codes, texts = pd.factorize(labels(table, name, in_table))
            shortened = [text[:LONGEST_TEXT] for text in texts.tolist()]
            columns.append({"values": narrowed(codes), "labels": shortened})
    return {
        "positions": rows.astype(np.int32),
        "numbers": (in_table + 1).astype(np.int32),
        "X": prepared.X[rows],
        "columns": columns,
    }


def _other_columns(prepared: Prepared) -> list[str]:
    features = set(prepared.features)
    return [name for name in prepared.table.columns if name not in features]


def build_scene(prepared: Prepared) -> Scene:
    """Return the scene of some data."""
    n, d = prepared.X.shape
    columns = [*prepared.features, *_other_columns(prepared)]
    affordable = max(LEAST_ROWS, MOST_CELLS // (d + len(columns)))
    rows = sample_rows(n, min(affordable, ALL_ROWS if n <= ALL_ROWS else SAMPLED_ROWS))
    projection = project(prepared.X)
    message = {
        "id": prepared.digest,
        "n": n,
        "features": [
            {"name": f.name, "center": f.center, "scale": f.scale, "log": f.log}
            for f in prepared.transforms
        ],
        "columns": columns,
        "mean": projection.mean,
        "components": projection.components,
        "explained": projection.explained,
        "block": describe_rows(prepared, rows),
    }
    return Scene(prepared.digest, rows, projection, pack(message))
