"""Limits on balance and sizes that arithmetic rules out, whatever the centres."""

import numpy as np

from lsfo_core.base.errors import InputError
from lsfo_core.model.budget import LEEWAY
from lsfo_core.model.problem import Problem

MAX_BALANCED_GROUPS = 50  # each adds two constraints for every cluster


def check_limits(problem: Problem) -> None:
    """Raise ``InputError``, with a remedy, if no labels can meet the sizes or the balance."""
    _check_sizes(problem)
    if problem.min_balance and problem.data.groups is not None:
        _check_groups(problem, problem.data.groups[problem.row_weights > 0])


def _check_sizes(problem: Problem) -> None:
    (least, most), k, total = problem.size_range, problem.k, float(problem.row_weights.sum())
    unit = "rows" if problem.weights is None else "in weight"
    rounded_up = np.ceil if problem.weights is None else lambda size: size * (1 + 1e-9)
    if least > most:
        raise InputError(
            f"The smallest size, {least:,.10g} {unit}, is above the largest, {most:,.10g}; "
            "lower the one or raise the other."
        )
    if k * least > total * LEEWAY:
        each = total // k if problem.weights is None else total / k
        raise InputError(
            f"{k} clusters of at least {least:,.10g} {unit} need {k * least:,.10g}, and there are "
            f"{total:,.10g}; lower k, or lower the smallest size to {each:,.10g} or less."
        )
    kept = total - min(problem.m, float(problem.row_weights[problem.budget.groups > 0].sum()))
    if k * most * LEEWAY < kept:
        raise InputError(
            f"{k} clusters of at most {most:,.10g} {unit} hold {k * most:,.10g}, and {kept:,.10g} "
            f"must be kept; raise k, m, or the largest size to {rounded_up(kept / k):,.10g}."
        )
    too_heavy = problem.row_weights > most * LEEWAY
    if problem.row_weights[too_heavy].sum() > problem.m * LEEWAY:
        raise InputError(
            f"One row weighs {problem.row_weights.max():,.10g}, more than a cluster of at most "
            f"{most:,.10g} can hold, and rows are not split; raise the largest size or m."
        )


def _check_groups(problem: Problem, groups: np.ndarray) -> None:
    counts = np.concatenate([np.unique(column, return_counts=True)[1] for column in groups.T])
    if len(counts) > MAX_BALANCED_GROUPS:
        raise InputError(
            f"There are {len(counts):,} groups, and a balance can be kept for at most "
            f"{MAX_BALANCED_GROUPS}; merge rare values, or cut numbers into ranges."
        )
    if (fewest := int(counts.min())) < problem.k:
        raise InputError(
            f"A balance needs every group in each of the {problem.k} clusters, and the smallest "
            f"group has only {fewest} row{'s' if fewest > 1 else ''}; merge it with another, or "
            f"lower k to {fewest}."
        )
