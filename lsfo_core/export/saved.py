"""The saved run: one file that reopens with no reading, detecting or solving.

docs/exports.md describes the format. The field names of the dataclasses under ``Run`` are part
of it: a new field needs a default, and a renamed one needs a new ``VERSION`` that still reads this.
"""

import hashlib
import io
import json
import zipfile
from dataclasses import replace
from pathlib import PurePath
from typing import Any, BinaryIO

import numpy as np

from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.listing import Listing
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources.source import RUN_SUFFIX
from lsfo_core.data.table import Table, legible
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import budget_of, check_settings, data_of
from lsfo_core.export.archive import Packer, Unpacker
from lsfo_core.model import options
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.model.trace import Step, StepKind

FORMAT = "lsfo-run"
VERSION = options.NEWEST_SAVED_VERSION
SEVERAL_GROUPS = 3  # the version from which groups are a list of columns, which may have ranges
MANIFEST = "run.json"
MAX_MANIFEST_BYTES = 50 * limits.MB  # every value in it becomes a Python object

DAMAGED = "This saved run is damaged or incomplete, so it cannot be opened; save or copy it again."
NOT_A_RUN = (
    f"This is not a saved LSFO run: those end in {RUN_SUFFIX} and come from Explore or lsfo fit."
)


def save_run(run: Run) -> bytes:
    """Return the saved run as bytes."""
    file = io.BytesIO()
    write_run(run, file)
    return file.getvalue()


def write_run(run: Run, file: BinaryIO) -> None:
    """Write the saved run to an open file."""
    check_savable(run.prepared)
    source = run.source
    if source.kind == "file":  # the file may be handed on; the folders are the user's own affair
        source = replace(source, name=legible(PurePath(source.name).name))
    prepared = replace(run.prepared, table=_without_repeats(run.prepared.table))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        packer = Packer(archive)
        packed = packer.pack(replace(run, prepared=prepared, source=source), "run")
        manifest = {"format": FORMAT, "version": _least_version(run), "run": packed}
        if manifest["version"] < SEVERAL_GROUPS:
            packed["settings"]["steering"]["groups"] = next(
                iter(run.settings.steering.groups), None
            )
        with packer.member(MANIFEST) as member:
            member.write(json.dumps(manifest, allow_nan=False).encode())


def _least_version(run: Run) -> int:
    """Return the oldest version whose readers, passing over newer fields, would show this run."""
    least = options.saved_version(vars(run.settings) | vars(data_of(run.prepared, run.settings)))
    columns, ranges = run.settings.steering.groups, dict(run.prepared.recipe.ranges)
    if len(columns) > 1 or any(column in ranges for column in columns):
        return max(least, SEVERAL_GROUPS)
    return least


def check_savable(prepared: Prepared) -> None:
    """Refuse, without solving or writing, data whose saved run would be too large to open."""
    table = prepared.table
    tables = filter(None, [table, *prepared.second_tables.values()])
    readings = [c.values for c in _without_repeats(table).columns.values() if c.values is not None]
    size = (
        sum(each.cells.memory_usage(deep=True).sum() for each in tables)
        + sum(array.nbytes for array in (prepared.X, prepared.noise, *readings))
        + 56 * len(prepared.X)  # the arrays of one number a row
    )
    if size > 0.95 * limits.MAX_UNPACKED_BYTES:  # the rest is room for the trace
        raise InputError(
            f"A saved run of this data would unpack to about {size / limits.MB:,.0f} MB, too near "
            f"or past the limit of {limits.MAX_UNPACKED_BYTES / limits.MB:,.0f} MB for opening one."
        )


def open_run(content: bytes) -> Run:
    """Open a saved run, or raise ``InputError`` saying why it cannot be."""
    limits.check_bytes(len(content), what="a saved run")
    if not content.startswith(b"PK"):
        raise InputError(NOT_A_RUN)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = _read_manifest(archive, len(content))
            run = Unpacker(archive).unpack(Run, manifest["run"])
        table = _with_repeats(run.prepared.table)
        # Caches trust a digest, and nothing here was worked out from the cells by this version.
        vars(table)["digest"] = hashlib.sha256(content).hexdigest()
        run = replace(run, prepared=replace(run.prepared, table=table))
        _check_data(run.prepared)
        _check_result(run.result, *run.prepared.X.shape)
        _check_centers(run.result, run.prepared)
        check_settings(run.prepared, run.settings)
        _check_answers(run)
    except InputError:
        raise
    except Exception as error:  # zip, zlib, JSON, NumPy and Arrow each fail in their own ways
        raise InputError(DAMAGED) from error
    return run


def _read_manifest(archive: zipfile.ZipFile, n_bytes: int) -> dict[str, Any]:
    if MANIFEST not in archive.namelist():
        raise InputError(NOT_A_RUN)
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()), n_bytes)
    size = archive.getinfo(MANIFEST).file_size
    limits.check_bytes(size, MAX_MANIFEST_BYTES, "the settings and steps of a saved run")
    with archive.open(MANIFEST) as member:
        manifest = json.loads(member.read(size))
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(NOT_A_RUN)
    if manifest["version"] > VERSION:
        raise InputError(
            f"This run was saved by a newer LSFO, in format version {manifest['version']}; this "
            f"one reads up to version {VERSION}, so update LSFO to open it."
        )
    _require(manifest["version"] in range(1, VERSION + 1))
    # But for this, each version only added fields, whose defaults are what an older run meant.
    steering = manifest["run"]["settings"].get("steering", {})
    if manifest["version"] < SEVERAL_GROUPS and (column := steering.pop("groups", None)):
        steering["groups"] = [column]
    return manifest


def _without_repeats(table: Table) -> Table:
    """Leave out the numeric readings that are the cells themselves."""
    columns = {
        name: replace(column, values=None)
        if column.values is not None and _is_column(column.values, table.cells[name])
        else column
        for name, column in table.columns.items()
    }
    return replace(table, columns=columns)


def _is_column(values: np.ndarray, cells: Any) -> bool:
    return cells.dtype == values.dtype and np.array_equal(values, cells.to_numpy(), equal_nan=True)


def _with_repeats(table: Table) -> Table:
    columns = {
        name: replace(column, values=table.cells[name].to_numpy())
        if column.role == "number" and column.values is None
        else column
        for name, column in table.columns.items()
    }
    return replace(table, columns=columns)


# The compiled kernels check no bounds, so every shape and position is checked here.


def _check_data(prepared: Prepared) -> None:
    table, (n, d) = prepared.table, prepared.X.shape
    _check_table(table)
    _require(n > 0 and d > 0 and np.isfinite(prepared.X).all() and len(prepared.transforms) == d)
    for feature in prepared.transforms:
        _require(feature.categories or table.columns[feature.column].values is not None)
        _require(feature.column in table.columns)
    _require(prepared.rows.shape == prepared.noisy.shape == (n,))
    _require(_within(prepared.rows, 0, table.n_rows) and (np.diff(prepared.rows) > 0).all())
    _require(prepared.noise.shape == (prepared.noisy.sum(), d))
    _require(prepared.radii is None or prepared.radii.shape == (n,))
    _require(_are_weights(prepared.weights, n) and (d == 2 or not prepared.places))
    _require(prepared.recipe.name_column in (None, *table.columns))
    _require(set(prepared.recipe.group_columns) <= set(table.columns))
    _require(all(table.columns[name].values is not None for name, _ in prepared.recipe.ranges))
    for points in filter(None, [prepared.site_list, prepared.fixed_list]):
        _check_listing(points, points.table or table, d)


def _check_table(table: Table) -> None:
    _require(list(table.cells.columns) == list(table.columns))
    for values in (column.values for column in table.columns.values()):
        _require(values is None or (values.shape == (table.n_rows,) and values.dtype.kind in "iuf"))
    _require(all(0 <= row < table.n_rows for row in table.left_out))
    _require(len(table.detected.coordinates) in (0, 2))
    _require(all(name in table.columns for name in table.detected.coordinates))
    if areas := table.areas:
        _require(areas.corners.shape == (areas.starts[-1], 2) and np.isfinite(areas.corners).all())
        _require(areas.starts.shape == (len(areas.rows) + 1,) and areas.starts[0] == 0)
        _require((np.diff(areas.starts) > 0).all() and _within(areas.rows, 0, table.n_rows))


def _check_listing(points: Listing, table: Table, d: int) -> None:
    _check_table(table)
    _require(len(points.rows) and _within(points.rows, 0, table.n_rows))
    _require(points.X.shape == points.original.shape == (len(points.rows), d))
    _require(np.isfinite(points.X).all())


def _are_weights(weights: np.ndarray | None, n: int) -> bool:
    if weights is None:
        return True
    return weights.shape == (n,) and bool(weights.min() >= 0 and 0 < weights.sum() < np.inf)


def _check_result(result: Result, n: int, d: int) -> None:
    k = len(result.centers)
    _require(k > 0 and result.centers.shape == (k, d) and np.isfinite(result.centers).all())
    _require(result.center_indices.shape == (k,) and _within(result.center_indices, -1, n))
    _require(result.labels.shape == result.outlier_kind.shape == (n,))
    _require(_within(result.labels, -1, k) and _within(result.outlier_kind, 0, len(OutlierKind)))
    _require(result.kept.any() and np.array_equal(result.labels >= 0, result.kept))
    for values in (result.distances, result.fair_radii, result.fairness_ratios):
        _require(values.shape == (n,) and (values >= 0).all())
    _require(_within(result.anchor_indices, 0, n))
    _require(result.anchor_radii.shape == result.anchor_indices.shape)
    for step in result.trace:
        _check_step(step, n, d)
    _require(_are_weights(result.weights, n))
    _require(result.balance is None or 0 <= result.balance <= 1)
    _require(set(result.broken) <= set(options.DEFAULTS))
    _require(result.held_rows is None or _within(result.held_rows, 0, n))


def _check_centers(result: Result, prepared: Prepared) -> None:
    k, sites, slots = len(result.centers), result.site_indices, result.slots
    n_sites = 0 if prepared.sites is None else len(prepared.sites)
    _require(sites is None or (sites.shape == (k,) and _within(sites, -1, n_sites)))
    _require(slots is None or np.array_equal(np.sort(slots), np.arange(k)))
    _require(result.n_fixed >= 0)


def _check_answers(run: Run) -> None:
    """Require that the result is an answer to the settings beside it."""
    result, settings, rounding = run.result, run.settings, 1 + 1e-9
    if settings.method in ("lsfo", "strict"):  # a baseline may open another number
        _require(len(result.centers) == settings.n_clusters)
    if settings.method == "strict" and result.feasible:
        _require(result.max_fairness_ratio <= settings.gamma * rounding)
        _require(result.dropped_weight <= budget_of(run.prepared, settings) * rounding)


def _check_step(step: Step, n: int, d: int) -> None:
    on_rows = step.points is None
    _require(_within(step.centers, 0 if on_rows else -1, n))
    _require(all(_within(rows, 0, n) for rows in (step.anchors, step.changed)))
    _require(step.held is None or _within(step.held, 0, n))
    if step.points is not None:
        _require(step.points.shape == (len(step.centers), d) and np.isfinite(step.points).all())
    _require(step.anchor_radii.shape == step.anchors.shape)
    _require(step.changed_to.shape == step.changed.shape)
    _require(_within(step.changed_to, 0, len(OutlierKind)))
    least = 0 if step.kind in (StepKind.SWAP, StepKind.REFUSED) else -1
    _require(all((least if on_rows else -1) <= row < n for row in (step.row_out, step.row_in)))
    _require(least <= step.slot < len(step.centers) and -1 <= step.zone < len(step.anchors))


def _within(values: np.ndarray, least: int, stop: int) -> bool:
    return values.ndim == 1 and bool(((values >= least) & (values < stop)).all())


def _require(condition: object) -> None:
    if not condition:
        raise InputError(DAMAGED)
