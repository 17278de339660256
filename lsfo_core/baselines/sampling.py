"""Fitting a slow method on a sample, and scoring it on every row."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsfo_core.arrays import Floats
from lsfo_core.geometry.distances import farthest, nearest
from lsfo_core.geometry.radii import compute_radii
from lsfo_core.progress import Progress
from lsfo_core.result import OutlierKind, Result, score
from lsfo_core.settings import Settings

Fit = Callable[[Floats, Floats, Settings, Progress], Result]


def fit_on_sample(
    fit: Fit, X: Floats, radii: Floats, settings: Settings, size: int, progress: Progress
) -> Result:
    """Take the centres that ``fit`` chooses on ``size`` random rows, and measure them on all.

    A method that drops rows of the sample drops the same share of all rows: the farthest.
    """
    n, k = len(X), settings.n_clusters
    rows = np.sort(np.random.default_rng(settings.seed).choice(n, size, replace=False))
    sample = X[rows]
    # A ball that holds n/k of all rows may hold less than its share of the sample, and then
    # no k centres need exist that serve every row.
    sample_radii = np.maximum(radii[rows], compute_radii(sample, k, progress=progress).values)
    m = min(round(settings.outlier_count(n) * size / n), size - k)
    fitted = fit(sample, sample_radii, replace(settings, n_outliers=m), progress)

    centers = rows[fitted.center_indices]
    kinds = np.zeros(n, dtype=np.int8)
    dropped = farthest(nearest(X, X[centers])[1], round(fitted.n_outliers * n / size))
    kinds[dropped] = OutlierKind.COST
    result = score(X, radii, centers, kinds, method=fitted.method)
    if fitted.fitted_rows is not None:  # the method took a smaller sample still
        size, notices = fitted.fitted_rows, fitted.notices[1:]
    else:
        notices = fitted.notices
    label = f"Fitted on a sample of {size:,} rows and scored on all {n:,}."
    return replace(result, fitted_rows=size, notices=(label, *notices))
