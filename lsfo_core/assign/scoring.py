"""The one function that measures an answer, whichever method gave it."""

import numpy as np

from lsfo_core.assign.labeling import assign, given_labeling
from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.geometry.distances import as_matrix
from lsfo_core.geometry.distinct import positions_in
from lsfo_core.model.balance import balance_of
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind, Result, fairness_ratios


def score(
    problem: Problem,
    centers: Indices | Floats,
    kinds: Kinds | None = None,
    labels: Indices | None = None,
) -> Result:
    """Measure any centres in float64: row positions (k,), or the user's coordinates (k, d).

    With centres alone, ``assign`` labels the rows and ``feasible`` says whether the limits hold.
    Given ``kinds`` or ``labels`` are measured as they are; see ``given_labeling``. Cost, ratios
    and ρ go by each row's own centre. Add a method's extras with ``dataclasses.replace``.
    """
    if centers.ndim == 1:
        rows = centers.astype(np.int64)
        points, vectors = problem.given[rows], problem.X[rows]
    else:
        points = centers.astype(np.float64)
        vectors = as_matrix(problem.space.embed(points))
        rows = positions_in(problem.X, vectors)
    if kinds is None and labels is None:
        labeling = assign(problem, vectors)
    else:
        labeling = given_labeling(problem, vectors, kinds, labels)
    kept, squared = labeling.kinds == OutlierKind.KEPT, labeling.squared
    weights, sites = problem.weights, problem.data.sites
    paid = problem.costs(squared) if weights is None else weights * problem.costs(squared)
    cost = float(paid[kept].sum())
    distances = problem.space.arcs(np.sqrt(squared, out=squared))
    ratios = fairness_ratios(distances, problem.radii)
    groups, balance = problem.data.groups, None
    if groups is not None:
        balance = balance_of(labeling.labels, groups, problem.row_weights, len(points))
    return Result(
        centers=points,
        center_indices=rows,
        site_indices=None if sites is None else positions_in(problem.space.embed(sites), vectors),
        n_fixed=problem.n_fixed,
        labels=labeling.labels,
        outlier_kind=labeling.kinds,
        distances=distances,
        weights=weights,
        fair_radii=problem.radii,
        fairness_ratios=ratios,
        cost=cost,
        max_fairness_ratio=float(ratios.max(where=kept & (problem.row_weights > 0), initial=0.0)),
        feasible=None if labeling.violation is None else not labeling.violation,
        balance=balance,
    )
