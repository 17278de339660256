"""Fitting a slow method on a sample, and scoring it on every row."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.progress import Progress
from lsfo_core.model.build import radii_of
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search

Fit = Callable[[Problem, Search, Progress], Result]


def fit_on_sample(
    fit: Fit, problem: Problem, settings: Search, size: int, progress: Progress
) -> Result:
    """Take the centres that ``fit`` chooses on ``size`` random rows, and measure them on all.

    A method that drops rows of the sample drops the same share of all rows: the farthest.
    """
    n = len(problem.X)
    rows = np.sort(np.random.default_rng(settings.seed).choice(n, size, replace=False))
    sample = problem.on_rows(rows)
    # A ball that holds n/k of all rows may hold less than its share of the sample, and then
    # no k centres need exist that serve every row.
    own = radii_of(sample.given, problem.k, sample.data, progress).values
    fitted = fit(replace(sample, radii=np.maximum(sample.radii, own)), settings, progress)

    centers, n_dropped = rows[fitted.center_indices], round(fitted.n_outliers * n / size)
    result = score(problem, centers, problem.far_dropped(problem.X[centers], n_dropped))
    if fitted.fitted_rows is not None:  # the method took a smaller sample still
        size, notices = fitted.fitted_rows, fitted.notices[1:]
    else:
        notices = fitted.notices
    label = f"Fitted on a sample of {size:,} rows and scored on all {n:,}."
    return replace(result, fitted_rows=size, notices=(label, *notices))
