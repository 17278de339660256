"""A result in the analyst's own terms: what each cluster is, and who is badly served or left out.

Every table is ready to show. Features are in their original units and rows are numbered from 1,
as in the input table. A table of rows is indexed by their positions in the clustered matrix.
"""

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.features import Feature
from lsfo_core.data.prepare import Prepared
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.result import OutlierKind, Result

MOST_NAMED = 3  # features named in one cell
LEAST_SHIFT = 0.5  # standard deviations between a cluster's mean and everyone's, to be named
LEAST_SHARE = 0.1  # of a row's squared distance, for a feature to be named after the first
STATUS = np.array(["Kept", "Fairness outlier", "Cost outlier"])
OUR_COLUMNS = {
    *("Cluster", "Rows", "Worst ratio", "What sets it apart", "Centre row"),
    *("Row", "Status", "Fairness ratio", "Reason", "What drives its distance"),
}


def cluster_profiles(prepared: Prepared, result: Result) -> pd.DataFrame:
    """Return each cluster's size, worst ratio, what sets it apart, and its centre."""
    k, kept = len(result.centers), result.kept
    labels = result.labels[kept]
    sizes = np.bincount(labels, minlength=k)
    worst = np.zeros(k)
    np.maximum.at(worst, labels, result.fairness_ratios[kept])
    center_rows = pd.Series(prepared.rows[result.center_indices] + 1, dtype="Int64")
    values = prepared.original(np.flatnonzero(kept))
    table = pd.DataFrame(
        {
            "Cluster": np.arange(k),
            "Rows": sizes,
            "Worst ratio": worst,
            "Centre row": center_rows.mask(result.center_indices < 0),
            "What sets it apart": _distinctions(prepared, values, labels, sizes),
        }
    )
    centers = _original_centers(prepared, result)
    return join(table, pd.DataFrame(centers, columns=list(prepared.features)))


def worst_served(prepared: Prepared, result: Result, n: int = 20) -> pd.DataFrame:
    """Return the ``n`` kept rows of largest fairness ratio, worst first."""
    kept = np.flatnonzero(result.kept)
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
    table["Reason"] = [
        "Noise was added. " * bool(prepared.noisy[row]) + _reason(result, row) for row in rows
    ]
    table["What drives its distance"] = _drivers(prepared, result, rows)
    return table


def measure_rows(prepared: Prepared, result: Result, rows: Indices) -> pd.DataFrame:
    """Return the status, cluster and fairness ratio of some rows."""
    labels = pd.Series(result.labels[rows], index=rows, dtype="Int64")
    columns = {
        "Row": prepared.rows[rows] + 1,
        "Status": STATUS[result.outlier_kind[rows]],
        "Cluster": labels.mask(labels < 0),
        "Fairness ratio": result.fairness_ratios[rows],
    }
    return pd.DataFrame(columns, index=rows)


def join(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Put the user's columns after ours, row by row, marking any of theirs with a taken name."""
    names, taken = [], {*OUR_COLUMNS, *theirs.columns}
    for name in theirs.columns:
        if name in OUR_COLUMNS:
            while name in taken:
                name = f"{name} (input)"
            taken.add(name)
        names.append(name)
    return pd.concat([ours, theirs.set_axis(names, axis=1).set_axis(ours.index)], axis=1)


def _distinctions(prepared: Prepared, values: Floats, labels: Indices, sizes: Indices) -> list[str]:
    """Name the features whose mean in a cluster is farthest from their mean over kept rows."""
    overall, spread = values.mean(axis=0), values.std(axis=0)
    varies = values.min(axis=0) < values.max(axis=0)  # rounding can leave a constant some spread
    sums = [np.bincount(labels, weights=column, minlength=len(sizes)) for column in values.T]
    means = np.column_stack(sums) / np.maximum(sizes, 1)[:, None]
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


def _reason(result: Result, row: int) -> str:
    kind, ratio = result.outlier_kind[row], result.fairness_ratios[row]
    if kind == OutlierKind.COST:
        when = (
            "far from the centres when dropped" if result.method == "lsfo" else "far from centres"
        )
        return f"Lay {when}; keeping it would cost {_short(result.distances[row] ** 2)}"
    if kind == OutlierKind.FAIRNESS and result.method == "lsfo":
        return (
            f"Isolated: its fair radius, {_short(result.fair_radii[row])}, is among the m largest"
        )
    if kind == OutlierKind.FAIRNESS and result.method == "strict":
        return "No centre within γ times its fair radius"
    if np.isinf(ratio):
        return "Its fair radius is 0, and no centre sits on it"
    return (
        f"Nearest centre {_short(result.distances[row])} away, "
        f"{'beyond' if ratio > 1 else 'within'} its fair radius of {_short(result.fair_radii[row])}"
    )


def _drivers(prepared: Prepared, result: Result, rows: Indices) -> list[str]:
    """Name the features with the largest shares of each row's squared distance to its centre."""
    if len(rows) == 0:
        return []
    points = prepared.X[rows]
    closest, squared = nearest(points, result.centers)
    parts = (points - result.centers[closest]) ** 2
    shares = np.divide(parts, squared[:, None], out=parts, where=squared[:, None] > 0)
    largest = np.argsort(-shares, axis=1, kind="stable")[:, :MOST_NAMED]
    values, centers = prepared.original(rows), _original_centers(prepared, result)[closest]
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


def _original_centers(prepared: Prepared, result: Result) -> Floats:
    """Take a centre that is a row from the table itself, so that no rounding creeps in."""
    if (result.center_indices >= 0).all():
        return prepared.original(result.center_indices)
    return prepared.to_original(result.centers)


def _against(value: float, usual: float) -> str:
    """Set two numbers side by side, with enough digits to tell them apart."""
    digits = next((n for n in range(3, 16) if _short(value, n) != _short(usual, n)), 3)
    return f"{_short(value, digits)} vs {_short(usual, digits)}"


def _short(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"
