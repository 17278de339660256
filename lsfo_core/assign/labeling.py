"""The one step from centres to labels: which centre serves each row, and which rows are dropped."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lsfo_core.assign.rounding import limited_labels
from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.model.result import OutlierKind


@dataclass(frozen=True, eq=False)
class Labeling:
    """Each row's part in a clustering. A label is -1 exactly where the kind is not ``KEPT``."""

    labels: Indices  # (n,)
    squared: Floats  # (n,), to the row's own centre; for an outlier, to the nearest
    kinds: Kinds  # (n,)
    # The weight past γ·δ that cannot be dropped; ∞ if another limit fails; None if unchecked.
    violation: float | None


def assign(problem: Problem, centers: Centers) -> Labeling:
    """Label the rows by the problem's own rules.

    Each row goes to its nearest centre, and ``Problem.outliers`` chooses those to drop. Under a
    balance or sizes rows go elsewhere too; if no labels are found that meet every limit, those that
    come nearest are returned, with a violation.
    """
    if problem.is_coupled:
        return _under_limits(problem, centers)
    labels, squared = problem.nearest(centers)
    kinds, violation = problem.outliers(squared)
    labels[kinds != OutlierKind.KEPT] = -1
    return Labeling(labels, squared, kinds, violation)


def _under_limits(problem: Problem, centers: Centers) -> Labeling:
    labels, holds = limited_labels(problem, centers, lambda: None)
    if labels is not None and holds:
        return replace(given_labeling(problem, centers, None, labels), violation=0.0)
    own = given_labeling(problem, centers, problem.all_kept(), labels)
    kinds, violation = problem.outliers(own.squared)
    return replace(
        given_labeling(problem, centers, kinds, own.labels), violation=violation or math.inf
    )


def given_labeling(
    problem: Problem, centers: Centers, kinds: Kinds | None, labels: Indices | None
) -> Labeling:
    """Complete a caller's own outlier kinds, labels or both, and check no limit.

    ``kinds`` says who is dropped, and a kept row with no label goes to its nearest centre. Without
    ``kinds`` the rows labelled -1 are dropped: for fairness if past γ·δ, and otherwise for cost.
    """
    own, squared = problem.nearest(centers)
    if kinds is None:
        kinds = problem.all_kept()
        if labels is not None:
            kinds[labels < 0] = OutlierKind.COST
            kinds[(labels < 0) & (squared > problem.limits)] = OutlierKind.FAIRNESS
    kept = kinds == OutlierKind.KEPT
    if labels is not None:
        elsewhere = np.flatnonzero(kept & (labels >= 0) & (labels != own))
        own[elsewhere] = labels[elsewhere]
        squared[elsewhere] = problem.squared_to(centers, elsewhere, labels[elsewhere])
    own[~kept] = -1
    return Labeling(own, squared, kinds, None)
