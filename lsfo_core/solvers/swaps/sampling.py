"""The same problem on a sample of its rows, and the way back to the whole."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Indices
from lsfo_core.geometry.distinct import distinct_rows
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.swaps import candidates as find


def sample(problem: Problem, size: int, rng: Generator) -> tuple[Indices, Problem]:
    """Return the same problem on about ``size`` rows, after the position of each of its candidates.

    Rows are spread evenly, by weight, along the fair radii, so that sparse rows get their share.
    """
    order, n_fixed = problem.by_radius, problem.n_fixed
    distinct, _ = distinct_rows(problem.X, np.arange(len(problem.X)), problem.k)
    if problem.weights is None and problem.data.protected is None:
        rows = np.union1d(find.stratified_sample(order, size, rng), distinct)
        smaller = problem.on_rows(rows)
    else:
        odds = problem.row_weights / problem.row_weights.sum()
        if (protected := problem.data.protected) is not None:  # a single one can decide
            odds = 0.9 * odds + 0.1 * protected / protected.sum()
        odds = np.minimum(size * odds, 1)
        odds[distinct] = 1
        running = np.floor(np.cumsum(odds[order]) + rng.random())
        rows = np.union1d(order[np.diff(running, prepend=0) > 0], distinct)
        smaller = problem.on_rows(rows)
        terms = replace(smaller.data, weights=problem.row_weights[rows] / odds[rows])
        smaller = replace(smaller, data=terms, m=problem.m)
    if problem.data.sites is not None:
        return np.arange(len(problem.candidates)), smaller
    return np.r_[np.arange(n_fixed), rows + n_fixed], smaller


def lifted(path: Sequence[Centers], candidates: Indices) -> tuple[Indices, ...]:
    """Return successive centres on a sample as those of the whole problem."""
    return tuple(candidates[centers.astype(np.int64)] for centers in path)
