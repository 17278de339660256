"""A result in the analyst's own terms: what each cluster is, and who is badly served or left out.

Every table is ready to show. Features are in their original units and rows are numbered from 1,
as in the input table. A table of rows is indexed by their positions in the clustered matrix.
"""

from typing import Any

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.features import Feature
from lsfo_core.data.hints import weight_unit
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.centers import centers_of
from lsfo_core.explain.distances import measured_to
from lsfo_core.explain.service import service_of
from lsfo_core.model.result import OutlierKind, Result

MOST_NAMED = 3  # features named in one cell
LEAST_SHIFT = 0.5  # standard deviations between a cluster's mean and everyone's, to be named
LEAST_SHARE = 0.1  # of a row's squared distance, for a feature to be named after the first
STATUS = np.array(["Kept", "Fairness outlier", "Cost outlier"])
MEAN_TRIP, LONGEST_TRIP, TRIP = "Mean trip (km)", "Longest trip (km)", "Trip (km)"
OUR_COLUMNS = {
    *("Cluster", "Rows", "Worst ratio", "What sets it apart", "Centre row"),
    *("Row", "Status", "Fairness ratio", "Reason", "What drives its distance"),
}


def cluster_profiles(prepared: Prepared, result: Result) -> pd.DataFrame:
    """Return each cluster's size, load, trips and worst ratio, what sets it apart, and its centre.

    A column that the data gives no meaning to is left out.
    """
    service, centers = service_of(prepared, result), centers_of(prepared, result)
    columns: dict[str, Any] = {"Cluster": np.arange(len(result.centers))}
    if any(centers.names):
        columns["Centre"] = centers.names
    if prepared.site_list or result.n_fixed:
        columns["Kind"] = [kind.capitalize() for kind in centers.kinds]
    columns["Rows"] = service.sizes
    if prepared.total_weight is not None:
        columns[_load_title(prepared)] = service.loads
    if prepared.places:
        columns |= {MEAN_TRIP: service.mean_trips, LONGEST_TRIP: service.longest_trips}
    columns["Worst ratio"] = service.worst_ratios
    if (centers.rows >= 0).any():
        columns["Centre row"] = pd.Series(centers.rows + 1, dtype="Int64").mask(centers.rows < 0)
    if not prepared.places:
        columns["What sets it apart"] = _distinctions(prepared, result, service.loads)
    return join(pd.DataFrame(columns), pd.DataFrame(centers.original, columns=prepared.features))


def worst_served(prepared: Prepared, result: Result, n: int = 20) -> pd.DataFrame:
    """Return the ``n`` kept rows of largest fairness ratio, worst first."""
    counts = result.kept if prepared.weights is None else result.kept & (prepared.weights > 0)
    kept = np.flatnonzero(counts)
    order = np.argsort(-result.fairness_ratios[kept], kind="stable")
    return explain_rows(prepared, result, kept[order[:n]]).drop(columns="Status")


def outlier_table(prepared: Prepared, result: Result, n: int | None = None) -> pd.DataFrame:
    """Return the outliers (or the first ``n``) with the reason for each, farthest first."""
    dropped = np.flatnonzero(~result.kept)
    order = np.argsort(-result.distances[dropped], kind="stable")
    return explain_rows(prepared, result, dropped[order[:n]]).drop(columns="Cluster")


def explain_rows(prepared: Prepared, result: Result, rows: Indices) -> pd.DataFrame:
    """Return how some rows fare, with the reason and the features that drive their distance."""
    table = measure_rows(prepared, result, rows)
    sums_squares = prepared.is_plain and _sums_squares(result)
    own, is_nearest = measured_to(prepared, result, rows)
    table["Reason"] = [
        "Noise was added. " * bool(prepared.noisy[row])
        + _reason(result, row, " km" * prepared.places, sums_squares, at_nearest)
        for row, at_nearest in zip(rows, is_nearest, strict=True)
    ]
    if not prepared.places:
        table["What drives its distance"] = _drivers(prepared, result, rows, own)
    return table


def measure_rows(prepared: Prepared, result: Result, rows: Indices) -> pd.DataFrame:
    """Return the status, cluster and fairness ratio of some rows."""
    labels = pd.Series(result.labels[rows], index=rows, dtype="Int64")
    columns: dict[str, Any] = {
        "Row": prepared.rows[rows] + 1,
        "Status": STATUS[result.outlier_kind[rows]],
        "Cluster": labels.mask(labels < 0),
        "Fairness ratio": result.fairness_ratios[rows],
    }
    if prepared.places and prepared.name_columns:
        columns = {"Row": columns.pop("Row"), "Place": prepared.names(rows), **columns}
    if prepared.weights is not None and prepared.total_weight is not None:
        columns[_load_title(prepared)] = prepared.weights[rows]
    if prepared.places:
        columns[TRIP] = result.distances[rows]
    return pd.DataFrame(columns, index=rows)


def join(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Put the user's columns after ours, row by row, marking any of theirs with a taken name."""
    names, taken = [], {*OUR_COLUMNS, *ours.columns, *theirs.columns}
    for name in theirs.columns:
        if name in OUR_COLUMNS or name in ours:
            while name in taken:
                name = f"{name} (input)"
            taken.add(name)
        names.append(name)
    return pd.concat([ours, theirs.set_axis(names, axis=1).set_axis(ours.index)], axis=1)


def _load_title(prepared: Prepared) -> str:
    return weight_unit(prepared.recipe.weight_column or "").capitalize()


def _distinctions(prepared: Prepared, result: Result, sizes: Floats) -> list[str]:
    """Name the features whose mean in a cluster is farthest from their mean over kept rows."""
    kept = np.flatnonzero(result.kept)
    values, labels = prepared.original(kept), result.labels[kept]
    weights = np.ones(len(kept)) if prepared.weights is None else prepared.weights[kept]
    overall = weights @ values / sizes.sum()
    spread = np.sqrt([weights @ part**2 / sizes.sum() for part in (values - overall).T])
    # Rounding can leave a constant some spread.
    varies = (values.min(axis=0) < values.max(axis=0)) & (spread > 0)
    sums = [np.bincount(labels, weights * column, minlength=len(sizes)) for column in values.T]
    means = np.column_stack(sums) / np.where(sizes > 0, sizes, 1)[:, None]
    shifts = np.divide(means - overall, spread, out=np.zeros_like(means), where=varies)
    sentences = []
    for size, mean, shift in zip(sizes, means, shifts, strict=True):
        named = [
            _distinction(prepared.transforms[j], mean[j], overall[j])
            for j in np.argsort(-np.abs(shift), kind="stable")[:MOST_NAMED]
            if abs(shift[j]) >= LEAST_SHIFT
        ]
        sentences.append(("; ".join(named) or "near the average") if size else "no rows")
    return sentences


def _distinction(feature: Feature, mean: float, overall: float) -> str:
    if feature.categories is not None:
        return f"{feature.name} in {mean:.0%} ({overall:.0%} overall)"
    return f"{'high' if mean > overall else 'low'} {feature.name} ({_against(mean, overall)})"


def _sums_squares(result: Result) -> bool:
    """Say whether the cost is the plain sum of squares, in which a row's part is easily told."""
    return bool(np.isclose(result.cost, (result.distances[result.kept] ** 2).sum(), atol=0))


def _reason(result: Result, row: int, unit: str, sums_squares: bool, at_nearest: bool) -> str:
    kind, ratio = result.outlier_kind[row], result.fairness_ratios[row]
    distance, radius = (_short(x[row]) + unit for x in (result.distances, result.fair_radii))
    if kind == OutlierKind.COST:
        when = (
            "far from the centres when dropped" if result.method == "lsfo" else "far from centres"
        )
        if sums_squares:
            return f"Lay {when}; keeping it would cost {_short(result.distances[row] ** 2)}"
        return f"Lay {when}; the nearest is {distance} away"
    if kind == OutlierKind.FAIRNESS and result.method == "lsfo":
        among = "the m largest" if result.weights is None else "the largest"
        return f"Isolated: its fair radius, {radius}, is among {among}"
    if kind == OutlierKind.FAIRNESS and result.method == "strict":
        return "No centre within γ times its fair radius" + f" of {radius}" * bool(unit)
    if np.isinf(ratio) and at_nearest:
        return "Its fair radius is 0, and no centre sits on it"
    center = "Nearest centre" if at_nearest else "Its centre, not the nearest, is"
    return (
        f"{center} {distance} away, "
        f"{'beyond' if ratio > 1 else 'within'} its fair radius of {radius}"
    )


def _drivers(prepared: Prepared, result: Result, rows: Indices, own: Indices) -> list[str]:
    """Name the features with the largest shares of each row's squared distance to its centre."""
    if len(rows) == 0:
        return []
    parts = (prepared.X[rows] - result.centers[own]) ** 2
    squared = parts.sum(axis=1)
    shares = np.divide(parts, squared[:, None], out=parts, where=squared[:, None] > 0)
    largest = np.argsort(-shares, axis=1, kind="stable")[:, :MOST_NAMED]
    values, centers = prepared.original(rows), centers_of(prepared, result).original[own]
    return [
        "; ".join(
            f"{prepared.features[j]} {shares[i, j]:.0%} ({_against(values[i, j], centers[i, j])})"
            for j in largest[i]
            if j == largest[i, 0] or shares[i, j] >= LEAST_SHARE
        )
        if squared[i] > 0
        else "it is at a centre"
        for i in range(len(rows))
    ]


def _against(value: float, usual: float) -> str:
    """Set two numbers side by side, with enough digits to tell them apart."""
    digits = next((n for n in range(3, 16) if _short(value, n) != _short(usual, n)), 3)
    return f"{_short(value, digits)} vs {_short(usual, digits)}"


def _short(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"
