"""The part of the player's data that no slider changes: the rows and their projection."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lsfo_app.presentation.player.packing import narrowed, pack
from lsfo_app.presentation.units import Units
from lsfo_core.base.arrays import Indices
from lsfo_core.data.features import labels
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.table import Areas
from lsfo_core.explain.projection import Projection, project, project_places, sample_rows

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
            columns.append({"values": narrowed(codes), "labels": _shortened(texts.tolist())})
    return {
        "positions": rows.astype(np.int32),
        "numbers": (in_table + 1).astype(np.int32),
        "X": prepared.X[rows],
        "columns": columns,
        "weights": None if prepared.weights is None else narrowed(prepared.weights[rows]),
        "names": _shortened(prepared.names(rows)) if prepared.places else None,
        "areas": _borders(table.areas, in_table) if prepared.places and table.areas else None,
    }


def _borders(areas: Areas, in_table: Indices) -> dict[str, Any]:
    """Return the rings of some rows of the table, which rise, and which of them each belongs to."""
    drawn, sizes = np.isin(areas.rows, in_table), np.diff(areas.starts)
    return {
        "values": areas.corners[np.repeat(drawn, sizes)].astype(np.float32),
        "starts": 2 * np.cumsum([0, *sizes[drawn]], dtype=np.int32),
        "rows": np.searchsorted(in_table, areas.rows[drawn]).astype(np.int32),
    }


def _shortened(texts: list[str]) -> list[str]:
    return [text[:LONGEST_TEXT] for text in texts]


def _other_columns(prepared: Prepared) -> list[str]:
    features = set(prepared.features)
    return [name for name in prepared.table.columns if name not in features]


def _projection_of(prepared: Prepared) -> Projection:
    if not prepared.places:
        return project(prepared.X)
    every = (prepared.X, prepared.sites, prepared.fixed)
    return project_places(np.vstack([places for places in every if places is not None]))


def build_scene(prepared: Prepared) -> Scene:
    """Return the scene of some data."""
    n, d = prepared.X.shape
    columns = [*prepared.features, *_other_columns(prepared)]
    affordable = max(LEAST_ROWS, MOST_CELLS // (d + len(columns)))
    rows = sample_rows(n, min(affordable, ALL_ROWS if n <= ALL_ROWS else SAMPLED_ROWS))
    projection, sites, weight = _projection_of(prepared), prepared.site_list, None
    if prepared.total_weight is not None:
        noun = Units.of(prepared).noun
        weight = {"noun": noun, "title": noun.capitalize(), "mean": prepared.total_weight / n}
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
        "map": {"meridian": projection.meridian} if prepared.places else None,
        "weight": weight,
        "sites": np.empty(0) if sites is None else sites.X,
        "siteNames": sites and _shortened(prepared.listed_names(sites)),
        "block": describe_rows(prepared, rows),
    }
    return Scene(prepared.digest, rows, projection, pack(message))
