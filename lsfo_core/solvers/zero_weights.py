"""Take rows of weight 0 out of a problem, and put them back into its result.

They get a label and have no other effect, so no solver sees them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsfo_core.assign import score
from lsfo_core.base.arrays import Indices
from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import counts_rows
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.model.trace import Step


def without_zero_weights(
    problem: Problem, settings: Search
) -> tuple[Problem, Search, Callable[[Result], Result]]:
    """Return the problem and settings for the rows that count, and a map back for a result."""
    if problem.weights is None or problem.weights.all():
        return problem, settings, lambda result: result
    rows = np.flatnonzero(problem.weights)
    smaller = replace(problem.on_rows(rows), m=problem.m)
    if counts_rows(problem.weights):
        smaller = replace(smaller, m=int(problem.m), data=replace(smaller.data, weights=None))
        if settings.max_outliers is not None:
            settings = replace(settings, max_outliers=int(settings.max_outliers))
    if settings.init is not None:
        init = nearest(problem.X[list(settings.init)], smaller.X)[0]
        settings = replace(settings, init=tuple(init))
    return smaller, settings, lambda result: _on_all_rows(problem, rows, result)


def _on_all_rows(problem: Problem, rows: Indices, result: Result) -> Result:
    position = np.append(rows, -1)  # so that -1, no row, stays -1

    def renumbered(step: Step) -> Step:
        return replace(
            step,
            centers=position[step.centers],
            anchors=position[step.anchors],
            changed=position[step.changed],
            row_out=int(position[step.row_out]),
            row_in=int(position[step.row_in]),
            held=None if step.held is None else position[step.held],
        )

    kinds, radii = problem.all_kept(), problem.radii.copy()
    kinds[rows], radii[rows] = result.outlier_kind, result.fair_radii
    labels = np.full(len(kinds), -1)
    labels[rows] = result.labels
    whole = score(replace(problem, radii=radii), result.centers, kinds, labels)
    return replace(
        result,
        center_indices=position[result.center_indices],
        labels=whole.labels,
        outlier_kind=kinds,
        distances=whole.distances,
        weights=whole.weights,
        fair_radii=radii,
        fairness_ratios=whole.fairness_ratios,
        anchor_indices=position[result.anchor_indices],
        held_rows=None if result.held_rows is None else position[result.held_rows],
        trace=tuple(map(renumbered, result.trace)),
    )
