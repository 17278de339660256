"""One column of the matrix: where it comes from, and the way there and back."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.data.table import TEXT, Table

MAX_CATEGORIES = 30  # a column's rarer values share one more feature
BLANK = "(empty)"


@dataclass(frozen=True)
class Feature:
    """X = (log(value) − center) / scale, where the logarithm is optional."""

    name: str
    column: str
    categories: tuple[str, ...] | None = None  # one-hot: the values for which it is 1
    fill: float | None = None  # stands in for a missing cell
    log: str | None = None  # "plain", or "signed" where some values are 0 or below
    center: float = 0.0
    scale: float = 1.0

    def read(self, table: Table, rows: Indices | slice) -> Floats:
        """Return these rows' values in original units. The result may be the table's own memory."""
        if self.categories is not None:
            return labels(table, self.column, rows).isin(self.categories).to_numpy(np.float64)
        values = table.numbers(self.column)[rows]
        return values if self.fill is None else np.where(np.isnan(values), self.fill, values)

    def fitted(self, values: Floats, *, log: bool, scaling: str) -> "Feature":
        """Return this feature with the logarithm and scaling that suit ``values``."""
        if self.categories is not None:
            return self  # scaling would make a rare value a far outlier
        feature = replace(self, log="plain" if values.min() > 0 else "signed") if log else self
        if scaling == "none":
            return feature
        center, scale = _center_and_scale(feature.forward(values), scaling)
        return replace(feature, center=center, scale=scale)

    def forward(self, values: Floats) -> Floats:
        """Map original units to the matrix's."""
        if self.log == "plain":
            values = np.log(values)
        elif self.log == "signed":
            values = np.sign(values) * np.log1p(np.abs(values))
        scaled = values - self.center
        scaled /= self.scale
        return scaled

    def backward(self, scaled: Floats) -> Floats:
        """Map the matrix's units to the original ones."""
        values = scaled * self.scale + self.center
        if self.log == "signed":
            return np.sign(values) * np.expm1(np.abs(values))
        return np.exp(values) if self.log else values


def labels(table: Table, column: str, rows: Indices | slice) -> pd.Series:
    """Return these rows' cells as text in which cells that look alike are equal."""
    codes, values = table.cells[column].iloc[rows].astype(TEXT).fillna("").factorize()
    tidy = values.str.replace("\u00a0", " ").str.strip()
    if tidy.str.contains(r"[^\x00-\x7f]").any():
        tidy = tidy.str.normalize("NFC")
    return pd.Series(tidy.where(tidy != "", BLANK).array.take(codes))


def one_hot_features(table: Table, column: str, rows: Indices | slice) -> list[Feature]:
    """Return a 0/1 feature for each of the column's commonest values, and one for the rest."""
    counts = labels(table, column, rows).value_counts().sort_index()
    values = list(counts.sort_values(ascending=False, kind="stable").index)
    features = [Feature(f"{column} = {v}", column, (v,)) for v in values[:MAX_CATEGORIES]]
    if rest := tuple(values[MAX_CATEGORIES:]):
        features.append(Feature(f"{column} = (any other)", column, rest))
    return features


def _center_and_scale(values: Floats, scaling: str) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    if low == high:
        return low, 1.0
    size = max(-low, high)
    # Squares of very large or very small values would leave the range of a float.
    unit = 1.0 if 1e-100 < size < 1e100 else size
    values = values if unit == 1.0 else values / unit
    if scaling == "standard":
        return float(values.mean()) * unit, float(values.std()) * unit
    lower, median, upper = np.percentile(values, [25, 50, 75])
    # A column that is mostly one value, such as Adult's capital gain, has no quartile range.
    return float(median) * unit, float(upper - lower or values.std()) * unit
